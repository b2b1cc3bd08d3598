#include "core/io/import/nvidia_smi/smi_host.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/nvidia_smi/smi_devices.h"
#include "core/io/text/scan.h"

enum { MAX_SHOWN = MODEL_MAX_SLICES + 1 }; /* more cannot fit either */

/* What is known of a GPU besides its entry in the inventory. */
typedef struct {
    MigMode mode;
    int listing;           /* the number of the -lgi table with its rows, plus one */
    int device_compute;    /* slices in the devices that -L shows */
    int spare_compute;     /* in the latest instance from -L, for more compute instances */
    InstanceRecord *shown; /* the GPU instances behind -L's devices; room for MAX_SHOWN */
    int shown_count;
    ProfileTable *table;
} GpuDetails;

typedef struct {
    const SmiHost *host;
    Inventory *inventory;
    InventoryNode *node;
    GpuDetails gpus[INVENTORY_MAX_NODE_GPUS];
    int listings;   /* titles so far */
    int latest_gpu; /* in -L */
} Reading;

static bool has(const SmiHost *host, SmiKind kind)
{
    return host->kinds >> kind & 1;
}

bool smi_host_has_listing(const SmiHost *host)
{
    return has(host, SMI_INSTANCE) || has(host, SMI_NO_INSTANCES) || has(host, SMI_NO_MIG);
}

/* Without -lgi, the instances come from plain nvidia-smi, or else from -L. */
static bool uses_summary(const SmiHost *host)
{
    return has(host, SMI_SUMMARY) && !smi_host_has_listing(host) && !has(host, SMI_TITLE);
}

static bool uses_devices(const SmiHost *host)
{
    return has(host, SMI_DEVICE) && has(host, SMI_GPU) && !has(host, SMI_SUMMARY) &&
           !smi_host_has_listing(host) && !has(host, SMI_TITLE);
}

static bool check_record(const SmiHost *host, const SmiRecord *record, Faults *faults)
{
    const char *name = host->name ? host->name : "the node";
    if (record->line.kind == SMI_DENIED)
        return faults_add_at(faults, record->origin,
                             "nvidia-smi reported Insufficient Permissions, so the state of %s is "
                             "unknown, not empty; run it again with sudo",
                             excerpt(name).text);
    if (record->line.kind == SMI_FAILED)
        return faults_add_at(faults, record->origin,
                             "nvidia-smi failed, so the state of %s is unknown: '%s'; fix that, "
                             "or leave the node out",
                             excerpt(name).text, excerpt(record->line.text).text);
    if (record->line.kind == SMI_DAMAGED)
        return faults_add_at(faults, record->origin,
                             "this row is cut short, or follows text that is not a 'host:' prefix; "
                             "collect the listing again, with each row on a line of its own");
    return true;
}

static bool check_usable(const SmiHost *host, Faults *faults)
{
    for (const SmiRecord *record = host->first; record; record = record->next) {
        if (!check_record(host, record, faults))
            return false;
    }
    if (smi_host_has_listing(host) || uses_summary(host) || uses_devices(host) ||
        (has(host, SMI_PROFILE) && has(host, SMI_PLACEMENTS)))
        return true;
    const char *what = has(host, SMI_TITLE)        ? "a listing that is cut off before its rows"
                       : has(host, SMI_PROFILE)    ? "only the profiles of -lgip"
                       : has(host, SMI_PLACEMENTS) ? "only the legal placements of -lgipp"
                       : has(host, SMI_GPU)        ? "only the GPUs of nvidia-smi -L"
                                                   : "only the MIG mode of its GPUs";
    return faults_add_at(faults, host->origin,
                         "%s has %s, and no placements of instances; run " SMI_COMMAND,
                         excerpt(host->name ? host->name : "this").text, what);
}

static bool read_gpu(Reading *reading, const SmiRecord *record, InventoryGpu *gpu)
{
    Inventory *inventory = reading->inventory;
    const char *uuid = inventory_string(inventory, record->line.uuid);
    if (uses_devices(reading->host) && reading->gpus[record->line.gpu].shown_count)
        return faults_add_at(inventory->faults, record->origin,
                             "GPU %d is in a second listing; " ONE_LISTING_ADVICE,
                             record->line.gpu);
    if (gpu->uuid && uuid && strcmp(gpu->uuid, uuid) != 0)
        return faults_add_at(inventory->faults, record->origin,
                             "GPU %d appears again with another UUID; " ONE_LISTING_ADVICE,
                             record->line.gpu);
    gpu->uuid = uuid;
    gpu->product = inventory_string(inventory, record->line.text);
    gpu->origin = record->origin;
    reading->latest_gpu = record->line.gpu;
    reading->gpus[record->line.gpu].device_compute = 0;
    reading->gpus[record->line.gpu].shown_count = 0;
    return true;
}

