/* The `lesson` mapping of a scenario file. */
#include <string.h>

#include "core/io/scenario/read.h"
#include "core/learn/lesson.h"

enum {
    KEY_TITLE,
    KEY_GOAL,
    KEY_TEXT,
    KEY_TASK,
    KEY_UNTIL,
    KEY_HINTS,
    KEY_TAKEAWAY,
    KEY_WAIT,
    KEY_PROPOSALS,
    KEY_COUNT
};

static const char *const keys[KEY_COUNT] = {"title", "goal",     "text", "task",     "until",
                                            "hints", "takeaway", "wait", "proposals"};
static const Form lesson_form = {"a lesson", "{title: Tidy up, goal: compact, text: Free a GPU.}",
                                 keys, KEY_COUNT, false};

typedef struct {
    Lesson *lesson;
    Error *error;
} Reading;

/* The screen wraps the text, so each run of blanks becomes one space. */
static const char *read_text(const Lesson *lesson, const Value *value, Faults *faults)
{
    const char *typed = "";
    value_read_text(value, &typed, faults);
    AUTO(text_free) Text words = {0};
    for (const char *at = typed; *(at += strspn(at, " \t\r\n"));) {
        const size_t length = strcspn(at, " \t\r\n");
        text_add(&words, words.length ? " " : "");
        text_add_bytes(&words, at, length);
        at += length;
    }
    return registry_string(lesson->cluster->registry, text_string(&words));
}

static void read_hints(Lesson *lesson, const Value *hints, Faults *faults)
{
    if (!value_expect(hints, VALUE_LIST, "[Look at GPU 0., Move the smallest.]", faults))
        return;
    for (const Value *hint = value_items(hints); hint; hint = hint->next) {
        if (lesson->hint_count == LESSON_MAX_HINTS) {
            faults_add(faults, hint->line, "a lesson can have %d hints; remove the rest",
                       LESSON_MAX_HINTS);
            return;
        }
        lesson->hints[lesson->hint_count++] = read_text(lesson, hint, faults);
    }
}

static void read_target(Lesson *lesson, const Value *until, Faults *faults)
{
    const char *names[TERM_COUNT];
    for (Term term = 0; term < TERM_COUNT; term++)
        names[term] = term_info(term)->key;
    const Form form = {"a lesson's until", "{pending_size: 0, wastage: 0}", names, TERM_COUNT,
                       false};
    const Value *found[TERM_COUNT];
    if (!value_read_form(until, &form, found, faults))
        return;
    for (Term term = 0; term < TERM_COUNT; term++) {
        int *limit = &lesson->target.of[term];
        *limit = NO_LIMIT;
        value_read_int(found[term], 0, CLUSTER_MAX_WORKLOADS, limit, faults);
        if (*limit != NO_LIMIT && *limit < lesson->best.of[term])
            faults_add(faults, found[term]->line,
                       "the best %s plan ends with %s %d, not %d; raise it, or change the goal or "
                       "the cluster",
                       goal_info(lesson->problem.goal)->name, names[term], lesson->best.of[term],
                       *limit);
    }
}

static void read_rest(Lesson *lesson, const Value *map, const Value *const *found, Faults *faults)
{
    lesson->title = read_text(lesson, found[KEY_TITLE], faults);
    lesson->text = read_text(lesson, found[KEY_TEXT], faults);
    lesson->task = read_text(lesson, found[KEY_TASK], faults);
    lesson->takeaway = read_text(lesson, found[KEY_TAKEAWAY], faults);
    read_hints(lesson, found[KEY_HINTS], faults);
    if (lesson->solution.status != STATUS_OPTIMAL) {
        faults_add(faults, map->line,
                   "the lesson has no proved answer (%s); leave a spare slot for staging",
                   lesson->solution.reason);
        return;
    }
    if (found[KEY_UNTIL])
        read_target(lesson, found[KEY_UNTIL], faults);
    if (!faults->count && lesson_starts_solved(lesson))
        faults_add(faults, (found[KEY_UNTIL] ? found[KEY_UNTIL] : map)->line,
                   "the lesson starts solved; change the cluster, the goal or 'until'");
    if (!faults->count && !*lesson->task)
        lesson_describe_task(lesson);
}

static bool read_goal(const Value *value, Goal *goal, Error *scratch, Faults *faults)
{
    const char *typed = "";
    return value_read_text(value, &typed, faults) &&
           (goal_parse(typed, goal, scratch) ||
            faults_add(faults, value->line, "%s", scratch->message));
}

