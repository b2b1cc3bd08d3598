/* The records that `scontrol show node` and `scontrol show job` print. */
#include <ctype.h>
#include <string.h>

#include "core/io/import/slurm/slurm.h"

#define NO_JOBS "No jobs in the system"

typedef struct {
    SlurmRecords *records;
    SlurmRecord *record; /* or NULL before the first */
    SlurmField **link;
    bool on_one_line; /* as with scontrol -o */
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
                     "TresPerTask WorkDir ",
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

static void add_field(Reading *reading, Span key, Span text)
{
    Arena *arena = &reading->records->arena;
    SlurmField *field = arena_alloc(arena, sizeof *field);
    *field =
        (SlurmField){NULL, copy(arena, key), span_equals(text, "(null)") ? "" : copy(arena, text)};
    *reading->link = field;
    reading->link = &field->next;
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
        if (key.length < word.length && (span_equals(key, "JobName") || is_used(key)))
            add_field(reading, key, text);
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

static void begin_record(Reading *reading, FileLine origin, SlurmRecord **first, SlurmRecord **last)
{
    SlurmRecord *record = arena_alloc(&reading->records->arena, sizeof *record);
    record->origin = origin;
    *(*last ? &(*last)->next : first) = record;
    *last = reading->record = record;
    reading->link = &record->fields;
}

void slurm_records_read(SlurmRecords *records, const char *path, Span text)
{
    Reading reading = {.records = records};
    FileLine origin = {path, 1};
    for (Span line; span_next_line(&text, &line); origin.line++) {
        line = span_trim(line);
        records->lists_jobs |= begins_job(line) || span_equals(line, NO_JOBS);
        if (begins_job(line)) {
            begin_record(&reading, origin, &records->jobs, &records->last_job);
            reading.on_one_line =
                !span_starts_with(span_trim(text), "UserId=") && span_contains(line, " JobState=");
        } else if (span_starts_with(line, "NodeName=")) {
            begin_record(&reading, origin, &records->nodes, &records->last_node);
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
