/*
 * The filter in a control loop. Each line of its input stands for one period, with four positions, four velocities and
 * four target positions. For each it prints the status and the four commands.
 *
 *     cc -std=c99 -O2 -ffp-contract=off example.c dcrcbf_filter.c -o example
 *     echo "0 0.2 -1.6 -0.9  0 0 0 0  3 0.2 -1.6 -0.9" | ./example
 */
#include <stdio.h>

#include "dcrcbf_filter.h"

static bool read_joints(float values[DCRCBF_JOINTS])
{
    return scanf("%f %f %f %f", &values[0], &values[1], &values[2], &values[3]) == DCRCBF_JOINTS;
}

int main(void)
{
    const float zero[DCRCBF_JOINTS] = {0};
    float position[DCRCBF_JOINTS];
    float velocity[DCRCBF_JOINTS];
    float target[DCRCBF_JOINTS];
    dcrcbf_filter_output output;
    bool started = false;

    while (read_joints(position) && read_joints(velocity) && read_joints(target))
    {
        if (!started && !dcrcbf_filter_reset(position, &output))
        {
            fputs("The filter cannot start at this position.\n", stderr);
            return 1;
        }

        started = true;
        dcrcbf_filter_status status = dcrcbf_filter_track(position, velocity, target, zero, zero, &output);
        if (status == DCRCBF_INVALID_INPUT)
        {
            fputs("A value is not usable. A controller would close the brakes now.\n", stderr);
            return 1;
        }

        const float *command = output.command;
        printf("%d %.9g %.9g %.9g %.9g\n", (int)status, command[0], command[1], command[2], command[3]);
    }

    if (!feof(stdin))
    {
        fputs("The input should hold twelve numbers for each period, and nothing else.\n", stderr);
        return 1;
    }

    return 0;
}
