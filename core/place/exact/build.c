#include "core/place/exact/build.h"

#include "core/place/exact/pools.h"
#include "core/problem/objective.h"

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
    if (action == ACTION_WAIT)
        return builder->classes->items[class].ends_in;
    const double own = builder->classes->items[class].load_seconds;
    return timing_action(&builder->problem->limits.timing, action,
                         own >= 0 || !offer ? own : offer->load_seconds);
}

static bool may_take(const Builder *builder, int class, StepAction action)
{
    const Scope *scope = &builder->programme->scope;
    /* Without waves, a restart counts as a move. */
    if (!scope->waves && action == ACTION_MOVE &&
        class_may(&builder->classes->items[class], ACTION_START))
        return true;
    return class_may(&builder->classes->items[class], action) &&
           (scope->downtime || (action != ACTION_STOP && action != ACTION_START));
}

static const StepAction ARRIVALS[] = {ACTION_PLACE, ACTION_MOVE, ACTION_START};
static const StepAction DEPARTURES[] = {ACTION_STOP, ACTION_REMOVE, ACTION_WAIT};

/* Adds a level for steps of this length or, once they are all there, counts those steps in `most`.
 */
static void note_steps(Builder *builder, double seconds, int count, int *most)
{
    if (!most)
        lengths_add(builder->lengths, seconds);
    else if (builder->classes->timed)
        most[lengths_level(builder->lengths, seconds)] += count;
}

static void note_all_steps(Builder *builder, int *most)
{
    const Shapes *shapes = &builder->programme->blocks->shapes;
    const Class *classes = builder->classes->items;
    for (const Offer *offer = shapes->offers; offer != END_OF(shapes->offers, shapes->offer_count);
         offer++) {
        for (const int *class = offer->classes; class != END_OF(offer->classes, offer->class_count);
             class ++) {
            for (int a = 0; a < COUNT_OF(ARRIVALS); a++) {
                if (may_take(builder, *class, ARRIVALS[a]))
                    note_steps(builder, step_seconds(builder, *class, offer, ARRIVALS[a]),
                               classes[*class].count, most);
            }
        }
    }
    for (int class = 0; class < builder->classes->count; class ++) {
        for (int d = 0; d < COUNT_OF(DEPARTURES); d++) {
            if (may_take(builder, class, DEPARTURES[d]))
                note_steps(builder, step_seconds(builder, class, NULL, DEPARTURES[d]),
                           classes[class].count, most);
        }
    }
    if (objective_has(&builder->problem->objective, TERM_REPARTITIONS))
        note_steps(builder, builder->problem->limits.timing.repartition_seconds,
                   builder->problem->cluster->node_count, most);
}

static void add_wave_lengths(Builder *builder)
{
    Programme *programme = builder->programme;
    const Lengths *lengths = builder->lengths;
    AUTO_FREE int *most = alloc_array((size_t)lengths->count + 1, sizeof *most);
    if (lengths->count)
        note_all_steps(builder, most);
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
                          builder->parallel == NO_LIMIT ? -most[level] : -builder->parallel);
            if (level)
                programme_add(programme, programme_row(programme, ROW_LONGER, wave, level), 1);
            if (level + 1 < lengths->count)
                programme_add(programme, programme_row(programme, ROW_LONGER, wave, level + 1), -1);
        }
    }
}

