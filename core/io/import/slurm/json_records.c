/* The output of `scontrol --json` and `squeue --json`, from Slurm 21.08 on. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "core/io/import/slurm/notation.h"
#include "core/io/import/slurm/records.h"
#include "core/io/yaml/document.h"

typedef struct {
    SlurmRecords *records;
    Faults *faults;
    SlurmRecord *record;
    SlurmRecord *first_job; /* of this document */
    double now;             /* the latest past moment that it shows */
} Reading;

typedef struct {
    const char *json;
    const char *text;
} KeyPair;

bool slurm_json_recognise(Span text)
{
    return span_contains(text, "\"gres_used\":") || span_contains(text, "\"job_state\":") ||
           (span_contains(text, "\"jobs\":") &&
            (span_contains(text, "\"data_parser\":") || span_contains(text, "openapi")));
}

PRINTF_LIKE(3, 4)
static void add_field(Reading *reading, const char *key, const char *format, ...)
{
    AUTO(text_free) Text text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    slurm_add_field(reading->records, reading->record, (Span){key, strlen(key)},
                    (Span){text_string(&text), text.length});
}

/* From 23.02 on, a number is {"set": true, "infinite": false, "number": 5}. "" if it is not set. */
static const char *text_of(const Value *object, const char *path)
{
    const Value *value = value_at(object, path);
    if (!value_get(value, "number"))
        return value_text_at(object, path);
    return strcmp(value_text_at(value, "set"), "false") == 0 ||
                   strcmp(value_text_at(value, "infinite"), "true") == 0
               ? ""
               : value_text_at(value, "number");
}

static double number_of(const Value *object, const char *path)
{
    return slurm_number(text_of(object, path));
}

/* Of a list, or of one value. */
static void join(const Value *list, char separator, Text *out)
{
    for (const Value *each = value_one_or_items(list); each; each = value_next_item(list, each)) {
        if (out->length && *each->text)
            text_add_char(out, separator);
        text_add(out, each->text);
    }
}

static void add_fields(Reading *reading, const Value *object, const KeyPair *keys, int count)
{
    AUTO(text_free) Text text = {0};
    for (const KeyPair *key = keys; key != keys + count; key++) {
        text_add(text_clear(&text), text_of(object, key->json));
        if (value_items(value_get(object, key->json)))
            join(value_get(object, key->json), ',', &text);
        if (text.length)
            add_field(reading, key->text, "%s", text.bytes);
    }
}

