/*
 * The part of ESP-IDF that the firmware calls, against its real headers. Each call goes to VirtualEsp32.cs as a line on
 * stderr, and is answered on stdin. Tasks are threads.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dcrcbf_esp32.h"
#include "driver/gpio.h"
#include "driver/gptimer.h"
#include "driver/twai.h"
#include "esp_rom_sys.h"
#include "esp_system.h"
#include "esp_task_wdt.h"
#include "esp_timer.h"
#include "freertos/idf_additions.h"

#define VALUES 9
#define CALL(name, ...) call(name, (values){{__VA_ARGS__}})
#define RESULT(name, ...) errors[CALL(name, __VA_ARGS__).at[0]]

typedef struct
{
    int at[VALUES];
} values;

static const esp_err_t errors[] = {ESP_OK, ESP_ERR_INVALID_STATE, ESP_ERR_TIMEOUT, ESP_ERR_INVALID_ARG};
static const twai_state_t states[] = {TWAI_STATE_STOPPED, TWAI_STATE_RUNNING, TWAI_STATE_BUS_OFF, TWAI_STATE_RECOVERING};

static pthread_mutex_t line = PTHREAD_MUTEX_INITIALIZER;
static TaskFunction_t task;
static gptimer_alarm_cb_t on_alarm;
static void *alarm_context;
static uint32_t notifications;

static values call(const char *name, values v)
{
    int bites = 0;
    int *a = v.at;
    pthread_mutex_lock(&line);
    fprintf(stderr, "%s %d %d %d %d %d %d %d %d %d\n", name, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8]);
    if (scanf("%d %d %d %d %d %d %d %d %d %d", &bites, a, a + 1, a + 2, a + 3, a + 4, a + 5, a + 6, a + 7, a + 8) != 10)
    {
        _exit(0);
    }

    pthread_mutex_unlock(&line);
    if (bites)
    {
        esp_task_wdt_isr_user_handler();
    }

    return v;
}

esp_err_t gpio_config(const gpio_config_t *c)
{
    return RESULT("direction", __builtin_ctzll(c->pin_bit_mask), c->mode == GPIO_MODE_OUTPUT, c->pull_up_en);
}

esp_err_t gpio_set_direction(gpio_num_t pin, gpio_mode_t mode) { return RESULT("direction", pin, mode == GPIO_MODE_OUTPUT); }
esp_err_t gpio_set_level(gpio_num_t pin, uint32_t level) { return RESULT("level", pin, (int)level); }
esp_err_t gpio_pulldown_en(gpio_num_t pin) { return RESULT("pull_down", pin); }
int gpio_get_level(gpio_num_t pin) { return CALL("read", pin).at[0]; }

int64_t esp_timer_get_time(void)
{
    values time = CALL("time", 0);
    return (int64_t)time.at[1] << 32 | (uint32_t)time.at[0];
}

void esp_rom_delay_us(uint32_t us) { CALL("delay", (int)us); }
esp_reset_reason_t esp_reset_reason(void) { return CALL("was_bitten", 0).at[0] ? ESP_RST_TASK_WDT : ESP_RST_POWERON; }

void esp_restart(void)
{
    CALL("restart", 0);
    _exit(0);
}

esp_err_t esp_task_wdt_init(const esp_task_wdt_config_t *c) { return RESULT("watchdog", (int)c->timeout_ms, c->trigger_panic); }
esp_err_t esp_task_wdt_reconfigure(const esp_task_wdt_config_t *c) { return esp_task_wdt_init(c); }
esp_err_t esp_task_wdt_add(TaskHandle_t) { return RESULT("subscribe", 1); }
esp_err_t esp_task_wdt_delete(TaskHandle_t) { return RESULT("subscribe", 0); }
esp_err_t esp_task_wdt_reset(void) { return RESULT("feed", 0); }

esp_err_t gptimer_new_timer(const gptimer_config_t *c, gptimer_handle_t *timer)
{
    *timer = NULL;
    return RESULT("timer", (int)c->resolution_hz);
}

esp_err_t gptimer_register_event_callbacks(gptimer_handle_t, const gptimer_event_callbacks_t *callbacks, void *context)
{
    on_alarm = callbacks->on_alarm;
    alarm_context = context;
    return ESP_OK;
}

esp_err_t gptimer_set_alarm_action(gptimer_handle_t, const gptimer_alarm_config_t *c)
{
    return RESULT("alarm", (int)(c->alarm_count - c->reload_count), c->flags.auto_reload_on_alarm);
}

esp_err_t gptimer_enable(gptimer_handle_t) { return ESP_OK; }
esp_err_t gptimer_start(gptimer_handle_t) { return RESULT("start_timer", 0); }

static void *run_task(void *argument)
{
    task(argument);
    abort();
}

BaseType_t xTaskCreatePinnedToCore(
    TaskFunction_t code, const char *const, const uint32_t, void *const argument, UBaseType_t, TaskHandle_t *const, const BaseType_t)
{
    pthread_t thread;
    task = code;
    return pthread_create(&thread, NULL, run_task, argument) == 0 ? pdPASS : pdFAIL;
}

TaskHandle_t xTaskGetCurrentTaskHandle(void) { return (TaskHandle_t)&task; }
void vTaskDelay(const TickType_t ticks) { usleep(1000 * ticks); }
void vTaskDelete(TaskHandle_t) { pthread_exit(NULL); }

void vTaskGenericNotifyGiveFromISR(TaskHandle_t to, UBaseType_t, BaseType_t *woken)
{
    notifications += to == xTaskGetCurrentTaskHandle();
    *woken = pdTRUE;
}

uint32_t ulTaskGenericNotifyTake(UBaseType_t, BaseType_t clears, TickType_t)
{
    values counters = {{0}};
    for (int i = 0; i < DCRCBF_COUNTERS; i++)
    {
        counters.at[i] = (int)dcrcbf_counters[i];
    }

    for (int alarms = call("wait", counters).at[0]; alarms > 0; alarms--)
    {
        on_alarm(NULL, NULL, alarm_context);
    }

    uint32_t taken = notifications;
    notifications = clears ? 0 : taken - 1;
    return taken;
}

esp_err_t twai_driver_install(const twai_general_config_t *g, const twai_timing_config_t *t, const twai_filter_config_t *)
{
    int bitrate = (int)t->quanta_resolution_hz / (1 + t->prop_seg + t->tseg_1 + t->tseg_2);
    return RESULT("twai_install", bitrate, (int)g->tx_queue_len, (int)g->rx_queue_len, g->tx_io, g->rx_io);
}

esp_err_t twai_start(void) { return RESULT("twai_start", 0); }
esp_err_t twai_stop(void) { return RESULT("twai_stop", 0); }
esp_err_t twai_initiate_recovery(void) { return RESULT("twai_recover", 0); }
esp_err_t twai_clear_transmit_queue(void) { return RESULT("twai_clear", 0); }

esp_err_t twai_transmit(const twai_message_t *m, TickType_t)
{
    values frame = {{(int)m->identifier, m->data_length_code, m->rtr, m->extd}};
    memcpy(frame.at + 4, m->data, sizeof m->data);
    return errors[call("twai_transmit", frame).at[0]];
}

esp_err_t twai_receive(twai_message_t *m, TickType_t)
{
    values frame = CALL("twai_receive", 0);
    m->identifier = (uint32_t)frame.at[1];
    m->data_length_code = (uint8_t)frame.at[2];
    m->rtr = frame.at[3] != 0;
    m->extd = frame.at[4] != 0;
    memcpy(m->data, frame.at + 5, sizeof m->data);
    return errors[frame.at[0]];
}

esp_err_t twai_get_status_info(twai_status_info_t *status)
{
    values v = CALL("twai_status", 0);
    *status = (twai_status_info_t){
        .state = states[v.at[1]],
        .msgs_to_tx = (uint32_t)v.at[2],
        .msgs_to_rx = (uint32_t)v.at[3],
        .tx_error_counter = (uint32_t)v.at[4],
        .rx_missed_count = (uint32_t)v.at[5],
        .bus_error_count = (uint32_t)v.at[6],
    };
    return errors[v.at[0]];
}
