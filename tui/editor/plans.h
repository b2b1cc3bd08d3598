/* The document's plans: naming them, putting them on the board, and into and out of a file. */
#ifndef TUI_EDITOR_PLANS_H
#define TUI_EDITOR_PLANS_H

#include "tui/editor/document.h"

/* Opens the cluster with what was saved beside it, in place of any document. Takes both over. */
void plans_open(Document *document, Cluster *found, SavedPlans *plans, const char *title);
/* Adds one more of those, and takes it over. */
void plans_add_saved(Document *document, SavedPlan *saved);
/* Adds the whole document as a scenario. With `board_is_real`, as after document_make_real. */
void plans_write(const Document *document, bool board_is_real, Text *out);

/* The version, as an unnamed plan that borrows everything from it. */
SavedPlan plans_of_version(const Version *version);
/* Keeps a copy under this name, in place of any plan of that name. */
void plans_name(Document *document, const SavedPlan *saved, long id, const char *name);
void plans_delete(Document *document, int index);
/* The index of the plan of this name, or -1. */
int plans_find(const Document *document, const char *name);
/* Adds a name for it that is not taken: "compact", "compact 2". */
void plans_add_free_name(const Document *document, const SavedPlan *saved, Text *out);
/* Adds a version that is a copy of the plan, which must have a start. */
void plans_put_on_board(Document *document, const SavedPlan *saved, long id, const char *label);

/* The named plan of this id, or NULL. */
const NamedPlan *plans_with_id(const Document *document, long id);
/* The named plan that is on the board, or NULL. */
const NamedPlan *plans_on_board(const Document *document);
/* The version with the plan that the latest edits were made on top of, or NULL. */
const Version *plans_earlier(const Document *document);

typedef enum {
    ALTERNATIVE_FOUND,
    ALTERNATIVE_BOARD,
    ALTERNATIVE_REPLACED, /* the plan accepted last, which has no name and has left the board */
    ALTERNATIVE_NAMED,
} AlternativeKind;

/* Borrows everything from the document, until its next change. */
typedef struct {
    AlternativeKind kind;
    const char *title;
    SavedPlan saved;
    long id;
    int index; /* of a named plan */
} Alternative;

/* All that there is to compare, the cluster as found first. The caller frees *list. */
int plans_list(const Document *document, Alternative **list);
/* One of those; the last if there are fewer. */
Alternative plans_at(const Document *document, int position);

#endif
