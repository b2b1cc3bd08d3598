#include "core/io/import/slurm/slurm.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/model/catalog.h"

enum {
    OVERRUN_SECONDS = 60, /* the default KillWait, and the time between Slurm's checks */
    MAX_QUEUED = 1000,    /* instances for one record */
};

typedef struct {
    const SlurmRecords *records;
    Inventory *inventory;
    KeyMap hosts;  /* every node in the dump, with MIG or not */
    KeyMap seen;   /* jobs */
    KeyMap places; /* lists, by the fields that they come from */
} Reading;

static bool has_item(const char *list, const char *item, size_t length)
{
    for (; *list; list += strcspn(list, ","), list += *list == ',') {
        if (strcspn(list, ",") == length && strncmp(list, item, length) == 0)
            return true;
    }
    return false;
}

static bool is_one_of(const char *text, const char *list)
{
    return has_item(list, text, strlen(text));
}

/* `task` is for a record of several, or else -1. `part` numbers the nodes of a queued job from 1.
 */
static const char *name_job(Inventory *inventory, const SlurmRecord *job, long task, int part)
{
    const char *array = slurm_field(job, "ArrayJobId");
    AUTO(text_free) Text name = text_from(excerpt(*array ? array : slurm_field(job, "JobId")).text);
    if (task >= 0)
        text_addf(&name, "_%ld", task);
    else if (*array)
        text_addf(&name, "_%s", excerpt(slurm_field(job, "ArrayTaskId")).text);
    text_addf(&name, "/%s", excerpt(slurm_field(job, "JobName")).text);
    if (part)
        text_addf(&name, "@%d", part);
    return inventory_string(inventory, name.bytes);
}

static void take_on_host(Reading *reading, InstanceRecord holder, const char *host,
                         const char *list)
{
    Inventory *inventory = reading->inventory;
    InventoryNode *node = inventory_find_node(inventory, host);
    for (Gres gres; slurm_next_gres(inventory, &list, &gres);) {
        if (keymap_get_name(&reading->hosts, host) < 0) {
            inventory_note(inventory, holder.owner,
                           "runs on %s, which is not in the list of nodes, so that part was left "
                           "out; run " SLURM_COMMAND,
                           excerpt(host).text);
            continue;
        }
        if (!gres.profile && node)
            inventory_note(inventory, holder.owner,
                           "holds a whole GPU, which is not imported as a workload");
        holder.profile = gres.profile;
        for (int i = 0; gres.profile && i < gres.count; i++) {
            if (!node || !counted_node_take(node, &holder)) {
                faults_add_at(inventory->faults, holder.origin,
                              "%s: with job %s, its jobs hold more instances of %s than its Gres "
                              "has; run " SLURM_COMMAND " again",
                              excerpt(host).text, excerpt(holder.owner).text, gres.profile);
                return;
            }
        }
    }
}

static void set_end(Inventory *inventory, const SlurmRecord *job, OwnerRules *rules)
{
    const double limit = slurm_seconds(slurm_field(job, "TimeLimit"));
    const double spent = slurm_seconds(slurm_field(job, "RunTime"));
    rules->has_end = limit >= 0 && limit <= INVENTORY_MAX_SECONDS &&
                     !is_one_of(slurm_field(job, "JobState"), "SUSPENDED,STOPPED");
    rules->ends_in = fmax(limit - fmax(spent, 0), 0) + OVERRUN_SECONDS;
    if (rules->has_end)
        inventory_note(inventory, NULL,
                       "a job's ends_in is its time limit less its run time, plus a minute for "
                       "Slurm to stop it; OverTimeLimit is not in the dump, and is not counted");
}

static bool add_running(Reading *reading, const SlurmRecord *job)
{
    Inventory *inventory = reading->inventory;
    InstanceRecord holder = inventory_new_record(job->origin);
    holder.owner = name_job(inventory, job, -1, 0);
    const char *hosts = NULL;
    for (const SlurmField *field = job->fields; field && strcmp(field->key, "WorkDir") != 0;
         field = field->next) {
        hosts = strcmp(field->key, "Nodes") == 0 ? field->text : hosts;
        if (!hosts || strcmp(field->key, "GRES") != 0 || !*field->text)
            continue;
        AUTO(text_free) Text names = {0};
        const int count = slurm_expand_hosts(hosts, &names);
        if (count < 0)
            faults_add_at(inventory->faults, job->origin,
                          "the list of nodes '%s' is damaged or too long; run " SLURM_COMMAND
                          " again",
                          excerpt(hosts).text);
        const char *host = names.bytes;
        for (int i = 0; i < count && !faults_full(inventory->faults); i++, host += strlen(host) + 1)
            take_on_host(reading, holder, host, field->text);
        OwnerRules *rules = owner_table_add(&inventory->owners, NULL, holder.owner);
        rules->job = true;
        set_end(inventory, job, rules);
    }
    if (!hosts)
        inventory_note(inventory, holder.owner,
                       "does not say what it holds, because -d was left out; run " SLURM_COMMAND);
    return hosts != NULL;
}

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
        shares |= has_item(offered, wanted, strcspn(wanted, ","));
    return shares;
}

