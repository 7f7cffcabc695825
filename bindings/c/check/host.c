/* Runs the checks as an ordinary program. */
#include <stdio.h>

#include "check.h"

void print(const char *text) { fputs(text, stdout); }

int main(void) { return check_api(); }
