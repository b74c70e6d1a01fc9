/*
 * The safety filter alone, with one scenario's robot and gains, for a controller of your own.
 * 'dcrcbf firmware generate --native' writes its source, dcrcbf_filter.c, which is free-standing C99: it uses no heap
 * and no library.
 *
 * Compile it with -O2 -ffp-contract=off, never with -ffast-math, and run it with the FPU rounding to nearest and
 * keeping subnormal numbers. It then gives the results of the C# filter, bit for bit.
 *
 * Reset it with the arm at rest, then take one step each period, and apply its command within the scenario's latency.
 * It only filters: watching the sensors, the drives and the timing is up to you. There is one filter, for one task.
 * Values are in rad and N m for a revolute joint, and in m and N for a prismatic one.
 */
#ifndef DCRCBF_FILTER_H
#define DCRCBF_FILTER_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DCRCBF_JOINTS 4

/* After every step the command is finite and within the actuators' limits. */
typedef enum
{
    DCRCBF_OPTIMAL = 0,         /* It is the nearest one that meets every barrier. */
    DCRCBF_INFEASIBLE = 1,      /* None meets every barrier, and it violates them least. */
    DCRCBF_ITERATION_LIMIT = 2, /* The solver reached its bound, and it may violate a barrier. */
    DCRCBF_INVALID_INPUT = 3    /* It is the previous one. Stop the machine, and reset before the next step. */
} dcrcbf_filter_status;

typedef struct
{
    float command[DCRCBF_JOINTS];     /* A torque; or a speed, before any deadband, where the drives take one. */
    float disturbance[DCRCBF_JOINTS]; /* The estimate of the torque or speed that a joint has besides the model's. */
} dcrcbf_filter_output;

/* In s. */
extern const float dcrcbf_filter_period;

/*
 * Starts anew, with the command that holds the arm. False if the position or the model there is not
 * usable, or if the compiler has fused operations.
 */
bool dcrcbf_filter_reset(const float position[DCRCBF_JOINTS], dcrcbf_filter_output *output);

/* One step that follows a setpoint as closely as the limits allow. */
dcrcbf_filter_status dcrcbf_filter_track(
    const float position[DCRCBF_JOINTS],
    const float velocity[DCRCBF_JOINTS],
    const float target_position[DCRCBF_JOINTS],
    const float target_velocity[DCRCBF_JOINTS],
    const float target_acceleration[DCRCBF_JOINTS],
    dcrcbf_filter_output *output);

/*
 * One step that passes on your own torque, gravity included, changed as little as the limits allow. Where the drives
 * take a speed, every torque is invalid input.
 */
dcrcbf_filter_status dcrcbf_filter_torque(
    const float position[DCRCBF_JOINTS],
    const float velocity[DCRCBF_JOINTS],
    const float desired_torque[DCRCBF_JOINTS],
    dcrcbf_filter_output *output);

/* Says that a continuous joint is now counted from another whole turn, which added shift to its position. */
bool dcrcbf_filter_rebase(int joint, float shift);

#ifdef __cplusplus
}
#endif

#endif
