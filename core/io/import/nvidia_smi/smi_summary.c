/* The tables of plain nvidia-smi: GPUs, MIG devices and processes. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/nvidia_smi/smi_devices.h"
#include "core/io/text/scan.h"

typedef enum { TABLE_GPUS, TABLE_DEVICES, TABLE_PROCESSES } Table;

typedef struct {
    Inventory *inventory;
    InventoryNode *node;
    SmiDevices *gpus;
    bool listed[INVENTORY_MAX_NODE_GPUS];
    Table table;
    int latest; /* GPU, or INVENTORY_UNKNOWN */
    bool lists_devices;
} Reading;

/* "| 11MiB / 40536MiB" */
static bool scan_memory(const char **at, int *used, int *total)
{
    int *const parts[] = {used, total};
    for (int i = 0; i < COUNT_OF(parts); i++) {
        if (!scan_word(at, i ? "/" : "|"))
            return false;
        *at += **at == ' ';
        const size_t digits = strspn(*at, "0123456789");
        if (!digits || digits > 7)
            return false;
        *parts[i] = (int)strtol(*at, NULL, 10);
        *at += digits;
        if (!scan_word(at, "MiB"))
            return false;
    }
    return true;
}

/* "| 0 NVIDIA H100 80GB HBM3 On | 00000000:19:00.0 Off | On |", then the memory, then the mode. */
static bool read_gpu_row(Reading *reading, const SmiRecord *record)
{
    const char *at = record->line.text + 1;
    const char *bar = strchr(at, '|');
    int index;
    if (bar && strchr(bar, ':') && scan_number(&at, &index) && *at == ' ') {
        InventoryGpu *gpu = inventory_gpu(reading->inventory, reading->node, index, record->origin);
        if (!gpu)
            return false;
        if (reading->listed[index])
            return faults_add_at(reading->inventory->faults, record->origin,
                                 "GPU %d is in a second table; " ONE_LISTING_ADVICE, index);
        Excerpt product = excerpt(at);
        product.text[strcspn(product.text, "|")] = '\0';
        for (int words = 0; words < 2 && strrchr(product.text, ' '); words++)
            *strrchr(product.text, ' ') = '\0';
        gpu->product =
            gpu->product ? gpu->product : inventory_string(reading->inventory, product.text);
        reading->listed[index] = true;
        reading->latest = index;
    } else if (bar && reading->latest != INVENTORY_UNKNOWN) {
        SmiDevices *gpu = &reading->gpus[reading->latest];
        int used;
        if (scan_word(&at, "| | Enabled"))
            gpu->mode = MODE_ENABLED;
        else if (scan_word(&at, "| | Disabled") || scan_word(&at, "| | N/A"))
            gpu->mode = MODE_DISABLED;
        else
            scan_memory(&bar, &used, &gpu->mib);
    }
    return true;
}

/* "| 0 2 0 0 | 30611MiB / 40448MiB | 60 0 | 3 0 3 0 3 |": GPU, GI, CI and device; memory; SM and
 * ECC; CE, ENC, DEC, OFA and JPG. */
static bool read_device_row(Reading *reading, const SmiRecord *record)
{
    const char *at = record->line.text + 1;
    SmiDevice device = {.origin = record->origin};
    int gpu;
    int unused;
    if (!scan_number(&at, &gpu))
        return true;
    if (!scan_number(&at, &device.id) || !(at = strchr(at, '|')) ||
        !scan_memory(&at, &device.used_mib, &device.mib) || !scan_word(&at, "|") ||
        !scan_number(&at, &device.multiprocessors) || !(at = strchr(at, '|')) ||
        !scan_word(&at, "|") || !scan_number(&at, &device.copy_engines) ||
        !scan_number(&at, &unused) || !scan_number(&at, &device.decoders) ||
        !scan_number(&at, &device.flow_engines))
        return faults_add_at(
            reading->inventory->faults, record->origin,
            "this row of MIG devices is cut short, or lacks its sizes; run " SMI_COMMAND);
    if (!inventory_gpu(reading->inventory, reading->node, gpu, record->origin))
        return false;
    smi_devices_add(&reading->gpus[gpu], device);
    return true;
}

static bool read_row(Reading *reading, const SmiRecord *record)
{
    const char *at = record->line.text;
    int gpu;
    int id;
    if (scan_word(&at, "| NVIDIA-SMI")) {
        reading->table = TABLE_GPUS;
    } else if (scan_word(&at, "| MIG devices:")) {
        reading->table = TABLE_DEVICES;
        reading->lists_devices = true;
    } else if (scan_word(&at, "| Processes:")) {
        reading->table = TABLE_PROCESSES;
    } else if (reading->table != TABLE_PROCESSES) {
        return reading->table == TABLE_GPUS ? read_gpu_row(reading, record)
                                            : read_device_row(reading, record);
    } else if (scan_word(&at, "|") && scan_number(&at, &gpu) && scan_number(&at, &id) &&
               gpu < INVENTORY_MAX_NODE_GPUS && id < 64) {
        reading->gpus[gpu].busy |= (uint64_t)1 << id;
    }
    return true;
}

static void apply(Reading *reading)
{
    InventoryNode *node = reading->node;
    const bool is_whole = reading->table == TABLE_PROCESSES;
    for (int g = 0; g < node->gpu_count; g++) {
        const SmiDevices *devices = &reading->gpus[g];
        smi_devices_apply(reading->inventory, node, &node->gpus[g], devices, is_whole);
        if (devices->mode == MODE_ENABLED && !(is_whole && reading->lists_devices) &&
            !reading->inventory->options->assume_free)
            node->gpus[g].cordon_reason =
                "the output ends before its table of processes, so instances may be missing; run "
                "nvidia-smi again or, if none is, give --assume-free";
    }
    node->lists_all_gpus |= reading->latest != INVENTORY_UNKNOWN;
}

bool smi_summary_read(Inventory *inventory, InventoryNode *node, const SmiRecord *records)
{
    Reading reading = {.inventory = inventory,
                       .node = node,
                       .gpus = alloc_array(INVENTORY_MAX_NODE_GPUS, sizeof(SmiDevices)),
                       .latest = INVENTORY_UNKNOWN};
    bool sound = true;
    for (const SmiRecord *record = records; record && sound; record = record->next) {
        if (record->line.kind == SMI_SUMMARY || record->line.kind == SMI_SUMMARY_ROW)
            sound = read_row(&reading, record);
    }
    if (sound && !node->gpu_count)
        sound = faults_add_at(inventory->faults, node->origin,
                              "%s: the output is cut off before its GPUs; run " SMI_COMMAND,
                              node->name);
    if (sound)
        apply(&reading);
    free(reading.gpus);
    return sound;
}
