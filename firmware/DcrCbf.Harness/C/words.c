/* Buffers the input and the output. Both platforms and .NET are little-endian. */
#include "harness.h"

#define BUFFER_WORDS 4096

typedef union
{
    int32_t bits;
    float value;
} number;

static uint16_t input[BUFFER_WORDS];
static uint16_t output[BUFFER_WORDS];
static int loaded;
static int taken;
static int written;
static volatile int marks;

static void harness_flush(void)
{
    harness_store(output, 2 * written);
    written = 0;
}

void harness_main(void)
{
    harness_run();
    harness_flush();
}

void harness_mark(void)
{
    marks = 0;
}

bool harness_has_input(void)
{
    if (taken == loaded)
    {
        loaded = harness_load(input, sizeof input) / 2;
        taken = 0;
    }

    return taken < loaded;
}

uint16_t harness_read(void)
{
    return harness_has_input() ? input[taken++] : 0;
}

int32_t harness_read_int(void)
{
    uint32_t low = harness_read();
    return (int32_t)(low | (uint32_t)harness_read() << 16);
}

float harness_read_float(void)
{
    number read = {.bits = harness_read_int()};
    return read.value;
}

void harness_write(uint16_t word)
{
    output[written++] = word;
    if (written == BUFFER_WORDS)
    {
        harness_flush();
    }
}

void harness_write_int(int32_t value)
{
    harness_write((uint16_t)value);
    harness_write((uint16_t)((uint32_t)value >> 16));
}

void harness_write_float(float value)
{
    number both = {.value = value};
    harness_write_int(both.bits);
}
