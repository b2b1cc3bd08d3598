#include "core/verify/planned.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/io/plans/plan_json.h"
#include "core/io/yaml/document.h"

typedef struct {
    Planned *planned;
    Faults *faults;
    bool found;
    int node_capacity;
    int workload_capacity;
    Text scratch;
} Reader;

static const PlannedSlot NOWHERE = {.node = NO_NODE};

static bool refuse(Reader *reader, const Value *value, const char *what)
{
    return faults_add(reader->faults, value->line,
                      "%s, so this plan was edited or cut short; " PLAN_JSON_ADVICE, what);
}

static bool is_true(const Value *map, const char *key)
{
    return strcmp(value_text_at(map, key), "true") == 0;
}

/* NULL for an empty text. */
static const char *keep(Reader *reader, const char *text)
{
    return *text ? arena_string(&reader->planned->arena, text) : NULL;
}

/* Plans of the first release name their nodes only in passing. */
static int find_node(Reader *reader, const char *name)
{
    Planned *planned = reader->planned;
    const int index = keymap_intern_name(&planned->node_index, name, planned->node_count);
    if (index == planned->node_count)
        ARRAY_PUSH(planned->nodes, planned->node_count, reader->node_capacity,
                   (PlannedNode){.name = arena_string(&planned->arena, name)});
    return index;
}

static int find_workload(Reader *reader, const char *name)
{
    Planned *planned = reader->planned;
    const int index = keymap_intern_name(&planned->workload_index, name, planned->workload_count);
    if (index == planned->workload_count)
        ARRAY_PUSH(planned->workloads, planned->workload_count, reader->workload_capacity,
                   (PlannedWorkload){.name = arena_string(&planned->arena, name), .at = NOWHERE});
    return index;
}

static void read_node(Reader *reader, const Value *item)
{
    const int index = find_node(reader, value_text_at(item, "node"));
    PlannedNode *node = &reader->planned->nodes[index];
    Manager manager = MANAGER_NONE;
    manager_parse(excerpt(value_text_at(item, "manager")).text, &manager, &(Error){0});
    node->counts_only = manager_is_static(manager) && manager != MANAGER_DRA_STATIC;
    node->drained = is_true(item, "drained");
    const Value *gpus = value_get(item, "drained_gpus");
    node->drained_gpu_count = 0;
    node->drained_gpus =
        arena_alloc(&reader->planned->arena, (size_t)value_count(gpus) * sizeof(int));
    for (const Value *gpu = value_items(gpus); gpu; gpu = gpu->next)
        node->drained_gpu_count += value_read_int(
            gpu, 0, CLUSTER_MAX_GPUS, &node->drained_gpus[node->drained_gpu_count], reader->faults);
    const Value *uuids = value_get(item, "uuids");
    node->uuid_count = 0;
    node->uuids =
        arena_alloc(&reader->planned->arena, (size_t)value_count(uuids) * sizeof *node->uuids);
    for (const Value *uuid = value_items(uuids); uuid; uuid = uuid->next)
        node->uuids[node->uuid_count++] = keep(reader, uuid->text);
}

static void read_assumption(Reader *reader, const Value *item)
{
    const int node = find_node(reader, value_text_at(item, "node"));
    for (const Value *word = value_items(value_get(item, "assumed")); word; word = word->next)
        reader->planned->nodes[node].counts_only |=
            strcmp(word->text, "starts") == 0 || strcmp(word->text, "gpus") == 0;
}

