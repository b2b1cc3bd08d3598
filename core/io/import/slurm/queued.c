/* Slurm's jobs that wait for instances. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/slurm/hosts.h"

enum { MAX_QUEUED = 1000 }; /* instances for one record */

/* The hosts that a job may use. */
typedef struct {
    int places;
    const char *profile; /* behind the type that it asks for; NULL if no host has that */
    bool has_alternatives;
    double most_cpus;
    double most_memory;
    double threads; /* of a core */
} Reach;

typedef struct {
    const Hosts *hosts;
    Inventory *inventory;
    Reach *reaches;
    int reach_count;
    int reach_capacity;
    KeyMap reach_index; /* by the fields that they come from */
    double *priorities; /* each once, in order; NULL where they can stand as they are */
    int priority_count;
} Queue;

/* What a job wants on each of its nodes. */
typedef struct {
    CountedNode instances;
    int gpus;
    Reach reach;
    OwnerRules rules;
} Request;

static KeyMap read_hosts(const char *list)
{
    KeyMap hosts = {0};
    AUTO(text_free) Text names = {0};
    const int count = slurm_expand_hosts(list, &names);
    const char *host = names.bytes;
    for (int i = 0; i < count; i++, host += strlen(host) + 1)
        keymap_intern_name(&hosts, host, 0);
    return hosts;
}

static bool shares_partition(const SlurmRecord *job, const SlurmRecord *node)
{
    const char *wanted = slurm_field(job, "Partition");
    const char *offered = slurm_field(node, "Partitions");
    bool shares = !*wanted || !*offered;
    for (; *wanted; wanted += strcspn(wanted, ","), wanted += *wanted == ',')
        shares |= slurm_list_has(offered, (Span){wanted, strcspn(wanted, ",")});
    return shares;
}

/* A job that names no type was most likely written for a whole GPU, where it can get one. */
static void offer_profile(Reach *reach, const char *profile)
{
    reach->has_alternatives |= reach->profile && strcmp(reach->profile, profile) != 0;
    if (!reach->profile || possible_models_mib(profile) < possible_models_mib(reach->profile))
        reach->profile = profile;
}

/* A repartition may give a host a profile that it lacks, but not another card. */
static bool offers(const Host *host, const Gres *gres, Reach *reach)
{
    bool found = false;
    bool has_mig = false;
    for (const GpuType *type = host->types; type != host->types + host->type_count; type++) {
        has_mig |= !is_whole_name(type->profile);
        if (*gres->type.text && strcmp(type->name, gres->type.text) != 0)
            continue;
        offer_profile(reach, type->profile);
        found = true;
    }
    return found || (gres->profile && has_mig);
}

static Reach work_out_reach(const Queue *queue, const SlurmRecord *job, const Gres *gres)
{
    Inventory *inventory = queue->inventory;
    AUTO(keymap_free) KeyMap required = read_hosts(slurm_field(job, "ReqNodeList"));
    AUTO(keymap_free) KeyMap excluded = read_hosts(slurm_field(job, "ExcNodeList"));
    AUTO_FREE bool *allowed = alloc_array(inventory->node_count, sizeof *allowed);
    Reach reach = {.profile = gres->profile, .threads = 1};
    for (int h = 0; h < queue->hosts->count; h++) {
        const Host *host = &queue->hosts->hosts[h];
        const char *name = slurm_field(host->record, "NodeName");
        if (!host->node || !shares_partition(job, host->record) ||
            keymap_get_name(&excluded, name) >= 0 ||
            (required.count && keymap_get_name(&required, name) < 0) || !offers(host, gres, &reach))
            continue;
        allowed[host->node->number] = true;
        reach.most_cpus = fmax(reach.most_cpus, host->cpus);
        reach.most_memory = fmax(reach.most_memory, host->memory);
        reach.threads =
            fmax(reach.threads, slurm_number(slurm_field(host->record, "ThreadsPerCore")));
    }
    AUTO_FREE Place *places = alloc_array(inventory->node_count, sizeof *places);
    int count = 0;
    for (int n = 0; n < inventory->node_count; n++) {
        if (allowed[n])
            places[count++] = (Place){n, ALL_GPUS};
    }
    reach.places = owner_table_places(&inventory->owners, (PlaceList){places, count});
    return reach;
}

static Reach find_reach(Queue *queue, const SlurmRecord *job, const Gres *gres)
{
    AUTO(text_free) Text key = {0};
    text_addf(&key, "%s %s %s %s", slurm_field(job, "Partition"), slurm_field(job, "ReqNodeList"),
              slurm_field(job, "ExcNodeList"), gres->type.text);
    const int index = keymap_intern_name(&queue->reach_index, key.bytes, queue->reach_count);
    if (index == queue->reach_count)
        ARRAY_PUSH(queue->reaches, queue->reach_count, queue->reach_capacity,
                   work_out_reach(queue, job, gres));
    return queue->reaches[index];
}

