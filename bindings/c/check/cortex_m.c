/* Runs the checks as Cortex-M firmware, which prints and exits through semihosting. */
#include <stdint.h>

#include "check.h"

enum { WRITE_STRING = 0x04, EXIT_WITH_CODE = 0x20, APPLICATION_EXIT = 0x20026 };

extern uint32_t bss_start[], bss_end[], stack_top[];

static void semihost(uint32_t operation, const void *argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void print(const char *text) { semihost(WRITE_STRING, text); }

static void finish(uint32_t code) {
    const uint32_t reason[] = {APPLICATION_EXIT, code};
    for (;;) semihost(EXIT_WITH_CODE, reason);
}

void reset(void) {
    for (volatile uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    finish(check_api());
}

static void fault(void) { finish(103); }

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
