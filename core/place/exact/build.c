#include "core/place/exact/build.h"

#include <stdlib.h>

#include "core/place/exact/pools.h"

/* Among equal solutions: few running workloads that wait for their slot. */
enum { DISLIKE_SEQUENTIAL = 48 };

typedef struct {
    Programme *programme;
    const Problem *problem;
    const Classes *classes;
    Lengths *lengths;
    int most_waves; /* that the limits allow */
    int parallel;   /* NO_LIMIT unless it restricts the plan, together with most_waves */
} Builder;

static double step_seconds(const Builder *builder, int class, const Offer *offer, StepAction action)
{
    const double own = builder->classes->items[class].load_seconds;
    return timing_action(&builder->problem->limits.timing, action,
                         own >= 0 || !offer ? own : offer->load_seconds);
}

static bool may_take(const Builder *builder, int class, StepAction action)
{
    if (builder->classes->items[class].pending)
        return action == ACTION_PLACE;
    return action == ACTION_MOVE || (action != ACTION_PLACE && builder->programme->scope.downtime);
}

static void list_lengths(Builder *builder)
{
    const Shapes *shapes = &builder->programme->blocks->shapes;
    for (const Offer *offer = shapes->offers; offer < shapes->offers + shapes->offer_count;
         offer++) {
        for (int i = 0; i < offer->class_count; i++) {
            for (StepAction action = ACTION_PLACE; action <= ACTION_START; action++) {
                if (may_take(builder, offer->classes[i], action))
                    lengths_add(builder->lengths,
                                step_seconds(builder, offer->classes[i], offer, action));
            }
        }
    }
}

/* By level, the most steps of that length in one wave. The caller frees it. */
static int *count_levels(const Builder *builder)
{
    const Shapes *shapes = &builder->programme->blocks->shapes;
    const int parallel = builder->parallel;
    int *most = alloc_array((size_t)builder->lengths->count + 1, sizeof *most);
    for (const Offer *offer = shapes->offers; offer < shapes->offers + shapes->offer_count;
         offer++) {
        for (int i = 0; i < offer->class_count; i++) {
            for (StepAction action = ACTION_PLACE; action <= ACTION_START; action++) {
                if (may_take(builder, offer->classes[i], action))
                    most[lengths_level(builder->lengths,
                                       step_seconds(builder, offer->classes[i], offer, action))] +=
                        builder->classes->items[offer->classes[i]].count;
            }
        }
    }
    for (int level = 0; parallel != NO_LIMIT && level < builder->lengths->count; level++)
        most[level] = parallel;
    return most;
}

static void add_wave_lengths(Builder *builder)
{
    Programme *programme = builder->programme;
    const Lengths *lengths = builder->lengths;
    int *most = count_levels(builder);
    for (int wave = 1; wave <= lengths->waves; wave++) {
        for (int level = 0; level < lengths->count; level++) {
            programme_add_use(programme, &USE(USE_TOTAL, .wave = wave), lengths->most_parts);
            /* A programme with fewer waves has the plans in which one is empty. */
            programme->mip.columns[programme->mip.column_count - 1].lower = level == 0;
            programme_add(programme, programme_row(programme, ROW_WINDOW, 0, 0),
                          lengths_extra(lengths, level));
            if (!level)
                programme_add(programme, programme_row(programme, ROW_WAVES, 0, 0), 1);
            programme_add(programme, programme_row(programme, ROW_LENGTH, wave, level),
                          -most[level]);
            if (level)
                programme_add(programme, programme_row(programme, ROW_LONGER, wave, level), 1);
            if (level + 1 < lengths->count)
                programme_add(programme, programme_row(programme, ROW_LONGER, wave, level + 1), -1);
        }
    }
    free(most);
}

/* Counts the newest column as steps of this length in a wave. */
static void count_steps(Builder *builder, int wave, double seconds)
{
    Programme *programme = builder->programme;
    if (!programme->scope.waves && builder->parallel != NO_LIMIT)
        programme_add(programme, programme_row(programme, ROW_STEPS, 0, 0), 1);
    if (!builder->lengths->count)
        return;
    /* Under max_parallel, a step also counts at the levels below its own. */
    const int own = builder->classes->timed ? lengths_level(builder->lengths, seconds) : 0;
    for (int level = builder->parallel == NO_LIMIT ? own : 0; level <= own; level++)
        programme_add(programme, programme_row(programme, ROW_LENGTH, wave, level), 1);
}

