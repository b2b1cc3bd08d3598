#include "core/model/name_set.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"

enum {
    SHORT_ENOUGH = 12, /* columns */
    SHORTEST_HASH = 8,
    LEAST_STEM = 4,
    MANY_NAMES = 1000,
    FEW_NEW_NAMES = 200,
};

/* Each form keeps more than the one before. A name takes the first that no other name has. */
typedef enum { FORM_LEAST, FORM_MORE, FORM_MOST, FORM_WHOLE } NameForm;

/* Names that are compared with each other: hosts with the same first part, or the namespaces that
 * have a workload of the same name. */
typedef struct {
    Span first;
    size_t prefix; /* bytes that they all begin with */
    size_t suffix; /* and end with */
    bool varies;
    bool is_long;
} Family;

typedef struct Families {
    NameKind kind;
    KeyMap taken; /* the forms that were tried, each with the first name that had it */
    KeyMap numbers;
    Family *of;
    int count;
    int capacity;
    int long_count;
} Families;

static bool is_separator(char byte)
{
    return byte == '-' || byte == '_';
}

static size_t count_of(Span text, int (*is)(int))
{
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += is((unsigned char)text.bytes[i]) != 0;
    return count;
}

static Span span_from(Span text, size_t offset)
{
    return (Span){text.bytes + offset, text.length - offset};
}

static Span first_part(Span text)
{
    size_t length = 0;
    while (length < text.length && !is_separator(text.bytes[length]))
        length++;
    return (Span){text.bytes, length};
}

/* Where the part that ends at `end` begins. */
static size_t part_start(Span text, size_t end)
{
    while (end && !is_separator(text.bytes[end - 1]))
        end--;
    return end;
}

/* Kubernetes writes its hashes without vowels. */
static int is_hash_character(int byte)
{
    return isdigit(byte) || (islower(byte) && !strchr("aeiouy", byte));
}

static bool is_hash(Span part)
{
    return part.length >= SHORTEST_HASH && count_of(part, isdigit) &&
           (count_of(part, isxdigit) == part.length ||
            count_of(part, is_hash_character) == part.length);
}

/* A generated name is a stem, a hash and a last part. Any other is its own stem. */
static Span stem_of(Span name)
{
    const size_t last = part_start(name, name.length);
    const size_t hash = last ? part_start(name, last - 1) : 0;
    return hash > 1 && last < name.length && is_hash((Span){name.bytes + hash, last - 1 - hash})
               ? (Span){name.bytes, hash - 1}
               : name;
}

static void add_without_hash(Span name, Text *out)
{
    const Span stem = stem_of(name);
    const Span last = span_from(name, part_start(name, name.length));
    text_add_bytes(out, stem.bytes, stem.length);
    if (stem.length < name.length) {
        name_add_mark(out);
        text_add_bytes(out, last.bytes, last.length);
    }
}

/* The name up to a dot that begins a domain, which those of an IP address do not. */
static Span host_of(const char *name, size_t from)
{
    const char *dot = name + from;
    while (*dot && (dot = strchr(dot + 1, '.')) && !isalpha((unsigned char)dot[1]))
        continue;
    return (Span){name, dot ? (size_t)(dot - name) : strlen(name)};
}

Span name_namespace(const char *name)
{
    const char *slash = isdigit((unsigned char)*name) ? NULL : strchr(name, '/');
    return (Span){name, slash && slash[1] ? (size_t)(slash + 1 - name) : 0};
}

static bool is_long(Span text)
{
    return text.length > SHORT_ENOUGH &&
           unicode_after(text.bytes, SHORT_ENOUGH) < text.bytes + text.length;
}

/* Returns the family's number. */
static int join_family(Families *families, const char *name)
{
    const bool node = families->kind == NAMES_OF_NODES;
    const Span own = node ? host_of(name, 0) : name_namespace(name);
    Span key = node ? first_part(own) : stem_of(span_from((Span){name, strlen(name)}, own.length));
    /* The replicas of a StatefulSet, and hosts such as gpu001, differ in a final number. */
    while (key.length && strchr("0123456789.", key.bytes[key.length - 1]))
        key.length--;
    const int number = keymap_intern(&families->numbers, key.bytes, key.length, families->count);
    if (number == families->count)
        ARRAY_PUSH(families->of, families->count, families->capacity,
                   (Family){own, .prefix = own.length, .suffix = own.length});
    Family *family = &families->of[number];
    const Span first = family->first;
    size_t prefix = 0;
    size_t suffix = 0;
    while (prefix < family->prefix && prefix < own.length &&
           own.bytes[prefix] == first.bytes[prefix])
        prefix++;
    while (suffix < family->suffix && suffix < own.length &&
           own.bytes[own.length - 1 - suffix] == first.bytes[first.length - 1 - suffix])
        suffix++;
    family->prefix = prefix;
    family->suffix = suffix;
    family->varies |= prefix < own.length || prefix < first.length;
    if (node && !family->is_long && is_long(own)) {
        family->is_long = true;
        families->long_count++;
    }
    return number;
}

