#include "core/migrate/waves.h"

#include <limits.h>
#include <math.h>

#include "core/migrate/timeline.h"

/* A step looks this many waves ahead for a slow one to join. */
enum { MAX_DELAY = 16 };

/* The steps of one group, which stay together. */
typedef struct {
    int first;
    int count;
    int wave;
    int needed_by; /* the first wave that waits for them */
    double seconds;
    bool urgent; /* a later step, or the users of a stopped workload, wait for them */
    bool is_wait;
} Unit;

static int count_together(const Schedule *schedule, const Cluster *cluster, int first)
{
    const Step *steps = &schedule->steps[first];
    int count = 1;
    while (!step_is_of_node(steps) && first + count < schedule->count &&
           steps[count].workload == steps->workload + count && steps[count].wave == steps->wave &&
           !cluster_leads(cluster, steps[count].workload))
        count++;
    return count;
}

/* Returns their number. The caller frees *units. */
static int list_units(const Schedule *schedule, const Cluster *cluster, const Timing *timing,
                      Unit **units)
{
    int count = 0;
    *units = alloc_resize(NULL, schedule->count, sizeof **units);
    for (int s = 0; s < schedule->count;) {
        const Step *step = &schedule->steps[s];
        Unit unit = {s, count_together(schedule, cluster, s), step->wave, INT_MAX,
                     .is_wait = step->action == ACTION_WAIT};
        for (; s < unit.first + unit.count; s++, step++) {
            unit.seconds = fmax(unit.seconds, timing ? timing_step(timing, cluster, step) : 0);
            unit.urgent |= step->awaited || step->action == ACTION_START;
        }
        (*units)[count++] = unit;
    }
    return count;
}

typedef struct {
    const Timeline *timeline;
    int wave;
} FirstUse;

static void note_dependent(void *context, int step)
{
    FirstUse *use = context;
    use->wave = min_int(use->wave, use->timeline->schedule.steps[step].wave);
}

static void find_needs(Timeline *timeline, Unit *unit)
{
    for (int s = unit->first; s < unit->first + unit->count; s++) {
        FirstUse use = {timeline, INT_MAX};
        if (unit->wave < timeline->waves)
            timeline_each_dependent(timeline, s, note_dependent, &use);
        timeline->schedule.steps[s].awaited = use.wave != INT_MAX;
        unit->needed_by = min_int(unit->needed_by, use.wave);
    }
}

static void postpone(Timeline *timeline, Unit *unit, int wave)
{
    if (wave > unit->wave && timeline->widths[unit->wave] > unit->count &&
        timeline_postpone(timeline, unit->first, unit->count, wave))
        unit->wave = wave;
}

/* Only steps that are slower than the rest of their wave are delayed, and only into a wave that is
 * at least as slow, so the estimate cannot grow. */
static void delay_slow_steps(Timeline *timeline, Unit *units, int count)
{
    AUTO_FREE double *length = alloc_array((size_t)timeline->waves + 1, sizeof *length);
    AUTO_FREE double *needed = alloc_array((size_t)timeline->waves + 1, sizeof *needed);
    AUTO_FREE int *later = alloc_array(count, sizeof *later);
    for (int u = 0; u < count; u++)
        length[units[u].wave] = fmax(length[units[u].wave], units[u].seconds);
    for (int u = 0; u < count; u++) {
        const Unit *unit = &units[u];
        const bool starts = timeline->schedule.steps[unit->first].action == ACTION_START;
        const int end =
            min_int(unit->needed_by, min_int(unit->wave + MAX_DELAY, timeline->waves + 1));
        for (int wave = unit->wave + 1; wave < end && !starts; wave++) {
            if (length[wave] >= unit->seconds && (!later[u] || length[wave] > length[later[u]]))
                later[u] = wave;
        }
        if (!later[u])
            needed[unit->wave] = fmax(needed[unit->wave], unit->seconds);
    }
    for (int u = 0; u < count; u++) {
        if (later[u] && units[u].seconds > needed[units[u].wave])
            postpone(timeline, &units[u], later[u]);
    }
}

typedef struct {
    const Limits *limits; /* to fit the waves to; may be NULL */
    Board *board;         /* as the plan begins, for the rules; may be NULL */
    bool keep_waves;
    bool late_waits;
} Packing;

