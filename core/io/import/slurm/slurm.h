/* Slurm's nodes, with their instances, and the jobs on them: records, notation and import. */
#ifndef CORE_IO_IMPORT_SLURM_SLURM_H
#define CORE_IO_IMPORT_SLURM_SLURM_H

#include "core/io/import/inventory/inventory.h"

typedef struct SlurmField {
    struct SlurmField *next;
    const char *key;
    const char *text;
} SlurmField;

typedef struct SlurmRecord {
    struct SlurmRecord *next;
    FileLine origin;
    SlurmField *fields; /* in order, and only those that the importer uses */
} SlurmRecord;

/* Start from {0} and release its arena. */
typedef struct {
    SlurmRecord *nodes;
    SlurmRecord *jobs;
    SlurmRecord *last_node;
    SlurmRecord *last_job;
    bool lists_jobs; /* even if there are none */
    Arena arena;
} SlurmRecords;

bool slurm_recognise(Span text);
void slurm_records_read(SlurmRecords *records, const char *path, Span text);
/* The text of the first field with this key: "" if there is none, or if it is "(null)". */
const char *slurm_field(const SlurmRecord *record, const char *key);
bool slurm_has_field(const SlurmRecord *record, const char *key);

enum { SLURM_MAX_LISTED = 10000 }; /* hosts in a list, and numbers in a range */

typedef struct {
    const char *profile; /* or NULL for a whole GPU, or for any */
    const char *product; /* the beginning of its name, as for possible_models_named; or NULL */
    int count;
} Gres;

/* Takes the next GPU off a list such as "gpu:a100_1g.5gb:3(IDX:2-3,6),shard:4" or
 * "cpu=2,gres/gpu:1g.5gb=1". False at the end. */
bool slurm_next_gres(Inventory *inventory, const char **list, Gres *gres);

/* Adds each name of "mig[01-03,07],head" to `names`, with a NUL after it. Returns their number, or
 * -1 if the list is damaged or too long. */
int slurm_expand_hosts(const char *list, Text *names);
/* Takes the next "5", "5-9" or "5-9:2" off a list. False if there is none. */
bool slurm_next_range(const char **list, long *first, long *last, long *step);
/* "[D-]HH:MM:SS" as seconds; negative for UNLIMITED and anything else. */
double slurm_seconds(const char *text);

/* Call it once every file is read. Instances that nvidia-smi gave a node are kept. */
void slurm_finish(const SlurmRecords *records, Inventory *inventory);

#endif