/* Older versions write it in small letters, with its flags apart. */
static Text read_state(const Value *object, const char *key, char separator)
{
    Text state = text_from("");
    join(value_get(object, key), separator, &state);
    join(value_get(object, "state_flags"), separator, &state);
    for (char *at = state.bytes; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return state;
}

static void read_node(Reading *reading, const Value *node)
{
    static const KeyPair keys[] = {{"name", "NodeName"},
                                   {"gres", "Gres"},
                                   {"gres_used", "GresUsed"},
                                   {"partitions", "Partitions"},
                                   {"reason", "Reason"},
                                   {"tres", "CfgTRES"},
                                   {"tres_used", "AllocTRES"},
                                   {"cpus", "CPUTot"},
                                   {"effective_cpus", "CPUEfctv"},
                                   {"alloc_cpus", "CPUAlloc"},
                                   {"threads", "ThreadsPerCore"},
                                   {"real_memory", "RealMemory"},
                                   {"specialized_memory", "MemSpecLimit"},
                                   {"alloc_memory", "AllocMem"}};
    reading->record =
        slurm_add_record(reading->records, false, (FileLine){reading->faults->path, node->line});
    add_fields(reading, node, keys, COUNT_OF(keys));
    AUTO(text_free) Text state = read_state(node, "state", '+');
    if (state.length)
        add_field(reading, "State", "%s", state.bytes);
}

/* `own` is the host's entry under job_resources, or NULL. Without it, each host has its share. */
static void add_host(Reading *reading, const Value *job, const Value *own, int hosts)
{
    const char *held = text_of(job, "tres_alloc_str");
    double cpus = fmax(number_of(own, "cpus.count"), number_of(own, "cpus_used"));
    double memory = fmax(number_of(own, "memory.allocated"), number_of(own, "memory_allocated"));
    cpus = cpus > 0 ? cpus : floor(fmax(number_of(job, "cpus"), slurm_tres(held, "cpu")) / hosts);
    memory = memory > 0 ? memory : floor(slurm_tres(held, "mem") / hosts);
    if (cpus > 0)
        add_field(reading, "CPU_IDs", "0-%.0f", cpus - 1);
    add_field(reading, "Mem", "%.0f", fmax(memory, 0));
}

static void add_hosts(Reading *reading, const Value *job)
{
    const Value *details = value_get(job, "gres_detail");
    const Value *detail = value_items(details);
    const Value *own = value_items(value_at(job, "job_resources.nodes.allocation"));
    own = own ? own : value_items(value_at(job, "job_resources.allocated_nodes"));
    AUTO(text_free) Text names = {0};
    const int count = details ? slurm_expand_hosts(text_of(job, "nodes"), &names) : 0;
    const char *host = names.bytes;
    for (int i = 0; i < count; i++, host += strlen(host) + 1) {
        add_field(reading, "Nodes", "%s", host);
        add_host(reading, job, own, count);
        add_field(reading, "GRES", "%s", detail ? detail->text : "");
        detail = detail ? detail->next : NULL;
        own = own ? own->next : NULL;
    }
}

static void add_array(Reading *reading, const Value *job)
{
    if (number_of(job, "array_job_id") <= 0)
        return;
    const char *tasks = text_of(job, "array_task_string");
    add_field(reading, "ArrayJobId", "%s", text_of(job, "array_job_id"));
    if (*tasks && !strchr(tasks, '%') && number_of(job, "array_max_tasks") > 0)
        add_field(reading, "ArrayTaskId", "%s%%%s", tasks, text_of(job, "array_max_tasks"));
    else
        add_field(reading, "ArrayTaskId", "%s", *tasks ? tasks : text_of(job, "array_task_id"));
}

static void add_duration(Reading *reading, const char *key, double seconds)
{
    add_field(reading, key, "%.0f:00:%.0f", floor(seconds / 3600), fmod(seconds, 3600));
}

static bool read_job(void *context, const Value *job)
{
    static const KeyPair keys[] = {{"job_id", "JobId"},
                                   {"name", "JobName"},
                                   {"state_reason", "Reason"},
                                   {"priority", "Priority"},
                                   {"partition", "Partition"},
                                   {"required_nodes", "ReqNodeList"},
                                   {"excluded_nodes", "ExcNodeList"},
                                   {"node_count", "NumNodes"},
                                   {"tasks", "NumTasks"},
                                   {"cpus", "NumCPUs"},
                                   {"minimum_cpus_per_node", "MinCPUsNode"},
                                   {"memory_per_cpu", "MinMemoryCPU"},
                                   {"memory_per_node", "MinMemoryNode"},
                                   {"memory_per_tres", "MemPerTres"},
                                   {"cpus_per_tres", "CpusPerTres"},
                                   {"tres_req_str", "ReqTRES"},
                                   {"tres_per_node", "TresPerNode"},
                                   {"tres_per_job", "TresPerJob"},
                                   {"tres_per_task", "TresPerTask"},
                                   {"start_time", "StartTime"}};
    Reading *reading = context;
    reading->record =
        slurm_add_record(reading->records, true, (FileLine){reading->faults->path, job->line});
    reading->first_job = reading->first_job ? reading->first_job : reading->record;
    add_fields(reading, job, keys, COUNT_OF(keys));
    add_array(reading, job);
    AUTO(text_free) Text state = read_state(job, "job_state", ',');
    const int length = (int)strcspn(state.bytes, ",");
    add_field(reading, "JobState", "%.*s", strstr(state.bytes, "COMPLETING") ? 10 : length,
              strstr(state.bytes, "COMPLETING") ? "COMPLETING" : state.bytes);
    AUTO(text_free) Text shared = read_state(job, "shared", ',');
    if (strcmp(shared.bytes, "NONE") == 0)
        add_field(reading, "OverSubscribe", "NO");
    if (number_of(job, "time_limit") >= 0)
        add_duration(reading, "TimeLimit", 60 * number_of(job, "time_limit"));
    add_hosts(reading, job);
    add_field(reading, "WorkDir", "%s", ""); /* which ends a whole record */
    reading->now = fmax(reading->now, number_of(job, "submit_time"));
    return true;
}

/* The time of the dump comes after its jobs. */
static bool read_document(void *context, const Value *root)
{
    Reading *reading = context;
    for (const Value *node = value_items(value_get(root, "nodes")); node; node = node->next)
        read_node(reading, node);
    reading->records->lists_jobs |= value_get(root, "jobs") != NULL;
    const double now = fmax(reading->now, number_of(root, "last_update"));
    for (reading->record = reading->first_job; reading->record;
         reading->record = reading->record->next) {
        const double started = slurm_number(slurm_field(reading->record, "StartTime"));
        add_duration(reading, "RunTime", started > 0 ? fmax(now - started, 0) : 0);
    }
    reading->first_job = NULL;
    return true;
}

void slurm_json_read(SlurmRecords *records, Faults *faults, Span text)
{
    Reading reading = {.records = records, .faults = faults};
    const DocumentSink sink = {
        .context = &reading, .document = read_document, .streamed_key = "jobs", .item = read_job};
    document_read(text, &sink, faults);
}
