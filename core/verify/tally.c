#include "core/verify/tally.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/workload_names.h"

/* "ml/chat-6d5b87f9c4-x2k4q.0" has the stem "ml/chat-6d5b87f9c4". 0 if it has no such ending. */
static size_t stem_length(const char *name)
{
    enum { ENDING = 5 };
    const char *dash = strrchr(name, '-');
    return dash && strspn(dash + 1, "bcdfghjklmnpqrstvwxz2456789") == ENDING &&
                   (!dash[1 + ENDING] || dash[1 + ENDING] == '.')
               ? (size_t)(dash - name)
               : 0;
}

/* Returns the first workload under that key. */
static int enter(KeyMap *map, const char *name, size_t length, int workload)
{
    const char *slash = memchr(name, '/', length);
    if (slash)
        keymap_intern(map, slash, length - (size_t)(slash - name), workload);
    return keymap_intern(map, name, length, workload);
}

/* A dump of claims alone gives no namespaces, so a name without one matches a name with one. */
static int look_up(Tally *tally, const KeyMap *map, const char *name, size_t length)
{
    const int found = keymap_get(map, name, length);
    const char *slash = memchr(name, '/', length);
    if (found != NO_WORKLOAD || !length)
        return found;
    if (slash)
        return keymap_get(map, slash + 1, length - (size_t)(slash + 1 - name));
    text_addf(text_clear(&tally->key), "/%s", name);
    return keymap_get(map, tally->key.bytes, length + 1);
}

static void match_nodes(Tally *tally)
{
    const Cluster *dump = tally->dump;
    for (int n = 0; n < dump->node_count; n++) {
        tally->in_plan[n] = keymap_get_name(&tally->planned->node_index, dump->nodes[n].name);
        if (tally->in_plan[n] != NO_NODE)
            tally->in_dump[tally->in_plan[n]] = n;
    }
    for (int w = 0; w < dump->workload_count; w++) {
        const int node =
            slot_pending(dump->at[w]) ? NO_NODE : tally->in_plan[dump->gpus[dump->at[w].gpu].node];
        if (node != NO_NODE)
            tally->nameless[node] |= workload_names_is_place(dump->workloads[w].name);
    }
}

/* Pods of one owner that is no service, such as a Job, go by the first of them. */
static void match_workloads(Tally *tally)
{
    const Planned *planned = tally->planned;
    for (int w = 0; w < planned->workload_count; w++) {
        const PlannedWorkload *own = &planned->workloads[w];
        const size_t stem = own->left_pending ? 0 : stem_length(own->name);
        const int first = stem ? enter(&tally->by_stem, own->name, stem, w) : w;
        enter(&tally->by_name, own->name, strlen(own->name), w);
        tally->owners[w] = own->service ? own->service : planned->workloads[first].name;
        if (own->at.node != NO_NODE)
            tally->nameless[own->at.node] |= workload_names_is_place(own->name);
    }
    for (int w = 0; w < tally->dump->workload_count; w++) {
        const char *name = tally->dump->workloads[w].name;
        const int own = look_up(tally, &tally->by_name, name, strlen(name));
        if (own != NO_WORKLOAD)
            tally->namesakes[own] = w;
    }
}

static void find_touched(Tally *tally)
{
    const Planned *planned = tally->planned;
    for (int n = 0; n < planned->node_count; n++)
        tally->touched[n] = planned->nodes[n].drained || planned->nodes[n].drained_gpu_count;
    for (const PlannedStep *step = planned->steps;
         step != END_OF(planned->steps, planned->step_count); step++) {
        const int nodes[] = {step->node, step->from.node, step->to.node};
        for (int i = 0; i < COUNT_OF(nodes); i++) {
            if (nodes[i] != NO_NODE)
                tally->touched[nodes[i]] = true;
        }
        if (step->workload != NO_WORKLOAD)
            keymap_intern_name(&tally->moved, tally->owners[step->workload], 0);
    }
}

Tally tally_new(const Planned *planned, const Cluster *dump)
{
    Tally tally = {.planned = planned,
                   .dump = dump,
                   .in_dump = alloc_filled(planned->node_count, NO_NODE),
                   .in_plan = alloc_filled(dump->node_count, NO_NODE),
                   .nameless = alloc_array(planned->node_count, sizeof(bool)),
                   .touched = alloc_array(planned->node_count, sizeof(bool)),
                   .namesakes = alloc_filled(planned->workload_count, NO_WORKLOAD),
                   .owners = alloc_array(planned->workload_count, sizeof(const char *))};
    match_nodes(&tally);
    match_workloads(&tally);
    find_touched(&tally);
    /* A workload that has no name takes none along when it moves. */
    for (const PlannedStep *step = planned->steps;
         step != END_OF(planned->steps, planned->step_count); step++) {
        if (step->to.node != NO_NODE)
            tally.nameless[step->to.node] |=
                workload_names_is_place(planned->workloads[step->workload].name);
    }
    return tally;
}

