#include "core/base/number.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double MOST_SECONDS = 1e9;

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " ");
}

bool number_parse_integer(const char *what, const char *typed, int least, int most, int *value,
                          Error *error)
{
    char *end;
    const bool digits = isdigit((unsigned char)*skip_blanks(typed));
    const long long number = strtoll(typed, &end, 10);
    if (digits && !*skip_blanks(end) && number >= least && number <= most) {
        *value = (int)number;
        return true;
    }
    if (most == INT_MAX && number <= most)
        return error_set(error, ERROR_INPUT, "%s must be a whole number, %d or more, not '%s'",
                         what, least, typed);
    return error_set(error, ERROR_INPUT, "%s must be a whole number from %d to %d, not '%s'", what,
                     least, most, typed);
}

bool number_parse(const char *what, const char *typed, double least, double most, double *value,
                  Error *error)
{
    char *end;
    const double number = strtod(typed, &end);
    if (end == typed || *skip_blanks(end) || !(number >= least && number <= most))
        return error_set(error, ERROR_INPUT, "%s must be a number from %.10g to %.10g, not '%s'",
                         what, least, most, typed);
    *value = number;
    return true;
}

/* 0 for a word that is no unit. */
static double unit_seconds(const char *word, size_t length)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"seconds", 1},  {"secs", 1},   {"minutes", 60}, {"mins", 60},
                 {"hours", 3600}, {"hrs", 3600}, {"days", 86400}};
    for (int i = 0; length && i < COUNT_OF(units); i++) {
        if (strncasecmp(word, units[i].name, length) == 0)
            return units[i].seconds;
    }
    return 0;
}

bool duration_parse(const char *what, const char *typed, bool zero_allowed, double *value,
                    Error *error)
{
    const char *cursor = skip_blanks(typed);
    const bool empty = !*cursor;
    double seconds = 0;
    while (isdigit((unsigned char)*cursor)) {
        char *end;
        const double amount = strtod(cursor, &end);
        const char *word = skip_blanks(end);
        size_t length = 0;
        while (isalpha((unsigned char)word[length]))
            length++;
        if (unit_seconds(word, length) == 0)
            break;
        seconds += amount * unit_seconds(word, length);
        cursor = skip_blanks(word + length);
    }
    if (empty || *cursor || !(seconds < MOST_SECONDS) || (seconds == 0 && !zero_allowed))
        return error_set(error, ERROR_INPUT,
                         "%s: '%s' is no duration; give a positive one with its unit, such as 45m, "
                         "1h30m or 90s",
                         what, typed);
    *value = seconds;
    return true;
}

bool duration_parse_seconds(const char *what, const char *typed, double *value, Error *error)
{
    Error ignored;
    return number_parse(what, typed, 0, MOST_SECONDS, value, &ignored) ||
           duration_parse(what, typed, false, value, &ignored) ||
           error_set(error, ERROR_INPUT,
                     "%s must be a number of seconds or a duration such as 2m, not '%s'", what,
                     typed);
}

ShortText duration_text(double seconds)
{
    const long long whole = llround(fmin(seconds, 1e15));
    const bool hours = whole >= 3600;
    const long long count = hours ? (whole + 30) / 60 : whole;
    ShortText shown;
    if (count < 60)
        snprintf(shown.text, sizeof shown.text, "%llds", count);
    else if (count % 60)
        snprintf(shown.text, sizeof shown.text, hours ? "%lldh %lldm" : "%lldm %llds", count / 60,
                 count % 60);
    else
        snprintf(shown.text, sizeof shown.text, hours ? "%lldh" : "%lldm", count / 60);
    return shown;
}

void duration_add(Text *out, double seconds)
{
    text_add(out, duration_text(seconds).text);
}

void duration_add_one_unit(Text *out, double seconds)
{
    const bool minutes = seconds > 0 && fmod(seconds, 60) == 0;
    const bool hours = minutes && fmod(seconds, 3600) == 0;
    text_addf(out, "%.15g%s",
              seconds / (hours     ? 3600
                         : minutes ? 60
                                   : 1),
              hours     ? "h"
              : minutes ? "m"
                        : "s");
}

void duration_add_exact(Text *out, double seconds)
{
    if (seconds != floor(seconds) || seconds == 0) {
        text_addf(out, "%.15gs", seconds);
        return;
    }
    const long long whole = (long long)seconds;
    if (whole >= 3600)
        text_addf(out, "%lldh", whole / 3600);
    if (whole / 60 % 60)
        text_addf(out, "%lldm", whole / 60 % 60);
    if (whole % 60)
        text_addf(out, "%llds", whole % 60);
}
