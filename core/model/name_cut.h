/* Cuts a name to a width, and keeps the parts that no other name has.
 *
 * A cut name is read as a pattern, in which CUT_MARK stands for any text. Every name matches its
 * own cuts, so a cut that matches no other name cannot look like any cut of another. */
#ifndef CORE_MODEL_NAME_CUT_H
#define CORE_MODEL_NAME_CUT_H

#include <stdbool.h>

#include "core/base/sort.h"
#include "core/base/text.h"

#define CUT_MARK "…"
#define NAME_SEPARATORS "-_./ "

/* The names to tell apart, which it borrows. Start from {0}. Once they are sorted, adding one takes
 * linear time. */
typedef struct {
    const char **names;
    int count;
    int capacity;
    Keyed *orders[2]; /* by their first and by their last bytes; sorted when first needed */
    int order_capacities[2];
} NameIndex;

void name_index_add(NameIndex *index, const char *name);
/* Sorts them now, and not at the first cut. */
void name_index_sort(NameIndex *index);
/* Leaves it empty. */
void name_index_free(NameIndex *index);
/* Whether a cut, which has a mark, matches at most `spared` of them besides `name`. */
bool name_index_tells(NameIndex *index, const char *name, const char *cut, int spared);

/* Sets `cut` to at most `width` columns of a name that is wider. `width` is at least 1. If no cut
 * tells it from the others, it gets one that matches few, or else its beginning and its end. */
void name_cut(NameIndex *index, const char *name, int width, Text *cut);
/* Adds CUT_MARK, unless the text ends with one. */
void name_add_mark(Text *text);

#endif