static bool refuse_profile(Inventory *inventory, const SmiRecord *record)
{
    return faults_add_at(inventory->faults, record->origin,
                         "'%s' is not a profile that this migplan knows; check the row, or upgrade",
                         excerpt(record->line.text).text);
}

static bool read_instance(Reading *reading, const SmiRecord *record, InventoryGpu *gpu)
{
    Inventory *inventory = reading->inventory;
    const SmiLine *line = &record->line;
    GpuDetails *details = &reading->gpus[line->gpu];
    if (details->listing && details->listing != reading->listings + 1)
        return faults_add_at(inventory->faults, record->origin,
                             "GPU %d is in a second listing; " ONE_LISTING_ADVICE, line->gpu);
    details->listing = reading->listings + 1;

    const InstanceRecord instance = {.origin = record->origin,
                                     .instance_id = line->instance,
                                     .profile = inventory_profile(inventory, line->text),
                                     .id = line->id,
                                     .start = line->start,
                                     .size = line->size};
    if (!instance.profile)
        return refuse_profile(inventory, record);
    inventory_add_instance(inventory, gpu, instance);
    return true;
}

/* -L lists compute instances, in order. They are counted into as few GPU instances as hold them. */
static bool read_device(Reading *reading, const SmiRecord *record)
{
    Inventory *inventory = reading->inventory;
    const SmiLine *line = &record->line;
    GpuDetails *details = &reading->gpus[reading->latest_gpu];
    details->device_compute = min_int(details->device_compute + line->size, SCAN_MAX_NUMBER);
    const char *inner = strstr(line->text, "c.");
    InstanceRecord instance = inventory_new_record(record->origin);
    instance.profile = inventory_profile(inventory, inner ? inner + 2 : line->text);
    instance.instance_id = line->instance;
    if (!instance.profile)
        return !uses_devices(reading->host) || refuse_profile(inventory, record);
    const int compute = (int)strtol(instance.profile, NULL, 10);
    if (!details->shown)
        details->shown = alloc_array(MAX_SHOWN, sizeof *details->shown);
    InstanceRecord *latest = &details->shown[max_int(details->shown_count - 1, 0)];
    if (!details->shown_count || details->spare_compute < line->size ||
        latest->instance_id != line->instance || strcmp(latest->profile, instance.profile) != 0) {
        details->shown_count = min_int(details->shown_count + 1, MAX_SHOWN);
        latest = &details->shown[details->shown_count - 1];
        *latest = instance;
        details->spare_compute = compute;
    }
    details->spare_compute -= line->size;
    split_add(&latest->split, compute, line->size);
    return true;
}

/* Beside a listing, -L only adds the splits. It gives a profile's instances in order of their IDs.
 */
static void add_devices(Reading *reading, InventoryGpu *gpu, const GpuDetails *details)
{
    for (int i = 0; i < details->shown_count; i++) {
        const InstanceRecord *shown = &details->shown[i];
        if (uses_devices(reading->host)) {
            inventory_add_instance(reading->inventory, gpu, *shown);
            continue;
        }
        for (InstanceRecord *each = gpu->instances; each; each = each->next) {
            int rank = 0;
            for (const InstanceRecord *other = gpu->instances; other; other = other->next)
                rank += other->instance_id < each->instance_id &&
                        strcmp(other->profile, shown->profile) == 0;
            for (int earlier = 0; earlier < i; earlier++)
                rank -= strcmp(details->shown[earlier].profile, shown->profile) == 0;
            if (!rank && strcmp(each->profile, shown->profile) == 0)
                each->split = shown->split;
        }
    }
}