/* Without the words that the family ends with, and the parts that it begins with. Two parts stay,
 * as in "41-207", unless the last is enough by itself, as "x7k2" is. */
static Span own_parts(Span host, const Family *family)
{
    const size_t shared_from = family->varies ? host.length - family->suffix : host.length;
    size_t last = part_start(host, host.length);
    while (last > shared_from && last > 1 && !count_of(span_from(host, last), isdigit)) {
        host.length = last - 1;
        last = part_start(host, host.length);
    }
    const Span end = span_from(host, last);
    const bool enough = end.length >= LEAST_STEM && count_of(end, isalpha) &&
                        (count_of(end, isdigit) || stem_of(host).length < host.length);
    const size_t latest = enough || !last ? last : part_start(host, last - 1);
    const size_t start = part_start(host, family->prefix < latest ? family->prefix : latest);
    const bool hashed = stem_of(host).length + 1 == start;
    return span_from(host, hashed ? last : start);
}

static void add_node_form(const Families *families, const Family *family, const char *name,
                          NameForm form, Text *out)
{
    Span host = host_of(name, 0);
    if (form == FORM_MOST)
        host = host_of(name, host.length);
    if (form > FORM_LEAST || !family->is_long) {
        text_add_bytes(out, host.bytes, host.length);
        return;
    }
    const Span own = own_parts(host, family);
    if (families->long_count > 1 && own.bytes > name) {
        /* In a fleet of several kinds, the first part says which this is. */
        if (own.bytes == name + first_part(host).length + 1) {
            add_without_hash((Span){name, (size_t)(own.bytes - name) + own.length}, out);
            return;
        }
        text_add_bytes(out, name, first_part(host).length);
        name_add_mark(out);
    }
    add_without_hash(own, out);
}

/* The namespace stays only where another has the same workload, less what those begin with. */
static void add_workload_form(const Family *family, const char *name, NameForm form, Text *out)
{
    const Span space = name_namespace(name);
    const Span rest = span_from((Span){name, strlen(name)}, space.length);
    const size_t shared = form == FORM_LEAST ? part_start(space, family->prefix) : 0;
    if (family->varies || form == FORM_MORE)
        text_add_bytes(out, name + shared, space.length - shared);
    if (form == FORM_MOST)
        text_add_bytes(out, rest.bytes, rest.length);
    else
        add_without_hash(rest, out);
}

void name_set_add(NameSet *set, const char *name)
{
    if (keymap_intern_name(&set->numbers, name, set->count) == set->count)
        ARRAY_PUSH(set->of, set->count, set->capacity, (NamePair){name, NULL});
}

static void settle(NameSet *set, int number, const char *brief)
{
    NamePair *pair = &set->of[number];
    if (!pair->brief || strcmp(pair->brief, brief) != 0)
        pair->brief = brief == pair->whole ? brief : arena_string(&set->arena, brief);
}

/* Gives this form to those of the `open` names that have it alone. Returns how many stay open. */
static int try_form(NameSet *set, const int *family_of, NameForm form, int *open, int count)
{
    Families *families = set->families;
    AUTO_FREE bool *clashes = alloc_array(set->count, sizeof *clashes);
    AUTO(text_free) Text text = {0};
    for (int i = 0; i < count; i++) {
        const int number = open[i];
        const char *name = set->of[number].whole;
        const Family *family = &families->of[family_of[number]];
        text_clear(&text);
        if (families->kind == NAMES_OF_NODES)
            add_node_form(families, family, name, form, &text);
        else
            add_workload_form(family, name, form, &text);
        const int rival = keymap_intern_name(&families->taken, text_string(&text), number);
        const int namesake = keymap_get_name(&set->numbers, text_string(&text));
        if (rival != number)
            clashes[rival] = clashes[number] = true;
        clashes[number] |= !text.length || (namesake >= 0 && namesake != number);
        settle(set, number, text_string(&text));
    }
    int left = 0;
    for (int i = 0; i < count; i++) {
        if (clashes[open[i]])
            open[left++] = open[i];
    }
    return left;
}