static int list_places(const Reading *reading, const SlurmRecord *job)
{
    Inventory *inventory = reading->inventory;
    AUTO(keymap_free) KeyMap required = read_hosts(slurm_field(job, "ReqNodeList"));
    AUTO(keymap_free) KeyMap excluded = read_hosts(slurm_field(job, "ExcNodeList"));
    AUTO_FREE bool *allowed = alloc_array(inventory->node_count, sizeof *allowed);
    for (const SlurmRecord *each = reading->records->nodes; each; each = each->next) {
        const char *name = slurm_field(each, "NodeName");
        const InventoryNode *node = inventory_find_node(inventory, name);
        if (node)
            allowed[node->number] = shares_partition(job, each) &&
                                    keymap_get_name(&excluded, name) < 0 &&
                                    (!required.count || keymap_get_name(&required, name) >= 0);
    }
    AUTO_FREE Place *places = alloc_array(inventory->node_count, sizeof *places);
    int count = 0;
    for (int n = 0; n < inventory->node_count; n++) {
        if (allowed[n])
            places[count++] = (Place){n, ALL_GPUS};
    }
    return owner_table_places(&inventory->owners, (PlaceList){places, count});
}

static int find_places(Reading *reading, const SlurmRecord *job)
{
    AUTO(text_free) Text key = {0};
    text_addf(&key, "%s %s %s", slurm_field(job, "Partition"), slurm_field(job, "ReqNodeList"),
              slurm_field(job, "ExcNodeList"));
    int number = keymap_get_name(&reading->places, key.bytes);
    if (number < 0)
        number = keymap_intern_name(&reading->places, key.bytes, list_places(reading, job));
    return number;
}

static int read_count(const SlurmRecord *job, const char *key)
{
    const long count = strtol(slurm_field(job, key), NULL, 10);
    return count < 1 ? 1 : count > MAX_QUEUED ? MAX_QUEUED : (int)count;
}

/* What the job wants on each of its nodes. False if that includes a GPU that is not a profile. */
static bool read_request(Inventory *inventory, const SlurmRecord *job, CountedNode *request)
{
    static const char *const keys[] = {"TresPerNode", "TresPerJob", "TresPerTask"};
    const int nodes = read_count(job, "NumNodes");
    const int times[] = {nodes, 1, read_count(job, "NumTasks")};
    bool is_typed = true;
    for (int k = 0; k < COUNT_OF(keys) && is_typed && !request->profile_count; k++) {
        const char *list = slurm_field(job, keys[k]);
        for (Gres gres; slurm_next_gres(inventory, &list, &gres);) {
            is_typed &= gres.profile != NULL;
            if (gres.profile)
                counted_node_add(request, gres.profile,
                                 (gres.count * times[k] + nodes - 1) / nodes);
        }
    }
    return is_typed;
}

/* A job on several nodes is a group for each, which a service keeps on different nodes. */
static int add_queued_task(Reading *reading, const SlurmRecord *job, const CountedNode *request,
                           long task)
{
    Inventory *inventory = reading->inventory;
    const int nodes = read_count(job, "NumNodes");
    Service *service = NULL;
    if (nodes > 1) {
        service = inventory_new_service(inventory, name_job(inventory, job, task, 0));
        service->max_per[LEVEL_NODE] = 1;
        inventory_note(inventory, service->name,
                       "needs all its nodes at once, but a plan may place only some of its parts");
    }
    int added = 0;
    for (int part = 1; part <= nodes && added < MAX_QUEUED; part++) {
        InstanceRecord pending = inventory_new_record(job->origin);
        pending.owner = name_job(inventory, job, task, nodes > 1 ? part : 0);
        *owner_table_add(&inventory->owners, NULL, pending.owner) =
            (OwnerRules){.service = service, .only_on = find_places(reading, job), .job = true};
        for (int p = 0; p < request->profile_count; p++) {
            pending.profile = request->profiles[p].profile;
            for (int i = 0; i < request->profiles[p].count && added < MAX_QUEUED; i++, added++)
                inventory_add_pending(inventory, pending);
        }
    }
    return added;
}

