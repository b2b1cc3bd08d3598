#include "core/model/name_cut.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"

enum {
    MARK_BYTES = sizeof CUT_MARK - 1,
    KEY_BYTES = 6, /* as many as a double holds exactly */
    LEAST_PIECE = 3,
    MOST_SPARED = 32,
};

void name_index_free(NameIndex *index)
{
    free(index->names);
    free(index->orders[0]);
    free(index->orders[1]);
    *index = (NameIndex){0};
}

/* The first bytes as a number, or the last ones backwards. `filler` stands for those it lacks. */
static double key_of(const char *bytes, size_t length, bool backwards, int filler)
{
    double key = 0;
    for (size_t i = 0; i < KEY_BYTES; i++)
        key = 256 * key +
              (i < length ? (unsigned char)bytes[backwards ? length - 1 - i : i] : filler);
    return key;
}

static const Keyed *order_of(NameIndex *index, bool backwards)
{
    if (!index->orders[backwards]) {
        Keyed *order = index->orders[backwards] = alloc_array(index->count, sizeof(Keyed));
        index->order_capacities[backwards] = index->count;
        for (int i = 0; i < index->count; i++)
            order[i] = (Keyed){key_of(index->names[i], strlen(index->names[i]), backwards, 0), i};
        sort_keyed(order, index->count);
    }
    return index->orders[backwards];
}

