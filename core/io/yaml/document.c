#include "core/io/yaml/document.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/arena.h"
#include "core/base/keymap.h"
#include "core/io/yaml/events.h"

enum {
    SMALL_MAP = 16,       /* keys; a larger mapping gets an index */
    RECYCLE_VALUES = 512, /* streamed values between releases of their memory */
};

typedef struct {
    const Value *value;
    size_t weight; /* the values that it expands to */
} Anchor;

typedef struct {
    Events *events;
    YamlEvent event; /* the next one to use */
    const DocumentSink *sink;
    Faults *faults;
    bool stopped;

    Arena arena;
    Arena *retained; /* of streamed items that define anchors */
    int retained_count;
    int retained_capacity;
    int held; /* values in all of those */

    KeyMap anchor_index;
    Anchor *anchors;
    int anchor_count;
    int anchor_capacity;
    size_t definitions; /* of anchors, counting those that reuse a name */
    size_t weight;      /* values so far, with aliases expanded */
    size_t alias_allowance;
} Builder;

/* A mapping under construction. */
typedef struct {
    Value *map;
    Value *last;
    int count;
    KeyMap lines; /* by key, once it is no longer small */
} Members;

static Value *read_value(Builder *builder, bool watched);

static void advance(Builder *builder)
{
    if (!builder->stopped)
        events_next(builder->events, &builder->event);
    builder->stopped |= builder->event.kind == EVENT_ERROR;
}

/* An empty scalar. */
static Value *new_value(Builder *builder, int line)
{
    if (++builder->held > DOCUMENT_MAX_VALUES && !builder->stopped) {
        faults_add(builder->faults, line, "the document is over the limit of %d values; split it",
                   DOCUMENT_MAX_VALUES);
        builder->stopped = true;
    }
    Value *value = arena_alloc(&builder->arena, sizeof *value);
    value->key = value->text = "";
    value->line = line;
    return value;
}

static Value *copy_value(Builder *builder, const Value *value)
{
    Value *copy = new_value(builder, value->line);
    *copy = *value;
    copy->next = NULL;
    return copy;
}

static const char *copy_scalar(Builder *builder)
{
    Span text = builder->event.text;
    if (text.length > YAML_MAX_SCALAR) {
        faults_add(builder->faults, builder->event.line,
                   "a value is longer than the limit of %d bytes; shorten it", YAML_MAX_SCALAR);
        builder->stopped = true;
        return "";
    }
    if (!builder->event.plain) {
        if (memchr(text.bytes, '\0', text.length))
            faults_add(builder->faults, builder->event.line,
                       "text cannot hold a NUL character; remove the escape");
        if (!memchr(text.bytes, '\n', text.length))
            text = span_trim(text);
    }
    builder->weight += text.length / sizeof(Value);
    return memcpy(arena_alloc(&builder->arena, text.length + 1), text.bytes, text.length);
}

static void define_anchor(Builder *builder, const char *name, Anchor anchor)
{
    const int index = keymap_intern_name(&builder->anchor_index, name, builder->anchor_count);
    if (index == builder->anchor_count)
        ARRAY_PUSH(builder->anchors, builder->anchor_count, builder->anchor_capacity, anchor);
    builder->anchors[index] = anchor;
    builder->definitions++;
}

/* The copy shares its members with the original, so nothing is expanded. */
static Value *read_alias(Builder *builder)
{
    const YamlEvent *event = &builder->event;
    const int index = keymap_get_name(&builder->anchor_index, event->anchor);
    Value value = {.text = "", .key = ""};
    if (index < 0 || index >= builder->anchor_count) {
        faults_add(builder->faults, event->line,
                   "the alias *%s has no finished anchor above it; define &%s first, outside it",
                   excerpt(event->anchor).text, excerpt(event->anchor).text);
        builder->stopped = true;
    } else if (builder->anchors[index].weight > builder->alias_allowance) {
        faults_add(builder->faults, event->line,
                   "aliases expand past the limit of %d values and one for each byte of the "
                   "file; nest them less",
                   DOCUMENT_ALIAS_ALLOWANCE);
        builder->stopped = true;
    } else {
        builder->alias_allowance -= builder->anchors[index].weight;
        builder->weight += builder->anchors[index].weight;
        value = *builder->anchors[index].value;
    }
    value.line = event->line;
    value.key = "";
    value.anchored = false;
    advance(builder);
    return copy_value(builder, &value);
}

