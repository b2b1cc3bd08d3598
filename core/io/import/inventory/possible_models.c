#include "core/io/import/inventory/possible_models.h"

#include <string.h>

#include "core/model/catalog.h"

enum { NAMES_SHOWN = 8 };

const Profile *possible_models_profile(const GpuModel *model, const InstanceRecord *instance)
{
    return instance->profile ? model_profile_or_alias(model, instance->profile)
                             : model_profile_by_id(model, instance->id);
}

/* Whether some beginning of the name matches, by the catalog's own rules of spelling. */
static bool begins(const char *name, const char *stem)
{
    char part[64] = "";
    const GpuModel probe = {.name = part};
    for (size_t length = 1; name[length - 1] && length < sizeof part; length++) {
        part[length - 1] = name[length - 1];
        if (catalog_matches(&probe, stem))
            return true;
    }
    return false;
}

static bool has_beginning(const GpuModel *model, const char *product)
{
    Excerpt stem = excerpt(product);
    stem.text[strcspn(stem.text, ".")] = '\0';
    for (int i = 0; i < MODEL_MAX_NAMES && model->products[i]; i++) {
        if (begins(model->products[i], stem.text))
            return true;
    }
    return begins(model->name, stem.text);
}

PossibleModels possible_models_named(const char *product)
{
    const bool is_cut = product && strstr(product, "...");
    PossibleModels named = 0;
    for (int i = 0; product && i < catalog_count(); i++)
        named |= (PossibleModels)(is_cut ? has_beginning(catalog_model(i), product)
                                         : catalog_matches(catalog_model(i), product))
                 << i;
    return named;
}

static bool fits(const GpuModel *model, const InventoryGpu *gpu, bool renamed)
{
    const InstanceRecord *first = inventory_has_mig_instances(gpu) ? gpu->instances : NULL;
    for (const InstanceRecord *each = first; each; each = each->next) {
        const Profile *profile = renamed || !each->profile ? possible_models_profile(model, each)
                                                           : model_profile(model, each->profile);
        if (!profile ||
            (each->size != INVENTORY_UNKNOWN && each->size != profile->memory * model->unit))
            return false;
    }
    for (int i = 0; gpu->table && !renamed && i < gpu->table->row_count; i++) {
        const char *name = gpu->table->rows[i].name.canonical;
        if (*name && !model_profile(model, name))
            return false;
    }
    return !gpu->table || profile_table_agrees(gpu->table, model);
}

PossibleModels possible_models_fitting(const InventoryGpu *gpu, bool renamed)
{
    PossibleModels fitting = 0;
    for (int i = 0; i < catalog_count(); i++)
        fitting |= (PossibleModels)fits(catalog_model(i), gpu, renamed) << i;
    return fitting;
}

static const GpuModel *first_of(PossibleModels possible)
{
    return catalog_model(__builtin_ctzll(possible));
}

bool possible_models_include(PossibleModels possible, const GpuModel *model)
{
    while (possible && first_of(possible) != model)
        possible &= possible - 1;
    return possible != 0;
}

const GpuModel *possible_models_best(PossibleModels possible)
{
    const GpuModel *best = first_of(possible);
    for (; possible; possible &= possible - 1) {
        if (first_of(possible)->id_evidence < best->id_evidence)
            best = first_of(possible);
    }
    return best;
}

static bool interchangeable(const GpuModel *a, const GpuModel *b, const InventoryGpu *gpu)
{
    const InstanceRecord *first = inventory_has_mig_instances(gpu) ? gpu->instances : NULL;
    for (const InstanceRecord *each = first; each; each = each->next) {
        const Profile *on_a = possible_models_profile(a, each);
        const Profile *on_b = possible_models_profile(b, each);
        if (on_a->memory != on_b->memory ||
            (!each->profile && model_profile(b, on_a->name) != on_b))
            return false;
    }
    return a->compute == b->compute && a->memory == b->memory && a->unit == b->unit;
}

bool possible_models_interchangeable(PossibleModels possible, const InventoryGpu *gpu)
{
    for (PossibleModels rest = possible; rest; rest &= rest - 1) {
        if (!interchangeable(first_of(possible), first_of(rest), gpu))
            return false;
    }
    return true;
}

int possible_models_mib(const char *profile)
{
    ProfileName name;
    return profile_name_parse(profile, &name) ? name.gigabytes * 1024 : 0;
}

void possible_models_list(PossibleModels possible, const GpuModel *except, Text *out)
{
    const int count = __builtin_popcountll(possible) - possible_models_include(possible, except);
    for (int listed = 0; possible && listed < NAMES_SHOWN; possible &= possible - 1) {
        if (first_of(possible) == except)
            continue;
        if (listed++)
            text_add(out, listed == count ? " or " : ", ");
        text_add(out, first_of(possible)->name);
    }
    if (count > NAMES_SHOWN)
        text_addf(out, " or %d more", count - NAMES_SHOWN);
}
