/* What the C# application does, for tests without nanoCLR. The arguments are the fields of the set-up. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "dcrcbf_esp32.h"

int main(int count, char **arguments)
{
    int32_t f[8] = {0};
    for (int i = 1; i < count && i <= 8; i++)
    {
        f[i - 1] = atoi(arguments[i]);
    }

    const dcrcbf_setup setup = {f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7]};
    const dcrcbf_start_result result = dcrcbf_task_start(&setup);
    printf("%d, then %d\n", result, dcrcbf_task_start(&setup));
    fflush(stdout);
    dcrcbf_task_announce(0x123, 1, 2);
    while (result == DCRCBF_STARTED)
    {
        pause();
    }

    return 0;
}