static bool at_close(const Builder *builder)
{
    return builder->stopped || builder->event.kind == EVENT_CLOSE;
}

static void read_items(Builder *builder, Value *list, bool watched)
{
    for (const Value **link = &list->first; !at_close(builder);) {
        Value *item = read_value(builder, false);
        *link = item;
        link = &item->next;
        if (watched && !builder->stopped && !builder->sink->watch(builder->sink->context, item))
            builder->stopped = true;
    }
}

/* Frees a batch of streamed items, unless it defined an anchor. The arena holds nothing else. */
static void recycle(Builder *builder, int held_before, size_t definitions_before)
{
    if (builder->definitions == definitions_before) {
        arena_free(&builder->arena);
        builder->held = held_before;
    } else {
        ARRAY_PUSH(builder->retained, builder->retained_count, builder->retained_capacity,
                   builder->arena);
        builder->arena = (Arena){0};
    }
}

static Value *stream_items(Builder *builder)
{
    Value *list = new_value(builder, builder->event.line);
    list->kind = VALUE_LIST;
    const Arena outer = builder->arena;
    builder->arena = (Arena){0};
    for (advance(builder); !at_close(builder);) {
        const int held = builder->held;
        const size_t definitions = builder->definitions;
        while (!at_close(builder) && builder->held - held < RECYCLE_VALUES) {
            const Value *item = read_value(builder, false);
            if (!builder->stopped && !builder->sink->item(builder->sink->context, item))
                builder->stopped = true;
        }
        recycle(builder, held, definitions);
    }
    builder->arena = outer;
    advance(builder);
    return list;
}

/* The line of the member with this key, or -1. */
static int member_line(const Members *members, const char *key)
{
    if (members->count > SMALL_MAP)
        return keymap_get_name(&members->lines, key);
    for (const Value *member = members->map->first; member; member = member->next) {
        if (member->key[0] == key[0] && strcmp(member->key, key) == 0)
            return member->line;
    }
    return -1;
}

static void append_member(Members *members, Value *member)
{
    const Value **link = members->last ? &members->last->next : &members->map->first;
    *link = members->last = member;
    if (++members->count <= SMALL_MAP)
        return;
    const Value *unindexed = members->lines.count ? member : members->map->first;
    for (; unindexed; unindexed = unindexed->next)
        keymap_intern_name(&members->lines, unindexed->key, unindexed->line);
}

static void merge_map(Builder *builder, Members *members, const Value *source)
{
    if (source->kind != VALUE_MAP) {
        faults_add(builder->faults, source->line,
                   "'<<' merges only mappings; give it an alias such as *defaults");
        return;
    }
    for (const Value *member = source->first; member && !builder->stopped; member = member->next) {
        if (member_line(members, member->key) < 0)
            append_member(members, copy_value(builder, member));
    }
}

static void merge(Builder *builder, Members *members, const Value *sources)
{
    for (; sources && !builder->stopped; sources = sources->next) {
        if (sources->kind != VALUE_LIST)
            merge_map(builder, members, sources);
        for (const Value *item = value_items(sources); item; item = item->next)
            merge_map(builder, members, item);
    }
}

static const char *read_key(Builder *builder)
{
    if (builder->event.kind == EVENT_SCALAR && !builder->event.anchor) {
        const char *key = copy_scalar(builder);
        advance(builder);
        return key;
    }
    const Value *key = read_value(builder, false);
    if (key->kind != VALUE_SCALAR && !builder->stopped) {
        faults_add(builder->faults, key->line,
                   "a key must be plain text; if this is a template, render it first");
        builder->stopped = true;
    }
    return key->text;
}

static bool begins_new_document(const Builder *builder, const Members *members)
{
    const char *key = builder->sink->opening_key;
    return key && builder->event.kind == EVENT_SCALAR && span_equals(builder->event.text, key) &&
           member_line(members, key) >= 0;
}