/* Adds the units in their order. Each then says where its steps are in the timeline. */
static void add_units(Timeline *timeline, const Schedule *schedule, Unit *units, int count,
                      Packing packing)
{
    int wait_wave = 0;
    for (Unit *unit = units; unit < units + count; unit++) {
        const Step *steps = &schedule->steps[unit->first];
        if (unit->is_wait && packing.late_waits && !wait_wave)
            wait_wave = timeline->waves;
        unit->first = timeline->schedule.count;
        unit->wave = timeline_add(timeline, steps, unit->count,
                                  packing.keep_waves ? unit->wave
                                  : unit->is_wait    ? wait_wave
                                                     : 1);
        for (int i = 0; packing.board && i < unit->count; i++)
            schedule_apply_step(packing.board, &steps[i]);
    }
}

static void pack(Schedule *schedule, const Cluster *cluster, Unit *units, int count,
                 Packing packing)
{
    AUTO(timeline_free)
    Timeline timeline = timeline_new(cluster, packing.board,
                                     packing.limits ? packing.limits->max_parallel : NO_LIMIT);
    add_units(&timeline, schedule, units, count, packing);
    for (int u = 0; u < count; u++)
        find_needs(&timeline, &units[u]);
    /* A workload should be down no longer than it must. */
    for (Unit *unit = units; !packing.keep_waves && unit < units + count; unit++) {
        if (timeline.schedule.steps[unit->first].action == ACTION_STOP &&
            unit->needed_by != INT_MAX)
            postpone(&timeline, unit, unit->needed_by - 1);
    }
    /* A wait for a job hides the time of the waves before it. */
    bool waits = false;
    for (int u = 0; u < count; u++)
        waits |= units[u].is_wait;
    if (packing.limits && (!waits || packing.limits->max_parallel != NO_LIMIT))
        delay_slow_steps(&timeline, units, count);
    Schedule sorted = timeline_schedule(&timeline);
    free(schedule->steps);
    schedule->steps = sorted.steps;
    schedule->capacity = sorted.capacity;
}

void waves_pack(Schedule *schedule, const Cluster *cluster)
{
    AUTO_FREE Unit *units = NULL;
    const int count = list_units(schedule, cluster, NULL, &units);
    pack(schedule, cluster, units, count, (Packing){0});
}

static int compare_slowest_first(const void *left, const void *right)
{
    const Unit *a = left;
    const Unit *b = right;
    if (a->wave != b->wave)
        return a->wave - b->wave;
    if (a->is_wait != b->is_wait)
        return a->is_wait - b->is_wait;
    if (a->urgent != b->urgent)
        return b->urgent - a->urgent;
    if (a->seconds != b->seconds)
        return a->seconds > b->seconds ? -1 : 1;
    return a->first - b->first;
}

void waves_keep(Schedule *schedule, const Cluster *cluster, const Limits *limits)
{
    const bool cuts = limits && limits->max_parallel != NO_LIMIT;
    AUTO_FREE Unit *units = NULL;
    const int count = list_units(schedule, cluster, cuts ? &limits->timing : NULL, &units);
    for (int u = 0; u < count; u++)
        units[u].urgent = false;
    if (cuts)
        qsort(units, (size_t)count, sizeof *units, compare_slowest_first);
    for (int u = 0, wave = 0, was = 0, width = 0; u < count; u++) {
        const bool begins =
            !u || units[u].wave != was || (cuts && width + units[u].count > limits->max_parallel);
        was = units[u].wave;
        width = (begins ? 0 : width) + units[u].count;
        units[u].wave = wave += begins;
    }
    pack(schedule, cluster, units, count, (Packing){.keep_waves = true});
}

void waves_fit(Schedule *schedule, const Problem *problem, bool late_waits)
{
    const Cluster *cluster = problem->cluster;
    const Limits *limits = &problem->limits;
    if (limits->max_parallel == NO_LIMIT && schedule_waves(schedule) < 2)
        return;
    AUTO_FREE Unit *units = NULL;
    const int count = list_units(schedule, cluster, &limits->timing, &units);
    if (limits->max_parallel != NO_LIMIT)
        qsort(units, (size_t)count, sizeof *units, compare_slowest_first);
    AUTO(board_free)
    Board board = problem->has_rules ? board_new(cluster, cluster->at) : (Board){0};
    pack(schedule, cluster, units, count,
         (Packing){limits, board.gpus ? &board : NULL, .late_waits = late_waits});
}
