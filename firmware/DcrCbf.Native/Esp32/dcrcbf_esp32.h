/* The node on an ESP32 under ESP-IDF: its task, its pins and its CAN controller. */
#ifndef DCRCBF_ESP32_H
#define DCRCBF_ESP32_H

#include "dcrcbf_node.h"

#ifdef __cplusplus
extern "C" {
#endif

/* As StartResult in NativeCycle.cs. */
typedef enum
{
    DCRCBF_STARTED = 0,
    DCRCBF_OTHER_CONFIGURATION = 1,
    DCRCBF_FUSED_ARITHMETIC = 2,
    DCRCBF_PINS_REFUSED = 3,
    DCRCBF_CAN_REFUSED = 4,
    DCRCBF_TASK_REFUSED = 5,
    DCRCBF_WATCHDOG_REFUSED = 6,
    DCRCBF_TIMER_REFUSED = 7,
    DCRCBF_STARTED_BEFORE = 8
} dcrcbf_start_result;

/* As Counter in NativeCycle.cs. */
typedef enum
{
    DCRCBF_CYCLES = 0,
    DCRCBF_BUS_OFFS = 1,
    DCRCBF_LOST_FRAMES = 2,
    DCRCBF_BUS_ERRORS = 3,
    DCRCBF_SEND_FAILURES = 4,
    DCRCBF_TRANSMIT_ERROR_COUNTER = 5,
    DCRCBF_RECEIVE_ERROR_COUNTER = 6,
    DCRCBF_COUNTERS
} dcrcbf_counter;

/* What the application was generated for. */
typedef struct
{
    int32_t hash;
    int32_t bitrate;
    int32_t can_tx_pin;
    int32_t can_rx_pin;
    int32_t emergency_stop_pin;
    int32_t brake_release_pin;
    int32_t status_led_pin;
    int32_t alive_pin; /* Negative for none. */
} dcrcbf_setup;

/* ---- For the application, from any task ---- */

/* Each is one aligned word, which only the owner of the CAN port writes. */
extern volatile uint32_t dcrcbf_counters[DCRCBF_COUNTERS];

/* Closes the brakes and opens the port. It starts the cycle only if the image and the setup belong together. */
dcrcbf_start_result dcrcbf_task_start(const dcrcbf_setup *setup);

/* As of the last cycle. */
dcrcbf_node_state dcrcbf_task_state(void);

/* Sends a frame, but only after a start that was refused: a running cycle owns the port. */
void dcrcbf_task_announce(int32_t id, int32_t low, int32_t high);

/* Closes the brakes and restarts the chip. */
void dcrcbf_task_restart(void);

void dcrcbf_board_show_status(bool lit);

/* ---- For the task ---- */

bool dcrcbf_board_open(const dcrcbf_setup *setup);

/* Samples the emergency stop. */
void dcrcbf_board_watch(void);

/* One edge, for a watchdog outside the board. */
void dcrcbf_board_show_alive(void);

bool dcrcbf_board_brakes_released(void);

/* Until the next reset, whatever a cycle asks for. It may be called from an interrupt. */
void dcrcbf_board_close_brakes_for_good(void);

bool dcrcbf_twai_open(const dcrcbf_setup *setup);

int32_t dcrcbf_twai_waiting_frames(void);

#ifdef __cplusplus
}
#endif

#endif
