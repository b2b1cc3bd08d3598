/* What-if edits in a file: the difference between two scenarios, item by item and key by key. So
 * whatever a scenario can hold can be edited, and the edits also apply to a fresh dump. */
#include <stdlib.h>
#include <string.h>

#include "core/io/plans/parts.h"
#include "core/io/scenario/write.h"
#include "core/io/yaml/document.h"

enum { ADD, CHANGE, REMOVE, VERB_COUNT };
enum { LIST_COUNT = 9 };

static const char *const verbs[VERB_COUNT] = {"add", "change", "remove"};
static const char *const lists[LIST_COUNT] = {"models", "nodes",    "drain",     "cordon", "whole",
                                              "quotas", "services", "workloads", "idle"};
static const Form edit_form = {"an edit", "add: {drain: node-a}", verbs, VERB_COUNT, false};
static const Form target_form = {"what is edited", "{drain: node-a}", lists, LIST_COUNT, false};

/* What tells an item from the others of its list: its name, or else all of it. */
static const char *identify(const Value *item, Text *scratch)
{
    const Value *name = item->kind == VALUE_SCALAR ? item : value_get(item, "name");
    if (name)
        return name->text;
    flow_add(item, text_clear(scratch));
    return text_string(scratch);
}

/* For text that the scenario writer wrote, which has no faults of syntax. */
static void parse(const Text *text, bool (*take)(void *, const Value *), void *context)
{
    Faults faults = {0};
    document_read((Span){text->bytes, text->length}, &(DocumentSink){context, .document = take},
                  &faults);
    faults_clear(&faults);
}

typedef struct {
    Text after;
    const Value *before;
    const char *indent;
    Text lines;
} Difference;

static void begin_edit(Difference *difference, int verb, const char *list)
{
    text_addf(&difference->lines, "%s  - %s: {%s: ", difference->indent, verbs[verb], list);
}

static void add_edit(Difference *difference, int verb, const char *list, const Value *item)
{
    begin_edit(difference, verb, list);
    flow_add(verb == REMOVE && value_get(item, "name") ? value_get(item, "name") : item,
             &difference->lines);
    text_add(&difference->lines, "}\n");
}

static bool is_same(const Value *a, const Value *b)
{
    AUTO(text_free) Text left = {0};
    AUTO(text_free) Text right = {0};
    flow_add(a, &left);
    flow_add(b, &right);
    return strcmp(left.bytes, right.bytes) == 0;
}

/* Only the keys that differ; one that was dropped is null. */
static void add_change(Difference *difference, const char *list, const Value *old,
                       const Value *item)
{
    Text *out = &difference->lines;
    begin_edit(difference, CHANGE, list);
    for (const Value *member = item->first; member; member = member->next) {
        const Value *was = value_get(old, member->key);
        if (member != item->first && was && is_same(was, member))
            continue;
        text_add(out, member == item->first ? "{" : ", ");
        flow_add_key(member, out);
        flow_add(member, out);
    }
    for (const Value *member = old->first; member; member = member->next) {
        if (!value_get(item, member->key))
            text_addf(out, ", %s: null", member->key);
    }
    text_add(out, "}}\n");
}

static void compare_list(Difference *difference, const char *list, const Value *before,
                         const Value *after)
{
    const Value **old = alloc_array(value_count(before), sizeof(const Value *));
    int count = 0;
    AUTO(keymap_free) KeyMap index = {0};
    AUTO(text_free) Text scratch = {0};
    for (const Value *item = value_items(before); item; item = item->next) {
        keymap_intern_name(&index, identify(item, &scratch), count);
        old[count++] = item;
    }
    for (const Value *item = value_items(after); item; item = item->next) {
        const int i = keymap_get_name(&index, identify(item, &scratch));
        if (i < 0 || !old[i]) {
            add_edit(difference, ADD, list, item);
            continue;
        }
        if (!is_same(old[i], item))
            add_change(difference, list, old[i], item);
        old[i] = NULL;
    }
    for (int i = 0; i < count; i++) {
        if (old[i])
            add_edit(difference, REMOVE, list, old[i]);
    }
    free((void *)old);
}