static int read_count(const SlurmRecord *job, const char *key)
{
    const long count = strtol(slurm_field(job, key), NULL, 10);
    return count < 1 ? 1 : count > MAX_QUEUED ? MAX_QUEUED : (int)count;
}

/* Returns why the job is left out, or NULL. */
static const char *read_gpus(Queue *queue, const SlurmRecord *job, Request *request)
{
    static const char *const keys[] = {"TresPerNode", "TresPerJob", "TresPerTask"};
    const int nodes = read_count(job, "NumNodes");
    const int times[] = {nodes, 1, read_count(job, "NumTasks")};
    for (int k = 0; k < COUNT_OF(keys) && !request->gpus; k++) {
        const char *list = slurm_field(job, keys[k]);
        for (Gres gres; slurm_next_gres(queue->inventory, &list, &gres);) {
            if (gres.is_share)
                return "it waits for shards of an instance, which a scenario cannot express";
            request->reach = find_reach(queue, job, &gres);
            if (!request->reach.profile)
                return "none of the nodes that it may use has its type of GPU";
            const int count = (gres.count * times[k] + nodes - 1) / nodes;
            counted_node_add(&request->instances, request->reach.profile, count);
            request->gpus = min_int(request->gpus + count, MAX_QUEUED);
            owner_table_restrict(&queue->inventory->owners, &request->rules, request->reach.places);
        }
    }
    return NULL;
}

/* The number at the end of "gres/gpu:4000", times the job's GPUs. */
static double per_gpu(const SlurmRecord *job, const char *key, int gpus)
{
    const char *text = slurm_field(job, key);
    const char *number = text + strlen(text);
    while (number > text && !strchr(":=", number[-1]))
        number--;
    return slurm_number(number) * gpus;
}

/* Slurm may hand out whole cores, and the dump does not say whether it does. */
static const AmountList *read_resources(Inventory *inventory, const SlurmRecord *job,
                                        const Request *request)
{
    const int nodes = read_count(job, "NumNodes");
    const Reach *reach = &request->reach;
    const char *total = slurm_field(job, slurm_has_field(job, "ReqTRES") ? "ReqTRES" : "TRES");
    double cpus =
        fmax(fmax(slurm_number(slurm_field(job, "NumCPUs")), slurm_tres(total, "cpu")) / nodes,
             fmax(slurm_number(slurm_field(job, "MinCPUsNode")),
                  per_gpu(job, "CpusPerTres", request->gpus)));
    cpus = ceil(fmax(cpus, 0) / reach->threads) * reach->threads;
    if (strcmp(slurm_field(job, "OverSubscribe"), "NO") == 0)
        cpus = fmax(cpus, reach->most_cpus);
    const double per_node = slurm_number(slurm_field(job, "MinMemoryNode"));
    const double per_cpu = slurm_number(slurm_field(job, "MinMemoryCPU"));
    const double for_gpus = per_gpu(job, "MemPerTres", request->gpus);
    /* A size of 0 means all that the node has. */
    const double memory = for_gpus > 0   ? for_gpus
                          : per_cpu > 0  ? per_cpu * cpus
                          : per_node > 0 ? per_node
                          : slurm_tres(total, "mem") > 0 && per_node < 0
                              ? slurm_tres(total, "mem") / nodes
                          : per_node == 0 ? reach->most_memory
                                          : -1;
    return slurm_amounts(inventory, cpus, memory);
}

