#include "core/io/import/import.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/build_cluster.h"
#include "core/io/import/dcgm/dcgm.h"
#include "core/io/import/kubernetes/objects.h"
#include "core/io/import/nvidia_smi/smi.h"
#include "core/io/import/pasted.h"
#include "core/io/import/slurm/slurm.h"

struct Import {
    Inventory inventory;
    Smi smi;
    Dcgm dcgm;
    Objects objects;
    SlurmRecords slurm;
};

#define NO_STARTS "does not say where instances start"
#define PART_OF_NODE "this is only a part of a Kubernetes Node or Pod; run " KUBECTL_COMMAND

/* Formats that people try but that hold no placements, each with a text that identifies it. */
static const struct {
    const char *mark;
    const char *advice;
} unusable_formats[] = {
    {"Compute instances:", "this lists compute instances, whose placements are not those of GPU "
                           "instances; run " SMI_COMMAND},
    {"NVSMI LOG", "this is the text of nvidia-smi -q; add -x for its XML, or run " SMI_COMMAND},
    {"mig.mode.current", "a query of the MIG mode " NO_STARTS "; run " SMI_COMMAND},
    {"nvidia.com/gpu", PART_OF_NODE},
    {"nvidia.com/mig", PART_OF_NODE},
    {"gpu.nvidia.com", "kubectl's table holds no placements; run it again with -o json"},
    {"Name=gpu", "Slurm's gres.conf does not say what is in use; run " SLURM_COMMAND},
    {"Gres=gpu", "Slurm's configuration does not say what is in use; run " SLURM_COMMAND},
    {"NODELIST", "the tables of sinfo and squeue lack too much; run " SLURM_COMMAND},
};

Import *import_new(const ImportOptions *options, Faults *faults)
{
    Import *import = alloc_array(1, sizeof *import);
    import->inventory = (Inventory){.options = options, .faults = faults};
    return import;
}

void import_free(Import *import)
{
    smi_free(&import->smi);
    dcgm_free(&import->dcgm);
    arena_free(&import->slurm.arena);
    objects_free(&import->objects);
    inventory_free(&import->inventory);
    free(import);
}

bool import_owns_key(const char *key)
{
    return objects_own_key(key);
}

static bool refuse_unusable_format(Span text, Faults *faults)
{
    /* A scenario with a syntax error near its top may spell a profile as Kubernetes does. */
    if (span_contains(text, "workloads:") || span_contains(text, "\"workloads\""))
        return false;
    for (int i = 0; i < COUNT_OF(unusable_formats); i++) {
        const size_t at = span_find(text, unusable_formats[i].mark);
        if (at < text.length) {
            faults_add(faults, span_line_at(text, at), "%s", unusable_formats[i].advice);
            return true;
        }
    }
    return false;
}

static bool add_lines(Import *import, Span text)
{
    Inventory *inventory = &import->inventory;
    if (smi_xml_recognise(text))
        smi_xml_read(inventory, text);
    else if (slurm_recognise(text))
        slurm_records_read(&import->slurm, inventory->faults->path, text);
    else if (describe_recognise(text))
        describe_read(&import->objects.kube, inventory, text);
    else if (smi_recognise(text))
        smi_read(&import->smi, inventory, text);
    else if (dcgm_recognise(text))
        dcgm_read(&import->dcgm, inventory, text);
    else
        return false;
    return true;
}

static bool add_documents(Import *import, Span text, bool has_owned_key)
{
    Inventory *inventory = &import->inventory;
    if (!has_owned_key && slurm_json_recognise(text))
        slurm_json_read(&import->slurm, inventory->faults, text);
    else if (!has_owned_key && dcgm_recognise_query(text))
        dcgm_read(&import->dcgm, inventory, text);
    else if (has_owned_key || objects_recognise(text))
        objects_read(&import->objects, inventory, text, (MoreText){0});
    else
        return false;
    return true;
}

/* kubectl's messages may be all that a file has. */
static bool has_only_refusals(const Pasted *pasted, Span text, size_t forbidden_before)
{
    for (Span line; span_next_line(&text, &line);) {
        if (span_trim(line).length)
            return false;
    }
    return pasted->forbidden->length > forbidden_before;
}

bool import_add(Import *import, Span text, bool has_owned_key)
{
    Text *forbidden = &import->objects.kube.forbidden;
    const size_t forbidden_before = forbidden->length;
    AUTO(pasted_free) Pasted lines = {.forbidden = forbidden};
    AUTO(pasted_free) Pasted documents = {.is_structured = true, .forbidden = forbidden};
    if (!has_owned_key && (add_lines(import, pasted_clean(&lines, text)) ||
                           objects_refuse_description(text, import->inventory.faults)))
        return true;
    const Span cleaned = pasted_clean(&documents, text);
    return add_documents(import, cleaned, has_owned_key) ||
           has_only_refusals(&documents, cleaned, forbidden_before) ||
           refuse_unusable_format(text, import->inventory.faults);
}

bool import_claims(Span text)
{
    return slurm_json_recognise(text);
}

bool import_takes_blocks(Span start)
{
    AUTO(pasted_free) Pasted pasted = {.is_structured = true};
    return objects_begin(pasted_clean(&pasted, start));
}

typedef struct {
    MoreText blocks;
    Pasted pasted;
} CleanBlocks;

static Span next_clean_block(void *context)
{
    CleanBlocks *clean = context;
    return pasted_clean(&clean->pasted, clean->blocks.next(clean->blocks.context));
}

void import_add_blocks(Import *import, MoreText blocks)
{
    CleanBlocks clean = {blocks,
                         {.is_structured = true, .forbidden = &import->objects.kube.forbidden}};
    objects_read(&import->objects, &import->inventory, next_clean_block(&clean),
                 (MoreText){next_clean_block, &clean});
    pasted_free(&clean.pasted);
}

Cluster *import_finish(Import *import, Text *notes)
{
    Inventory *inventory = &import->inventory;
    smi_finish(&import->smi, inventory);
    dcgm_finish(&import->dcgm, inventory);
    slurm_finish(&import->slurm, inventory);
    objects_finish(&import->objects, inventory);
    objects_free(&import->objects); /* so that the cluster can have its memory */
    import->objects = (Objects){0};
    Cluster *cluster = inventory->faults->count ? NULL : build_cluster(inventory);
    if (inventory->script_mark)
        inventory_note(inventory, NULL,
                       "a plan's script is running, or was killed: %s; " CLEANUP_ADVICE,
                       inventory->script_mark);
    if (cluster && inventory->script_at_work)
        cluster->script_mark = registry_string(cluster->registry, inventory->script_mark);
    note_list_write(&inventory->notes, notes);
    return cluster;
}
