/* What the programs that test and count the generated C have of their platform: one input and one output of words. */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdbool.h>
#include <stdint.h>

/* The program. */
void harness_run(void);

bool harness_has_input(void);

/* Zero past the end. */
uint16_t harness_read(void);

int32_t harness_read_int(void);

float harness_read_float(void);

void harness_write(uint16_t word);

void harness_write_int(int32_t value);

void harness_write_float(float value);

/* Ends one count of instructions and begins the next. The emulator's log shows each call. */
void harness_mark(void);

/* Between words.c and the platform. The first is the rest of main. */
void harness_main(void);

int harness_load(void *bytes, int most);

void harness_store(const void *bytes, int count);

#endif
