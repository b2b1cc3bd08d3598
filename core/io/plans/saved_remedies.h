/* A plan's remedies as YAML, because finding them again would take more planning. */
#ifndef CORE_IO_PLANS_SAVED_REMEDIES_H
#define CORE_IO_PLANS_SAVED_REMEDIES_H

#include "core/io/yaml/value.h"
#include "core/plan/remedies.h"

/* Adds the keys that hold them, each line after four spaces. */
void saved_remedies_write(const Cluster *cluster, const Remedies *remedies, Text *out);
/* Reads those keys of `map`. After a fault the remedies must not be used. */
void saved_remedies_read(const Value *map, const Cluster *cluster, Remedies *remedies,
                         Faults *faults);

/* A name for any term, which needs no objective: "moves", or "priority_2". */
ShortText saved_term_name(Term term);
/* TERM_ALL if none has that name. */
Term saved_term_find(const char *name);

#endif
