#include "core/model/manager.h"

#include "core/base/suggest.h"

static const char *const names[MANAGER_COUNT] = {
    [MANAGER_NONE] = "none",
    [MANAGER_DRA_DYNAMIC] = "dra-dynamic",
    [MANAGER_HAMI] = "hami",
    [MANAGER_DAS] = "das",
    [MANAGER_GPU_OPERATOR] = "gpu-operator",
    [MANAGER_DRA_STATIC] = "dra-static",
    [MANAGER_SLURM] = "slurm",
    [MANAGER_STATIC] = "static",
};

const char *const scheduler_names[SCHEDULER_COUNT] = {"none", "kubernetes", "slurm"};

const char *manager_name(Manager manager)
{
    return names[manager];
}

bool manager_parse(const char *typed, Manager *manager, Error *error)
{
    const int index = suggest_choose("manager", typed, names, MANAGER_COUNT, error);
    if (index >= 0)
        *manager = (Manager)index;
    return index >= 0;
}