/* `profile` stands in if it gives none. */
static bool read_slot(Reader *reader, const Value *value, const char *profile, PlannedSlot *slot)
{
    const char *gpu = value_text_at(value, "gpu");
    const char *slash = strrchr(gpu, '/');
    const char *own = keep(reader, value_text_at(value, "profile"));
    *slot = (PlannedSlot){.start = value_int_at(value, "start"), .profile = own ? own : profile};
    if (!slash || slot->start < 0 || !slot->profile ||
        !number_parse_integer("", slash + 1, 0, CLUSTER_MAX_GPUS, &slot->gpu, &(Error){0}))
        return refuse(reader, value, "an instance lacks its GPU, start or profile");
    text_add_bytes(text_clear(&reader->scratch), gpu, (size_t)(slash - gpu));
    slot->node = find_node(reader, text_string(&reader->scratch));
    reader->planned->nodes[slot->node].counts_only |= is_true(value, "start_assumed");
    return true;
}

/* NULL after a fault. The address lasts until the next is added. */
static PlannedWorkload *read_workload(Reader *reader, const Value *item)
{
    if (!*value_text_at(item, "workload")) {
        refuse(reader, item, "a workload has no name");
        return NULL;
    }
    const int index = find_workload(reader, value_text_at(item, "workload"));
    PlannedWorkload *workload = &reader->planned->workloads[index];
    if (!workload->service)
        workload->service = keep(reader, value_text_at(item, "service"));
    workload->job |= is_true(item, "job");
    return workload;
}

static bool read_node_step(Reader *reader, const Value *item, PlannedStep *step)
{
    if (!*value_text_at(item, "node"))
        return refuse(reader, item, "this step has no node");
    step->node = find_node(reader, value_text_at(item, "node"));
    reader->planned->nodes[step->node].counts_only |= step->action == ACTION_REPARTITION;
    const Value *instances = value_get(item, "instances");
    step->profiles = arena_alloc(&reader->planned->arena,
                                 (size_t)value_count(instances) * sizeof *step->profiles);
    for (const Value *each = value_items(instances); each; each = each->next)
        step->profiles[step->profile_count++] =
            arena_string(&reader->planned->arena, value_text_at(each, "profile"));
    return true;
}

/* The steps are read from the last, so the workload is where this one leaves it. */
static bool read_workload_step(Reader *reader, const Value *item, PlannedStep *step)
{
    PlannedWorkload *workload = read_workload(reader, item);
    if (!workload)
        return false;
    step->workload = (int)(workload - reader->planned->workloads);
    const PlannedSlot after = workload->at;
    const Value *from = value_get(item, "from");
    const Value *to = value_get(item, "to");
    const bool arrives = step->action < ACTION_STOP || step->action == ACTION_START;
    const bool leaves = step->action != ACTION_PLACE && step->action != ACTION_START;
    if (arrives != (to != NULL) || leaves != (from != NULL))
        return refuse(reader, item, "this step's 'from' and 'to' do not suit its action");
    const char *before = keep(reader, value_text_at(item, "from_profile"));
    if ((from && !read_slot(reader, from, before ? before : after.profile, &step->from)) ||
        (to && !read_slot(reader, to, after.profile, &step->to)))
        return false;
    if (step->to.node != after.node ||
        (to && (step->to.gpu != after.gpu || step->to.start != after.start)))
        return refuse(reader, item, "this step does not lead to where its workload is next");
    workload->at = from ? step->from : (PlannedSlot){.node = NO_NODE, .profile = after.profile};
    return true;
}

static bool read_step(Reader *reader, const Value *item, PlannedStep *step)
{
    *step = (PlannedStep){.wave = value_int_at(item, "wave"),
                          .workload = NO_WORKLOAD,
                          .node = NO_NODE,
                          .from = NOWHERE,
                          .to = NOWHERE};
    while (step->action < ACTION_COUNT &&
           strcmp(schedule_action_name(step->action), value_text_at(item, "action")) != 0)
        step->action++;
    if (step->action == ACTION_COUNT)
        return refuse(reader, item, "this step has no action that migplan knows");
    return (step->action >= ACTION_REPARTITION ? read_node_step : read_workload_step)(reader, item,
                                                                                      step);
}

