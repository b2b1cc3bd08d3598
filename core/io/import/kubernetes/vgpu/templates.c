/* The layouts that Volcano, and HAMi before v2.10, give a whole GPU at once. */
#include <string.h>

#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/kubernetes/vgpu/vgpu.h"
#include "core/io/text/scan.h"
#include "core/io/yaml/document.h"
#include "core/model/catalog.h"

typedef struct {
    ValueStore *store;
    const Value *found;
} Reading;

static bool read_config(void *context, const Value *root)
{
    Reading *reading = context;
    reading->found =
        value_store_keep(reading->store, value_at(root, "nvidia.knownMigGeometries"), NULL);
    return false;
}

const Value *templates_read(ValueStore *store, const Value *config_map)
{
    Reading reading = {.store = store};
    const DocumentSink sink = {.context = &reading, .document = read_config};
    for (const Value *file = value_members(value_get(config_map, "data")); file && !reading.found;
         file = file->next) {
        Faults ignored = {0};
        if (strstr(file->text, "knownMigGeometries"))
            document_read((Span){file->text, strlen(file->text)}, &sink, &ignored);
        faults_clear(&ignored);
    }
    return reading.found;
}

static void add(Template *template, const char *profile, int mib, int count)
{
    for (; profile && count > 0 && template->count < MODEL_MAX_SLICES; count--) {
        template->profiles[template->count] = profile;
        template->mib[template->count++] = mib > 0 ? mib : possible_models_mib(profile);
    }
}

static const Profile *find_plain(const GpuModel *model, int memory)
{
    /* A 4g leaves half of a card of seven compute slices unused, so the 3g is the default. */
    const int compute = model->compute == 7 && memory >= 4 ? memory - 1 : memory;
    for (const Profile *each = model->profiles; each < model->profiles + model->profile_count;
         each++) {
        if (each->memory == memory && each->compute == compute)
            return each;
    }
    return NULL;
}

/* Each fills the GPU with one size, from the smallest up, and what is left with the smallest. */
static Template make_stock(const char *product, int position)
{
    Template template = {.is_stock = true};
    const GpuModel *model = catalog_find(product);
    const Profile *profile =
        model && position >= 0 && position < 4 ? find_plain(model, 1 << position) : NULL;
    if (!profile)
        return template;
    const int count = min_int(model->compute / profile->compute, model->memory / profile->memory);
    const Profile *smallest = find_plain(model, 1);
    add(&template, profile->name, 0, count);
    add(&template, smallest ? smallest->name : NULL, 0,
        min_int(model->compute - count * profile->compute,
                model->memory - count * profile->memory));
    return template;
}

static const Value *find_product(const Value *geometries, const char *product)
{
    for (const Value *entry = value_items(geometries); entry; entry = entry->next) {
        for (const Value *model = value_items(value_get(entry, "models")); model;
             model = model->next) {
            if (strstr(product, model->text))
                return entry;
        }
    }
    return NULL;
}

Template templates_find(Inventory *inventory, const Value *geometries, const char *product,
                        const char *name)
{
    const char *at = name;
    const bool is_group = scan_word(&at, "group");
    int position = -1;
    if (scan_number(&at, &position))
        position -= is_group;
    const Value *entry = find_product(geometries, product);
    if (!entry)
        return make_stock(product, position);
    const Value *each = value_items(value_get(entry, "allowedGeometries"));
    for (int i = 0; each && !field_is(each, "group", name) && (is_group || i != position); i++)
        each = each->next;
    Template template = {0};
    const Value *parts = value_get(each, "geometries");
    for (const Value *part = value_items(parts ? parts : each); part; part = part->next)
        add(&template, inventory_profile(inventory, value_text_at(part, "name")),
            value_int_at(part, "memory"), value_int_at(part, "count"));
    return template;
}