static void add_in_waves(Programme *programme, RowType type, int class, int first, int last,
                         double value)
{
    for (int wave = first; wave <= last; wave++)
        programme_add(programme, programme_row(programme, type, class, wave), value);
}

/* Each of the newest column lets a workload of the class leave its slot in this wave. */
static void count_departures(Programme *programme, int class, int wave)
{
    add_in_waves(programme, ROW_DUE, class, wave, programme->scope.waves - 1, -1);
    if (programme->scope.staging && wave > 1)
        add_in_waves(programme, ROW_STAGED, class, wave, wave, -1);
}

static void add_assignment(Builder *builder, int index, int class, StepAction action)
{
    Programme *programme = builder->programme;
    const Batch batch = programme->batches[index];
    const Class *workloads = &builder->classes->items[class];
    const double seconds =
        step_seconds(builder, class, &programme->blocks->shapes.offers[batch.offer], action);
    const int waves = programme->scope.waves;
    if (!lengths_fit(builder->lengths, seconds))
        return;
    Use use = USE(USE_ASSIGN, .batch = index, .class = class, .wave = batch.from, .action = action);
    use.term[TERM_STAGING] = batch.until != FOREVER;
    if (action == ACTION_PLACE)
        use.term[TERM_PENDING] =
            -cluster_pending_profile(builder->problem->cluster, workloads->sample, NULL)->memory;
    else if (batch.from > 1)
        use.dislike = DISLIKE_SEQUENTIAL;
    programme_add_use(programme, &use, workloads->count);
    programme_add(programme, programme_row(programme, ROW_BATCH, index, 0), -1);
    count_steps(builder, batch.from, seconds);
    if (action == ACTION_MOVE)
        count_departures(programme, class, batch.from);
    if (action == ACTION_START)
        add_in_waves(programme, ROW_STOPPED, class, batch.from, waves, 1);
    if (batch.until == FOREVER) {
        programme_add(programme, programme_row(programme, ROW_CLASS, class, 0), 1);
    } else {
        add_in_waves(programme, ROW_DUE, class, batch.until, waves - 1, 1);
        add_in_waves(programme, ROW_STAGED, class, batch.until, batch.until, 1);
    }
}

static void add_deferral(Builder *builder, int index)
{
    Programme *programme = builder->programme;
    Batch later = programme->batches[index];
    if (++later.from > programme->scope.waves || later.from == later.until)
        return;
    Use use = USE(USE_DEFER, .batch = index, .dislike = 1);
    use.later = programme_batch(programme, later);
    programme_add_use(programme, &use, builder->problem->cluster->workload_count);
    programme_add(programme, programme_row(programme, ROW_BATCH, index, 0), -1);
    programme_add(programme, programme_row(programme, ROW_BATCH, use.later, 0), 1);
}

static void add_assignments(Builder *builder)
{
    Programme *programme = builder->programme;
    /* A deferral may add a batch, which this loop then reaches. */
    for (int index = 0; index < programme->batch_count; index++) {
        const Batch batch = programme->batches[index];
        const Offer *offer = &programme->blocks->shapes.offers[batch.offer];
        for (int i = 0; i < offer->class_count; i++) {
            const int class = offer->classes[i];
            const bool pending = builder->classes->items[class].pending;
            if (!pending)
                add_assignment(builder, index, class, ACTION_MOVE);
            if (batch.until == FOREVER &&
                (pending || (programme->scope.downtime && batch.from > 1)))
                add_assignment(builder, index, class, pending ? ACTION_PLACE : ACTION_START);
        }
        add_deferral(builder, index);
    }
}

static void set_range(Programme *programme, RowType type, int key, int other_key, MipRange range)
{
    const int row = programme_row(programme, type, key, other_key);
    programme->mip.rows[row] = range;
}

