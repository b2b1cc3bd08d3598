#include "core/base/quantity.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char BINARY[] = "KMGTPE";
static const char DECIMAL[] = "num kMGTPE"; /* the blank stands for 1 */

/* digits x 10^tens x 2^twos. */
typedef struct {
    long long digits;
    long tens;
    int twos;
    bool more; /* further digits were dropped */
} Scaled;

static bool read_digits(const char **cursor, Scaled *number)
{
    bool any = false;
    for (bool fraction = false;; ++*cursor) {
        if (**cursor == '.' && !fraction) {
            fraction = true;
        } else if (!isdigit((unsigned char)**cursor)) {
            return any;
        } else if (number->digits < QUANTITY_MAX / 10) {
            number->digits = number->digits * 10 + (**cursor - '0');
            number->tens -= fraction;
            any = true;
        } else {
            number->more |= **cursor != '0';
            number->tens += !fraction;
        }
    }
}

static bool read_suffix(const char *suffix, Scaled *number)
{
    enum { MOST_EXPONENT = 1000 };
    if (!*suffix)
        return true;
    if (strchr(BINARY, *suffix) && strcmp(suffix + 1, "i") == 0) {
        number->twos = 10 * (int)(strchr(BINARY, *suffix) - BINARY + 1);
        return true;
    }
    if (!suffix[1] && *suffix != ' ' && strchr(DECIMAL, *suffix)) {
        number->tens += 3 * (strchr(DECIMAL, *suffix) - strchr(DECIMAL, ' '));
        return true;
    }
    char *end;
    const long exponent = strtol(suffix + 1, &end, 10);
    number->tens += (long)fmax(-MOST_EXPONENT, fmin(MOST_EXPONENT, (double)exponent));
    return toupper((unsigned char)*suffix) == 'E' && suffix[1] != ' ' && end > suffix + 1 && !*end;
}

/* Exact, unless that would take more than 18 digits on the way. */
static Quantity round_up(Scaled number)
{
    Quantity value = number.digits + number.more;
    for (number.tens += 3; value && (number.tens || number.twos);) {
        if (number.tens < 0 && (!number.twos || value % 10 == 0 || value > QUANTITY_MAX)) {
            value = (value + 9) / 10;
            number.tens++;
        } else if (value > QUANTITY_MAX / (number.twos ? 1 : 10)) {
            return QUANTITY_MAX;
        } else if (number.twos) {
            value *= 2;
            number.twos--;
        } else {
            value *= 10;
            number.tens--;
        }
    }
    return value < QUANTITY_MAX ? value : QUANTITY_MAX;
}

bool quantity_parse(const char *what, const char *typed, Quantity *quantity, Error *error)
{
    Scaled number = {0};
    const char *cursor = typed + (*typed == '+' || *typed == '-');
    if (!read_digits(&cursor, &number) || !read_suffix(cursor, &number))
        return error_set(error, ERROR_INPUT,
                         "%s: '%.40s' is not a quantity; write it like 2, 500m, 16Gi or 1.5G", what,
                         typed);
    if (*typed == '-' && number.digits)
        return error_set(error, ERROR_INPUT, "%s: %.40s is negative; write 0 or more", what, typed);
    *quantity = round_up(number);
    return true;
}

ShortText quantity_exact(Quantity quantity)
{
    ShortText out;
    const bool whole = quantity % QUANTITY_ONE == 0;
    Quantity number = whole ? quantity / QUANTITY_ONE : quantity;
    int power = 0;
    /* A count such as 1024 stays a plain number. */
    for (const bool large = whole && number >= 1 << 20; large && number % 1024 == 0; power++)
        number /= 1024;
    snprintf(out.text, sizeof out.text, "%lld%.*s%s", number, power > 0,
             BINARY + max_int(0, power - 1),
             power   ? "i"
             : whole ? ""
                     : "m");
    return out;
}

ShortText quantity_text(Quantity quantity)
{
    ShortText out;
    double number = (double)quantity / QUANTITY_ONE;
    int power = 0;
    for (const bool large = number >= 1 << 20; large && number >= 1024; power++)
        number /= 1024;
    if (power)
        snprintf(out.text, sizeof out.text, "%.10g%ci", floor(number * 10) / 10, BINARY[power - 1]);
    else
        snprintf(out.text, sizeof out.text, "%.10g", number);
    return out;
}
