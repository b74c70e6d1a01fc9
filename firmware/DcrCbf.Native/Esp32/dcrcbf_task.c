/*
 * The task that runs the cycle. It has the first core, while nanoCLR runs on the second, and a priority far above
 * nanoCLR's 5, so neither the interpreter nor its garbage collector can delay it.
 */
#include "dcrcbf_esp32.h"

#include "driver/gptimer.h"
#include "esp_attr.h"
#include "esp_system.h"
#include "esp_task_wdt.h"
#include "freertos/FreeRTOS.h"
#include "freertos/idf_additions.h"
#include "freertos/task.h"

#define CORE 0
#define PRIORITY (configMAX_PRIORITIES - 2)
#define STACK_BYTES 6144

/* The task wakes this often in a period, to take frames and to sample the emergency stop. */
#define SLICES 8

#define LEAST_PATIENCE_MILLISECONDS 50
#define PATIENCE_PERIODS 3

/* Deploying an application erases flash, which halts both cores. A parked node must sit that out. */
#define PARKED_PATIENCE_MILLISECONDS 5000

#define PENDING (-1)

volatile uint32_t dcrcbf_counters[DCRCBF_COUNTERS];

static dcrcbf_setup setup;
static bool has_task;
static volatile int start_result = PENDING;
static volatile dcrcbf_node_state state = DCRCBF_BOOT;

static bool IRAM_ATTR on_alarm(gptimer_handle_t timer, const gptimer_alarm_event_data_t *event, void *task)
{
    (void)timer;
    (void)event;
    BaseType_t woken = pdFALSE;
    vTaskNotifyGiveFromISR((TaskHandle_t)task, &woken);
    return woken == pdTRUE;
}

/* ESP-IDF calls this when the watchdog bites, before the panic that restarts the chip. */
void esp_task_wdt_isr_user_handler(void)
{
    dcrcbf_board_close_brakes_for_good();
}

/* The hardware reloads the timer, so lateness never adds up. At SLICES MHz, a slice is the period's microseconds. */
static bool start_timer(void)
{
    const gptimer_config_t config = {
        .clk_src = GPTIMER_CLK_SRC_DEFAULT,
        .direction = GPTIMER_COUNT_UP,
        .resolution_hz = SLICES * 1000000,
    };
    const gptimer_alarm_config_t alarm = {
        .alarm_count = (uint64_t)dcrcbf_node_configuration.period_microseconds,
        .flags.auto_reload_on_alarm = true,
    };
    const gptimer_event_callbacks_t callbacks = {.on_alarm = on_alarm};
    gptimer_handle_t timer;
    return gptimer_new_timer(&config, &timer) == ESP_OK &&
           gptimer_register_event_callbacks(timer, &callbacks, xTaskGetCurrentTaskHandle()) == ESP_OK &&
           gptimer_set_alarm_action(timer, &alarm) == ESP_OK && gptimer_enable(timer) == ESP_OK &&
           gptimer_start(timer) == ESP_OK;
}

static esp_task_wdt_config_t watchdog_for(bool parked)
{
    const uint32_t periods = PATIENCE_PERIODS * (uint32_t)dcrcbf_node_configuration.period_microseconds / 1000;
    const uint32_t patience = periods > LEAST_PATIENCE_MILLISECONDS ? periods : LEAST_PATIENCE_MILLISECONDS;
    return (esp_task_wdt_config_t){
        .timeout_ms = parked ? PARKED_PATIENCE_MILLISECONDS : patience,
        .trigger_panic = true,
    };
}

/* nanoFramework leaves the watchdog off, but another image may have started it. */
static bool start_watchdog(void)
{
    const esp_task_wdt_config_t config = watchdog_for(true);
    return (esp_task_wdt_init(&config) == ESP_OK || esp_task_wdt_reconfigure(&config) == ESP_OK) &&
           esp_task_wdt_add(NULL) == ESP_OK;
}

