#include "core/io/import/inventory/possible_models.h"

#include "core/model/catalog.h"

enum { NAMES_SHOWN = 8 };

const Profile *candidates_profile(const GpuModel *model, const Sighting *instance)
{
    return instance->profile ? model_profile_or_alias(model, instance->profile)
                             : model_profile_by_id(model, instance->id);
}

Candidates candidates_named(const char *product)
{
    Candidates named = 0;
    for (int i = 0; product && i < catalog_count(); i++)
        named |= (Candidates)catalog_matches(catalog_model(i), product) << i;
    return named;
}

static bool fits(const GpuModel *model, const SurveyGpu *gpu, bool renamed)
{
    for (const Sighting *each = gpu->instances; each; each = each->next) {
        const Profile *profile = renamed || !each->profile ? candidates_profile(model, each)
                                                           : model_profile(model, each->profile);
        if (!profile ||
            (each->size != SURVEY_UNKNOWN && each->size != profile->memory * model->unit))
            return false;
    }
    for (int i = 0; gpu->table && !renamed && i < gpu->table->row_count; i++) {
        const char *name = gpu->table->rows[i].name.canonical;
        if (*name && !model_profile(model, name))
            return false;
    }
    return !gpu->table || table_agrees(gpu->table, model);
}

Candidates candidates_fitting(const SurveyGpu *gpu, bool renamed)
{
    Candidates fitting = 0;
    for (int i = 0; i < catalog_count(); i++)
        fitting |= (Candidates)fits(catalog_model(i), gpu, renamed) << i;
    return fitting;
}

static const GpuModel *first_of(Candidates candidates)
{
    return catalog_model(__builtin_ctzll(candidates));
}

bool candidates_include(Candidates candidates, const GpuModel *model)
{
    while (candidates && first_of(candidates) != model)
        candidates &= candidates - 1;
    return candidates != 0;
}

const GpuModel *candidates_best(Candidates candidates)
{
    const GpuModel *best = first_of(candidates);
    for (; candidates; candidates &= candidates - 1) {
        if (first_of(candidates)->id_evidence < best->id_evidence)
            best = first_of(candidates);
    }
    return best;
}

static bool interchangeable(const GpuModel *a, const GpuModel *b, const SurveyGpu *gpu)
{
    for (const Sighting *each = gpu->instances; each; each = each->next) {
        const Profile *on_a = candidates_profile(a, each);
        const Profile *on_b = candidates_profile(b, each);
        if (on_a->memory != on_b->memory ||
            (!each->profile && model_profile(b, on_a->name) != on_b))
            return false;
    }
    return a->compute == b->compute && a->memory == b->memory && a->unit == b->unit;
}

bool candidates_interchangeable(Candidates candidates, const SurveyGpu *gpu)
{
    for (Candidates rest = candidates; rest; rest &= rest - 1) {
        if (!interchangeable(first_of(candidates), first_of(rest), gpu))
            return false;
    }
    return true;
}

void candidates_list(Candidates candidates, const GpuModel *except, Text *out)
{
    const int count = __builtin_popcountll(candidates) - candidates_include(candidates, except);
    for (int listed = 0; candidates && listed < NAMES_SHOWN; candidates &= candidates - 1) {
        if (first_of(candidates) == except)
            continue;
        if (listed++)
            text_add(out, listed == count ? " or " : ", ");
        text_add(out, first_of(candidates)->name);
    }
    if (count > NAMES_SHOWN)
        text_addf(out, " or %d more", count - NAMES_SHOWN);
}
