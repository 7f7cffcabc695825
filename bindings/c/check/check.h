/* What the checks share, and what joins them to the machine that they run on. */
#ifndef CHECK_H
#define CHECK_H

#ifndef NUDGE
#define NUDGE 0
#endif

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define REQUIRE(condition)                 \
    do {                                   \
        if (!(condition)) {                \
            print("failed: " #condition "\n"); \
            return 1;                      \
        }                                  \
    } while (0)
#define OK(call) REQUIRE((call) == TINPACK_OK)

/* Each machine gives this. */
void print(const char *text);

/* Each program gives this. It returns the exit code. */
int check_api(void);

#endif
