/* Numbers and durations as people type them. Each parser fails with ERROR_INPUT and a message that
 * begins with `what`, and then leaves *value alone. Blanks at either end are allowed. */
#ifndef CORE_BASE_NUMBER_H
#define CORE_BASE_NUMBER_H

#include "core/base/error.h"

bool number_parse_integer(const char *what, const char *typed, int least, int most, int *value,
                          Error *error);
bool number_parse(const char *what, const char *typed, double least, double most, double *value,
                  Error *error);

/* Reads "45m", "1h30m", "90s", "1.5h" or "2d", as seconds. A bare number is refused. */
bool duration_parse(const char *what, const char *typed, bool zero_allowed, double *value,
                    Error *error);
/* The same, or a bare number of seconds. */
bool duration_parse_seconds(const char *what, const char *typed, double *value, Error *error);
/* "1h 5m", "2m 50s" or "45s", rounded. */
ShortText duration_text(double seconds);
void duration_add(Text *out, double seconds);
/* Adds "1h5m20s", which duration_parse reads back as the same number of seconds. */
void duration_add_exact(Text *out, double seconds);
/* Likewise "90m", for a file that other programs read too. */
void duration_add_one_unit(Text *out, double seconds);

#endif