static void forget_forms(NameSet *set)
{
    if (set->families) {
        keymap_free(&set->families->taken);
        keymap_free(&set->families->numbers);
        free(set->families->of);
    }
    free(set->families);
    name_index_free(&set->briefs);
    name_index_free(&set->stems);
    keymap_free(&set->stem_numbers);
    set->shortened = set->widest = 0;
}

/* Whether the short names that there are can stay as they are. */
static bool keeps_forms(const NameSet *set)
{
    bool keeps = set->shortened >= MANY_NAMES && set->count - set->shortened <= FEW_NEW_NAMES;
    for (int i = set->shortened; keeps && i < set->count; i++)
        keeps = keymap_get_name(&set->families->taken, set->of[i].whole) < 0;
    return keeps;
}

void name_set_shorten(NameSet *set, NameKind kind)
{
    if (set->shortened == set->count)
        return;
    if (!keeps_forms(set)) {
        forget_forms(set);
        set->families = alloc_copy(&(Families){.kind = kind}, 1, sizeof(Families));
    }
    AUTO_FREE int *family_of = alloc_array(set->count, sizeof *family_of);
    AUTO_FREE int *open = alloc_array(set->count - set->shortened, sizeof *open);
    int count = 0;
    for (int i = set->shortened; i < set->count; i++) {
        const char *name = set->of[i].whole;
        family_of[i] = join_family(set->families, name);
        if (is_long((Span){name, strlen(name)}))
            open[count++] = i;
        else
            settle(set, i, name);
    }
    for (NameForm form = 0; count && form < FORM_WHOLE; form++)
        count = try_form(set, family_of, form, open, count);
    while (count--)
        settle(set, open[count], set->of[open[count]].whole);
    for (int i = set->shortened; kind == NAMES_OF_NODES && i < set->count; i++)
        set->widest = max_int(set->widest, unicode_width(set->of[i].brief));
    set->shortened = set->count;
    keymap_free(&set->cut_numbers);
}

/* The bytes before the first mark, or 0. */
static size_t stem_length(const char *brief)
{
    const char *mark = strstr(brief, CUT_MARK);
    return mark ? (size_t)(mark - brief) : 0;
}

static void fill_indices(NameSet *set)
{
    for (int i = set->briefs.count; i < set->count; i++) {
        const char *brief = set->of[i].brief;
        const size_t length = stem_length(brief);
        name_index_add(&set->briefs, brief);
        if (length && keymap_intern(&set->stem_numbers, brief, length, i) == i)
            name_index_add(&set->stems,
                           memcpy(arena_alloc(&set->arena, length + 1), brief, length));
    }
}

void name_set_index(NameSet *set)
{
    fill_indices(set);
    if (set->count >= MANY_NAMES) {
        name_index_sort(&set->briefs);
        name_index_sort(&set->stems);
    }
}

/* Cuts the stem alone, so that pods of different services also differ in that. */
static bool cut_stem(NameSet *set, const char *brief, int width, Text *cut)
{
    const size_t length = stem_length(brief);
    const char *tail = brief + length + strlen(length ? CUT_MARK : "");
    const int room = width - unicode_width(tail);
    if (!length || room <= LEAST_STEM)
        return false;
    AUTO(text_free) Text stem = {0};
    text_add_bytes(&stem, brief, length);
    /* A cut that ends with a mark needs no other before the tail. */
    for (int spared = 0; spared <= 1 && (!spared || unicode_width(cut->bytes) > room); spared++) {
        name_cut(&set->stems, stem.bytes, room - spared, cut);
        name_add_mark(cut);
    }
    text_add(cut, tail);
    return name_index_tells(&set->briefs, brief, cut->bytes, 0);
}

const char *name_set_fit(NameSet *set, int number, int width)
{
    const char *brief = set->of[number].brief;
    if (width < 1 || !*unicode_after(brief, width))
        return width < 1 ? "" : brief;
    const int key[] = {number, width};
    int count = (int)set->cut_numbers.count;
    const int known = keymap_intern(&set->cut_numbers, key, sizeof key, count);
    if (known == count) {
        AUTO(text_free) Text cut = {0};
        fill_indices(set);
        if (!cut_stem(set, brief, width, &cut))
            name_cut(&set->briefs, brief, width, &cut);
        ARRAY_PUSH(set->cuts, count, set->cut_capacity, arena_string(&set->arena, cut.bytes));
    }
    return set->cuts[known];
}

void name_set_free(NameSet *set)
{
    forget_forms(set);
    keymap_free(&set->cut_numbers);
    free(set->of);
    free(set->cuts);
    keymap_free(&set->numbers);
    arena_free(&set->arena);
    *set = (NameSet){0};
}
