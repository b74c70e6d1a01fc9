/* Makes the calls that NativeFilterTests lists: each is its kind, a joint, and five rows of four floats. */
#include "dcrcbf_filter.h"
#include "harness.h"

static dcrcbf_filter_output output;

static int32_t harness_call(int32_t kind, int32_t joint, float rows[5][DCRCBF_JOINTS])
{
    switch (kind)
    {
        case 0:
            return dcrcbf_filter_reset(rows[0], &output);
        case 1:
            return (int32_t)dcrcbf_filter_track(rows[0], rows[1], rows[2], rows[3], rows[4], &output);
        case 2:
            return (int32_t)dcrcbf_filter_torque(rows[0], rows[1], rows[2], &output);
        default:
            return dcrcbf_filter_rebase((int)joint, rows[0][0]);
    }
}

void harness_run(void)
{
    float rows[5][DCRCBF_JOINTS];
    while (harness_has_input())
    {
        int32_t kind = harness_read_int();
        int32_t joint = harness_read_int();
        for (int i = 0; i < 5 * DCRCBF_JOINTS; i++)
        {
            rows[i / DCRCBF_JOINTS][i % DCRCBF_JOINTS] = harness_read_float();
        }

        harness_write_int(harness_call(kind, joint, rows));
        for (int i = 0; i < 2 * DCRCBF_JOINTS; i++)
        {
            float value = i < DCRCBF_JOINTS ? output.command[i] : output.disturbance[i - DCRCBF_JOINTS];
            value != value ? harness_write_int(-1) : harness_write_float(value);
        }
    }
}
