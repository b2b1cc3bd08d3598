/* ResourceSlices: the devices that each node offers. */
#include <ctype.h>
#include <string.h>

#include "core/io/import/kubernetes/dra/dra.h"
#include "core/io/text/scan.h"
#include "core/model/catalog.h"

/* Takes "-19" off the end of the text. */
static int take_last_number(const char *text, size_t *length)
{
    size_t first = *length;
    while (first && isdigit((unsigned char)text[first - 1]))
        first--;
    if (first == *length || !first || text[first - 1] != '-')
        return INVENTORY_UNKNOWN;
    *length = first - 1;
    text += first;
    int number;
    return scan_number(&text, &number) ? number : INVENTORY_UNKNOWN;
}

/* A slug is a profile's name without its dots, and with '-' for '+'. */
static bool has_slug(const Profile *profile, const char *slug, size_t length)
{
    size_t at = 0;
    for (const char *name = profile->name; *name; name++) {
        if (*name != '.' && (at == length || slug[at++] != (*name == '+' ? '-' : *name)))
            return false;
    }
    return at == length;
}

/* The ID tells +me from -me, whose slugs are the same. */
static const char *profile_of_slug(const char *slug, size_t length, int id)
{
    for (int i = 0; i < catalog_count(); i++) {
        const Profile *profile = model_profile_by_id(catalog_model(i), id);
        if (profile && has_slug(profile, slug, length))
            return profile->name;
    }
    return NULL;
}

/* "-19-4-1" is ID, start and size; "-1g10gb-19-4" is slug, ID and start. */
static void read_mig_name(const char *text, InstanceRecord *instance)
{
    size_t length = strlen(text);
    const int last = take_last_number(text, &length);
    const int middle = take_last_number(text, &length);
    if (last == INVENTORY_UNKNOWN || middle == INVENTORY_UNKNOWN || !length)
        return;
    size_t rest = length;
    const int first = take_last_number(text, &rest);
    if (first != INVENTORY_UNKNOWN && !rest) {
        instance->id = first;
        instance->start = middle;
        instance->size = last;
    } else {
        instance->id = middle;
        instance->start = last;
        instance->profile = profile_of_slug(text + 1, length - 1, middle);
    }
}

DraDevice dra_device_from_name(Inventory *inventory, const char *name, FileLine origin)
{
    DraDevice device = {.name = arena_string(&inventory->arena, name),
                        .minor = INVENTORY_UNKNOWN,
                        .instance = inventory_new_record(origin)};
    device.is_mig =
        scan_word(&name, "gpu-") && scan_number(&name, &device.minor) && scan_word(&name, "-mig");
    if (device.is_mig)
        read_mig_name(name, &device.instance);
    return device;
}

/* The driver's own keys are bare, but may be written with its domain. */
static const char *bare_key(const Value *member)
{
    const char *key = member->key;
    scan_word(&key, DRA_DRIVER "/");
    return key;
}

static const char *attribute(const Value *fields, const char *key)
{
    for (const Value *each = value_members(value_get(fields, "attributes")); each;
         each = each->next) {
        if (strcmp(bare_key(each), key) == 0)
            return each->first ? each->first->text : each->text;
    }
    return "";
}

/* From keys such as memorySlice4 or memory-slice-4. */
static void read_slices(const Value *map, InstanceRecord *instance)
{
    int lowest = SCAN_MAX_NUMBER;
    int count = 0;
    for (const Value *each = value_members(map); each; each = each->next) {
        const char *key = bare_key(each);
        int slice;
        if ((scan_word(&key, "memorySlice") || scan_word(&key, "memory-slice-")) &&
            scan_number(&key, &slice)) {
            lowest = min_int(lowest, slice);
            count++;
        }
    }
    if (!count || count > SCAN_MAX_NUMBER)
        return;
    /* Prefer the numbers in the device's name, because people shorten these lists by hand. */
    if (instance->start == INVENTORY_UNKNOWN)
        instance->start = lowest;
    if (instance->size == INVENTORY_UNKNOWN)
        instance->size = count;
}

static bool stops_scheduling(const Value *taint)
{
    return field_is(taint, "effect", "NoSchedule") || field_is(taint, "effect", "NoExecute");
}

static bool is_tainted(const Value *fields)
{
    const Value *taint = value_items(value_get(fields, "taints"));
    while (taint && !stops_scheduling(taint))
        taint = taint->next;
    return taint != NULL;
}