static void add_queued(Reading *reading, const SlurmRecord *job)
{
    Inventory *inventory = reading->inventory;
    const char *name = name_job(inventory, job, -1, 0);
    const char *reason = slurm_field(job, "Reason");
    CountedNode request = {0};
    if (!read_request(inventory, job, &request)) {
        inventory_note(inventory, name, "left out: it waits for a whole GPU, or names no profile");
        return;
    }
    if (!request.profile_count)
        return;
    if (is_one_of(reason, "JobHeldUser,JobHeldAdmin,Dependency,DependencyNeverSatisfied,BeginTime,"
                          "JobArrayTaskLimit")) {
        inventory_note(inventory, name,
                       "left out: it does not wait for a GPU, but for the reason %s", reason);
        return;
    }
    const char *tasks = slurm_field(job, "ArrayTaskId");
    const char *throttle = strchr(tasks, '%');
    long room = throttle ? strtol(throttle + 1, NULL, 10) : 0;
    room = room > 0 ? room : MAX_QUEUED;
    int added = *tasks ? 0 : add_queued_task(reading, job, &request, -1);
    bool is_cut = false;
    for (long task, last, step; !is_cut && slurm_next_range(&tasks, &task, &last, &step);) {
        for (; task <= last && !(is_cut = added >= MAX_QUEUED || room-- == 0); task += step)
            added += add_queued_task(reading, job, &request, task);
    }
    if (is_cut || added >= MAX_QUEUED || (*tasks && *tasks != '%'))
        inventory_note(inventory, name,
                       "only its first tasks were imported: those that the dump lists and that may "
                       "run at once, up to %d instances",
                       MAX_QUEUED);
}

/* What a job holds stands before its WorkDir, and what it wants after that. */
static bool is_cut_short(const SlurmRecord *job)
{
    static const char *const late_keys[] = {"GRES", "WorkDir", "TresPerNode", "TresPerJob",
                                            "TresPerTask"};
    for (int i = 0; i < COUNT_OF(late_keys); i++) {
        if (slurm_has_field(job, late_keys[i]))
            return false;
    }
    return true;
}

/* Adds running and queued jobs. Each is named "ID/NAME", and an array's task "ID_TASK/NAME". The
 * nodes must have their instances. False if some running job does not say what it holds. */
static bool add_jobs(const SlurmRecords *records, Inventory *inventory)
{
    Reading reading = {.records = records, .inventory = inventory};
    for (const SlurmRecord *node = records->nodes; node; node = node->next)
        keymap_intern_name(&reading.hosts, slurm_field(node, "NodeName"), 0);
    bool all_known = true;
    for (const SlurmRecord *job = records->jobs; job && !faults_full(inventory->faults);
         job = job->next) {
        const char *state = slurm_field(job, "JobState");
        const int count = (int)reading.seen.count;
        if (!*state || (!job->next && is_cut_short(job)))
            faults_add_at(inventory->faults, job->origin,
                          "job %s is cut short or filtered; run " SLURM_COMMAND " again",
                          excerpt(slurm_field(job, "JobId")).text);
        else if (keymap_intern_name(&reading.seen, slurm_field(job, "JobId"), count) != count)
            inventory_note(inventory, slurm_field(job, "JobId"),
                           "appears more than once; the first was read");
        else if (is_one_of(state, "PENDING,REQUEUED"))
            add_queued(&reading, job);
        else if (is_one_of(state, "RUNNING,SUSPENDED,COMPLETING,CONFIGURING,RESIZING,SIGNALING,"
                                  "STOPPED,STAGE_OUT"))
            all_known &= add_running(&reading, job);
    }
    keymap_free(&reading.hosts);
    keymap_free(&reading.seen);
    keymap_free(&reading.places);
    return all_known;
}

static bool takes_jobs(const char *state)
{
    static const char *const marks[] = {"DRAIN",    "DRNG",   "DOWN",    "FAIL",
                                        "MAINT",    "INVAL",  "FUTURE",  "NOT_RESPONDING",
                                        "RESERVED", "REBOOT", "UNKNOWN", "*"};
    for (int i = 0; i < COUNT_OF(marks); i++) {
        /* A node that is powered down to save energy starts when a job needs it. */
        const char *at = strstr(state, marks[i]);
        if (at && (at == state || at[-1] != '_'))
            return false;
    }
    return true;
}

static CountedNode count_gres(Inventory *inventory, const char *list)
{
    CountedNode counted = {.mig_gpus = INVENTORY_UNKNOWN};
    for (Gres gres; slurm_next_gres(inventory, &list, &gres);) {
        if (gres.profile) {
            counted_node_add(&counted, gres.profile, gres.count);
            counted.product = gres.product ? gres.product : counted.product;
            continue;
        }
        counted.whole_gpus = min_int(counted.whole_gpus + gres.count, INVENTORY_MAX_NODE_GPUS + 1);
        if (gres.product && !possible_models_named(gres.product))
            counted.whole_product = catalog_non_mig()->name;
    }
    if (inventory->options->gpus > 0)
        counted.mig_gpus = max_int(inventory->options->gpus - counted.whole_gpus, 0);
    return counted;
}

