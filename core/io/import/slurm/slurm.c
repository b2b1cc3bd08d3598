#include "core/io/import/slurm/slurm.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/slurm/hosts.h"
#include "core/model/catalog.h"

#define DIGITS "0123456789"

static bool takes_jobs(const char *state)
{
    static const char *const marks[] = {
        "DRAIN",          "DRNG",     "DOWN",   "FAIL",    "MAINT", "INVAL",   "FUTURE",
        "NOT_RESPONDING", "RESERVED", "REBOOT", "UNKNOWN", "*",     "BLOCKED", "NO_RESPOND"};
    for (int i = 0; i < COUNT_OF(marks); i++) {
        /* A node that is powered down to save energy starts when a job needs it. */
        const char *at = strstr(state, marks[i]);
        if (at && (at == state || at[-1] != '_'))
            return false;
    }
    return true;
}

static const char *find_closing_reason(Inventory *inventory, const SlurmRecord *record)
{
    const char *state = slurm_field(record, "State");
    const char *reason = slurm_field(record, "Reason");
    if (takes_jobs(state))
        return NULL;
    AUTO(text_free) Text text = {0};
    text_addf(&text, "Slurm starts no new job there: its state is %s%s%s", excerpt(state).text,
              *reason ? ", for the reason: " : "", excerpt(reason).text);
    return inventory_string(inventory, text.bytes);
}

/* A finished run leaves "migplan ID drained", which is no such mark. */
static void find_script_mark(Inventory *inventory, const char *node, const char *reason)
{
    char word[16];
    if (sscanf(reason, "migplan%*[ ]%*s %15s", word) == 1 &&
        (strcmp(word, "hold") == 0 || strcmp(word, "maintenance") == 0 ||
         strcmp(word, "drain") == 0))
        inventory_script_mark(inventory, "node", node, "reason", reason);
}

static bool says_mig(const char *type)
{
    while (*type && strncasecmp(type, "mig", 3) != 0)
        type++;
    return *type;
}

/* The last number before a 'g', as in "a100.MIG.20gb"; or 0. */
static int named_gigabytes(const char *type)
{
    int gigabytes = 0;
    while (*(type += strcspn(type, DIGITS))) {
        const size_t length = strspn(type, DIGITS);
        if (length <= 3 && tolower((unsigned char)type[length]) == 'g')
            gigabytes = (int)strtol(type, NULL, 10);
        type += length;
    }
    return gigabytes;
}

/* Sites name their types freely. This is the one profile that nvidia-smi shows on the node with
 * the type's count and memory, or NULL. */
static const char *listed_profile(const InventoryNode *node, const Gres *gres)
{
    CountedNode listed = {0};
    int other_gpus = 0;
    for (int g = 0; node && g < node->gpu_count; g++) {
        other_gpus += !inventory_has_mig_instances(&node->gpus[g]);
        for (const InstanceRecord *each = node->gpus[g].instances; each; each = each->next)
            counted_node_add(&listed, each->profile ? each->profile : "", each->profile != NULL);
    }
    const int gigabytes = named_gigabytes(gres->type.text);
    const bool is_mig = says_mig(gres->type.text);
    const char *found = NULL;
    for (int p = 0; p < listed.profile_count && (is_mig || other_gpus < gres->count); p++) {
        const ProfileCount *each = &listed.profiles[p];
        if (each->count != gres->count ||
            (gigabytes && profile_name_gigabytes(each->profile) != gigabytes))
            continue;
        if (found)
            return NULL;
        found = each->profile;
    }
    return found;
}

/* A type means the same on every node, so one node's listing serves for the others. */
static const char *profile_elsewhere(const Hosts *hosts, const char *name)
{
    for (const Host *host = hosts->hosts; host != END_OF(hosts->hosts, hosts->count); host++) {
        for (int t = 0; t < host->type_count; t++) {
            if (host->types[t].profile && strcmp(host->types[t].name, name) == 0)
                return host->types[t].profile;
        }
    }
    return NULL;
}