static bool is_streamed(const Builder *builder, const char *key)
{
    return builder->sink->streamed_key && builder->event.kind == EVENT_LIST &&
           !builder->event.anchor && value_key_matches(key, builder->sink->streamed_key);
}

static bool is_watched(const Builder *builder, const char *key)
{
    return builder->sink->watched_key && value_key_matches(key, builder->sink->watched_key);
}

static void read_members(Builder *builder, Value *map, bool top_level)
{
    Members members = {.map = map};
    const Value *merged = NULL;
    const Value **merged_end = &merged;
    while (!at_close(builder) && !(top_level && begins_new_document(builder, &members))) {
        const int line = builder->event.line;
        const bool plain = builder->event.plain;
        const char *key = read_key(builder);
        if (builder->stopped)
            break;
        const int earlier = member_line(&members, key);
        const bool streamed = top_level && earlier < 0 && is_streamed(builder, key);
        Value *member = streamed ? stream_items(builder)
                                 : read_value(builder, top_level && is_watched(builder, key));
        member->key = key;
        member->line = line;
        if (plain && key[0] == '<' && strcmp(key, "<<") == 0) {
            *merged_end = member;
            merged_end = &member->next;
        } else if (earlier >= 0) {
            value_refuse_duplicate(member, earlier, builder->faults);
            builder->stopped |= faults_full(builder->faults);
        } else {
            append_member(&members, member);
        }
    }
    merge(builder, &members, merged);
    if (members.lines.count)
        keymap_free(&members.lines);
}

/* Recurses no deeper than the events may nest. */
static Value *read_value(Builder *builder, bool watched)
{
    const YamlEvent *event = &builder->event;
    if (event->kind == EVENT_ALIAS)
        return read_alias(builder);
    const char *anchor = event->anchor ? arena_string(&builder->arena, event->anchor) : NULL;
    const size_t weight_before = builder->weight++;
    Value *value = new_value(builder, event->line);
    value->anchored = anchor != NULL;
    if (event->kind == EVENT_SCALAR) {
        value->text = copy_scalar(builder);
        value->plain = event->plain;
        value->block = event->block;
    } else {
        value->kind = event->kind == EVENT_LIST ? VALUE_LIST : VALUE_MAP;
        advance(builder);
        if (value->kind == VALUE_LIST)
            read_items(builder, value, watched);
        else
            read_members(builder, value, false);
    }
    advance(builder);
    if (anchor)
        define_anchor(builder, anchor, (Anchor){value, builder->weight - weight_before});
    return value;
}

static void deliver(Builder *builder, const Value *root)
{
    if (!builder->stopped && !value_is_null(root) &&
        !builder->sink->document(builder->sink->context, root))
        builder->stopped = true;
    arena_free(&builder->arena);
    while (builder->retained_count)
        arena_free(&builder->retained[--builder->retained_count]);
    keymap_free(&builder->anchor_index);
    builder->held = builder->anchor_count = 0;
}

static void read_document(Builder *builder)
{
    if (builder->event.kind != EVENT_MAP) {
        const bool streamed = builder->event.kind == EVENT_LIST && builder->sink->streams_documents;
        deliver(builder, streamed ? stream_items(builder) : read_value(builder, false));
        return;
    }
    Value root = {.kind = VALUE_MAP, .key = "", .text = "", .line = builder->event.line};
    advance(builder);
    do {
        root.first = NULL;
        read_members(builder, &root, true);
        deliver(builder, &root);
        root.line = builder->event.line;
    } while (!at_close(builder));
    advance(builder);
}

bool document_read(Span text, const DocumentSink *sink, Faults *faults)
{
    Builder builder = {.events = events_open(text, sink->more, faults),
                       .sink = sink,
                       .faults = faults,
                       .alias_allowance = DOCUMENT_ALIAS_ALLOWANCE + text.length};
    for (advance(&builder); !builder.stopped && builder.event.kind != EVENT_END;)
        read_document(&builder);
    events_close(builder.events);
    free(builder.retained);
    free(builder.anchors);
    return !builder.stopped;
}
