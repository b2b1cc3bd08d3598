/* Parses a large file on several processors. libyaml takes most of the time that such a file needs.
 *
 * The text is cut before items of its top-level lists, and each piece is parsed by a thread. A cut
 * is only a guess from the look of a line, so the piece before it has to confirm it. */
#ifndef CORE_IO_YAML_PIECES_H
#define CORE_IO_YAML_PIECES_H

#include "core/io/yaml/event.h"

typedef struct Pieces Pieces;

/* Borrows the text until pieces_close. Each piece has about `size` bytes. NULL if the text is too
 * short, or has no list to cut. */
Pieces *pieces_open(Span text, size_t size);
/* The next event that one parser would give for the whole text. False
 * where the text has a fault or a cut was wrong: one parser then has to read it instead. Ask for
 * nothing after that, nor after EVENT_END. */
bool pieces_next(Pieces *pieces, Event *event);
/* Waits for the threads. It also takes NULL. */
void pieces_close(Pieces *pieces);

#endif