/* A type that is of MIG, but of an unknown profile, gets none. */
static void read_types(Inventory *inventory, Host *host)
{
    const InventoryNode *node =
        inventory_find_node(inventory, slurm_field(host->record, "NodeName"));
    const char *list = slurm_field(host->record, "Gres");
    for (Gres gres;
         slurm_next_gres(inventory, &list, &gres) && host->type_count < HOST_MAX_TYPES;) {
        if (gres.is_share || !gres.count)
            continue;
        const char *profile = gres.profile ? gres.profile : listed_profile(node, &gres);
        host->types[host->type_count++] =
            (GpuType){.name = arena_string(&inventory->arena, gres.type.text),
                      .profile = profile || says_mig(gres.type.text) ? profile : PROFILE_WHOLE,
                      .product = gres.product,
                      .count = gres.count};
    }
    list = slurm_field(host->record, "Gres");
    for (Gres gres; slurm_next_gres(inventory, &list, &gres);) {
        for (int t = 0; gres.is_share && t < host->type_count; t++)
            host->types[t].has_shares |=
                !*gres.type.text || strcmp(gres.type.text, host->types[t].name) == 0;
    }
}

/* "a10" begins the name of the A100, but is another card. */
static bool names_known_card(const char *product)
{
    const PossibleModels named = possible_models_named(product);
    if (!named)
        return false;
    const char *model = possible_models_best(named)->name;
    return strspn(product + strcspn(product, DIGITS), DIGITS) ==
           strspn(model + strcspn(model, DIGITS), DIGITS);
}

static CountedNode count_types(const Inventory *inventory, const Host *host)
{
    CountedNode counted = {.mig_gpus = INVENTORY_UNKNOWN};
    const char *card = NULL; /* of the whole GPUs */
    for (const GpuType *type = host->types; type != host->types + host->type_count; type++) {
        if (!is_whole_name(type->profile)) {
            counted_node_add(&counted, type->profile, type->count);
            counted.product = type->product ? type->product : counted.product;
            continue;
        }
        counted.whole_gpus = min_int(counted.whole_gpus + type->count, INVENTORY_MAX_NODE_GPUS + 1);
        if (names_known_card(type->product))
            card = type->product;
        else if (type->product)
            counted.whole_product = catalog_non_mig()->name;
    }
    if (!counted.profile_count) {
        counted.product = card;
        counted.whole_product = card ? counted.whole_product : catalog_non_mig()->name;
    } else if (inventory->options->gpus > 0) {
        counted.mig_gpus = max_int(inventory->options->gpus - counted.whole_gpus, 0);
    }
    return counted;
}

static bool check_host(const Hosts *hosts, Host *host)
{
    Faults *faults = hosts->inventory->faults;
    const Excerpt name = excerpt(slurm_field(host->record, "NodeName"));
    if (!slurm_has_field(host->record, "State"))
        return faults_add_at(faults, host->record->origin,
                             "%s: the node's State is missing, so the dump is cut short or "
                             "filtered; run " SLURM_COMMAND,
                             name.text);
    for (GpuType *type = host->types; type != host->types + host->type_count; type++) {
        type->profile = type->profile ? type->profile : profile_elsewhere(hosts, type->name);
        if (!type->profile)
            return faults_add_at(faults, host->record->origin,
                                 "%s: its type %s does not say which MIG profile it is; add the "
                                 "node's 'nvidia-smi -L', in a file named %s.txt",
                                 name.text, type->name, name.text);
    }
    return true;
}

static void add_node(const Hosts *hosts, Host *host)
{
    Inventory *inventory = hosts->inventory;
    const SlurmRecord *record = host->record;
    if (!check_host(hosts, host) || !host->type_count)
        return;
    const CountedNode counted = count_types(inventory, host);
    InventoryNode *node =
        inventory_node(inventory, slurm_field(record, "NodeName"), record->origin);
    node->manager = MANAGER_SLURM;
    if (!node->gpu_count &&
        !counted_node_lay_out(inventory, node, &counted, "check its Gres, --model and --gpus"))
        return;
    host->node = node;
    if (counted.whole_gpus && !counted_node_track_whole(inventory, node, counted.whole_gpus))
        inventory_cordon(node, "its Gres has fewer whole GPUs than nvidia-smi shows");
    Excerpt partition = excerpt(slurm_field(record, "Partitions"));
    partition.text[strcspn(partition.text, ",")] = '\0';
    node->pool = *partition.text ? inventory_node_name(inventory, partition.text) : NULL;
    find_script_mark(inventory, node->name, slurm_field(record, "Reason"));
    const char *reason = find_closing_reason(inventory, record);
    if (reason)
        inventory_cordon(node, reason);
}

