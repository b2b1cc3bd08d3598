#include "core/place/exact/lengths.h"

#include <stdlib.h>

#include "core/problem/timing.h"

void lengths_free(Lengths *lengths)
{
    free(lengths->levels);
    *lengths = (Lengths){0};
}

bool lengths_fit(const Lengths *lengths, double seconds)
{
    return seconds <= lengths->window + TIMING_TOLERANCE / 2;
}

int lengths_level(const Lengths *lengths, double seconds)
{
    int level = 0;
    while (level < lengths->count && lengths->levels[level] < seconds)
        level++;
    return level;
}

void lengths_add(Lengths *lengths, double seconds)
{
    const int level = lengths_level(lengths, seconds);
    if (!lengths_fit(lengths, seconds) ||
        (level < lengths->count && lengths->levels[level] == seconds))
        return;
    ARRAY_PUSH(lengths->levels, lengths->count, lengths->capacity, seconds);
    for (int i = lengths->count - 1; i > level; i--)
        lengths->levels[i] = lengths->levels[i - 1];
    lengths->levels[level] = seconds;
}

double lengths_extra(const Lengths *lengths, int level)
{
    return lengths->levels[level] - (level ? lengths->levels[level - 1] : 0);
}

/* The highest levels of one wave that are fixed at 1, that the relaxation uses, and that are not
 * fixed at 0. The lowest level is always 1. */
typedef struct {
    int low;
    int used;
    int high;
} Range;

static Range range_of(const Lengths *lengths, const MipColumn *columns, const double *x, int wave)
{
    Range range = {0};
    for (int level = 0, c = wave * lengths->count; level < lengths->count && columns[c].upper > 0;
         level++, c++) {
        range.high = level;
        if (columns[c].lower > 0)
            range.low = level;
        if (columns[c].lower > 0 || (x && x[c] > 1e-9))
            range.used = level;
    }
    return range;
}

bool lengths_narrow(const void *context, MipColumn *columns)
{
    const Lengths *lengths = context;
    double least = 0;
    for (int wave = 0; wave < lengths->waves; wave++)
        least += lengths->levels[range_of(lengths, columns, NULL, wave).low];
    if (!lengths_fit(lengths, least))
        return false;
    for (int wave = 0; wave < lengths->waves; wave++) {
        const Range range = range_of(lengths, columns, NULL, wave);
        for (int level = 0; level < lengths->count; level++) {
            MipColumn *column = &columns[wave * lengths->count + level];
            if (level > range.high ||
                !lengths_fit(lengths, least - lengths->levels[range.low] + lengths->levels[level]))
                column->upper = 0;
            else if (level <= range.low)
                column->lower = 1;
            if (column->lower > column->upper)
                return false;
        }
    }
    return true;
}

/* While the levels in use do not fit the window, the wave with the widest choice is halved. Once
 * they do, the levels above them are closed first, which keeps the relaxed solution. */
bool lengths_choose(const void *context, const MipColumn *columns, const double *x, Split *split)
{
    const Lengths *lengths = context;
    const double *seconds = lengths->levels;
    double used = 0;
    double most = 0;
    for (int wave = 0; wave < lengths->waves; wave++) {
        const Range range = range_of(lengths, columns, x, wave);
        used += seconds[range.used];
        most += seconds[range.high];
    }
    if (lengths_fit(lengths, most))
        return false;
    const bool fits = lengths_fit(lengths, used);
    double widest = 0;
    for (int wave = 0; wave < lengths->waves; wave++) {
        const Range range = range_of(lengths, columns, x, wave);
        const int from = fits ? range.used : range.low;
        const int to = fits ? range.high : range.used;
        if (seconds[to] - seconds[from] <= widest)
            continue;
        widest = seconds[to] - seconds[from];
        const int middle = lengths_level(lengths, (seconds[from] + seconds[to]) / 2);
        *split = (Split){wave * lengths->count + (fits ? from + 1 : max_int(from + 1, middle)), 0,
                         false};
    }
    return widest > 0;
}