/* Counts a column as steps of this length in a wave. */
static void count_steps(Builder *builder, int column, int wave, double seconds)
{
    Programme *programme = builder->programme;
    if (!programme->scope.waves && builder->parallel != NO_LIMIT)
        mip_set(&programme->mip, programme_row(programme, ROW_STEPS, 0, 0), column, 1);
    if (!builder->lengths->count)
        return;
    /* Under max_parallel, a step also counts at the levels below its own. */
    const int own = builder->classes->timed ? lengths_level(builder->lengths, seconds) : 0;
    for (int level = builder->parallel == NO_LIMIT ? own : 0; level <= own; level++)
        mip_set(&programme->mip, programme_row(programme, ROW_LENGTH, wave, level), column, 1);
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
    programme_take(programme, programme_row(programme, ROW_BATCH, index, 0), -1);
    count_steps(builder, programme->mip.column_count - 1, batch.from, seconds);
    if (action == ACTION_MOVE)
        count_departures(programme, class, batch.from);
    if (action == ACTION_START)
        add_in_waves(programme, ROW_STOPPED, class, batch.from, waves, 1);
    if (action == ACTION_PLACE) {
        /* Not from the batch, so that pending and running workloads share one price. */
        programme_take(programme, programme_row(programme, ROW_CLASS, class, 0), 1);
    } else if (batch.until == FOREVER) {
        programme_add(programme, programme_row(programme, ROW_CLASS, class, 0), 1);
    } else {
        add_in_waves(programme, ROW_DUE, class, batch.until, waves - 1, 1);
        add_in_waves(programme, ROW_STAGED, class, batch.until, batch.until, 1);
    }
}

static void pass_on(Builder *builder, UseType type, int index, Batch later)
{
    Programme *programme = builder->programme;
    Use use = USE(type, .batch = index, .wave = programme->batches[index].from,
                  .dislike = type == USE_DEFER);
    use.later = programme_batch(programme, later);
    programme_add_use(programme, &use, builder->problem->cluster->workload_count);
    programme_take(programme, programme_row(programme, ROW_BATCH, index, 0), -1);
    programme_add(programme, programme_row(programme, ROW_BATCH, use.later, 0), 1);
}

static void add_assignments(Builder *builder)
{
    Programme *programme = builder->programme;
    /* Passing on may add a batch, which this loop then reaches. */
    for (int index = 0; index < programme->batch_count; index++) {
        const Batch batch = programme->batches[index];
        const Offer *offer = &programme->blocks->shapes.offers[batch.offer];
        for (int i = 0; i < offer->class_count; i++) {
            for (int a = 0; a < COUNT_OF(ARRIVALS); a++) {
                const StepAction action = ARRIVALS[a];
                if (may_take(builder, offer->classes[i], action) &&
                    (action == ACTION_MOVE || batch.until == FOREVER) &&
                    (action != ACTION_START || batch.from > 1))
                    add_assignment(builder, index, offer->classes[i], action);
            }
        }
        if (offer->general != NONE)
            pass_on(builder, USE_SHARE, index, (Batch){offer->general, batch.from, batch.until});
        if (batch.from < programme->scope.waves && batch.from + 1 < batch.until)
            pass_on(builder, USE_DEFER, index, (Batch){batch.offer, batch.from + 1, batch.until});
    }
}

static void set_range(Programme *programme, RowType type, int key, int other_key, MipRange range)
{
    const int row = programme_row(programme, type, key, other_key);
    programme->mip.rows[row] = range;
}

/* Columns for workloads that leave their slots for no other. */
static void add_departures(Builder *builder, int class, StepAction action)
{
    Programme *programme = builder->programme;
    const Cluster *cluster = builder->problem->cluster;
    const Class *workloads = &builder->classes->items[class];
    const int waves = programme->scope.waves;
    const double seconds = step_seconds(builder, class, NULL, action);
    Use use = USE(
        USE_LEAVE, .class = class, .action = action,
        .term = {[TERM_DOWNTIME] = action == ACTION_STOP, [TERM_WAITS] = action == ACTION_WAIT});
    if (action != ACTION_STOP) {
        use.term[TERM_MOVES] = -1;
        use.term[TERM_MOVED] =
            -cluster_profile_at(cluster, workloads->sample, cluster->at[workloads->sample])->memory;
    }
    const int last = action == ACTION_STOP ? waves - 1 : max_int(1, waves);
    for (use.wave = 1; use.wave <= last && lengths_fit(builder->lengths, seconds); use.wave++) {
        programme_add_use(programme, &use, workloads->count);
        count_steps(builder, programme->mip.column_count - 1, use.wave, seconds);
        count_departures(programme, class, use.wave);
        if (action == ACTION_STOP)
            add_in_waves(programme, ROW_STOPPED, class, use.wave + 1, waves, -1);
        else
            programme_add(programme, programme_row(programme, ROW_CLASS, class, 0), 1);
    }
    if (action == ACTION_STOP)
        set_range(programme, ROW_STOPPED, class, waves, (MipRange){0, 0});
}

