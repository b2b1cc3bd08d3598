#include "core/io/import/slurm/records.h"

#include <ctype.h>
#include <string.h>

#define NO_JOBS "No jobs in the system"

typedef struct {
    SlurmRecords *records;
    SlurmRecord *record; /* or NULL before the first */
    bool on_one_line;    /* as with scontrol -o */
} Reading;

/* Whether " key " is in a list with a blank at each end. */
static bool is_listed(const char *list, Span key)
{
    for (const char *at = list; at[1]; at = strchr(at + 1, ' ')) {
        if (strncmp(at + 1, key.bytes, key.length) == 0 && at[key.length + 1] == ' ')
            return true;
    }
    return false;
}

static bool is_used(Span key)
{
    return is_listed(" NodeName Gres GresUsed State Partitions AllocTRES CPUAlloc JobId ArrayJobId "
                     "ArrayTaskId JobState Reason RunTime TimeLimit Partition ReqNodeList "
                     "ExcNodeList NodeList NumNodes NumTasks Nodes GRES TresPerNode TresPerJob "
                     "TresPerTask WorkDir Priority CPUEfctv CPUTot CfgTRES RealMemory MemSpecLimit "
                     "AllocMem ThreadsPerCore CPU_IDs Mem NumCPUs MinCPUsNode MinMemoryNode "
                     "MinMemoryCPU MemPerTres CpusPerTres ReqTRES TRES OverSubscribe ",
                     key);
}

/* The rest of the line is unquoted, and may look like fields. */
static bool is_free_text(Span key)
{
    return is_listed(" Command Comment AdminComment SystemComment SubmitLine WorkDir StdErr StdIn "
                     "StdOut Extra OS Reason MailUser ",
                     key);
}

static const char *copy(Arena *arena, Span text)
{
    return memcpy(arena_alloc(arena, text.length + 1), text.bytes, text.length);
}

void slurm_add_field(SlurmRecords *records, SlurmRecord *record, Span key, Span text)
{
    Arena *arena = &records->arena;
    SlurmField *field = arena_alloc(arena, sizeof *field);
    *field =
        (SlurmField){NULL, copy(arena, key), span_equals(text, "(null)") ? "" : copy(arena, text)};
    *(record->last_field ? &record->last_field->next : &record->fields) = field;
    record->last_field = field;
}

static Span after(Span text, size_t offset)
{
    offset = offset < text.length ? offset : text.length;
    return (Span){text.bytes + offset, text.length - offset};
}

/* On one line, the name ends at the last " UserId=" that a state follows. */
static size_t name_length(const Reading *reading, Span rest)
{
    size_t end = rest.length;
    for (size_t at = 0;
         reading->on_one_line && (at += span_find(after(rest, at), " UserId=")) < rest.length; at++)
        end = span_contains(after(rest, at), " JobState=") ? at : end;
    return end;
}

static void read_fields(Reading *reading, Span line)
{
    while ((line = span_trim(line)).length) {
        const Span word = {line.bytes, span_find(line, " ")};
        const Span key = {word.bytes, span_find(word, "=")};
        Span text = after(word, key.length + 1);
        if (span_equals(key, "JobName"))
            text.length = name_length(reading, after(line, key.length + 1));
        /* A node's is free text, up to "[root@2026-12-23T00:56:40]". */
        if (span_equals(key, "Reason") && reading->record == reading->records->last_node)
            text.length = span_find(after(line, key.length + 1), " [");
        if (key.length < word.length && (span_equals(key, "JobName") || is_used(key)))
            slurm_add_field(reading->records, reading->record, key, text);
        if (is_free_text(key) && !reading->on_one_line)
            return;
        line = after(line, (size_t)(text.bytes - line.bytes) + text.length);
    }
}

static bool begins_job(Span line)
{
    return span_starts_with(line, "JobId=") && line.length > 6 &&
           isdigit((unsigned char)line.bytes[6]);
}

bool slurm_recognise(Span text)
{
    /* slurm.conf has NodeName too, but not what is allocated. */
    const bool shows_nodes = span_contains(text, "CPUAlloc=") || span_contains(text, "GresUsed=");
    for (Span line; span_next_line(&text, &line);) {
        line = span_trim(line);
        if (begins_job(line) || span_equals(line, NO_JOBS) ||
            (shows_nodes && span_starts_with(line, "NodeName=")))
            return true;
    }
    return false;
}

SlurmRecord *slurm_add_record(SlurmRecords *records, bool is_job, FileLine origin)
{
    SlurmRecord *record = arena_alloc(&records->arena, sizeof *record);
    SlurmRecord **last = is_job ? &records->last_job : &records->last_node;
    record->origin = origin;
    *(*last ? &(*last)->next : is_job ? &records->jobs : &records->nodes) = record;
    return *last = record;
}

void slurm_records_read(SlurmRecords *records, const char *path, Span text)
{
    Reading reading = {.records = records};
    FileLine origin = {path, 1};
    for (Span line; span_next_line(&text, &line); origin.line++) {
        line = span_trim(line);
        records->lists_jobs |= begins_job(line) || span_equals(line, NO_JOBS);
        if (begins_job(line)) {
            reading.record = slurm_add_record(records, true, origin);
            reading.on_one_line =
                !span_starts_with(span_trim(text), "UserId=") && span_contains(line, " JobState=");
        } else if (span_starts_with(line, "NodeName=")) {
            reading.record = slurm_add_record(records, false, origin);
            reading.on_one_line = span_contains(line, " State=");
        }
        if (reading.record)
            read_fields(&reading, line);
    }
}

static const SlurmField *find_field(const SlurmRecord *record, const char *key)
{
    const SlurmField *field = record->fields;
    while (field && strcmp(field->key, key) != 0)
        field = field->next;
    return field;
}

const char *slurm_field(const SlurmRecord *record, const char *key)
{
    const SlurmField *field = find_field(record, key);
    return field ? field->text : "";
}

bool slurm_has_field(const SlurmRecord *record, const char *key)
{
    return find_field(record, key) != NULL;
}