void tally_free(Tally *tally)
{
    free(tally->in_dump);
    free(tally->in_plan);
    free(tally->nameless);
    free(tally->touched);
    free(tally->namesakes);
    free(tally->owners);
    free(tally->counters);
    keymap_free(&tally->by_name);
    keymap_free(&tally->by_stem);
    keymap_free(&tally->moved);
    keymap_free(&tally->index);
    text_free(&tally->key);
}

static int find_counter(Tally *tally, Counter like)
{
    text_addf(text_clear(&tally->key), "%zu %s", strlen(like.owner), like.owner);
    if (like.node)
        text_addf(&tally->key, " %s %d %d %s", like.profile, like.gpu, like.start, like.node);
    const int index = keymap_intern_name(&tally->index, tally->key.bytes, tally->count);
    if (index == tally->count)
        ARRAY_PUSH(tally->counters, tally->count, tally->capacity, like);
    return index;
}

/* The scheduler takes any of a node's whole GPUs. */
bool tally_knows_slots(const Tally *tally, int node, const char *profile)
{
    return node != NO_NODE && strcmp(profile, PROFILE_WHOLE) != 0 &&
           !tally->planned->nodes[node].counts_only &&
           (tally->in_dump[node] == NO_NODE ||
            !(tally->dump->nodes[tally->in_dump[node]].assumed & (ASSUMED_STARTS | ASSUMED_GPUS)));
}

static int find_instance(Tally *tally, const char *owner, const char *node, PlannedSlot slot)
{
    const bool exact = tally_knows_slots(tally, slot.node, slot.profile);
    const bool nameless = slot.node != NO_NODE && tally->nameless[slot.node];
    const bool in_plan =
        nameless ? tally->touched[slot.node] : keymap_get_name(&tally->moved, owner) >= 0;
    const int total = nameless ? NO_COUNTER
                               : find_counter(tally, (Counter){.owner = owner,
                                                               .total = NO_COUNTER,
                                                               .found = NO_WORKLOAD,
                                                               .in_plan = in_plan});
    return find_counter(tally, (Counter){.owner = nameless ? "" : owner,
                                         .node = node,
                                         .profile = slot.profile,
                                         .gpu = exact ? slot.gpu : NO_GPU,
                                         .start = exact ? slot.start : 0,
                                         .total = total,
                                         .found = NO_WORKLOAD,
                                         .in_plan = in_plan});
}

int tally_planned(Tally *tally, int workload, PlannedSlot slot)
{
    return slot.node == NO_NODE ? NO_COUNTER
                                : find_instance(tally, tally->owners[workload],
                                                tally->planned->nodes[slot.node].name, slot);
}

int tally_kin(Tally *tally, int workload)
{
    const char *name = tally->dump->workloads[workload].name;
    const int own = look_up(tally, &tally->by_name, name, strlen(name));
    return own != NO_WORKLOAD ? own : look_up(tally, &tally->by_stem, name, stem_length(name));
}

int tally_gpu_number(const Tally *tally, int gpu)
{
    const int node = tally->in_plan[tally->dump->gpus[gpu].node];
    const char *uuid = tally->dump->gpus[gpu].uuid;
    for (int i = 0; uuid && node != NO_NODE && i < tally->planned->nodes[node].uuid_count; i++) {
        const char *other = tally->planned->nodes[node].uuids[i];
        if (other && strcmp(uuid, other) == 0)
            return i;
    }
    return cluster_gpu_index(tally->dump, gpu);
}

/* The old pod of a move has left its service by then, and is known by its name. */
int tally_found(Tally *tally, int workload)
{
    const Cluster *dump = tally->dump;
    const Slot at = dump->at[workload];
    if (slot_pending(at))
        return NO_COUNTER;
    const Service *service = cluster_service(dump, workload);
    const int kin = tally_kin(tally, workload);
    const bool is_known = kin != NO_WORKLOAD && !tally->planned->workloads[kin].left_pending;
    const int counter = find_instance(tally,
                                      is_known  ? tally->owners[kin]
                                      : service ? service->name
                                                : dump->workloads[workload].name,
                                      cluster_node_of(dump, at.gpu)->name,
                                      (PlannedSlot){tally->in_plan[dump->gpus[at.gpu].node],
                                                    tally_gpu_number(tally, at.gpu), at.start,
                                                    cluster_profile_name(dump, workload, at)});
    tally->counters[counter].found = workload;
    return counter;
}

void tally_add(Tally *tally, int counter, int change)
{
    for (; counter != NO_COUNTER; counter = tally->counters[counter].total) {
        int *surplus = &tally->counters[counter].surplus;
        if (tally->counters[counter].in_plan)
            tally->distance += abs(*surplus + change) - abs(*surplus);
        *surplus += change;
    }
}

int tally_excess(const Counter *counter)
{
    return max_int(counter->surplus - counter->may_rise, 0) +
           max_int(-counter->surplus - counter->may_fall, 0);
}