/* A learner takes one step at a time, and chooses a layout by its one profile. */
static const char *unplayable(const Cluster *cluster, Goal goal)
{
    if (goal == GOAL_CONSOLIDATE)
        return "this goal";
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        if (manager_is_static(node->manager) && (goal == GOAL_ROLL || !node->uniform))
            return node->uniform ? "static nodes under roll" : "a static node without 'uniform'";
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        if (own->group != NO_LABEL)
            return "groups";
        if (own->retire || cluster->at[w].mark == MARK_OLD_SIZE)
            return own->retire ? "'retire'" : "'resize_to'";
    }
    return NULL;
}

/* The lesson's own goal must be among them, so that the optimum can be chosen. */
static void read_proposals(Lesson *lesson, const Value *goals, Error *scratch, Faults *faults)
{
    if (!value_expect(goals, VALUE_LIST, "[initial, make-room]", faults))
        return;
    bool has_own = false;
    for (const Value *item = value_items(goals); item; item = item->next) {
        Goal goal;
        if (!read_goal(item, &goal, scratch, faults))
            return;
        if (lesson->proposal_count == LESSON_MAX_PROPOSALS) {
            faults_add(faults, item->line, "a lesson can have %d proposals; remove the rest",
                       LESSON_MAX_PROPOSALS);
            return;
        }
        if (!lesson_plan(lesson, lesson->cluster, goal, &lesson->proposals[lesson->proposal_count],
                         scratch)) {
            faults_add(faults, item->line, "%s", scratch->message);
            return;
        }
        lesson->proposal_count++;
        has_own |= goal == lesson->problem.goal;
    }
    if (!has_own)
        faults_add(faults, goals->line, "no proposal is for the lesson's goal; add %s",
                   goal_info(lesson->problem.goal)->name);
}

static bool read_wait(const Value *value, Limits *limits, Error *scratch, Faults *faults)
{
    const char *typed = "";
    return !value || (value_read_text(value, &typed, faults) &&
                      (limit_parse(limits, LIMIT_WAIT, "wait", typed, scratch) ||
                       faults_add(faults, value->line, "%s", scratch->message)));
}

static void read_lesson(void *context, const Value *root, const Cluster *cluster, Faults *faults)
{
    Reading *reading = context;
    const Value *found[KEY_COUNT];
    const Value *map = value_get(root, "lesson");
    Goal goal;
    if (value_is_null(map)) {
        faults_add(faults, 0, "this scenario has no lesson; add 'lesson: %s'", lesson_form.example);
        return;
    }
    if (!value_read_form(map, &lesson_form, found, faults))
        return;
    value_require(map, &lesson_form, found, KEY_TITLE, faults);
    if (!value_require(map, &lesson_form, found, KEY_GOAL, faults) ||
        !read_goal(found[KEY_GOAL], &goal, reading->error, faults))
        return;
    if (cluster->gpu_count > LESSON_MAX_GPUS || cluster->workload_count > LESSON_MAX_WORKLOADS) {
        faults_add(faults, map->line, "a lesson can have %d GPUs and %d workloads; use fewer",
                   LESSON_MAX_GPUS, LESSON_MAX_WORKLOADS);
        return;
    }
    if (unplayable(cluster, goal)) {
        faults_add(faults, map->line,
                   "a lesson cannot be played with %s; change that, or open the file as a scenario",
                   unplayable(cluster, goal));
        return;
    }
    Limits limits = limits_default();
    if (!read_wait(found[KEY_WAIT], &limits, reading->error, faults))
        return;
    reading->lesson = lesson_new(cluster_copy(cluster), goal, limits.wait, reading->error);
    if (reading->lesson && found[KEY_PROPOSALS])
        read_proposals(reading->lesson, found[KEY_PROPOSALS], reading->error, faults);
    if (reading->lesson)
        read_rest(reading->lesson, map, found, faults);
    else if (reading->error->kind == ERROR_INPUT)
        faults_add(faults, map->line, "%s", reading->error->message);
}

/* The file's name without its ending or the number that orders it. */
static const char *keep_id(const Lesson *lesson, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const size_t digits = strspn(name, "0123456789");
    AUTO_FREE char *id = alloc_string(digits && name[digits] == '-' ? name + digits + 1 : name);
    char *ending = strrchr(id, '.');
    if (ending)
        *ending = '\0';
    return registry_string(lesson->cluster->registry, *id ? id : name);
}

Lesson *lesson_parse(const char *path, const char *bytes, size_t length, Error *error)
{
    Reading reading = {.error = error};
    Cluster *cluster =
        scenario_parse_with(path, bytes, length, (ExtraKeys){read_lesson, &reading}, error);
    if (!cluster) {
        lesson_free(reading.lesson);
        return NULL;
    }
    cluster_free(cluster);
    if (reading.lesson)
        reading.lesson->id = keep_id(reading.lesson, path);
    return reading.lesson;
}