static void read_steps(Reader *reader, const Value *steps)
{
    Planned *planned = reader->planned;
    AUTO_FREE const Value **items = alloc_array(value_count(steps), sizeof(const Value *));
    planned->steps = alloc_array(value_count(steps), sizeof *planned->steps);
    int wave = 0;
    bool sound = true;
    for (const Value *item = value_items(steps); item && sound; item = item->next) {
        const int own = value_int_at(item, "wave");
        sound = own == wave + 1 || (wave && own == wave) ||
                refuse(reader, item, "the waves do not count up from 1");
        wave = own;
        items[planned->step_count++] = item;
    }
    for (int s = planned->step_count; sound && s-- > 0;)
        sound = read_step(reader, items[s], &planned->steps[s]);
}

static bool falls_short(const Value *root)
{
    Plan plan = {.after = {.stranded_size = max_int(value_int_at(root, "after.stranded_size"), 0),
                           .unresized = max_int(value_int_at(root, "after.unresized"), 0),
                           .crowding = max_int(value_int_at(root, "after.crowding"), 0),
                           .pending_count = value_count(value_get(root, "pending"))}};
    plan.by_hand = !goal_parse(value_text_at(root, "goal"), &plan.options.goal, &(Error){0});
    plan.score.of[TERM_LEFT_OUT] = value_count(value_get(root, "nodes_left_out"));
    return plan_falls_short(&plan);
}

static bool read_plan(void *context, const Value *root)
{
    Reader *reader = context;
    if (reader->found)
        return faults_add(reader->faults, root->line, "this is not a plan; " PLAN_JSON_ADVICE);
    if (!plan_json_check(root, reader->faults))
        return false;
    reader->found = true;
    reader->planned->summary = keep(reader, value_text_at(root, "summary"));
    reader->planned->falls_short = falls_short(root);
    for (const Value *item = value_items(value_get(root, "nodes")); item; item = item->next)
        read_node(reader, item);
    for (const Value *item = value_items(value_get(root, "assumptions")); item; item = item->next)
        read_assumption(reader, item);
    for (const Value *item = value_items(value_get(root, "placements")); item; item = item->next) {
        PlannedWorkload *workload = read_workload(reader, item);
        if (!workload || !read_slot(reader, item, NULL, &workload->at))
            return false;
    }
    for (const Value *item = value_items(value_get(root, "pending")); item; item = item->next) {
        const int index = find_workload(reader, item->text);
        reader->planned->workloads[index].left_pending = true;
    }
    for (const Value *item = value_items(value_get(root, "nodes_freed")); item; item = item->next) {
        const int index = find_node(reader, item->text);
        reader->planned->nodes[index].freed = true;
    }
    read_steps(reader, value_get(root, "steps"));
    return true;
}

bool planned_parse(const char *path, const char *bytes, size_t length, Planned *planned,
                   Error *error)
{
    *planned = (Planned){0};
    Faults faults = {.path = path};
    Reader reader = {.planned = planned, .faults = &faults};
    AUTO(text_free) Text storage = {0};
    Span text;
    if (decode_text(bytes, length, &storage, &text, NULL, &faults)) {
        /* What a parser makes of a script or a table would only mislead. */
        const Span trimmed = span_trim(text);
        if (trimmed.length && *trimmed.bytes == '{')
            document_read(text, &(DocumentSink){.context = &reader, .document = read_plan},
                          &faults);
        if (!reader.found && !faults.count)
            faults_add(&faults, 1, "this is not a plan; " PLAN_JSON_ADVICE);
    }
    text_free(&reader.scratch);
    const bool sound = faults_finish(&faults, error);
    if (!sound)
        planned_free(planned);
    return sound;
}

void planned_free(Planned *planned)
{
    free(planned->nodes);
    free(planned->workloads);
    free(planned->steps);
    keymap_free(&planned->node_index);
    keymap_free(&planned->workload_index);
    arena_free(&planned->arena);
    *planned = (Planned){0};
}