static double number_at(const Host *host, const char *key)
{
    return slurm_number(slurm_field(host->record, key));
}

/* Only slurm.conf says whether Slurm counts memory. If it does, whatever runs holds some. */
static bool counts_memory(const Hosts *hosts)
{
    bool is_idle = true;
    for (const Host *host = hosts->hosts; host != END_OF(hosts->hosts, hosts->count); host++) {
        if (number_at(host, "AllocMem") > 0)
            return true;
        is_idle &= number_at(host, "CPUAlloc") <= 0;
    }
    return is_idle;
}

static void add_resources(Inventory *inventory, Host *host, bool has_memory)
{
    /* CPUTot includes the cores that are set aside for the system. */
    const double counted = slurm_tres(slurm_field(host->record, "CfgTRES"), "cpu");
    host->cpus = number_at(host, "CPUEfctv") >= 0 ? number_at(host, "CPUEfctv")
                 : counted >= 0                   ? counted
                                                  : number_at(host, "CPUTot");
    /* RealMemory is 1 where nobody has set it. */
    host->memory = has_memory && number_at(host, "RealMemory") > 1
                       ? number_at(host, "RealMemory") - fmax(number_at(host, "MemSpecLimit"), 0)
                       : -1;
    const double cpus = number_at(host, "CPUAlloc");
    const double memory = number_at(host, "AllocMem");
    host->node->left =
        slurm_amounts(inventory, host->cpus < 0 || cpus < 0 ? -1 : fmax(host->cpus - cpus, 0),
                      host->memory < 0 || memory < 0 ? -1 : fmax(host->memory - memory, 0));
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

/* False if some running job does not say what it holds. */
static bool add_jobs(const Hosts *hosts)
{
    Inventory *inventory = hosts->inventory;
    size_t total = 0;
    for (const SlurmRecord *job = hosts->records->jobs; job; job = job->next)
        total++;
    AUTO_FREE const SlurmRecord **running = alloc_array(total, sizeof(const SlurmRecord *));
    AUTO_FREE const SlurmRecord **queued = alloc_array(total, sizeof(const SlurmRecord *));
    AUTO(keymap_free) KeyMap seen = {0};
    int running_count = 0;
    int queued_count = 0;
    bool all_known = hosts->records->lists_jobs;
    for (const SlurmRecord *job = hosts->records->jobs; job; job = job->next) {
        const char *id = slurm_field(job, "JobId");
        const Span state = {slurm_field(job, "JobState"), strlen(slurm_field(job, "JobState"))};
        const int count = (int)seen.count;
        if (!job->next && is_cut_short(job)) {
            faults_add_at(inventory->faults, job->origin,
                          "job %s is cut short or filtered; run " SLURM_COMMAND " again",
                          excerpt(id).text);
        } else if (!state.length) {
            inventory_note(inventory, id, "left out: its JobState is missing");
            all_known = false;
        } else if (keymap_intern_name(&seen, id, count) != count) {
            inventory_note(inventory, id, "appears more than once; the first was read");
        } else if (slurm_list_has("PENDING,REQUEUED", state)) {
            queued[queued_count++] = job;
        } else if (slurm_list_has("RUNNING,SUSPENDED,COMPLETING,CONFIGURING,RESIZING,SIGNALING,"
                                  "STOPPED,STAGE_OUT",
                                  state)) {
            running[running_count++] = job;
        }
    }
    all_known &= slurm_add_running(hosts, running, running_count);
    slurm_add_queued(hosts, queued, queued_count);
    return all_known;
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

/* The devices in use by profile. Whole GPUs are among the profiles. */
static CountedNode count_used(Inventory *inventory, const Host *host, const char *list,
                              bool lists_devices)
{
    CountedNode used = {0};
    int devices[INVENTORY_MAX_NODE_GPUS];
    for (Gres gres; slurm_next_gres(inventory, &list, &gres);) {
        /* AllocTRES has the sum of all types too. */
        const char *profile = host_profile(host, &gres, -1);
        if (!gres.is_share && profile && (lists_devices || *gres.type.text))
            counted_node_add(&used, profile, gres.count);
        if (!gres.is_share || !gres.count || !lists_devices)
            continue;
        const int count = slurm_devices_in_use(gres.devices, devices, COUNT_OF(devices));
        if (!count)
            inventory_cordon(host->node, SHARDS_UNPLACED);
        for (int i = 0; i < count; i++) {
            profile = host_profile(host, &gres, devices[i]);
            counted_node_add(&used, profile ? profile : "", profile != NULL);
        }
    }
    return used;
}

/* What is in use beyond the listed jobs belongs to jobs that are hidden, or were not dumped. */
static void settle_use(Inventory *inventory, const Host *host, bool jobs_are_known)
{
    const SlurmRecord *record = host->record;
    InventoryNode *node = host->node;
    const bool has_totals = slurm_has_field(record, "GresUsed");
    const CountedNode used = count_used(
        inventory, host, slurm_field(record, has_totals ? "GresUsed" : "AllocTRES"), has_totals);
    for (int p = 0; p < used.profile_count; p++) {
        InstanceRecord holder = inventory_new_record(record->origin);
        holder.profile = used.profiles[p].profile;
        for (int left = used.profiles[p].count - count_busy(node, holder.profile); left > 0;
             left--) {
            host_take(inventory, host, holder);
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

/* Returns whether some type is of MIG. */
static bool list_hosts(Hosts *hosts)
{
    Inventory *inventory = hosts->inventory;
    bool has_mig = false;
    int capacity = 0;
    for (const SlurmRecord *each = hosts->records->nodes; each; each = each->next) {
        const char *name = slurm_field(each, "NodeName");
        if (keymap_intern_name(&hosts->index, name, hosts->count) != hosts->count) {
            inventory_note(inventory, name, "appears more than once; the first was read");
            continue;
        }
        Host host = {.record = each};
        read_types(inventory, &host);
        for (int t = 0; t < host.type_count; t++)
            has_mig |= !is_whole_name(host.types[t].profile);
        if (!host.type_count)
            inventory_note(inventory, name, "left out: it has no GPU");
        has_mig |= !slurm_has_field(each, "State"); /* its Gres may be cut off */
        ARRAY_PUSH(hosts->hosts, hosts->count, capacity, host);
    }
    return has_mig;
}

static void add_cluster(Hosts *hosts)
{
    Inventory *inventory = hosts->inventory;
    const bool has_memory = counts_memory(hosts);
    for (Host *host = hosts->hosts; host != END_OF(hosts->hosts, hosts->count); host++) {
        inventory_begin_node(inventory);
        add_node(hosts, host);
        inventory_end_node(inventory, slurm_field(host->record, "NodeName"));
        if (host->node)
            add_resources(inventory, host, has_memory);
    }
    const bool jobs_are_known = add_jobs(hosts);
    for (int h = 0; h < hosts->count && !inventory->faults->count; h++) {
        if (hosts->hosts[h].node)
            settle_use(inventory, &hosts->hosts[h], jobs_are_known);
    }
    inventory->names_in_full = true;
}

void slurm_finish(const SlurmRecords *records, Inventory *inventory)
{
    if (!records->nodes && records->lists_jobs)
        faults_add_at(
            inventory->faults, records->jobs ? records->jobs->origin : (FileLine){0},
            "the input lists Slurm's jobs, but its nodes are missing; run " SLURM_COMMAND);
    if (!records->nodes)
        return;
    Hosts hosts = {.records = records, .inventory = inventory};
    if (list_hosts(&hosts) || inventory->node_count)
        add_cluster(&hosts);
    else
        faults_add_at(inventory->faults, records->nodes->origin,
                      "no node's Gres names a MIG profile, such as gpu:a100_1g.5gb; on each node "
                      "run " SMI_COMMAND);
    free(hosts.hosts);
    keymap_free(&hosts.index);
}
