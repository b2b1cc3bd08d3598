/* The steps of a saved plan. */
#include <limits.h>

#include "core/io/plans/parts.h"
#include "core/io/scenario/fields.h"
#include "core/migrate/waves.h"

static void add_slot(const Cluster *cluster, const char *before, Slot slot, Text *out)
{
    if (slot_pending(slot))
        return;
    AUTO(text_free) Text scratch = {0};
    text_addf(out, "%sgpu: ", before);
    field_add_gpu_name(cluster, slot.gpu, &scratch, out);
    text_addf(out, ", start: %d}", slot.start);
}

static void add_instances(const Cluster *cluster, const Node *node, const GpuLayout *layouts,
                          Text *out)
{
    text_add(out, ", instances: [");
    for (int i = 0, written = 0; i < node->gpu_count; i++) {
        const GpuModel *model = cluster_model(cluster, node->first_gpu + i);
        for (int slice = 0; slice < MODEL_MAX_SLICES; slice++) {
            if (!layouts[i].profile_at[slice])
                continue;
            text_addf(out, "%s\n          {profile: %s", written++ ? "," : "",
                      model->profiles[layouts[i].profile_at[slice] - 1].name);
            add_slot(cluster, ", ", slot_at(node->first_gpu + i, slice * model->unit), out);
        }
    }
    text_add_char(out, ']');
}

void steps_write(const Cluster *cluster, const Schedule *schedule, Text *out)
{
    for (int s = 0; s < schedule->count; s++) {
        const Step *step = &schedule->steps[s];
        text_addf(out, "      - {wave: %d, action: %s", step->wave,
                  schedule_action_name(step->action));
        if (step_is_of_node(step))
            field_add(out, ", node: ", cluster->nodes[step->node].name);
        else
            field_add(out, ", workload: ", cluster->workloads[step->workload].name);
        add_slot(cluster, ", from: {", step->from, out);
        add_slot(cluster, ", to: {", step->to, out);
        if (step->waits_for != NO_STEP)
            text_addf(out, ", after: %d", step->waits_for + 1);
        if (step->action == ACTION_REPARTITION)
            add_instances(cluster, &cluster->nodes[step->node], &schedule->layouts[step->layout],
                          out);
        text_add(out, "}\n");
    }
}

/* The keys after INSTANCES are those of a JSON plan, and follow from the rest. */
enum { WAVE, ACTION, WORKLOAD, NODE, FROM, TO, AFTER, INSTANCES, STEP_KEYS = INSTANCES + 5 };
enum { GPU, START, PROFILE, SLOT_KEYS };

static const char *const slot_keys[SLOT_KEYS] = {"gpu", "start", "profile"};
static const Form slot_form = {"a slot", "{gpu: node-a/0, start: 4}", slot_keys, SLOT_KEYS, false};
static const Form instance_form = {"an instance", "{profile: 3g.40gb, gpu: node-a/0, start: 4}",
                                   slot_keys, SLOT_KEYS, false};
static const Form step_form = {
    "a step", "{wave: 1, action: place, workload: chat, to: {gpu: node-a/0, start: 4}}",
    (const char *const[]){"wave", "action", "workload", "node", "from", "to", "after", "instances",
                          "service", "from_profile", "ends_in_seconds", "staging"},
    STEP_KEYS, false};

typedef struct {
    const Cluster *cluster;
    KeyMap workloads;
    KeyMap nodes;
    KeyMap gpus;
    Schedule *schedule;
    Faults *faults;
} StepReader;

/* Of the name under a key that the form requires, or -1 after a fault. */
static int read_index(StepReader *reader, const Value *map, const Form *form,
                      const Value *const *found, int key, const KeyMap *names)
{
    const char *name = "";
    if (!value_require(map, form, found, key, reader->faults) ||
        !value_read_text(found[key], &name, reader->faults))
        return -1;
    const int index = keymap_get_name(names, name);
    if (index < 0)
        faults_add(reader->faults, found[key]->line, "step %d: the cluster has no %s '%s'",
                   reader->schedule->count + 1, form->keys[key], excerpt(name).text);
    return index;
}

static bool read_slot(StepReader *reader, const Value *map, const Form *form, Slot *slot)
{
    const Value *found[SLOT_KEYS];
    int start = 0;
    if (!value_read_form(map, form, found, reader->faults))
        return false;
    const int gpu = read_index(reader, map, form, found, GPU, &reader->gpus);
    if (gpu < 0 || !value_require(map, form, found, START, reader->faults) ||
        !value_read_int(found[START], 0, INT16_MAX, &start, reader->faults))
        return false;
    *slot = slot_at(gpu, start);
    return true;
}

static bool read_instance(StepReader *reader, const Value *map, int node, GpuLayout *layouts)
{
    const Cluster *cluster = reader->cluster;
    Slot slot;
    if (!read_slot(reader, map, &instance_form, &slot))
        return false;
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    const Profile *profile = model_profile(model, value_text_at(map, "profile"));
    if (cluster->gpus[slot.gpu].node != node || !profile ||
        rules_check(model, &(Occupancy){0}, profile, slot.start, NULL) != REFUSAL_NONE)
        return faults_add(reader->faults, map->line,
                          "step %d: %s has no such GPU, profile or start",
                          reader->schedule->count + 1, cluster->nodes[node].name);
    layouts[cluster_gpu_index(cluster, slot.gpu)].profile_at[model_slice(model, slot.start)] =
        (uint8_t)(1 + (profile - model->profiles));
    return true;
}