static bool take_after(void *context, const Value *after)
{
    Difference *difference = context;
    for (int i = 0; i < LIST_COUNT; i++)
        compare_list(difference, lists[i], value_get(difference->before, lists[i]),
                     value_get(after, lists[i]));
    return true;
}

static bool take_before(void *context, const Value *before)
{
    Difference *difference = context;
    difference->before = before;
    parse(&difference->after, take_after, difference);
    return true;
}

/* Of a line and the more deeply indented lines that continue it. */
static size_t entry_length(const char *entry)
{
    const char *end = entry;
    do
        end = strchr(end, '\n') + 1;
    while (strncmp(end, "   ", 3) == 0);
    return (size_t)(end - entry);
}

/* Nearly every item is in both texts, and dropping it is much faster than parsing it. */
static Text without_items_of(const Text *text, const Text *other)
{
    AUTO(keymap_free) KeyMap items = {0};
    for (const char *entry = other->bytes; *entry; entry += entry_length(entry)) {
        if (*entry == ' ')
            keymap_intern(&items, entry, entry_length(entry), 0);
    }
    Text rest = {0};
    for (const char *entry = text->bytes; *entry; entry += entry_length(entry)) {
        if (keymap_get(&items, entry, entry_length(entry)) < 0)
            text_add_bytes(&rest, entry, entry_length(entry));
    }
    return rest;
}

void edits_write(const Cluster *before, const Cluster *after, const char *indent, const char *key,
                 Text *out)
{
    if (cluster_equal(before, after))
        return;
    AUTO(text_free) Text old = {0};
    AUTO(text_free) Text new = {0};
    scenario_write_in_full(before, &old);
    scenario_write_in_full(after, &new);
    AUTO(text_free) Text old_rest = without_items_of(&old, &new);
    Difference difference = {without_items_of(&new, &old), .indent = indent};
    parse(&old_rest, take_before, &difference);
    if (difference.lines.length)
        text_addf(out, "%s%s:\n%s", indent, key, difference.lines.bytes);
    text_free(&difference.after);
    text_free(&difference.lines);
}

typedef struct {
    int verb;
    int list;
    const Value *item;
    bool met; /* the cluster has an item like it */
} Edit;

typedef struct {
    Edit *edits;
    int count;
    int capacity;
    int line; /* of the edits, which stands for that of whatever they leave alone */
    Arena arena;
    Text *notes;
    Faults *faults;
    Cluster *cluster;
} Patch;

static void read_edit(Patch *patch, const Value *edit)
{
    const Value *by_verb[VERB_COUNT];
    const Value *by_list[LIST_COUNT];
    if (!value_read_form(edit, &edit_form, by_verb, patch->faults))
        return;
    for (int verb = 0; verb < VERB_COUNT; verb++) {
        if (!by_verb[verb] || !value_read_form(by_verb[verb], &target_form, by_list, patch->faults))
            continue;
        for (int list = 0; list < LIST_COUNT; list++) {
            for (const Value *item = value_one_or_items(by_list[list]); item;
                 item = value_next_item(by_list[list], item)) {
                if (verb != CHANGE ||
                    value_expect(item, VALUE_MAP, "{name: chat, pinned: true}", patch->faults))
                    ARRAY_PUSH(patch->edits, patch->count, patch->capacity,
                               (Edit){verb, list, item, false});
            }
        }
    }
}

/* A list or a mapping that is being built. */
typedef struct {
    Value *whole;
    Value *last;
} Builder;