static int compare_numbers(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double priority_of(const SlurmRecord *job)
{
    return fmax(slurm_number(slurm_field(job, "Priority")), 0);
}

/* Slurm's priorities go up to 2^32. If they are too large, their ranks take their place. */
static void rank_priorities(Queue *queue, const SlurmRecord *const *jobs, int count)
{
    enum { MAX_PRIORITY = 1000000000 };
    double *all = alloc_array(count, sizeof *all);
    for (int j = 0; j < count; j++)
        all[j] = priority_of(jobs[j]);
    qsort(all, (size_t)count, sizeof *all, compare_numbers);
    if (!count || all[count - 1] <= MAX_PRIORITY) {
        free(all);
        return;
    }
    for (int j = 0; j < count; j++) {
        if (!j || all[j] > all[queue->priority_count - 1])
            all[queue->priority_count++] = all[j];
    }
    queue->priorities = all;
}

static int find_priority(const Queue *queue, const SlurmRecord *job)
{
    const double priority = priority_of(job);
    if (!queue->priorities)
        return (int)priority;
    const double *found = bsearch(&priority, queue->priorities, (size_t)queue->priority_count,
                                  sizeof priority, compare_numbers);
    return (int)(found - queue->priorities) + 1;
}

/* Slurm has some 200 reasons, and nearly all of them are limits that a free GPU would not lift. */
static bool waits_for_gpus(const SlurmRecord *job)
{
    const char *reason = slurm_field(job, "Reason");
    return strcmp(slurm_field(job, "Priority"), "0") != 0 &&
           (!*reason || strncmp(reason, "Nodes", strlen("Nodes")) == 0 ||
            slurm_list_has("None,Resources,Priority,ReqNodeNotAvail,NodeDown,Prolog,Cleaning,"
                           "SchedDefer,WaitingForScheduling",
                           (Span){reason, strcspn(reason, ",")}));
}

/* A job on several nodes is a group for each, which a service keeps on different nodes. */
static int add_task(Inventory *inventory, const SlurmRecord *job, const Request *request, long task)
{
    const int nodes = read_count(job, "NumNodes");
    OwnerRules rules = request->rules;
    if (nodes > 1) {
        Service *service =
            inventory_new_service(inventory, slurm_name_job(inventory, job, task, 0));
        service->max_per[LEVEL_NODE] = 1;
        rules.service = service;
        inventory_note(inventory, slurm_name_job(inventory, job, -1, 0),
                       "needs all its nodes at once, but a plan may place only some of its parts");
    }
    const CountedNode *instances = &request->instances;
    int added = 0;
    for (int part = 1; part <= nodes && added < MAX_QUEUED; part++) {
        InstanceRecord pending = inventory_new_record(job->origin);
        pending.owner = slurm_name_job(inventory, job, task, nodes > 1 ? part : 0);
        *owner_table_add(&inventory->owners, NULL, pending.owner) = rules;
        for (int p = 0; p < instances->profile_count; p++) {
            pending.profile = instances->profiles[p].profile;
            for (int i = 0; i < instances->profiles[p].count && added < MAX_QUEUED; i++, added++)
                inventory_add_pending(inventory, pending);
        }
    }
    return added;
}

static void add_tasks(Inventory *inventory, const SlurmRecord *job, const Request *request)
{
    const char *tasks = slurm_field(job, "ArrayTaskId");
    const char *throttle = strchr(tasks, '%');
    long room = throttle ? strtol(throttle + 1, NULL, 10) : 0;
    room = room > 0 ? room : MAX_QUEUED;
    int added = *tasks ? 0 : add_task(inventory, job, request, -1);
    bool is_cut = false;
    for (long task, last, step; !is_cut && slurm_next_range(&tasks, &task, &last, &step);) {
        for (; task <= last && !(is_cut = added >= MAX_QUEUED || room-- == 0); task += step)
            added += add_task(inventory, job, request, task);
    }
    if (is_cut || added >= MAX_QUEUED || (*tasks && *tasks != '%'))
        inventory_note(inventory, slurm_name_job(inventory, job, -1, 0),
                       "only its first tasks were imported: those that the dump lists and that may "
                       "run at once, up to %d instances",
                       MAX_QUEUED);
}

static void add_job(Queue *queue, const SlurmRecord *job)
{
    Inventory *inventory = queue->inventory;
    const char *name = slurm_name_job(inventory, job, -1, 0);
    const char *reason = slurm_field(job, "Reason");
    Request request = {.rules = {.job = true, .priority = find_priority(queue, job)}};
    const char *obstacle = read_gpus(queue, job, &request);
    if (obstacle)
        inventory_note(inventory, name, "left out: %s", obstacle);
    if (obstacle || !request.gpus)
        return;
    if (!waits_for_gpus(job)) {
        inventory_note(inventory, name,
                       "left out: it does not wait for a GPU, but %sfor the reason %s",
                       strcmp(slurm_field(job, "Priority"), "0") == 0 ? "is held, " : "",
                       excerpt(reason).text);
        return;
    }
    if (request.reach.has_alternatives)
        inventory_note(inventory, name, "would take one of several types of GPU; %s was kept",
                       request.reach.profile);
    request.rules.requests = read_resources(inventory, job, &request);
    request.rules.reason = strcmp(reason, "None") == 0 ? NULL : inventory_string(inventory, reason);
    add_tasks(inventory, job, &request);
}

void slurm_add_queued(const Hosts *hosts, const SlurmRecord *const *jobs, int count)
{
    Queue queue = {.hosts = hosts, .inventory = hosts->inventory};
    rank_priorities(&queue, jobs, count);
    for (int j = 0; j < count && !faults_full(queue.inventory->faults); j++)
        add_job(&queue, jobs[j]);
    free(queue.priorities);
    free(queue.reaches);
    keymap_free(&queue.reach_index);
}