static Step *read_node_step(StepReader *reader, const Value *map, const Value *const *found,
                            StepAction action)
{
    const int node = read_index(reader, map, &step_form, found, NODE, &reader->nodes);
    if (node < 0)
        return NULL;
    AUTO_FREE GpuLayout *layouts =
        alloc_array(reader->cluster->nodes[node].gpu_count, sizeof *layouts);
    bool read = true;
    for (const Value *item = value_items(found[INSTANCES]); read && item; item = item->next)
        read = read_instance(reader, item, node, layouts);
    return read ? schedule_add_node(reader->schedule, reader->cluster, node,
                                    action == ACTION_REPARTITION ? layouts : NULL)
                : NULL;
}

static Step *read_workload_step(StepReader *reader, const Value *map, const Value *const *found,
                                StepAction action)
{
    const int workload = read_index(reader, map, &step_form, found, WORKLOAD, &reader->workloads);
    const bool leaves = action != ACTION_PLACE && action != ACTION_START;
    const bool arrives = !leaves || action == ACTION_MOVE;
    Slot from = SLOT_PENDING;
    Slot to = action == ACTION_REMOVE ? SLOT_REMOVED
              : action == ACTION_WAIT ? SLOT_ENDED
                                      : SLOT_PENDING;
    if (workload < 0 ||
        (leaves && !(value_require(map, &step_form, found, FROM, reader->faults) &&
                     read_slot(reader, found[FROM], &slot_form, &from))) ||
        (arrives && !(value_require(map, &step_form, found, TO, reader->faults) &&
                      read_slot(reader, found[TO], &slot_form, &to))))
        return NULL;
    return schedule_add(reader->schedule, workload, from, to, action == ACTION_START);
}

static void read_step(StepReader *reader, const Value *map)
{
    Faults *faults = reader->faults;
    const char *actions[ACTION_COUNT];
    for (StepAction action = 0; action < ACTION_COUNT; action++)
        actions[action] = schedule_action_name(action);
    const Value *found[STEP_KEYS];
    int wave = 0;
    int after = 0;
    if (!value_read_form(map, &step_form, found, faults) ||
        !value_require(map, &step_form, found, WAVE, faults) ||
        !value_require(map, &step_form, found, ACTION, faults) ||
        !value_read_int(found[WAVE], 1, INT_MAX, &wave, faults) ||
        !value_read_int(found[AFTER], 1, INT_MAX, &after, faults))
        return;
    const int action = value_read_choice(found[ACTION], "action", actions, ACTION_COUNT, faults);
    Step *step = action < 0 ? NULL
                 : action >= ACTION_REPARTITION
                     ? read_node_step(reader, map, found, (StepAction)action)
                     : read_workload_step(reader, map, found, (StepAction)action);
    if (step) {
        step->wave = wave;
        step->waits_for = after && after < reader->schedule->count ? after - 1 : NO_STEP;
    }
}

/* A workload's first step leaves the instance that it has now, which may be of its old size. */
static void mark_old_sizes(const Cluster *cluster, Schedule *schedule)
{
    AUTO_FREE bool *seen = alloc_array(cluster->workload_count, sizeof *seen);
    for (int s = 0; s < schedule->count; s++) {
        Step *step = &schedule->steps[s];
        if (step_is_of_node(step) || seen[step->workload])
            continue;
        seen[step->workload] = true;
        if (cluster->at[step->workload].mark == MARK_OLD_SIZE && !slot_pending(step->from))
            step->from.mark = MARK_OLD_SIZE;
    }
}

void steps_read(const Value *list, const Cluster *cluster, Schedule *schedule, Faults *faults)
{
    StepReader reader = {cluster, .schedule = schedule, .faults = faults};
    AUTO(text_free) Text name = {0};
    for (int w = 0; w < cluster->workload_count; w++)
        keymap_intern_name(&reader.workloads, cluster->workloads[w].name, w);
    for (int n = 0; n < cluster->node_count; n++)
        keymap_intern_name(&reader.nodes, cluster->nodes[n].name, n);
    for (int g = 0; g < cluster->gpu_count; g++) {
        cluster_add_gpu_name(cluster, g, text_clear(&name));
        keymap_intern_name(&reader.gpus, text_string(&name), g);
    }
    value_expect(list, VALUE_LIST, "[{wave: 1, action: maintain, node: node-a}]", faults);
    for (const Value *item = value_items(list); item && !faults->count; item = item->next)
        read_step(&reader, item);
    mark_old_sizes(cluster, schedule);
    keymap_free(&reader.workloads);
    keymap_free(&reader.nodes);
    keymap_free(&reader.gpus);
}

/* The file's `after` also knows the rules that waves_keep does not, unless it was edited. */
void steps_annotate(Schedule *schedule, const Cluster *cluster, bool unedited)
{
    AUTO(schedule_free) Schedule read = schedule_copy(schedule);
    waves_keep(schedule, cluster, NULL);
    for (int s = 0; s < schedule->count; s++) {
        schedule->steps[s].ends_window = read.steps[s].ends_window;
        if (unedited)
            schedule->steps[s].waits_for = read.steps[s].waits_for;
    }
}