/* Appends a copy, which shares its parts with the original. */
static Value *append(Patch *patch, Builder *builder, Value value)
{
    Value *copy = arena_alloc(&patch->arena, sizeof *copy);
    *copy = value;
    copy->next = NULL;
    *(builder->last ? &builder->last->next : &builder->whole->first) = copy;
    return builder->last = copy;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as a scenario */
static void append_at_line(Patch *patch, Builder *builder, const Value *value, int line)
{
    Builder parts = {append(patch, builder, *value), NULL};
    parts.whole->line = line;
    for (const Value *part = value->first; part; part = part->next)
        append_at_line(patch, &parts, part, line);
}

static void append_changed(Patch *patch, Builder *list, const Value *item, const Value *change)
{
    Builder members = {append(patch, list, *change), NULL};
    members.whole->key = "";
    for (const Value *member = item->first; member; member = member->next) {
        if (!value_get(change, member->key))
            append_at_line(patch, &members, member, change->line);
    }
    for (const Value *member = change->first; member; member = member->next)
        append(patch, &members, *member);
}

static void patch_list(Patch *patch, int list, const Value *items, Builder *built)
{
    AUTO(keymap_free) KeyMap index = {0};
    AUTO(text_free) Text scratch = {0};
    for (int e = 0; e < patch->count; e++) {
        if (patch->edits[e].list == list)
            keymap_intern_name(&index, identify(patch->edits[e].item, &scratch), e);
    }
    for (const Value *item = value_items(items); item; item = item->next) {
        const int e = index.count ? keymap_get_name(&index, identify(item, &scratch)) : -1;
        if (e >= 0)
            patch->edits[e].met = true;
        if (e < 0 || patch->edits[e].verb == ADD)
            append_at_line(patch, built, item, patch->line);
        else if (patch->edits[e].verb == CHANGE)
            append_changed(patch, built, item, patch->edits[e].item);
    }
    for (const Edit *edit = patch->edits; edit != END_OF(patch->edits, patch->count); edit++) {
        if (edit->list != list || edit->verb == REMOVE)
            continue;
        if (edit->verb == ADD && !edit->met)
            append(patch, built, *edit->item)->key = "";
        else if (edit->verb == ADD ? value_get(edit->item, "name") != NULL : !edit->met)
            note_add(patch->notes, (FileLine){patch->faults->path, edit->item->line},
                     "an edit was left out: it would %s %s, which the cluster %s",
                     verbs[edit->verb], excerpt(identify(edit->item, &scratch)).text,
                     edit->met ? "has already" : "does not have");
    }
}

static bool take_base(void *context, const Value *base)
{
    Patch *patch = context;
    Value root = {"", "", .line = patch->line, .kind = VALUE_MAP};
    Builder members = {&root, NULL};
    for (const Value *member = base->first; member; member = member->next) {
        if (member->kind == VALUE_SCALAR)
            append(patch, &members, *member);
    }
    for (int list = 0; list < LIST_COUNT; list++) {
        const Value empty = {lists[list], "", .line = patch->line, .kind = VALUE_LIST};
        patch_list(patch, list, value_get(base, lists[list]),
                   &(Builder){append(patch, &members, empty), NULL});
    }
    patch->cluster = scenario_from_value(&root, patch->faults);
    return true;
}

Cluster *edits_apply(const Cluster *cluster, const Value *edits, Text *notes, Faults *faults)
{
    if (value_is_null(edits))
        return cluster_copy(cluster);
    Patch patch = {.line = edits->line, .notes = notes, .faults = faults};
    for (const Value *edit = value_one_or_items(edits); edit; edit = value_next_item(edits, edit))
        read_edit(&patch, edit);
    if (!faults->count) {
        AUTO(text_free) Text base = {0};
        scenario_write_in_full(cluster, &base);
        parse(&base, take_base, &patch);
    }
    if (!patch.cluster && !faults->count)
        faults_add(faults, edits->line, "the cluster is too large for edits; remove them");
    arena_free(&patch.arena);
    free(patch.edits);
    return patch.cluster;
}
