#include "core/io/import/cluster/workload_names.h"

#include <stdlib.h>
#include <string.h>

typedef struct NameUse {
    const char *owner_namespace; /* of the first pod with this name */
    bool in_several_namespaces;
    int instances;
    int members_named;
    int times_given;
} NameUse;

static int find_use(WorkloadNames *names, const char *name, const char *owner_namespace)
{
    const int index = keymap_intern_name(&names->index, name, names->count);
    if (index == names->count)
        ARRAY_PUSH(names->uses, names->count, names->capacity,
                   (NameUse){.owner_namespace = owner_namespace});
    return index;
}

void workload_names_add_owner(WorkloadNames *names, const InstanceRecord *record, Text *out)
{
    const int index = names->in_full ? -1 : keymap_get_name(&names->index, record->owner);
    if (record->owner_namespace &&
        (names->in_full || (index >= 0 && names->uses[index].in_several_namespaces)))
        text_addf(out, "%s/", excerpt(record->owner_namespace).text);
    text_add(out, record->owner);
}

void workload_names_register(WorkloadNames *names, const InstanceRecord *record)
{
    if (!record->owner)
        return;
    Text *name = &names->name;
    text_truncate(name, 0);
    if (names->in_full)
        workload_names_add_owner(names, record, name);
    const int index =
        find_use(names, names->in_full ? name->bytes : record->owner, record->owner_namespace);
    NameUse *use = &names->uses[index];
    use->instances++;
    if (use->owner_namespace && record->owner_namespace &&
        strcmp(use->owner_namespace, record->owner_namespace) != 0)
        use->in_several_namespaces = true;
}

static void add_base_name(WorkloadNames *names, const InstanceRecord *record, const char *node,
                          int gpu)
{
    Text *name = &names->name;
    if (record->owner) {
        workload_names_add_owner(names, record, name);
        const int index = find_use(names, name->bytes, NULL);
        if (names->in_full && names->uses[index].instances > 1)
            text_addf(name, ".%d", names->uses[index].members_named++);
        return;
    }
    if (node)
        text_addf(name, "%s-", node);
    text_addf(name, "gpu%d-", gpu);
    if (record->instance_id != INVENTORY_UNKNOWN)
        text_addf(name, "gi%d", record->instance_id);
    else
        text_addf(name, "at%d", record->start);
}

bool workload_names_is_place(const char *name)
{
    static const char digits[] = "0123456789";
    for (const char *at = name; (at = strstr(at, "gpu")); at++) {
        const char *rest = at + 3 + strspn(at + 3, digits);
        if ((at == name || at[-1] == '-') && rest > at + 3 &&
            (strncmp(rest, "-gi", 3) == 0 || strncmp(rest, "-at", 3) == 0) && rest[3] &&
            !rest[3 + strspn(rest + 3, digits)])
            return true;
    }
    return false;
}

const char *workload_names_choose(WorkloadNames *names, const InstanceRecord *record,
                                  const char *node, int gpu)
{
    Text *name = &names->name;
    text_truncate(name, 0);
    add_base_name(names, record, node, gpu);
    const size_t length = name->length;
    const int stem = find_use(names, name->bytes, NULL);
    if (!names->uses[stem].times_given++)
        return name->bytes;
    for (;; names->uses[stem].times_given++) {
        text_truncate(name, length);
        text_addf(name, "-%d", names->uses[stem].times_given);
        if (keymap_get_name(&names->index, name->bytes) < 0)
            break;
    }
    const int numbered = find_use(names, name->bytes, NULL);
    names->uses[numbered].times_given = 1;
    return name->bytes;
}

void workload_names_free(WorkloadNames *names)
{
    keymap_free(&names->index);
    free(names->uses);
    text_free(&names->name);
}
