/* A copy of unsaved work under $XDG_STATE_HOME, which outlives a hang-up or a kill. A running
 * migplan holds a lock beside its copy, so a copy without one is an orphan. */
#ifndef TUI_EDITOR_RECOVERY_H
#define TUI_EDITOR_RECOVERY_H

#include <sys/types.h>

#include "tui/editor/document.h"

/* Start from {0}. */
typedef struct {
    char *path;    /* of this process's copy; NULL while it has none */
    int lock;      /* a descriptor, while there is a path */
    pid_t writer;  /* a child that may still be writing it, or 0 */
    long revision; /* of the document when it was last looked at */
} RecoveryCopy;

/* Writes the copy, or removes it if nothing is unsaved. Fails with ERROR_SYSTEM. */
bool recovery_keep(RecoveryCopy *recovery, const Document *document, Error *error);
/* The same without waiting for the copy. A failure to write it shows only at the next call. */
bool recovery_keep_in_child(RecoveryCopy *recovery, const Document *document, Error *error);
/* Sets memory aside, and becomes the handler of alloc_on_exhaustion. When memory runs out, it uses
 * that reserve to write the copy, and then calls `leave`, which must not return. Install another
 * handler before freeing `recovery` or `document`. */
void recovery_on_exhaustion(RecoveryCopy *recovery, const Document *document, void (*leave)(void));
/* Leaves the copy, if there is one, as an orphan. */
void recovery_abandon(RecoveryCopy *recovery);
void recovery_discard(RecoveryCopy *recovery);

/* Takes over the newest orphan as this copy. False if there is none. */
bool recovery_adopt(RecoveryCopy *recovery);
/* Likewise this one, unless there is a copy already. */
void recovery_claim(RecoveryCopy *recovery, const char *path);
/* Opens the copy as a document with unsaved changes. Fails with ERROR_INPUT if it is damaged. */
bool recovery_read(const RecoveryCopy *recovery, Document *document, Error *error);

#endif