static void add_stops(Builder *builder, int class)
{
    Programme *programme = builder->programme;
    const int waves = programme->scope.waves;
    const double seconds = step_seconds(builder, class, NULL, ACTION_STOP);
    for (int wave = 1; wave < waves && lengths_fit(builder->lengths, seconds); wave++) {
        programme_add_use(programme,
                          &USE(USE_STOP, .class = class, .wave = wave, .term[TERM_DOWNTIME] = 1),
                          builder->classes->items[class].count);
        count_steps(builder, wave, seconds);
        count_departures(programme, class, wave);
        add_in_waves(programme, ROW_STOPPED, class, wave + 1, waves, -1);
    }
    set_range(programme, ROW_STOPPED, class, waves, (MipRange){0, 0});
}

static void add_classes(Builder *builder)
{
    for (int class = 0; class < builder->classes->count; class ++) {
        const Class *workloads = &builder->classes->items[class];
        if (!workloads->count)
            continue;
        set_range(builder->programme, ROW_CLASS, class, 0,
                  (MipRange){workloads->pending ? 0 : workloads->count, workloads->count});
        if (builder->programme->scope.downtime && !workloads->pending)
            add_stops(builder, class);
    }
}

/* The terms if nothing is placed and all that may move does. */
static void add_base(const Problem *problem, Score *base)
{
    const Cluster *cluster = problem->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        const Profile *profile = slot_pending(at) ? cluster_pending_profile(cluster, w, NULL)
                                                  : cluster_profile_at(cluster, w, at);
        if (slot_pending(at)) {
            base->of[TERM_PENDING] += profile ? profile->memory : 0;
        } else if (problem->movable[w]) {
            base->of[TERM_MOVES]++;
            base->of[TERM_MOVED] += profile->memory;
        } else {
            base->of[TERM_WASTAGE] +=
                wastage_total(model_wastage(cluster_model(cluster, at.gpu), profile, at.start));
            base->of[TERM_STRANDED] += cluster->gpus[at.gpu].drained ? profile->memory : 0;
        }
    }
}

static void set_most(Programme *programme, RowType type, int key, double most)
{
    set_range(programme, type, key, 0, (MipRange){-INFINITY, most});
}

static void add_limits(const Builder *builder)
{
    Programme *programme = builder->programme;
    const Limits *limits = &builder->problem->limits;
    if (limits->max_moves != NO_LIMIT)
        set_most(programme, ROW_TERM, TERM_MOVES,
                 limits->max_moves - programme->base.of[TERM_MOVES]);
    if (builder->lengths->count) {
        set_most(programme, ROW_WINDOW, 0, builder->lengths->window + TIMING_TOLERANCE / 2);
        set_most(programme, ROW_WAVES, 0, builder->most_waves);
    } else if (builder->parallel != NO_LIMIT) {
        set_most(programme, ROW_STEPS, 0, (double)builder->most_waves * builder->parallel);
    }
}

Programme build_programme(Blocks *blocks, const Scope *scope)
{
    Programme programme = programme_new(blocks, scope);
    const Problem *problem = blocks->problem;
    const int most_waves = problem_most_waves(problem);
    Builder builder = {
        &programme,      problem,
        blocks->classes, &programme.lengths,
        most_waves,      most_waves == INT_MAX ? NO_LIMIT : problem->limits.max_parallel};
    const int parts =
        builder.parallel == NO_LIMIT || !scope->in_parts
            ? 1
            : max_int(1, min_int(most_waves - scope->waves + 1,
                                 (problem->cluster->workload_count - 1) / builder.parallel + 1));
    programme.lengths = (Lengths){
        scope->waves, parts, .window = builder.classes->timed ? problem->limits.window : INFINITY};
    if (scope->waves && builder.classes->timed)
        list_lengths(&builder);
    else if (scope->waves && builder.parallel != NO_LIMIT)
        lengths_add(builder.lengths, 1);
    add_wave_lengths(&builder);
    pools_add(&programme);
    add_assignments(&builder);
    add_classes(&builder);
    add_base(builder.problem, &programme.base);
    add_limits(&builder);
    return programme;
}
