/* What-if edits of services: who belongs to one, and how many replicas it has. */
#include <string.h>

#include "core/edit/whatif.h"
#include "core/model/name.h"

static bool is_replica(const Cluster *cluster, int workload, int service)
{
    return cluster->workloads[workload].service == service && cluster_leads(cluster, workload) &&
           !cluster->workloads[workload].retire && !slot_gone(cluster->at[workload]);
}

int replicas_count(const Cluster *cluster, int workload)
{
    const int service = cluster->workloads[workload].service;
    int count = service == NO_SERVICE;
    for (int w = 0; service != NO_SERVICE && w < cluster->workload_count; w++)
        count += is_replica(cluster, w, service);
    return count;
}

static int find_or_add_service(Cluster *cluster, const char *name)
{
    const int service = cluster_find_service(cluster, name);
    return service == NO_SERVICE ? cluster_add_service(cluster, name) : service;
}

bool replicas_join(WhatIf *edit, int workload, const char *service, Error *error)
{
    if (*service && !name_check(service, error))
        return false;
    const int index = *service ? find_or_add_service(edit->board, service) : NO_SERVICE;
    const Members members = cluster_members(edit->board, workload);
    for (int m = members.first; m < members.end; m++)
        edit->board->workloads[m].service = index;
    return true;
}

/* A replica is called STEM-NUMBER. If it is a group, its members are STEM-NUMBER.0 and so on. */
static void name_member(const char *stem, int number, const Workload *like, int member, Text *name)
{
    text_addf(text_clear(name), "%s-%d", stem, number);
    if (like->group != NO_LABEL && member >= 0)
        text_addf(name, ".%d", member);
}

/* The names of workloads and groups that begin with the stem. */
static KeyMap names_like(const Cluster *cluster, const char *stem)
{
    KeyMap names = {0};
    const size_t length = strlen(stem);
    for (const Workload *each = cluster->workloads;
         each != END_OF(cluster->workloads, cluster->workload_count); each++) {
        if (strncmp(each->name, stem, length) == 0)
            keymap_intern_name(&names, each->name, 0);
        if (each->group != NO_LABEL)
            keymap_intern_name(&names, registry_label_name(cluster->registry, each->group), 0);
    }
    return names;
}

/* Adds copies of a replica of `size` workloads, under the lowest numbers that are free. */
static bool add_copies(WhatIf *edit, const Workload *like, int size, int count, Error *error)
{
    const char *stem = edit->board->services[like->service].name;
    AUTO(keymap_free) KeyMap names = names_like(edit->board, stem);
    AUTO(text_free) Text name = {0};
    bool added = true;
    for (int number = keymap_get_name(&names, stem) < 0 ? 1 : 2; added && count; number++) {
        bool taken = false;
        for (int m = size - 1; m >= -1; m--) {
            name_member(stem, number, like, m, &name);
            taken |= keymap_get_name(&names, text_string(&name)) >= 0;
        }
        if (taken)
            continue;
        const int group = like->group == NO_LABEL
                              ? NO_LABEL
                              : registry_add_label(edit->board->registry, text_string(&name));
        for (int m = 0; added && m < size; m++) {
            Workload copy = like[m];
            name_member(stem, number, like, m, &name);
            copy.name = text_string(&name);
            copy.group = group;
            added = whatif_add_workload(edit, &copy, error);
        }
        count--;
    }
    return added;
}

bool replicas_add(WhatIf *edit, const Workload *like, int count, Error *error)
{
    Workload replica = *like;
    replica.service = find_or_add_service(edit->board, like->name);
    return add_copies(edit, &replica, 1, count, error);
}

static void remove_replicas(WhatIf *edit, int kept, int count)
{
    const Cluster *board = edit->board;
    AUTO_FREE bool *marked = alloc_array(board->workload_count, sizeof *marked);
    for (int pending_only = 1; pending_only >= 0; pending_only--) {
        for (int w = board->workload_count - 1; w >= 0 && count; w--) {
            if (w != kept && !marked[w] && (!pending_only || slot_pending(board->at[w])) &&
                is_replica(board, w, board->workloads[kept].service)) {
                marked[w] = true;
                count--;
            }
        }
    }
    whatif_remove_workloads(edit, marked);
}

bool replicas_scale(WhatIf *edit, int workload, int count, Error *error)
{
    const Members members = cluster_members(edit->board, workload);
    const int more = count - replicas_count(edit->board, workload);
    if (more <= 0) {
        remove_replicas(edit, members.first, -more);
        return true;
    }
    const int size = members.end - members.first;
    AUTO_FREE Workload *like =
        alloc_copy(&edit->board->workloads[members.first], size, sizeof *like);
    return add_copies(edit, like, size, more, error);
}

size_t replicas_stem(const char *name)
{
    const char *dash = strrchr(name, '-');
    const bool numbered =
        dash && dash > name && dash[1] && !dash[1 + strspn(dash + 1, "0123456789")];
    return numbered ? (size_t)(dash - name) : strlen(name);
}

bool replicas_look_alike(const Cluster *cluster, int workload, int other)
{
    const Workload *a = &cluster->workloads[workload];
    const Workload *b = &cluster->workloads[other];
    const size_t stem = replicas_stem(a->name);
    return other != workload && b->service == NO_SERVICE && b->group == NO_LABEL &&
           !slot_gone(cluster->at[other]) && a->need == b->need && stem == replicas_stem(b->name) &&
           strncmp(a->name, b->name, stem) == 0;
}
