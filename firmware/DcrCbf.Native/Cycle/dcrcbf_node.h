/*
 * The whole cycle of DcrCbfFirmware for one scenario. 'dcrcbf firmware generate --native' writes its source,
 * dcrcbf_node.c, which is free-standing C99: it uses no heap and no library.
 *
 * Compile it with -O2 -ffp-contract=off, never with -ffast-math, and run it with the FPU rounding to nearest and
 * keeping subnormal numbers. It then sends the frames that the C# source sends, bit for bit.
 *
 * There is one node. Call it from one task, and from no interrupt.
 */
#ifndef DCRCBF_NODE_H
#define DCRCBF_NODE_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The values are those of the host protocol. */
typedef enum
{
    DCRCBF_BOOT = 0,
    DCRCBF_IDLE = 1,
    DCRCBF_ARMED = 2,
    DCRCBF_RUNNING = 3,
    DCRCBF_STOPPING = 4,
    DCRCBF_FAULT = 5
} dcrcbf_node_state;

typedef enum
{
    DCRCBF_CAN_QUIET = 0, /* Good, and known to hold no frame. */
    DCRCBF_CAN_GOOD = 1,
    DCRCBF_CAN_OVERFLOW = 2, /* A received frame was lost since the last check. */
    DCRCBF_CAN_BUS_OFF = 3,
    DCRCBF_CAN_MISSING = 4,       /* The controller does not answer. */
    DCRCBF_CAN_UNACKNOWLEDGED = 5 /* No other station takes the node's frames. */
} dcrcbf_can_health;

/* Set in an identifier of 29 bits, which makes it negative. Such a frame is never a remote request. */
#define DCRCBF_CAN_EXTENDED INT32_MIN

/* Set in an identifier of 11 bits for a remote request. */
#define DCRCBF_CAN_REMOTE 0x800

typedef struct
{
    int32_t id;
    int32_t length; /* 0 to 8. */
    int32_t low;    /* Data bytes 0 to 3, little-endian. */
    int32_t high;   /* Data bytes 4 to 7. */
} dcrcbf_can_frame;

typedef struct
{
    int32_t hash; /* Of the configuration, as 'dcrcbf monitor' shows it. */
    int32_t period_microseconds;
    int32_t bitrate;
    int32_t empty_poll_microseconds; /* See dcrcbf_can_port_receive. */
} dcrcbf_configuration;

/* ---- What the node offers ---- */

extern const dcrcbf_configuration dcrcbf_node_configuration;

/* Starts it anew. False if the compiler has fused operations; it must then not be run. */
bool dcrcbf_node_start(void);

/* Call it before the first cycle if a watchdog has restarted the board. The node then reports that as a fault. */
void dcrcbf_node_report_hang(void);

/* Call it once a period. */
void dcrcbf_node_cycle(void);

/* Takes one frame, if one has come. Between cycles, call it for each frame that arrives. */
void dcrcbf_node_listen(void);

dcrcbf_node_state dcrcbf_node_get_state(void);

/* ---- What you supply. None of it may block for long. ---- */

/* A free-running clock, which wraps around. */
int32_t dcrcbf_board_microseconds(void);

bool dcrcbf_board_emergency_stop_pressed(void);

/* The output starts off. The brakes must close when it is off or has no power. */
void dcrcbf_board_release_brakes(bool release);

/* Called once a cycle, and again when an answer is overdue. It also restarts the controller after a failure. */
dcrcbf_can_health dcrcbf_can_port_check(void);

/* Queues a frame behind those sent before. On a dead bus, drop it: a late torque is worse than none. */
void dcrcbf_can_port_send(int32_t id, int32_t length, int32_t low, int32_t high);

/*
 * Takes the next data frame, if there is one. If there is none, let empty_poll_microseconds pass: the node bounds its
 * polls for an answer, and would otherwise give up before its timeout.
 */
bool dcrcbf_can_port_receive(dcrcbf_can_frame *frame);

#ifdef __cplusplus
}
#endif

#endif
