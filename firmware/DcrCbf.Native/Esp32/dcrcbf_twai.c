/*
 * The CAN port on the ESP32's own controller. It uses the driver in driver/twai.h, because its successor in
 * ESP-IDF 5.5 does not report an overrun of the controller's FIFO, and sends old frames after a bus-off.
 */
#include "dcrcbf_esp32.h"

#include <string.h>

#include "driver/twai.h"
#include "esp_rom_sys.h"

#define TRANSMIT_QUEUE 24
#define RECEIVE_QUEUE 64

/* Four failed attempts. A frame that only waits for a busy bus has none. */
#define FAILING_TRANSMIT_ERRORS 32

/* Stopping the controller in the middle of a frame can corrupt the next one that it receives. */
static bool distrusts_next_frame;

static bool find_timing(int32_t bitrate, twai_timing_config_t *timing)
{
    switch (bitrate)
    {
        case 125000:
            *timing = (twai_timing_config_t)TWAI_TIMING_CONFIG_125KBITS();
            return true;
        case 250000:
            *timing = (twai_timing_config_t)TWAI_TIMING_CONFIG_250KBITS();
            return true;
        case 500000:
            *timing = (twai_timing_config_t)TWAI_TIMING_CONFIG_500KBITS();
            return true;
        case 800000:
            *timing = (twai_timing_config_t)TWAI_TIMING_CONFIG_800KBITS();
            return true;
        case 1000000:
            *timing = (twai_timing_config_t)TWAI_TIMING_CONFIG_1MBITS();
            return true;
        default:
            return false;
    }
}

bool dcrcbf_twai_open(const dcrcbf_setup *setup)
{
    twai_general_config_t general = TWAI_GENERAL_CONFIG_DEFAULT(setup->can_tx_pin, setup->can_rx_pin, TWAI_MODE_NORMAL);
    general.tx_queue_len = TRANSMIT_QUEUE;
    general.rx_queue_len = RECEIVE_QUEUE;
    const twai_filter_config_t everything = TWAI_FILTER_CONFIG_ACCEPT_ALL();
    twai_timing_config_t timing;
    return find_timing(setup->bitrate, &timing) && twai_driver_install(&general, &timing, &everything) == ESP_OK &&
           twai_start() == ESP_OK;
}

int32_t dcrcbf_twai_waiting_frames(void)
{
    twai_status_info_t status;
    return twai_get_status_info(&status) == ESP_OK ? (int32_t)status.msgs_to_rx : 0;
}

/* Both calls empty the queue, so the controller brings no old torques back to the bus. */
static void rejoin(twai_state_t state)
{
    if (state == TWAI_STATE_BUS_OFF && twai_initiate_recovery() == ESP_OK)
    {
        dcrcbf_counters[DCRCBF_BUS_OFFS]++;
    }
    else if (state == TWAI_STATE_STOPPED)
    {
        twai_start();
    }
}

/* Without an acknowledge the controller tries for ever, and only stopping it takes the frame back. */
static void abandon_frames(void)
{
    twai_stop();
    twai_start();
    distrusts_next_frame = true;
    dcrcbf_counters[DCRCBF_SEND_FAILURES]++;
}

dcrcbf_can_health dcrcbf_can_port_check(void)
{
    twai_status_info_t status;
    if (twai_get_status_info(&status) != ESP_OK)
    {
        return DCRCBF_CAN_MISSING;
    }

    const uint32_t lost = status.rx_missed_count + status.rx_overrun_count;
    const bool overflowed = lost != dcrcbf_counters[DCRCBF_LOST_FRAMES];
    dcrcbf_counters[DCRCBF_LOST_FRAMES] = lost;
    dcrcbf_counters[DCRCBF_BUS_ERRORS] = status.bus_error_count;
    dcrcbf_counters[DCRCBF_TRANSMIT_ERROR_COUNTER] = status.tx_error_counter;
    dcrcbf_counters[DCRCBF_RECEIVE_ERROR_COUNTER] = status.rx_error_counter;
    if (status.state != TWAI_STATE_RUNNING)
    {
        rejoin(status.state);
        return DCRCBF_CAN_BUS_OFF;
    }

    /* The count falls only as frames go out, so it means something only while one is stuck. */
    if (status.msgs_to_tx > 0 && status.tx_error_counter >= FAILING_TRANSMIT_ERRORS)
    {
        abandon_frames();
        return DCRCBF_CAN_UNACKNOWLEDGED;
    }

    if (overflowed)
    {
        return DCRCBF_CAN_OVERFLOW;
    }

    return status.msgs_to_rx == 0 ? DCRCBF_CAN_QUIET : DCRCBF_CAN_GOOD;
}

/* The ESP32 is little-endian, as the two words are. */
void dcrcbf_can_port_send(int32_t id, int32_t length, int32_t low, int32_t high)
{
    twai_message_t message = {.data_length_code = (uint8_t)length};
    message.extd = (id & DCRCBF_CAN_EXTENDED) != 0;
    message.rtr = !message.extd && (id & DCRCBF_CAN_REMOTE) != 0;
    message.identifier = (uint32_t)id & (message.extd ? TWAI_EXTD_ID_MASK : TWAI_STD_ID_MASK);
    memcpy(message.data, &low, sizeof low);
    memcpy(message.data + sizeof low, &high, sizeof high);
    const esp_err_t result = twai_transmit(&message, 0);
    if (result != ESP_OK)
    {
        dcrcbf_counters[DCRCBF_SEND_FAILURES]++;
    }

    /* A full queue holds old torques, and this frame may be a stop. */
    if (result == ESP_ERR_TIMEOUT && twai_clear_transmit_queue() == ESP_OK)
    {
        twai_transmit(&message, 0);
    }
}

/* The node answers no remote request. */
static bool is_wanted(const twai_message_t *message)
{
    const bool trusted = !distrusts_next_frame;
    distrusts_next_frame = false;
    return trusted && !message->rtr;
}

bool dcrcbf_can_port_receive(dcrcbf_can_frame *frame)
{
    twai_message_t message = {0};
    for (int taken = 0; taken < RECEIVE_QUEUE && twai_receive(&message, 0) == ESP_OK; taken++)
    {
        if (is_wanted(&message))
        {
            frame->id = (int32_t)message.identifier | (message.extd ? DCRCBF_CAN_EXTENDED : 0);
            frame->length = message.data_length_code > TWAI_FRAME_MAX_DLC ? TWAI_FRAME_MAX_DLC : message.data_length_code;
            memcpy(&frame->low, message.data, sizeof frame->low);
            memcpy(&frame->high, message.data + sizeof frame->low, sizeof frame->high);
            return true;
        }
    }

    esp_rom_delay_us((uint32_t)dcrcbf_node_configuration.empty_poll_microseconds);
    return false;
}
