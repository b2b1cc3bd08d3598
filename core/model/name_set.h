/* The names of one kind, and a short form of each that no other has. See short_names.h. */
#ifndef CORE_MODEL_NAME_SET_H
#define CORE_MODEL_NAME_SET_H

#include "core/base/arena.h"
#include "core/base/keymap.h"
#include "core/base/span.h"
#include "core/model/name_cut.h"

typedef enum { NAMES_OF_NODES, NAMES_OF_SERVICES, NAMES_OF_WORKLOADS, NAME_KINDS } NameKind;

typedef struct {
    const char *whole;
    const char *brief; /* NULL until name_set_shorten */
} NamePair;

/* Start from {0}, and release it with name_set_free. Its strings last until then. */
typedef struct {
    NamePair *of;
    int count;
    int capacity;
    KeyMap numbers; /* by whole name */
    int widest;     /* of the short names, for nodes only */

    int shortened;             /* the first so many have a short name */
    struct Families *families; /* of those, or NULL */

    NameIndex briefs;
    NameIndex stems; /* what the short names have before a mark, such as a pod's service */
    KeyMap stem_numbers;
    KeyMap cut_numbers; /* by a name's number and a width */
    const char **cuts;
    int cut_capacity;
    Arena arena;
} NameSet;

/* With its slash, or empty. Slurm's "1080_2/train" has none: the job's number is what names it. */
Span name_namespace(const char *name);

/* Borrows the name, unless it has it already. */
void name_set_add(NameSet *set, const char *name);
/* Gives short names to those that were added. It works all out again, in linear time, unless the
 * new ones are very few among many. */
void name_set_shorten(NameSet *set, NameKind kind);
/* Does now the sorting that the first cut would do. */
void name_set_index(NameSet *set);
/* The short name of one of them, in at most `width` columns. */
const char *name_set_fit(NameSet *set, int number, int width);
void name_set_free(NameSet *set);

#endif
