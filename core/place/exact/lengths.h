/* How long each wave of a programme is.
 *
 * A level is one of the times that a step can take. For each wave and level, a column says that the
 * wave is at least that long. Under max_parallel, a wave of the programme is carried out in several
 * parts, slowest steps first, and the column counts the parts that are at least that long.
 *
 * With one part to a wave, the relaxation can open a level with a tiny fraction, so the columns
 * then have their own rules for branching. */
#ifndef CORE_PLACE_EXACT_LENGTHS_H
#define CORE_PLACE_EXACT_LENGTHS_H

#include "core/mip/minimise.h"

/* Start from the first three and release it with lengths_free. Its columns are the programme's
 * first: wave by wave, each from the lowest level. */
typedef struct {
    int waves;
    int most_parts; /* of one wave */
    double window;  /* may be INFINITY */
    double *levels; /* seconds, rising */
    int count;
    int capacity;
} Lengths;

void lengths_free(Lengths *lengths);
bool lengths_fit(const Lengths *lengths, double seconds);
/* Adds a level, unless it is there already or does not fit the window. */
void lengths_add(Lengths *lengths, double seconds);
/* The first level that is at least this long. */
int lengths_level(const Lengths *lengths, double seconds);
/* The seconds that a level adds to the one below. */
double lengths_extra(const Lengths *lengths, int level);

/* As Leading.narrow and Leading.choose, with a Lengths as the context. */
bool lengths_narrow(const void *context, MipColumn *columns);
bool lengths_choose(const void *context, const MipColumn *columns, const double *x, Split *split);

#endif
