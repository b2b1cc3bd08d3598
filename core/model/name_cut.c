#include "core/model/name_cut.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"

enum {
    MARK_BYTES = sizeof CUT_MARK - 1,
    KEY_BYTES = 6, /* as many as a double holds exactly */
    LEAST_PIECE = 3,
};

void name_index_add(NameIndex *index, const char *name)
{
    ARRAY_PUSH(index->names, index->count, index->capacity, name);
}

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

static bool matches(const char *name, const char *pattern)
{
    bool anchored = true;
    for (const char *mark; (mark = strstr(pattern, CUT_MARK)); pattern = mark + MARK_BYTES) {
        const size_t length = (size_t)(mark - pattern);
        for (; strncmp(name, pattern, length) != 0; name++) {
            if (anchored || !*name)
                return false;
        }
        name += length;
        anchored = false;
    }
    const size_t left = strlen(name);
    const size_t last = strlen(pattern);
    return left >= last && strcmp(anchored ? name : name + left - last, pattern) == 0;
}

/* What follows the last mark, or NULL if there is no mark. */
static const char *after_marks(const char *text)
{
    const char *after = NULL;
    while ((text = strstr(text, CUT_MARK)))
        after = text += MARK_BYTES;
    return after;
}

/* Only the names that end as the pattern does are tried or, if it ends with a mark, those that
 * begin as it does. */
bool name_index_tells(NameIndex *index, const char *name, const char *pattern)
{
    const char *tail = after_marks(pattern);
    const bool backwards = !tail || *tail;
    const char *fixed = tail && *tail ? tail : pattern;
    const size_t length = backwards ? strlen(fixed) : (size_t)(strstr(fixed, CUT_MARK) - fixed);
    const Keyed *order = order_of(index, backwards);
    const double last = key_of(fixed, length, backwards, 0xFF);
    for (int i = first_from(order, index->count, key_of(fixed, length, backwards, 0));
         i < index->count && order[i].key <= last; i++) {
        const char *other = index->names[order[i].index];
        if (matches(other, pattern) && strcmp(other, name) != 0)
            return false;
    }
    return true;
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
    text_truncate(cutter->cut, 0);
    text_add_bytes(cutter->cut, cutter->name, (size_t)(head_end - cutter->name));
    if (middle)
        add_piece(cutter->cut, middle, middle_end);
    add_piece(cutter->cut, tail, cutter->end);
    return name_index_tells(cutter->index, cutter->name, cutter->cut->bytes);
}

/* Where replicas differ: after a mark, in a last part that has a digit, or in a final number. */
static const char *usual_tail(const char *name, const char *end)
{
    if (after_marks(name))
        return after_marks(name);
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
        if (try_cut(cutter, at, min_int(left, (room + 2) / 2), tail))
            return true;
    }
    return false;
}

void name_cut(NameIndex *index, const char *name, int width, Text *cut)
{
    const Cutter cutter = {index, name, name + strlen(name), width, cut};
    const char *tail = usual_tail(name, cutter.end);
    text_truncate(cut, 0);
    text_add(cut, CUT_MARK);
    if (unicode_width(tail) == width) {
        /* A whole last part says more than a mark and the rest of it. */
        text_add(cut, tail);
        const bool tells = name_index_tells(index, name, cut->bytes);
        text_truncate(cut, 0);
        text_add(cut, tells ? tail : CUT_MARK);
        if (tells)
            return;
    }
    tail = unicode_last(tail, width - 1);
    /* With the separator before it, "-1" is told from "-11". */
    const char *longer = tail - (tail > name && is_separator(tail[-1]));
    if (!try_cut(&cutter, NULL, 0, tail) && !try_cut(&cutter, NULL, 0, longer) &&
        !try_parts(&cutter, tail) && !try_parts(&cutter, longer) && !try_anywhere(&cutter, longer))
        try_cut(&cutter, NULL, 0, tail);
}
