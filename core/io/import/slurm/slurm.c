#include "core/io/import/slurm/slurm.h"

#include <string.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/slurm/jobs.h"
#include "core/io/import/slurm/notation.h"
#include "core/model/catalog.h"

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
    const bool jobs_are_known = slurm_add_jobs(records, inventory) && records->lists_jobs;
    for (const SlurmRecord *each = records->nodes; each && !inventory->faults->count;
         each = each->next)
        settle_use(inventory, each, jobs_are_known);
    inventory->names_in_full = true;
}