static bool read_table_row(Reading *reading, const SmiRecord *record)
{
    const SmiLine *line = &record->line;
    ProfileName name;
    const bool named = line->kind == SMI_PROFILE && profile_name_parse(line->text, &name);
    ProfileTable **table = &reading->gpus[line->gpu].table;
    if (!*table)
        *table = alloc_array(1, sizeof(ProfileTable));
    (*table)->is_exhaustive = true;
    ProfileRow *row = profile_table_row(*table, line->id, named ? &name : NULL);
    bool room = row != NULL;
    for (int i = 0; room && i < line->start_count; i++)
        room = profile_row_add_start(row, line->starts[i], line->size);
    return room || faults_add_at(reading->inventory->faults, record->origin,
                                 "a model is limited to %d profiles of %d starts; remove some",
                                 MODEL_MAX_PROFILES, MODEL_MAX_SLICES);
}

static bool read_record(Reading *reading, const SmiRecord *record)
{
    const SmiKind kind = record->line.kind;
    reading->listings += kind == SMI_TITLE;
    if (kind == SMI_DEVICE && reading->latest_gpu != INVENTORY_UNKNOWN)
        return read_device(reading, record);
    if (kind != SMI_GPU && kind != SMI_INSTANCE && kind != SMI_PROFILE && kind != SMI_PLACEMENTS)
        return true;
    InventoryGpu *gpu =
        inventory_gpu(reading->inventory, reading->node, record->line.gpu, record->origin);
    if (!gpu)
        return false;
    if (kind == SMI_GPU)
        return read_gpu(reading, record, gpu);
    return kind == SMI_INSTANCE ? read_instance(reading, record, gpu)
                                : read_table_row(reading, record);
}

static bool apply_row(Reading *reading, QueryRow row, FileLine origin)
{
    InventoryGpu *gpu = inventory_gpu(reading->inventory, reading->node, row.index, origin);
    if (!gpu)
        return false;
    if (row.mode != MODE_UNKNOWN)
        reading->gpus[row.index].mode = row.mode;
    gpu->uuid = gpu->uuid ? gpu->uuid : row.uuid;
    gpu->product = gpu->product ? gpu->product : row.product;
    return true;
}

/* Rows that name no GPU are matched to GPUs by position, if there is one for every GPU. */
static bool read_query(Reading *reading, const char *header, const SmiRecord **cursor)
{
    int rows = 0;
    for (const SmiRecord *record = *cursor; record && record->line.kind == SMI_QUERY_ROW;
         record = record->next)
        rows++;
    const int known = reading->node->gpu_count;
    const bool in_order = has(reading->host, SMI_GPU) ? rows == known : rows >= known;
    for (int i = 0; i < rows; i++, *cursor = (*cursor)->next) {
        QueryRow row = smi_query_read(reading->inventory, header, (*cursor)->line.text);
        if (row.index == INVENTORY_UNKNOWN)
            row.index = inventory_find_uuid(reading->node, row.uuid);
        if (row.index == INVENTORY_UNKNOWN && in_order)
            row.index = i;
        if (row.index == INVENTORY_UNKNOWN)
            inventory_note(
                reading->inventory, reading->node->name,
                "the query was not used, as its rows do not say which GPU they are about; "
                "add 'index' to --query-gpu");
        else if (!apply_row(reading, row, (*cursor)->origin))
            return false;
    }
    return true;
}

static bool read_queries(Reading *reading)
{
    const char *header = NULL;
    for (const SmiRecord *record = reading->host->first; record;) {
        if (record->line.kind == SMI_QUERY_ROW) {
            if (!read_query(reading, header, &record))
                return false;
            header = NULL;
            continue;
        }
        if (record->line.kind == SMI_COLUMNS)
            header = record->line.text;
        record = record->next;
    }
    return true;
}

static int listed_compute(const InventoryGpu *gpu)
{
    int compute = 0;
    for (const InstanceRecord *each = gpu->instances; each; each = each->next)
        compute += (int)strtol(each->profile, NULL, 10);
    return compute;
}

/* Whether a GPU that the listing does not mention can be trusted to have no instances. */
static bool listing_is_complete(const SmiHost *host)
{
    return (smi_host_has_listing(host) || uses_summary(host)) && !has(host, SMI_SOME_GPUS) &&
           !(host->table_is_open && has(host, SMI_TITLE));
}

