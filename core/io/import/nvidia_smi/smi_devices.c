#include "core/io/import/nvidia_smi/smi_devices.h"

#include <math.h>
#include <string.h>

#include "core/io/import/inventory/possible_models.h"
#include "core/io/text/scan.h"
#include "core/model/catalog.h"

void smi_devices_add(SmiDevices *devices, SmiDevice device)
{
    for (SmiDevice *each = devices->devices; each != END_OF(devices->devices, devices->count);
         each++) {
        if (each->id == device.id) {
            each->multiprocessors =
                min_int(each->multiprocessors + device.multiprocessors, SCAN_MAX_NUMBER);
            memmove(each->parts + 1, each->parts, sizeof each->parts - sizeof *each->parts);
            each->parts[0] = device.multiprocessors;
            return;
        }
    }
    if (devices->count < COUNT_OF(devices->devices))
        devices->devices[devices->count++] = device;
}

/* An instance has a little less memory than its name says. */
static bool has_memory(const Profile *profile, int mib)
{
    const double named = possible_models_mib(profile->name);
    return mib >= named * 0.82 && mib <= named * 1.07;
}

/* A 2g has the memory of a double 1g, and a 4g that of a 3g, but more engines. Compute instances
 * need not use all the multiprocessors, so a low count of those proves nothing. */
static int compute_of(const GpuModel *model, int memory, const SmiDevice *device)
{
    if (model->compute != 7 || (memory != 2 && memory != 4))
        return min_int(memory, model->compute);
    const bool is_ampere = *model->name == 'A' || *model->name == 'P';
    const bool is_hopper = *model->name == 'H' || strncmp(model->name, "GH", 2) == 0;
    const int engines = (memory - 1) * (is_ampere || is_hopper ? 1 : 2);
    const int multiprocessors = is_ampere ? 14 * (memory - 1) : memory == 2 ? 26 : 60;
    const bool has_more = device->copy_engines > engines ||
                          ((is_ampere || is_hopper) && device->multiprocessors > multiprocessors);
    return memory - 1 + has_more;
}

static MediaUse media_of(const GpuModel *model, const SmiDevice *device)
{
    if (device->flow_engines)
        return model->compute != 7 && device->decoders >= model->compute ? MEDIA_ALL : MEDIA_EXTRA;
    return device->decoders ? MEDIA_PLAIN : MEDIA_NONE;
}

static const Profile *find_profile(const GpuModel *model, const SmiDevice *device)
{
    const Profile *found = NULL;
    for (const Profile *each = model->profiles; each < model->profiles + model->profile_count;
         each++) {
        if (!has_memory(each, device->mib) ||
            each->compute != compute_of(model, each->memory, device))
            continue;
        if (each->media == media_of(model, device))
            return each;
        found = !found && each->media == MEDIA_PLAIN ? each : found;
    }
    return found;
}

static bool fits(const GpuModel *model, const SmiDevices *devices)
{
    for (int i = 0; i < devices->count; i++) {
        const Profile *profile = find_profile(model, &devices->devices[i]);
        /* The ID gives the size: 1 and 2 are halves, 3 to 6 quarters, and so on. */
        const int parts = profile ? model->memory / profile->memory : 0;
        const int id = devices->devices[i].id;
        if (!profile ||
            (!devices->mib && model->memory == 8 && (id < parts - 1 || id > 2 * parts - 2)))
            return false;
    }
    return !devices->mib || has_memory(&model->profiles[0], devices->mib);
}

/* NULL if none fits. The table cuts long names short. */
static const GpuModel *choose_model(Inventory *inventory, InventoryNode *node, const char *product,
                                    const SmiDevices *devices)
{
    const PossibleModels named = possible_models_named(product);
    const PossibleModels given = possible_models_named(inventory->options->model);
    PossibleModels fitting = 0;
    for (int i = 0; i < catalog_count(); i++)
        fitting |= (PossibleModels)fits(catalog_model(i), devices) << i;
    fitting &= named ? named : given ? given : fitting;
    fitting = fitting & given ? fitting & given : fitting;
    if (!fitting || (!named && !devices->count))
        return NULL;
    const GpuModel *model = possible_models_best(fitting);
    if (!(named | given) || (fitting & (fitting - 1) && !catalog_find(product ? product : ""))) {
        node->assumed |= ASSUMED_MODEL;
        inventory_note(inventory, node->name,
                       "assumed to be %s, based on its memory; add the output of 'nvidia-smi -L', "
                       "or give --model",
                       model->name);
    }
    return model;
}

/* Assumes that the compute instances fill their GPU instance. */
static ComputeSplit split_of(const SmiDevice *device, int compute)
{
    ComputeSplit split = {0};
    int left = compute;
    for (int i = 0; i < COUNT_OF(device->parts) && device->parts[i] && left > 1; i++) {
        const long share = lround((double)device->parts[i] * compute / device->multiprocessors);
        const int size = max_int(1, min_int((int)share, left - 1));
        split_add(&split, compute, size);
        left -= size;
    }
    split_add(&split, compute, left);
    return split;
}

void smi_devices_apply(Inventory *inventory, InventoryNode *node, InventoryGpu *gpu,
                       const SmiDevices *devices, bool lists_processes)
{
    const GpuModel *model = choose_model(inventory, node, gpu->product, devices);
    gpu->product = model ? model->name : gpu->product;
    if (devices->count || devices->mode != MODE_UNKNOWN)
        gpu->use = devices->count || devices->mode == MODE_ENABLED ? USE_MIG : USE_WHOLE;
    if (devices->count && !model) {
        faults_add_at(
            inventory->faults, devices->devices[0].origin,
            "%s: the sizes of its MIG devices fit no known model of that name; run " SMI_COMMAND,
            inventory_gpu_name(node, gpu).text);
        return;
    }
    for (int i = 0; i < devices->count; i++) {
        const SmiDevice *device = &devices->devices[i];
        InstanceRecord instance = inventory_new_record(device->origin);
        instance.profile = find_profile(model, device)->name;
        instance.split = split_of(device, find_profile(model, device)->compute);
        instance.instance_id = device->id;
        /* Inside a container, the processes of other containers are hidden. */
        if ((device->id < 64 && devices->busy >> device->id & 1) ||
            device->used_mib > INVENTORY_IDLE_MIB)
            instance.use = INSTANCE_BUSY;
        else if (lists_processes)
            instance.use = INSTANCE_IDLE;
        inventory_add_instance(inventory, gpu, instance);
    }
}