static void feed_watchdog(void)
{
    static bool was_parked = true;
    const bool in_control = state == DCRCBF_ARMED || state == DCRCBF_RUNNING || state == DCRCBF_STOPPING;
    const bool parked = !in_control && !dcrcbf_board_brakes_released();
    const esp_task_wdt_config_t config = watchdog_for(parked);
    if (parked != was_parked && esp_task_wdt_reconfigure(&config) == ESP_OK)
    {
        was_parked = parked;
    }

    esp_task_wdt_reset();
}

/* This runs on the task's core, so that the interrupts of the port and the timer do too. */
static dcrcbf_start_result open_everything(void)
{
    if (!dcrcbf_board_open(&setup))
    {
        return DCRCBF_PINS_REFUSED;
    }

    if (!dcrcbf_twai_open(&setup))
    {
        return DCRCBF_CAN_REFUSED;
    }

    if (setup.hash != dcrcbf_node_configuration.hash)
    {
        return DCRCBF_OTHER_CONFIGURATION;
    }

    if (!dcrcbf_node_start())
    {
        return DCRCBF_FUSED_ARITHMETIC;
    }

    if (!start_watchdog())
    {
        return DCRCBF_WATCHDOG_REFUSED;
    }

    return start_timer() ? DCRCBF_STARTED : DCRCBF_TIMER_REFUSED;
}

static void run_cycle(void)
{
    dcrcbf_node_cycle();
    state = dcrcbf_node_get_state();
    dcrcbf_counters[DCRCBF_CYCLES]++;
    dcrcbf_board_show_alive();
    feed_watchdog();
}

/* Periods that were missed altogether are skipped, not made up for. The node notices the gap. */
static void run_for_ever(void)
{
    const esp_reset_reason_t reset = esp_reset_reason();
    if (reset == ESP_RST_TASK_WDT || reset == ESP_RST_INT_WDT || reset == ESP_RST_PANIC)
    {
        dcrcbf_node_report_hang();
    }

    uint32_t slices = 0;
    while (true)
    {
        slices += ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        if (slices >= SLICES)
        {
            slices %= SLICES;
            run_cycle();
        }

        dcrcbf_board_watch();
        for (int32_t frames = dcrcbf_twai_waiting_frames(); frames > 0; frames--)
        {
            dcrcbf_node_listen();
        }
    }
}

static void run_task(void *unused)
{
    (void)unused;
    const dcrcbf_start_result result = open_everything();
    if (result == DCRCBF_STARTED)
    {
        start_result = result;
        run_for_ever();
    }

    if (result == DCRCBF_TIMER_REFUSED)
    {
        esp_task_wdt_delete(NULL);
    }

    state = DCRCBF_FAULT;
    start_result = result;
    vTaskDelete(NULL);
}

dcrcbf_start_result dcrcbf_task_start(const dcrcbf_setup *given)
{
    if (has_task)
    {
        return DCRCBF_STARTED_BEFORE;
    }

    setup = *given;
    has_task = xTaskCreatePinnedToCore(run_task, "dcrcbf", STACK_BYTES, NULL, PRIORITY, NULL, CORE) == pdPASS;
    if (!has_task)
    {
        return DCRCBF_TASK_REFUSED;
    }

    while (start_result == PENDING)
    {
        vTaskDelay(1);
    }

    return (dcrcbf_start_result)start_result;
}

dcrcbf_node_state dcrcbf_task_state(void)
{
    return state;
}

void dcrcbf_task_announce(int32_t id, int32_t low, int32_t high)
{
    if (start_result > DCRCBF_STARTED && dcrcbf_can_port_check() < DCRCBF_CAN_BUS_OFF)
    {
        dcrcbf_can_port_send(id, 8, low, high);
    }
}

void dcrcbf_task_restart(void)
{
    dcrcbf_board_close_brakes_for_good();
    esp_restart();
}