static void decide_gpu_use(const Reading *reading, InventoryGpu *gpu, const GpuDetails *details)
{
    const SmiHost *host = reading->host;
    const bool all_off = has(host, SMI_NO_MIG) && !has(host, SMI_INSTANCE) &&
                         !has(host, SMI_NO_INSTANCES) && listing_is_complete(host);
    if (details->device_compute > listed_compute(gpu)) {
        gpu->use = USE_MIG;
        gpu->cordon_reason =
            "nvidia-smi -L shows MIG devices there that the listing lacks; collect "
            "'sudo nvidia-smi mig -lgi' again, for all GPUs";
    } else if (gpu->instances) {
        gpu->use = USE_MIG;
        if (details->mode == MODE_DISABLED)
            gpu->cordon_reason =
                "it has instances, yet the query says that MIG is off; collect both again";
    } else if (details->mode == MODE_DISABLED || (details->mode == MODE_UNKNOWN && all_off)) {
        gpu->use = USE_WHOLE;
    } else if (details->mode == MODE_ENABLED) {
        gpu->use = USE_MIG;
        if (!listing_is_complete(host) && !reading->inventory->options->assume_free)
            gpu->cordon_reason =
                "MIG is on, but no listing covers it; add 'sudo nvidia-smi mig -lgi' for "
                "all GPUs or, if it is free, give --assume-free";
    }
}

/* Only -L and the query show the GPUs after the last with instances. */
static void settle_gpu_count(Reading *reading)
{
    Inventory *inventory = reading->inventory;
    InventoryNode *node = reading->node;
    node->lists_all_gpus |= has(reading->host, SMI_GPU);
    const int given = node->lists_all_gpus ? 0 : inventory->options->gpus;
    if (!node->lists_all_gpus && !has(reading->host, SMI_QUERY_ROW) && given <= 0) {
        node->assumed |= ASSUMED_GPU_COUNT;
        inventory_note(
            inventory, node->name,
            "may have more GPUs than the listing shows; add the output of 'nvidia-smi -L', "
            "or give --gpus");
    }
    inventory_gpu(inventory, node, max_int(given, 1) - 1, node->origin);
}

static void read_node(Reading *reading)
{
    const SmiHost *host = reading->host;
    InventoryNode *node = reading->node;
    unsigned seen = 0;
    unsigned repeated = 0; /* kinds of line */
    for (const SmiRecord *record = host->first; record; record = record->next) {
        const SmiLine *line = &record->line;
        const bool is_gpu = line->kind == SMI_GPU;
        const bool is_known = is_gpu && inventory_find_uuid(node, line->uuid) == line->gpu;
        if (is_known && !line->gpu) {
            repeated = seen;
            inventory_note(reading->inventory, node->name, "listed twice; the first was read");
        }
        seen |= 1U << line->kind;
        if ((is_gpu ? !is_known : !(repeated >> line->kind & 1)) && !read_record(reading, record))
            return;
    }
    if ((uses_summary(host) && !smi_summary_read(reading->inventory, node, host->first)) ||
        !read_queries(reading))
        return;
    settle_gpu_count(reading);
    if (uses_devices(host))
        inventory_note(reading->inventory, node->name,
                       "nvidia-smi -L does not show use, so every instance counts as running");
    if (reading->listings > 1)
        inventory_note(reading->inventory, node->name,
                       "several listings were treated as parts of one node; if they are of several "
                       "nodes, " ONE_LISTING_ADVICE);
    if (host->table_is_open && has(host, SMI_TITLE))
        inventory_note(
            reading->inventory, node->name,
            "the listing has no closing border; if it was cut short, instances are missing");
    for (int i = 0; i < node->gpu_count; i++) {
        add_devices(reading, &node->gpus[i], &reading->gpus[i]);
        decide_gpu_use(reading, &node->gpus[i], &reading->gpus[i]);
        if (reading->gpus[i].table)
            node->gpus[i].table = inventory_table(reading->inventory, reading->gpus[i].table);
    }
}

void smi_host_read(const SmiHost *host, Inventory *inventory)
{
    const char *name =
        host->name ? host->name : inventory_name_after_file(inventory, host->origin.path);
    Reading reading = {.host = host,
                       .inventory = inventory,
                       .node = inventory_node(inventory, name, host->origin),
                       .latest_gpu = INVENTORY_UNKNOWN};
    reading.node->unknown_use_advice =
        ", or add the output of 'nvidia-smi --query-gpu=index,mig.mode.current --format=csv'";
    inventory_begin_node(inventory);
    if (check_usable(host, inventory->faults))
        read_node(&reading);
    inventory_end_node(inventory, name);
    for (int i = 0; i < reading.node->gpu_count; i++) {
        free(reading.gpus[i].table);
        free(reading.gpus[i].shown);
    }
}