static void add_classes(Builder *builder)
{
    for (int class = 0; class < builder->classes->count; class ++) {
        const Class *workloads = &builder->classes->items[class];
        if (workloads->actions)
            set_range(builder->programme, ROW_CLASS, class, 0,
                      (MipRange){class_may(workloads, ACTION_PLACE) ? 0 : workloads->count,
                                 workloads->count});
        for (int d = 0; d < COUNT_OF(DEPARTURES); d++) {
            if (may_take(builder, class, DEPARTURES[d]))
                add_departures(builder, class, DEPARTURES[d]);
        }
    }
}

/* The terms if nothing is placed and all that may leave does, by a move. */
static void add_base(const Builder *builder, Score *base)
{
    const Cluster *cluster = builder->problem->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        const Profile *profile = slot_pending(at) ? cluster_pending_profile(cluster, w, NULL)
                                                  : cluster_profile_at(cluster, w, at);
        if (!profile || slot_gone(at))
            continue;
        if (slot_pending(at)) {
            const Term priority =
                objective_priority_term(&builder->problem->objective, cluster_priority(cluster, w));
            base->of[TERM_PENDING] += profile->memory;
            base->of[priority] += priority == TERM_PENDING ? 0 : profile->memory;
        } else if (builder->classes->items[builder->classes->of[w]].actions) {
            base->of[TERM_MOVES]++;
            base->of[TERM_MOVED] += profile->memory;
        } else {
            base->of[TERM_WASTAGE] +=
                wastage_total(model_wastage(cluster_model(cluster, at.gpu), profile, at.start));
            base->of[TERM_STRANDED] += cluster->gpus[at.gpu].drained ? profile->memory : 0;
            base->of[TERM_UNRESIZED] += at.mark == MARK_OLD_SIZE;
        }
    }
}

static void set_most(Programme *programme, RowType type, double most)
{
    set_range(programme, type, 0, 0, (MipRange){-INFINITY, most});
}

static void add_limits(const Builder *builder)
{
    Programme *programme = builder->programme;
    const Limits *limits = &builder->problem->limits;
    if (limits->max_moves != NO_LIMIT)
        programme->mip.rows[programme->term_row[TERM_MOVES]].upper =
            limits->max_moves - programme->base.of[TERM_MOVES];
    if (limits->max_repartitions != NO_LIMIT)
        programme->mip.rows[programme->term_row[TERM_REPARTITIONS]].upper =
            limits->max_repartitions;
    if (builder->lengths->count) {
        set_most(programme, ROW_WINDOW, builder->lengths->window + TIMING_TOLERANCE / 2);
        set_most(programme, ROW_WAVES, builder->most_waves);
    } else if (builder->parallel != NO_LIMIT) {
        set_most(programme, ROW_STEPS, (double)builder->most_waves * builder->parallel);
    }
}

Programme build_programme(Blocks *blocks, const Detail *detail, const Scope *scope)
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
        note_all_steps(&builder, NULL);
    else if (scope->waves && builder.parallel != NO_LIMIT)
        lengths_add(builder.lengths, 1);
    add_wave_lengths(&builder);
    pools_add_gpus(&programme);
    pools_add_nodes(&programme);
    programme.leading = programme.mip.column_count;
    pools_add_node_uses(&programme);
    for (int column = programme.leading; column < programme.mip.column_count; column++) {
        if (programme.uses[column].type == USE_REPARTITION)
            count_steps(&builder, column, programme.uses[column].wave,
                        problem->limits.timing.repartition_seconds);
    }
    pools_add_uses(&programme);
    add_assignments(&builder);
    add_classes(&builder);
    add_base(&builder, &programme.base);
    rule_rows_add(&programme, detail);
    add_limits(&builder);
    return programme;
}
