/*
 * Plays tapes to the node, as TapePlayer.cs does. Each tape follows its number of cycles, and starts the node anew.
 * The output has the slots of that class, and END_OF_CYCLE after those of each cycle.
 */
#include "dcrcbf_node.h"
#include "harness.h"

enum
{
    FRAME_MARK = 0xFFFF,
    BRAKES_MARK = 0xFFFE,
    EXTENDED_FRAME_MARK = 0xFFE0,
    STANDARD_FRAME = 1,
    END_OF_CYCLE = 0
};

static void harness_keep(uint16_t mark, int32_t first, int32_t second, int32_t low, int32_t high)
{
    harness_write(mark);
    harness_write((uint16_t)first);
    harness_write((uint16_t)second);
    harness_write_int(low);
    harness_write_int(high);
}

int32_t dcrcbf_board_microseconds(void)
{
    return harness_read_int();
}

bool dcrcbf_board_emergency_stop_pressed(void)
{
    return harness_read() != 0;
}

void dcrcbf_board_release_brakes(bool release)
{
    harness_keep(BRAKES_MARK, release, 0, 0, 0);
}

dcrcbf_can_health dcrcbf_can_port_check(void)
{
    return (dcrcbf_can_health)harness_read();
}

void dcrcbf_can_port_send(int32_t id, int32_t length, int32_t low, int32_t high)
{
    if (id < 0)
    {
        harness_keep((uint16_t)(EXTENDED_FRAME_MARK + length), id, id >> 16, low, high);
    }
    else
    {
        harness_keep(FRAME_MARK, id, length, low, high);
    }
}

bool dcrcbf_can_port_receive(dcrcbf_can_frame *frame)
{
    const uint32_t kind = harness_read();
    if (kind == 0)
    {
        return false;
    }

    frame->id = (int32_t)(harness_read() | (kind == STANDARD_FRAME ? 0 : kind << 16));
    frame->length = harness_read();
    frame->low = harness_read_int();
    frame->high = harness_read_int();
    return true;
}

static void harness_play_cycle(void)
{
    int listens = harness_read();
    dcrcbf_node_cycle();
    for (; listens > 0; listens--)
    {
        dcrcbf_node_listen();
    }

    harness_write(END_OF_CYCLE);
}

void harness_run(void)
{
    while (harness_has_input() && dcrcbf_node_start())
    {
        harness_mark();
        for (int32_t cycles = harness_read_int(); cycles > 0 && harness_has_input(); cycles--)
        {
            harness_play_cycle();
            harness_mark();
        }
    }
}
