/* The pins and the clock. */
#include "dcrcbf_esp32.h"

#include "driver/gpio.h"
#include "esp_timer.h"

/* The emergency stop counts as released only when it has been closed for a period and this long. */
#define SETTLING_MICROSECONDS 50000

static dcrcbf_setup pins;
static volatile bool is_open;
static bool released;
static bool alive;
static int64_t pressed_until;

static bool is_pin(int32_t pin)
{
    return pin >= 0 && pin < GPIO_NUM_MAX;
}

static bool configure(int32_t pin, gpio_mode_t mode, gpio_pullup_t pull_up)
{
    const gpio_config_t config = {.pin_bit_mask = 1ULL << pin, .mode = mode, .pull_up_en = pull_up};
    return gpio_config(&config) == ESP_OK;
}

/* The level comes first, so that the output never shows another. */
static bool open_output(int32_t pin)
{
    return is_pin(pin) && gpio_set_level(pin, 0) == ESP_OK && configure(pin, GPIO_MODE_OUTPUT, GPIO_PULLUP_DISABLE);
}

static bool open_input(int32_t pin)
{
    return is_pin(pin) && configure(pin, GPIO_MODE_INPUT, GPIO_PULLUP_ENABLE);
}

bool dcrcbf_board_open(const dcrcbf_setup *setup)
{
    pins = *setup;
    is_open = open_output(pins.brake_release_pin) && open_output(pins.status_led_pin) &&
              open_input(pins.emergency_stop_pin) && (pins.alive_pin < 0 || open_output(pins.alive_pin));
    return is_open;
}

int32_t dcrcbf_board_microseconds(void)
{
    return (int32_t)esp_timer_get_time();
}

/* The contact is normally closed to ground, so that a broken wire stops the machine too. */
void dcrcbf_board_watch(void)
{
    if (gpio_get_level(pins.emergency_stop_pin) != 0)
    {
        pressed_until = esp_timer_get_time() + SETTLING_MICROSECONDS + dcrcbf_node_configuration.period_microseconds;
    }
}

bool dcrcbf_board_emergency_stop_pressed(void)
{
    dcrcbf_board_watch();
    return esp_timer_get_time() < pressed_until;
}

void dcrcbf_board_release_brakes(bool release)
{
    released = release;
    gpio_set_level(pins.brake_release_pin, release);
}

bool dcrcbf_board_brakes_released(void)
{
    return released;
}

/* An input ignores its level, so a cycle that resumes cannot open them. */
void dcrcbf_board_close_brakes_for_good(void)
{
    if (is_open)
    {
        gpio_set_level(pins.brake_release_pin, 0);
        gpio_pulldown_en(pins.brake_release_pin);
        gpio_set_direction(pins.brake_release_pin, GPIO_MODE_INPUT);
    }
}

void dcrcbf_board_show_status(bool lit)
{
    if (is_open)
    {
        gpio_set_level(pins.status_led_pin, lit);
    }
}

void dcrcbf_board_show_alive(void)
{
    alive = !alive;
    if (pins.alive_pin >= 0)
    {
        gpio_set_level(pins.alive_pin, alive);
    }
}
