/* What joins the checks to the machine that they run on. */
#ifndef CHECK_H
#define CHECK_H

/* Each machine gives this. */
void print(const char *text);

/* Returns the exit code. */
int check_api(void);

#endif
