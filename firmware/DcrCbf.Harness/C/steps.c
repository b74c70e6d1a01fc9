/* Takes bare control steps, as StepHarness.cs does: for each a reset, a mark, the step and a mark. */
#include "harness.h"

#define JOINTS 4

void steps_start(void);
void steps_reset(float *position);
int32_t steps_step(float *position, float *velocity, float *wish, int32_t is_torque);

static void harness_read_joints(float *values)
{
    for (int i = 0; i < JOINTS; i++)
    {
        values[i] = harness_read_float();
    }
}

void harness_run(void)
{
    float position[JOINTS];
    float velocity[JOINTS];
    float wish[JOINTS];
    steps_start();
    while (harness_has_input())
    {
        harness_read_joints(position);
        harness_read_joints(velocity);
        harness_read_joints(wish);
        int32_t is_torque = harness_read_float() != 0.0f;
        steps_reset(position);
        harness_mark();
        harness_write_int(steps_step(position, velocity, wish, is_torque));
        harness_mark();
    }
}