static void add_node(Inventory *inventory, const SlurmRecord *record)
{
    const char *name = slurm_field(record, "NodeName");
    if (!slurm_has_field(record, "State")) {
        faults_add_at(inventory->faults, record->origin,
                      "%s: the node's State is missing, so the dump is cut short or filtered; "
                      "run " SLURM_COMMAND,
                      excerpt(name).text);
        return;
    }
    const CountedNode counted = count_gres(inventory, slurm_field(record, "Gres"));
    if (!counted.profile_count) {
        inventory_note(inventory, name, "left out: it has no MIG instance");
        return;
    }
    InventoryNode *node = inventory_node(inventory, name, record->origin);
    node->manager = MANAGER_SLURM;
    if (!node->gpu_count)
        counted_node_lay_out(inventory, node, &counted, "check its Gres, --model and --gpus");
    Excerpt partition = excerpt(slurm_field(record, "Partitions"));
    partition.text[strcspn(partition.text, ",")] = '\0';
    node->pool = *partition.text ? inventory_node_name(inventory, partition.text) : NULL;
    if (!takes_jobs(slurm_field(record, "State")))
        inventory_cordon(node, "Slurm starts no new job there: it is draining, down or reserved");
}

static int count_busy(const InventoryNode *node, const char *profile)
{
    int count = 0;
    for (int g = 0; g < node->gpu_count; g++) {
        for (const InstanceRecord *each = node->gpus[g].instances; each; each = each->next)
            count += each->use == INSTANCE_BUSY &&
                     counted_node_has_profile(&node->gpus[g], each, profile);
    }
    return count;
}

/* What is in use beyond the listed jobs belongs to jobs that are hidden, or were not dumped. */
static void settle_use(Inventory *inventory, const SlurmRecord *record, bool jobs_are_known)
{
    InventoryNode *node = inventory_find_node(inventory, slurm_field(record, "NodeName"));
    if (!node || node->manager != MANAGER_SLURM)
        return;
    const bool has_totals = slurm_has_field(record, "GresUsed");
    const CountedNode used =
        count_gres(inventory, slurm_field(record, has_totals ? "GresUsed" : "AllocTRES"));
    for (int p = 0; p < used.profile_count; p++) {
        InstanceRecord holder = inventory_new_record(record->origin);
        holder.profile = used.profiles[p].profile;
        for (int left = used.profiles[p].count - count_busy(node, holder.profile); left > 0;
             left--) {
            if (!counted_node_take(node, &holder)) {
                faults_add_at(
                    inventory->faults, record->origin,
                    "%s: it uses more instances of %s than its Gres has; run " SLURM_COMMAND
                    " again",
                    node->name, holder.profile);
                return;
            }
            inventory_note(inventory, node->name,
                           "instances in use by no listed job count as jobs with no known end; "
                           "for their names and ends, run " SLURM_COMMAND);
        }
    }
    if (has_totals || used.profile_count || jobs_are_known ||
        strcmp(slurm_field(record, "CPUAlloc"), "0") == 0)
        counted_node_rest_is_idle(node);
    else
        inventory_note(inventory, node->name,
                       "GresUsed is missing, so every instance counts as a job with no known end; "
                       "run " SLURM_COMMAND);
}

void slurm_finish(const SlurmRecords *records, Inventory *inventory)
{
    if (!records->nodes && records->lists_jobs)
        faults_add_at(
            inventory->faults, records->jobs ? records->jobs->origin : (FileLine){0},
            "the input lists Slurm's jobs, but its nodes are missing; run " SLURM_COMMAND);
    for (const SlurmRecord *each = records->nodes; each && !faults_full(inventory->faults);
         each = each->next)
        add_node(inventory, each);
    if (!records->nodes || inventory->faults->count)
        return;
    if (!inventory->node_count)
        faults_add_at(inventory->faults, records->nodes->origin,
                      "no node's Gres names a MIG profile, such as gpu:a100_1g.5gb; on each node "
                      "run " SMI_COMMAND);
    const bool jobs_are_known = add_jobs(records, inventory) && records->lists_jobs;
    for (const SlurmRecord *each = records->nodes; each && !inventory->faults->count;
         each = each->next)
        settle_use(inventory, each, jobs_are_known);
    inventory->names_in_full = true;
}
