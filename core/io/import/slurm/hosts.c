#include "core/io/import/slurm/hosts.h"

#include <math.h>
#include <string.h>

#include "core/io/import/inventory/counted_node.h"

const char *host_profile(const Host *host, const Gres *gres, int device)
{
    const char *only = NULL;
    bool several = false;
    for (const GpuType *type = host->types; type != host->types + host->type_count; type++) {
        if (strcmp(type->name, gres->type.text) == 0)
            return type->profile;
        if (*gres->type.text || (gres->is_share && !type->has_shares))
            continue;
        /* The dump does not say in which order the devices are, so that of Gres is assumed. */
        if (device >= 0 && (device -= type->count) < 0)
            return type->profile;
        several |= only && strcmp(only, type->profile) != 0;
        only = type->profile;
    }
    return several ? NULL : only ? only : gres->profile;
}

void host_take(Inventory *inventory, const Host *host, InstanceRecord holder)
{
    if (holder.profile && counted_node_take(host->node, &holder))
        return;
    inventory_cordon(host->node, "its jobs hold GPUs that its Gres does not have; check gres.conf, "
                                 "and run " SLURM_COMMAND " again");
    if (!(holder.profile && counted_node_force(inventory, host->node, holder)) && holder.owner)
        inventory_note(inventory, holder.owner, "left out in part or whole: %s has no room for it",
                       host->node->name);
}

const char *slurm_name_job(Inventory *inventory, const SlurmRecord *job, long task, int part)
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

const AmountList *slurm_amounts(Inventory *inventory, double cpus, double memory)
{
    AUTO(amount_list_free) AmountList list = {0};
    if (cpus >= 0)
        amount_list_add(&list, RESOURCE_CPU, (Quantity)fmin(cpus, INT32_MAX) * QUANTITY_ONE);
    if (memory >= 0)
        amount_list_add(&list, RESOURCE_MEMORY, (Quantity)fmin(ceil(memory), 1 << 30) * SLURM_MIB);
    return amount_store_keep(&inventory->amounts, &list);
}
