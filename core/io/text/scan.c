#include "core/io/text/scan.h"

#include <ctype.h>
#include <string.h>

bool scan_word(const char **cursor, const char *word)
{
    const char *at = *cursor + (**cursor == ' ');
    const size_t length = strlen(word);
    if (strncmp(at, word, length) != 0)
        return false;
    *cursor = at + length;
    return true;
}

bool scan_number(const char **cursor, int *number)
{
    const char *first = *cursor + (**cursor == ' ');
    const char *at = first;
    int read = 0;
    for (; isdigit((unsigned char)*at) && read <= SCAN_MAX_NUMBER; at++)
        read = read * 10 + (*at - '0');
    if (at == first || read > SCAN_MAX_NUMBER)
        return false;
    *cursor = at;
    *number = read;
    return true;
}
