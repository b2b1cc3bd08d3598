/* The records that `scontrol show node` and `scontrol show job` print. */
#ifndef CORE_IO_IMPORT_SLURM_RECORDS_H
#define CORE_IO_IMPORT_SLURM_RECORDS_H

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
    SlurmField *last_field;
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
/* The output of --json, which becomes the records that the text would have given. */
bool slurm_json_recognise(Span text);
void slurm_json_read(SlurmRecords *records, Faults *faults, Span text);

SlurmRecord *slurm_add_record(SlurmRecords *records, bool is_job, FileLine origin);
/* Copies the key and the text. */
void slurm_add_field(SlurmRecords *records, SlurmRecord *record, Span key, Span text);
/* The text of the first field with this key: "" if there is none, or if it is "(null)". */
const char *slurm_field(const SlurmRecord *record, const char *key);
bool slurm_has_field(const SlurmRecord *record, const char *key);

#endif
