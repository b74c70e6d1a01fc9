/* The platform under qemu-arm, which takes Linux's system calls. No library is linked, so none can be needed. */
#include "harness.h"

enum
{
    EXIT = 1,
    READ = 3,
    WRITE = 4,
    OPEN = 5,
    CREATE = 8
};

static int input;
static int output;

/* The call's number goes into r7, which is also the frame pointer. */
__attribute__((naked)) static int harness_system_call(
    __attribute__((unused)) int first,
    __attribute__((unused)) int second,
    __attribute__((unused)) int third,
    __attribute__((unused)) int number)
{
    __asm__("push {r7, lr}\n mov r7, r3\n svc 0\n pop {r7, pc}");
}

static int harness_must(int result)
{
    return result < 0 ? harness_system_call(1, 0, 0, EXIT) : result;
}

int harness_load(void *bytes, int most)
{
    return harness_must(harness_system_call(input, (int)bytes, most, READ));
}

void harness_store(const void *bytes, int count)
{
    harness_must(harness_system_call(output, (int)bytes, count, WRITE) - count);
}

/* The stack begins with the number of arguments, the program's name, and the names of the input and the output. */
__attribute__((used)) static void harness_start(const int *stack)
{
    input = harness_must(harness_system_call(stack[2], 0, 0, OPEN));
    output = harness_must(harness_system_call(stack[3], 0600, 0, CREATE));
    harness_main();
    harness_system_call(0, 0, 0, EXIT);
}

__attribute__((naked)) void _start(void)
{
    __asm__("mov r0, sp\n b harness_start");
}