void dra_read_taint_rule(Dra *dra, Inventory *inventory, const Value *object)
{
    const Value *selector = value_at(object, "spec.deviceSelector");
    if (value_is_null(selector) || !stops_scheduling(value_at(object, "spec.taint")) ||
        !(field_is(selector, "driver", "") || field_is(selector, "driver", DRA_DRIVER)))
        return;
    if (value_get(selector, "selectors") || value_get(selector, "deviceClassName"))
        inventory_note(inventory, value_text_at(object, "metadata.name"),
                       "this DeviceTaintRule was applied without its class and its selectors, so "
                       "it may cordon too much");
    AUTO(text_free) Text key = {0};
    owner_add_key(value_text_at(selector, "pool"), value_text_at(selector, "device"), &key);
    keymap_intern_name(&dra->tainted, key.bytes, 0);
}

/* Leaves out what differs from one GPU or instance to the next, so that little is kept. */
static bool is_common(const char *key)
{
    static const char *const marks[] = {"uuid", "UUID",  "pci",        "numa",
                                        "ndex", "minor", "memorySlice"};
    for (int i = 0; i < COUNT_OF(marks); i++) {
        if (strstr(key, marks[i]))
            return false;
    }
    return true;
}

static DraDevice read_device(Dra *dra, Inventory *inventory, const Value *item)
{
    const FileLine origin = {inventory->faults->path, item->line};
    const Value *basic = value_get(item, "basic");
    const Value *fields = basic ? basic : item;
    DraDevice device = dra_device_from_name(inventory, value_text_at(item, "name"), origin);
    device.is_mig |= strcmp(attribute(fields, "type"), "mig") == 0;
    device.is_tainted = is_tainted(fields);
    device.product = inventory_string(inventory, attribute(fields, "productName"));
    device.gpu_uuid =
        inventory_string(inventory, attribute(fields, device.is_mig ? "parentUUID" : "uuid"));
    device.attributes = value_store_keep(&dra->store, value_get(fields, "attributes"), is_common);
    device.capacity = value_store_keep(&dra->store, value_get(fields, "capacity"), is_common);
    if (!device.is_mig) {
        device.instance.profile = PROFILE_WHOLE;
        return device;
    }
    const char *profile = attribute(fields, "profile");
    const char *inner = strstr(profile, "c."); /* a compute instance, as in 1c.3g.20gb */
    profile = inventory_profile(inventory, inner ? inner + 2 : profile);
    if (profile)
        device.instance.profile = profile;
    const Value *counters = value_items(value_get(fields, "consumesCounters"));
    device.is_dynamic = counters && !*attribute(fields, "uuid");
    read_slices(value_get(fields, "capacity"), &device.instance);
    for (; counters; counters = counters->next)
        read_slices(value_get(counters, "counters"), &device.instance);
    return device;
}

static const char *find_node_name(const Value *object)
{
    const char *name = value_text_at(object, "spec.nodeName");
    for (const Value *owner = value_items(value_at(object, "metadata.ownerReferences"));
         owner && !*name; owner = owner->next) {
        if (strcmp(value_text_at(owner, "kind"), "Node") == 0)
            name = value_text_at(owner, "name");
    }
    return *name ? name : value_text_at(object, "spec.pool.name");
}

void dra_read_slice(Dra *dra, Inventory *inventory, const Value *object)
{
    const char *driver = value_text_at(object, "spec.driver");
    if (!dra_is_new(dra, inventory, "slice", object))
        return;
    if (*driver && strcmp(driver, DRA_DRIVER) != 0) {
        inventory_note(inventory, value_text_at(object, "metadata.name"),
                       "ignored, because its driver is %s", excerpt(driver).text);
        return;
    }
    const char *node = find_node_name(object);
    const char *pool = value_text_at(object, "spec.pool.name");
    DraSlice slice = {.pool = arena_string(&inventory->arena, *pool ? pool : node),
                      .node = arena_string(&inventory->arena, node),
                      .generation = value_int_at(object, "spec.pool.generation"),
                      .slices_in_pool = value_int_at(object, "spec.pool.resourceSliceCount"),
                      .origin = {inventory->faults->path, object->line},
                      .first_device = dra->device_count};
    for (const Value *item = value_items(value_at(object, "spec.devices")); item;
         item = item->next) {
        ARRAY_PUSH(dra->devices, dra->device_count, dra->device_capacity,
                   read_device(dra, inventory, item));
        slice.device_count++;
    }
    ARRAY_PUSH(dra->slices, dra->slice_count, dra->slice_capacity, slice);
}
