#include "core/io/yaml/pieces.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/arena.h"
#include "core/base/thread.h"
#include "core/io/yaml/parser.h"

enum {
    PIECES_AT_ONCE = 4,
    EVENTS_AHEAD = 32,
    MOST_SIZES = 8, /* in one piece, so that its events fit in memory */
};

/* A piece after a cut is parsed as the rest of a list under this key. Its three events are dropped.
 */
static const char OPENING[] = "k:\n";
enum { OPENING_EVENTS = 3 };

/* A piece before a cut ends with this item in place of the next one. Its event is dropped, with the
 * ends of the list, the mapping and the text. */
static const char LAST_ITEM[] = "x";
enum { ENDING_EVENTS = 4 };

typedef struct {
    Text text;
    size_t item_column; /* of LAST_ITEM; 0 at the end of the file */
    Thread thread;

    /* Its thread fills these. */
    bool sound;
    Event *events;
    int count;
    int capacity;
    Arena strings;
} Piece;

struct Pieces {
    Span rest; /* not yet in a piece */
    size_t size;
    Text mark; /* what a cut follows and begins with: "\n  - " */
    Piece ring[PIECES_AT_ONCE];
    int current; /* counts all pieces so far */
    const Event *next;
    const Event *end;
    int line_offset;
};

static void keep_strings(Piece *piece, Event *event)
{
    if (event->kind == EVENT_SCALAR)
        event->text.bytes = memcpy(arena_alloc(&piece->strings, event->text.length),
                                   event->text.bytes, event->text.length);
    if (event->anchor)
        event->anchor = arena_string(&piece->strings, event->anchor);
}

/* Whether the last scalar, at this column, is LAST_ITEM and an item of a list that closes only with
 * the text, as does the mapping around it. */
static bool ends_with_item(const Piece *piece, size_t column)
{
    if (piece->count <= ENDING_EVENTS || column != piece->item_column)
        return false;
    const Event *item = &piece->events[piece->count - ENDING_EVENTS];
    return item->kind == EVENT_SCALAR && item->plain && span_equals(item->text, LAST_ITEM) &&
           item[1].kind == EVENT_CLOSE && item[2].kind == EVENT_CLOSE;
}

static void *parse(void *context)
{
    Piece *piece = context;
    Parser parser;
    parser_open(&parser, (Span){piece->text.bytes, piece->text.length});
    size_t column = 0;      /* of the last scalar */
    bool as_opened = false; /* it is where OPENING leads: under a key that begins its line */
    Event *event;
    do {
        ARRAY_PUSH(piece->events, piece->count, piece->capacity, (Event){0});
        event = &piece->events[piece->count - 1];
        parser_next(&parser, event);
        keep_strings(piece, event);
        if (event->kind == EVENT_SCALAR)
            column = parser.current.start_mark.column;
        if (event->kind == EVENT_LIST && parser.depth <= 2)
            as_opened = parser.depth == 2 && event[-1].kind == EVENT_SCALAR && column == 0;
    } while (event->kind != EVENT_END && event->kind != EVENT_ERROR);
    parser_close(&parser);
    piece->sound = event->kind == EVENT_END &&
                   (!piece->item_column || (as_opened && ends_with_item(piece, column)));
    if (piece->item_column)
        piece->count -= ENDING_EVENTS;
    return NULL;
}

/* Takes the next piece off the text, and starts its thread. */
static void start(Pieces *pieces, Piece *piece, bool first)
{
    const Span rest = pieces->rest;
    const size_t least = rest.length < pieces->size ? rest.length : pieces->size;
    const size_t cut =
        least + span_find((Span){rest.bytes + least, rest.length - least}, pieces->mark.bytes);
    const bool last = cut == rest.length;
    piece->sound = false;
    piece->count = 0;
    arena_free(&piece->strings);
    if (!rest.length || cut > MOST_SIZES * pieces->size) {
        pieces->rest.length = 0;
        return;
    }
    text_truncate(&piece->text, 0);
    text_add(&piece->text, first ? "" : OPENING);
    text_add_bytes(&piece->text, rest.bytes, cut);
    if (!last)
        text_addf(&piece->text, "%s%s", pieces->mark.bytes, LAST_ITEM);
    piece->item_column = last ? 0 : pieces->mark.length - 1;
    pieces->rest = (Span){rest.bytes + cut + !last, rest.length - cut - !last};
    thread_start(&piece->thread, STACK_SMALL, parse, piece);
}

Pieces *pieces_open(Span text, size_t size)
{
    if (text.length < 2 * size)
        return NULL;
    Span line;
    for (Span head = {text.bytes, size}; span_next_line(&head, &line);) {
        size_t indent = 0;
        while (indent < line.length && line.bytes[indent] == ' ')
            indent++;
        if (!span_starts_with((Span){line.bytes + indent, line.length - indent}, "- "))
            continue;
        Pieces *pieces = alloc_array(1, sizeof *pieces);
        *pieces = (Pieces){.rest = text, .size = size, .current = -1};
        text_addf(&pieces->mark, "\n%*s- ", (int)indent, "");
        for (int i = 0; i < PIECES_AT_ONCE; i++)
            start(pieces, &pieces->ring[i], i == 0);
        return pieces;
    }
    return NULL;
}

static bool go_to_next_piece(Pieces *pieces)
{
    if (pieces->current >= 0) {
        /* The line of LAST_ITEM is the second of the next piece. */
        pieces->line_offset += pieces->end->line - 2;
        start(pieces, &pieces->ring[pieces->current % PIECES_AT_ONCE], false);
    }
    Piece *piece = &pieces->ring[++pieces->current % PIECES_AT_ONCE];
    thread_wait(&piece->thread);
    if (!piece->sound)
        return false;
    pieces->next = piece->events + (pieces->current ? OPENING_EVENTS : 0);
    pieces->end = piece->events + piece->count;
    return true;
}

bool pieces_next(Pieces *pieces, Event *event)
{
    if (pieces->next == pieces->end && !go_to_next_piece(pieces))
        return false;
    /* Another core wrote them, so they take a while to come. */
    if (pieces->end - pieces->next > EVENTS_AHEAD) {
        __builtin_prefetch(pieces->next + EVENTS_AHEAD);
        __builtin_prefetch(pieces->next[EVENTS_AHEAD / 2].text.bytes);
    }
    *event = *pieces->next++;
    event->line += pieces->line_offset;
    return true;
}

void pieces_close(Pieces *pieces)
{
    if (!pieces)
        return;
    for (Piece *piece = pieces->ring; piece != END_OF(pieces->ring, PIECES_AT_ONCE); piece++) {
        thread_wait(&piece->thread);
        text_free(&piece->text);
        free(piece->events);
        arena_free(&piece->strings);
    }
    text_free(&pieces->mark);
    free(pieces);
}