static int first_from(const Keyed *order, int count, double key)
{
    int low = 0;
    while (low < count) {
        const int middle = low + (count - low) / 2;
        if (order[middle].key < key)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

void name_index_add(NameIndex *index, const char *name)
{
    const int count = index->count;
    ARRAY_PUSH(index->names, index->count, index->capacity, name);
    for (int backwards = 0; backwards < 2; backwards++) {
        if (!index->orders[backwards])
            continue;
        Keyed *order = index->orders[backwards] =
            alloc_reserve(index->orders[backwards], &index->order_capacities[backwards], count + 1,
                          sizeof *order);
        const Keyed added = {key_of(name, strlen(name), backwards, 0), count};
        const int place = first_from(order, count, added.key);
        memmove(order + place + 1, order + place, (size_t)(count - place) * sizeof *order);
        order[place] = added;
    }
}

void name_index_sort(NameIndex *index)
{
    order_of(index, false);
    order_of(index, true);
}

/* A pattern, split at its marks. */
typedef struct {
    char *head; /* owned. The other pieces follow it, each after MARK_BYTES of NULs. */
    size_t head_length;
    const char *tail;
    size_t tail_length;
} Pattern;

static Pattern pattern_new(const char *cut)
{
    Pattern pattern = {.head = alloc_string(cut)};
    char *piece = pattern.head;
    for (char *mark; (mark = strstr(piece, CUT_MARK)); piece = mark + MARK_BYTES)
        memset(mark, 0, MARK_BYTES);
    pattern.head_length = strlen(pattern.head);
    pattern.tail = piece;
    pattern.tail_length = strlen(piece);
    return pattern;
}

static bool matches(const char *name, const Pattern *pattern)
{
    if (strncmp(name, pattern->head, pattern->head_length) != 0)
        return false;
    name += pattern->head_length;
    for (const char *piece = pattern->head + pattern->head_length + MARK_BYTES;
         piece < pattern->tail; piece += strlen(piece) + MARK_BYTES) {
        name = strstr(name, piece);
        if (!name)
            return false;
        name += strlen(piece);
    }
    const size_t left = strlen(name);
    return left >= pattern->tail_length &&
           strcmp(name + left - pattern->tail_length, pattern->tail) == 0;
}

/* Only the names that end as the cut does are tried or, if it ends with a mark, those that begin
 * as it does. */
bool name_index_tells(NameIndex *index, const char *name, const char *cut, int spared)
{
    const Pattern pattern = pattern_new(cut);
    const bool backwards = pattern.tail_length;
    const char *fixed = backwards ? pattern.tail : pattern.head;
    const Keyed *order = order_of(index, backwards);
    const double last = key_of(fixed, strlen(fixed), backwards, 0xFF);
    for (int i = first_from(order, index->count, key_of(fixed, strlen(fixed), backwards, 0));
         spared >= 0 && i < index->count && order[i].key <= last; i++) {
        const char *other = index->names[order[i].index];
        spared -= matches(other, &pattern) && strcmp(other, name) != 0;
    }
    free(pattern.head);
    return spared >= 0;
}

void name_add_mark(Text *text)
{
    if (text->length < MARK_BYTES || strcmp(text->bytes + text->length - MARK_BYTES, CUT_MARK) != 0)
        text_add(text, CUT_MARK);
}

typedef struct {
    NameIndex *index;
    const char *name;
    const char *end;
    int width;
    Text *cut;
    int spared; /* other names that a cut may match */
} Cutter;

static bool is_separator(char byte)
{
    return byte && strchr(NAME_SEPARATORS, byte);
}

static void add_piece(Text *cut, const char *from, const char *to)
{
    name_add_mark(cut);
    if (to - from >= MARK_BYTES && strncmp(from, CUT_MARK, MARK_BYTES) == 0)
        from += MARK_BYTES;
    text_add_bytes(cut, from, (size_t)(to - from));
}

/* Makes a cut of `columns` from `middle`, unless that is NULL, of all from `tail` on, and of as
 * much of the beginning as then fits. Returns whether it tells the name from the others. */
static bool try_cut(const Cutter *cutter, const char *middle, int columns, const char *tail)
{
    const int head = cutter->width - 1 - unicode_width(tail) - (middle ? columns + 1 : 0);
    const char *head_end = unicode_after(cutter->name, head);
    const char *middle_end = middle ? unicode_after(middle, columns) : NULL;
    if (head < 0 || (middle && (middle <= head_end || middle_end > tail)) ||
        (head_end == cutter->name && !*tail))
        return false;
    text_add_bytes(text_clear(cutter->cut), cutter->name, (size_t)(head_end - cutter->name));
    if (middle)
        add_piece(cutter->cut, middle, middle_end);
    add_piece(cutter->cut, tail, cutter->end);
    return name_index_tells(cutter->index, cutter->name, cutter->cut->bytes, cutter->spared);
}

/* Where replicas differ: after a mark, in a last part that has a digit, or in a final number. */
static const char *usual_tail(const char *name, const char *end)
{
    for (const char *after = end; after - name >= MARK_BYTES; after--) {
        if (strncmp(after - MARK_BYTES, CUT_MARK, MARK_BYTES) == 0)
            return after;
    }
    const char *part = end;
    /* The members of a group add ".0" and ".1" to the pod's name. */
    while (part > name &&
           (!is_separator(part[-1]) || (part[-1] == '.' && isdigit((unsigned char)*part))))
        part--;
    if (part > name && strpbrk(part, "0123456789"))
        return part;
    while (end > name && isdigit((unsigned char)end[-1]))
        end--;
    return end;
}

/* Tries each part between the beginning and the tail. */
static bool try_parts(const Cutter *cutter, const char *tail)
{
    const int room = cutter->width - 2 - unicode_width(tail);
    for (const char *part = cutter->name + 1; part < tail; part++) {
        if (!is_separator(part[-1]))
            continue;
        const char *end = part + strcspn(part, NAME_SEPARATORS);
        const int whole = unicode_width(part) - unicode_width(end);
        if ((!*end && whole <= room && try_cut(cutter, NULL, 0, part)) ||
            (whole < room && try_cut(cutter, part, whole, tail)) ||
            try_cut(cutter, part, min_int(whole, max_int(LEAST_PIECE, 2 * room / 3)), tail))
            return true;
    }
    return false;
}

/* Tries tails of every other length, and then a middle at every character. */
static bool try_anywhere(const Cutter *cutter, const char *tail)
{
    const int usual = unicode_width(tail);
    for (int more = 1; more < cutter->width; more++) {
        const int columns = usual + more < cutter->width ? usual + more : cutter->width - 1 - more;
        if (try_cut(cutter, NULL, 0, unicode_last(cutter->name, columns)))
            return true;
    }
    const int room = cutter->width - 2 - max_int(1, usual);
    for (const char *at = cutter->name; room > 0 && at < tail; unicode_next(&at)) {
        const int left = unicode_width(at) - usual;
        if (try_cut(cutter, at, min_int(left, (room + 2) / 2), tail) ||
            try_cut(cutter, at, min_int(left, room), tail))
            return true;
    }
    return false;
}

void name_cut(NameIndex *index, const char *name, int width, Text *cut)
{
    Cutter cutter = {index, name, name + strlen(name), width, cut, 0};
    const char *tail = usual_tail(name, cutter.end);
    text_add(text_clear(cut), CUT_MARK);
    if (unicode_width(tail) == width) {
        /* A whole last part says more than a mark and the rest of it. */
        text_add(cut, tail);
        const bool tells = name_index_tells(index, name, cut->bytes, 0);
        text_add(text_clear(cut), tells ? tail : CUT_MARK);
        if (tells)
            return;
    }
    tail = unicode_last(tail, width - 1);
    /* With the separator before it, "-1" is told from "-11". */
    const char *longer = tail - (tail > name && is_separator(tail[-1]));
    for (; cutter.spared <= MOST_SPARED; cutter.spared = 2 + 5 * cutter.spared) {
        if (try_cut(&cutter, NULL, 0, tail) || try_cut(&cutter, NULL, 0, longer) ||
            try_parts(&cutter, tail) || try_parts(&cutter, longer) || try_anywhere(&cutter, longer))
            return;
    }
    try_cut(&cutter, NULL, 0, tail);
}
