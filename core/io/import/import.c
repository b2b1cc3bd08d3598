#include "core/io/import/import.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/build_cluster.h"
#include "core/io/import/dcgm/dcgm.h"
#include "core/io/import/kubernetes/objects.h"
#include "core/io/import/nvidia_smi/smi.h"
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

/* Whether "$", "ops@admin:~$" or "[root@admin ~]#" begins the line, or any prompt before a command
 * that dumps objects. In a line of YAML, ": " would come first. */
static bool is_prompt(Span line)
{
    static const char *const commands[] = {" kubectl ", " oc ", " cat ", " sudo ",
                                           " nvidia-mig-parted "};
    const size_t value = span_find(line, ": ");
    for (size_t at = 0; at < value; at++) {
        const Span rest = {line.bytes + at + 1, line.length - at - 1};
        if (!strchr("$#%>", line.bytes[at]) || (rest.length && *rest.bytes != ' '))
            continue;
        bool found = !at || memchr(line.bytes, '@', at);
        for (int i = 0; i < COUNT_OF(commands); i++)
            found |= span_starts_with(rest, commands[i]);
        return found;
    }
    return false;
}

/* A prompt or a warning that was copied from the terminal along with a dump. */
static bool is_terminal_noise(Span line)
{
    return line.length && !strchr(" \t-#\"{", line.bytes[0]) &&
           (is_prompt(line) || span_starts_with(line, "Warning: "));
}

/* Returns the text with such lines emptied. `copy` holds the result if anything changed. */
static Span without_terminal_noise(Span text, Text *copy)
{
    Span rest = text;
    const char *kept = text.bytes;
    for (Span line; span_next_line(&rest, &line);) {
        if (is_terminal_noise(line)) {
            text_add_bytes(copy, kept, (size_t)(line.bytes - kept));
            kept = line.bytes + line.length;
        }
    }
    if (kept == text.bytes)
        return text;
    text_add_bytes(copy, kept, (size_t)(text.bytes + text.length - kept));
    return (Span){text_string(copy), copy->length};
}

static bool add_objects(Import *import, Span text, bool has_owned_key)
{
    AUTO(text_free) Text copy = {0};
    text = without_terminal_noise(text, &copy);
    const bool recognised = has_owned_key || objects_recognise(text);
    if (recognised)
        objects_read(&import->objects, &import->inventory, text);
    return recognised;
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

static bool add_text(Import *import, Span text)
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

bool import_add(Import *import, Span text, bool has_owned_key)
{
    return (!has_owned_key && add_text(import, text)) || add_objects(import, text, has_owned_key) ||
           refuse_unusable_format(text, import->inventory.faults);
}

Cluster *import_finish(Import *import, Text *notes)
{
    Inventory *inventory = &import->inventory;
    smi_finish(&import->smi, inventory);
    dcgm_finish(&import->dcgm, inventory);
    objects_finish(&import->objects, inventory);
    slurm_finish(&import->slurm, inventory);
    Cluster *cluster = inventory->faults->count ? NULL : build_cluster(inventory);
    note_list_write(&inventory->notes, notes);
    return cluster;
}
