/* Slurm's jobs that hold instances. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/slurm/hosts.h"

enum {
    OVERRUN_SECONDS = 60, /* the default KillWait, and the time between Slurm's checks */
    MAX_DEVICES = INVENTORY_MAX_NODE_GPUS,
};

/* A device whose shards are in use, and the job on it that ends last. */
typedef struct {
    const Host *host;
    InstanceRecord holder;
    double ends_in;
} SharedDevice;

typedef struct {
    const Hosts *hosts;
    SharedDevice *shared;
    int shared_count;
    int shared_capacity;
    KeyMap shared_index;
} Reading;

/* Infinite if that is not known. */
static double seconds_left(const SlurmRecord *job)
{
    const double limit = slurm_seconds(slurm_field(job, "TimeLimit"));
    const double spent = slurm_seconds(slurm_field(job, "RunTime"));
    const char *state = slurm_field(job, "JobState");
    return limit < 0 || limit > INVENTORY_MAX_SECONDS ||
                   slurm_list_has("SUSPENDED,STOPPED", (Span){state, strlen(state)})
               ? INFINITY
               : fmax(limit - fmax(spent, 0), 0) + OVERRUN_SECONDS;
}

static void add_shares(Reading *reading, SharedDevice own, const Gres *gres)
{
    Inventory *inventory = reading->hosts->inventory;
    int devices[MAX_DEVICES];
    const int count = slurm_devices_in_use(gres->devices, devices, MAX_DEVICES);
    if (!count)
        inventory_cordon(own.host->node, SHARDS_UNPLACED);
    for (int i = 0; i < count; i++) {
        own.holder.profile = host_profile(own.host, gres, devices[i]);
        const int key[] = {own.host->node->number, devices[i]};
        const int index =
            keymap_intern(&reading->shared_index, key, sizeof key, reading->shared_count);
        if (index == reading->shared_count) {
            ARRAY_PUSH(reading->shared, reading->shared_count, reading->shared_capacity, own);
            continue;
        }
        SharedDevice *known = &reading->shared[index];
        const bool ends_later = own.ends_in > known->ends_in;
        inventory_note(inventory, ends_later ? known->holder.owner : own.holder.owner,
                       "holds shards of an instance, which is named after the job there that ends "
                       "last");
        if (ends_later)
            *known = own;
    }
}

static void take_on_host(Reading *reading, const SlurmRecord *job, InstanceRecord holder,
                         const char *name, const char *list)
{
    Inventory *inventory = reading->hosts->inventory;
    const int index = keymap_get_name(&reading->hosts->index, name);
    const Host *host = index < 0 ? NULL : &reading->hosts->hosts[index];
    for (Gres gres; slurm_next_gres(inventory, &list, &gres);) {
        if (!host)
            inventory_note(inventory, holder.owner,
                           "runs on %s, which is not in the list of nodes, so that part was left "
                           "out; run " SLURM_COMMAND,
                           excerpt(name).text);
        if (!host || !host->node)
            continue;
        holder.profile = host_profile(host, &gres, -1);
        if (gres.is_share)
            add_shares(reading, (SharedDevice){host, holder, seconds_left(job)}, &gres);
        for (int i = 0; !gres.is_share && i < gres.count; i++)
            host_take(inventory, host, holder);
    }
}

static double count_ids(const char *list)
{
    long count = 0;
    for (long first, last, step; slurm_next_range(&list, &first, &last, &step);)
        count += (last - first) / step + 1;
    return (double)count;
}

static void add_rules(Inventory *inventory, const SlurmRecord *job, const char *name,
                      const AmountList *requests)
{
    const double left = seconds_left(job);
    *owner_table_add(&inventory->owners, NULL, name) =
        (OwnerRules){.job = true, .has_end = isfinite(left), .ends_in = left, .requests = requests};
    if (isfinite(left))
        inventory_note(inventory, NULL,
                       "a job's ends_in is its time limit less its run time, plus a minute for "
                       "Slurm to stop it; OverTimeLimit is not in the dump, and is not counted");
}

/* A job on several nodes requests the least that it holds on any, so its end frees no less. */
static bool add_job(Reading *reading, const SlurmRecord *job)
{
    Inventory *inventory = reading->hosts->inventory;
    InstanceRecord holder = inventory_new_record(job->origin);
    holder.owner = slurm_name_job(inventory, job, -1, 0);
    const char *hosts = NULL;
    double cpus = -1, memory = -1;
    double least_cpus = INFINITY, least_memory = INFINITY;
    for (const SlurmField *field = job->fields; field && strcmp(field->key, "WorkDir") != 0;
         field = field->next) {
        hosts = strcmp(field->key, "Nodes") == 0 ? field->text : hosts;
        cpus = strcmp(field->key, "CPU_IDs") == 0 ? count_ids(field->text) : cpus;
        memory = strcmp(field->key, "Mem") == 0 ? slurm_number(field->text) : memory;
        if (!hosts || strcmp(field->key, "GRES") != 0 || !*field->text)
            continue;
        AUTO(text_free) Text names = {0};
        const int count = slurm_expand_hosts(hosts, &names);
        if (count < 0) {
            inventory_note(inventory, holder.owner,
                           "its list of nodes, '%s', is damaged or too long; run " SLURM_COMMAND
                           " again",
                           excerpt(hosts).text);
            return false;
        }
        const char *host = names.bytes;
        for (int i = 0; i < count && !faults_full(inventory->faults); i++, host += strlen(host) + 1)
            take_on_host(reading, job, holder, host, field->text);
        least_cpus = fmin(least_cpus, cpus);
        least_memory = fmin(least_memory, memory);
    }
    if (isfinite(least_cpus))
        add_rules(inventory, job, holder.owner, slurm_amounts(inventory, least_cpus, least_memory));
    if (!hosts)
        inventory_note(inventory, holder.owner,
                       "does not say what it holds, because -d was left out; run " SLURM_COMMAND);
    return hosts != NULL;
}

bool slurm_add_running(const Hosts *hosts, const SlurmRecord *const *jobs, int count)
{
    Reading reading = {.hosts = hosts};
    bool all_known = true;
    for (int j = 0; j < count && !faults_full(hosts->inventory->faults); j++)
        all_known &= add_job(&reading, jobs[j]);
    for (int i = 0; i < reading.shared_count; i++)
        host_take(hosts->inventory, reading.shared[i].host, reading.shared[i].holder);
    free(reading.shared);
    keymap_free(&reading.shared_index);
    return all_known;
}
