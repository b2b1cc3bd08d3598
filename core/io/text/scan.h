/* Matching a string from left to right. Each function steps past what it matches and past one blank
 * before it, or else returns false and stays. */
#ifndef CORE_IO_TEXT_SCAN_H
#define CORE_IO_TEXT_SCAN_H

#include <stdbool.h>

enum { SCAN_MAX_NUMBER = 9999 };

bool scan_word(const char **cursor, const char *word);
/* 0 to SCAN_MAX_NUMBER, which is ample for a GPU, a start, a size or an ID. */
bool scan_number(const char **cursor, int *number);

#endif
