#include "core/model/catalog.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const GpuModel non_mig = {.name = "non-MIG", .unit = 1};
/* A card without slices counts as having those of an A100. */
static const GpuModel any_whole = {
    "non-MIG",
    .compute = 7,
    .memory = 8,
    .unit = 1,
    .compute_mask = 0x7F,
    .mode = MODE_WHOLE,
    .profile_count = 1,
    .profiles = {{PROFILE_WHOLE, PROFILE_NO_ID, 7, 8, .start_count = 1}}};

int catalog_count(void)
{
    return catalog_data_count;
}

const GpuModel *catalog_model(int index)
{
    return &catalog_data[index];
}

const GpuModel *catalog_non_mig(void)
{
    return &non_mig;
}

static const char *skip_separators(const char *text)
{
    return text + strspn(text, " \t-_");
}

static bool same_name(const char *typed, const char *name)
{
    typed = skip_separators(typed);
    if (strncasecmp(typed, "NVIDIA", strlen("NVIDIA")) == 0)
        typed += strlen("NVIDIA");
    for (;; typed++, name++) {
        typed = skip_separators(typed);
        name = skip_separators(name);
        if (tolower((unsigned char)*typed) != tolower((unsigned char)*name))
            return false;
        if (!*name)
            return true;
    }
}

bool catalog_matches(const GpuModel *model, const char *typed)
{
    for (int i = 0; i < MODEL_MAX_NAMES && model->products[i]; i++) {
        if (same_name(typed, model->products[i]))
            return true;
    }
    return same_name(typed, model->name);
}

const GpuModel *catalog_find(const char *typed)
{
    for (int i = 0; i < catalog_data_count; i++) {
        if (same_name(typed, catalog_data[i].name))
            return &catalog_data[i];
    }
    for (int i = 0; i < catalog_data_count; i++) {
        if (catalog_matches(&catalog_data[i], typed))
            return &catalog_data[i];
    }
    return same_name(typed, non_mig.name) ? &non_mig : NULL;
}

/* "H100" for H100-80GB. */
static bool in_family(const GpuModel *model, const char *typed)
{
    const char *hyphen = strrchr(model->name, '-');
    char family[32];
    snprintf(family, sizeof family, "%.*s", hyphen ? (int)(hyphen - model->name) : 0, model->name);
    return hyphen && same_name(typed, family);
}

int catalog_find_all(const char *typed, const GpuModel *models[CATALOG_MAX_MODELS])
{
    models[0] = catalog_find(typed);
    if (models[0] && same_name(typed, models[0]->name))
        return 1;
    int count = 0;
    for (int i = 0; i < catalog_data_count; i++) {
        if (catalog_matches(&catalog_data[i], typed) || in_family(&catalog_data[i], typed))
            models[count++] = &catalog_data[i];
    }
    return count;
}

const GpuModel *catalog_find_profile(const char *profile)
{
    const GpuModel *best = model_profile(&any_whole, profile) ? &any_whole : NULL;
    int fewest = MODEL_MAX_SLICES + 1;
    for (int i = 0; i < catalog_data_count; i++) {
        const Profile *found = model_profile(&catalog_data[i], profile);
        if (found && found->memory < fewest) {
            best = &catalog_data[i];
            fewest = found->memory;
        }
    }
    return best;
}
