#include "core/plan/survive.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/sort.h"
#include "core/model/board.h"
#include "core/place/best_fit.h"
#include "core/plan/equal_failures.h"
#include "core/problem/ranking.h"

/* One hard failure may take this share of the work that is left, however many follow it. */
static const double LEAST_SHARE = 0.125;

/* To lose a workload, and look for its best fit. */
enum { WORK_PER_WORKLOAD = 4000 };

/* Tries failures on one board, and puts it back after each. */
typedef struct {
    const Cluster *cluster;
    Cluster *copy; /* with the failed GPUs cordoned, and no pins */
    BestFit fit;
    Slot *at;
    int *open; /* by GPU: the slices that a recovery could fill, at most */
    int open_slices;
    int *running; /* by service: its replicas that run and are not retired */
    Claim *lost;
    int lost_count;
    int lost_capacity;
    int *services; /* those that are down, for all failures so far */
    int service_count;
    int service_capacity;
} Trial;

static bool counts_as_replica(const Cluster *cluster, int workload)
{
    const Workload *own = &cluster->workloads[workload];
    return own->service != NO_SERVICE && !own->retire && cluster_leads(cluster, workload);
}

static Trial trial_new(const Cluster *cluster)
{
    Trial trial = {cluster, cluster_copy(cluster), .at = cluster_copy_placement(cluster),
                   .running = alloc_array(cluster->service_count, sizeof(int))};
    for (int w = 0; w < cluster->workload_count; w++) {
        trial.copy->workloads[w].pinned = false;
        if (counts_as_replica(cluster, w) && !slot_pending(cluster->at[w]))
            trial.running[cluster->workloads[w].service]++;
    }
    trial.fit = best_fit_new(trial.copy, NULL);
    trial.open = alloc_array(cluster->gpu_count, sizeof(int));
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        trial.open[gpu] = gpu_closed(&cluster->gpus[gpu]) ? 0 : cluster_model(cluster, gpu)->memory;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        const int gpu = cluster->at[w].gpu;
        if (gpu != NO_GPU && trial.open[gpu] && !own->retire && !own->has_end &&
            own->group == NO_LABEL && cluster->at[w].mark != MARK_OLD_SIZE)
            trial.open[gpu] -= cluster_pending_profile(cluster, w, NULL)->memory;
    }
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        trial.open_slices += trial.open[gpu];
    return trial;
}

static void trial_free(Trial *trial)
{
    best_fit_free(&trial->fit);
    cluster_free(trial->copy);
    free(trial->at);
    free(trial->open);
    free(trial->running);
    free(trial->lost);
    free(trial->services);
}

static int open_slices_in(const Trial *trial, Area area)
{
    int slices = 0;
    for (int gpu = NO_GPU; (gpu = area_next_gpu(trial->cluster, area, gpu)) != NO_GPU;)
        slices += trial->open[gpu];
    return slices;
}

static void set_failed(Trial *trial, Area area, bool failed)
{
    for (int gpu = NO_GPU; (gpu = area_next_gpu(trial->cluster, area, gpu)) != NO_GPU;) {
        trial->copy->gpus[gpu].cordoned = failed || trial->cluster->gpus[gpu].cordoned;
        best_fit_assign(&trial->fit, gpu, failed ? FIT_CLOSED : 0);
    }
}

static void lose(Trial *trial, Members members, Failure *failure)
{
    const Cluster *cluster = trial->cluster;
    const Workload *first = &cluster->workloads[members.first];
    Claim lost = {members, true, cluster_priority(cluster, members.first), 0};
    for (int m = members.first; m < members.end; m++) {
        lost.size += cluster_profile_at(cluster, m, trial->at[m])->memory;
        best_fit_remove(&trial->fit, m, trial->at[m]);
        trial->at[m] = SLOT_PENDING;
    }
    ARRAY_PUSH(trial->lost, trial->lost_count, trial->lost_capacity, lost);
    if (first->retire)
        return;
    failure->lost_count += members.end - members.first;
    failure->lost_size += lost.size;
    if (counts_as_replica(cluster, members.first) && --trial->running[first->service] == 0)
        ARRAY_PUSH(trial->services, trial->service_count, trial->service_capacity, first->service);
}

static void count_pending(const Cluster *cluster, int workload, Failure *failure)
{
    const Profile *profile = cluster_pending_profile(cluster, workload, NULL);
    failure->pending_count++;
    failure->pending_size += profile ? profile->memory : 0;
}

static void place_again(Trial *trial, Members members, Failure *failure)
{
    const bool fits =
        best_fit_find(&trial->fit, members, (FitSearch){.choices = 4}, &trial->at[members.first]);
    for (int m = members.first; m < members.end; m++) {
        if (fits)
            best_fit_add(&trial->fit, m, trial->at[m]);
        else
            count_pending(trial->cluster, m, failure);
    }
}

static void put_back(Trial *trial, Members members)
{
    const Cluster *cluster = trial->cluster;
    for (int m = members.first; m < members.end; m++) {
        trial->at[m] = cluster->at[m];
        best_fit_add(&trial->fit, m, trial->at[m]);
    }
    if (counts_as_replica(cluster, members.first))
        trial->running[cluster->workloads[members.first].service]++;
}

/* What is lost, and what of it a best fit places with no move. If that is all, it is the answer. */
static Failure try_failure(Trial *trial, Area area)
{
    const Cluster *cluster = trial->cluster;
    Failure failure = {area, .first_service = trial->service_count};
    trial->lost_count = 0;
    set_failed(trial, area, true);
    for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;) {
        Instance instances[MODEL_MAX_SLICES];
        while (board_instances(&trial->fit.board, gpu, instances))
            lose(trial, cluster_members(cluster, instances[0].workload), &failure);
    }
    failure.services_down = trial->service_count - failure.first_service;
    if (failure.services_down)
        sort_ints(&trial->services[failure.first_service], failure.services_down);
    ranking_sort(trial->lost, trial->lost_count);
    int needed = 0;
    for (int i = 0; i < trial->lost_count; i++) {
        const Members members = trial->lost[i].members;
        for (int m = members.first; m < members.end && !cluster->workloads[m].retire; m++)
            needed += cluster_pending_profile(cluster, m, NULL)->memory;
    }
    for (int i = 0; i < trial->lost_count; i++) {
        if (!cluster->workloads[trial->lost[i].members.first].retire)
            place_again(trial, trial->lost[i].members, &failure);
    }
    failure.proved = !failure.pending_count;
    failure.surely_short =
        failure.pending_count && needed > trial->open_slices - open_slices_in(trial, area);

    for (int i = 0; i < trial->lost_count; i++) {
        const Members members = trial->lost[i].members;
        for (int m = members.first; m < members.end && !slot_pending(trial->at[m]); m++)
            best_fit_remove(&trial->fit, m, trial->at[m]);
    }
    for (int i = 0; i < trial->lost_count; i++)
        put_back(trial, trial->lost[i].members);
    set_failed(trial, area, false);
    return failure;
}

Cluster *survive_failed_cluster(const Cluster *cluster, Area area)
{
    Cluster *failed = cluster_copy(cluster);
    area_fail(failed, area);
    return failed;
}

bool survive_recover(const Cluster *cluster, Area area, const PlanOptions *options, Plan *plan,
                     Error *error)
{
    AUTO_CLUSTER Cluster *failed = survive_failed_cluster(cluster, area);
    AUTO_FREE bool *lost = alloc_array(cluster->workload_count, sizeof *lost);
    for (int w = 0; w < cluster->workload_count; w++)
        lost[w] = slot_waiting(failed->at[w]) && !slot_pending(cluster->at[w]);
    return plan_room_for_all(failed, lost, options, plan, error);
}

static void copy_recovery(Failure *to, const Failure *from)
{
    Failure copy = *from;
    copy.area = to->area;
    copy.services_down = to->services_down;
    copy.first_service = to->first_service;
    *to = copy;
}

/* Keeps the best fit's answer if the solver, out of time, has none as good. */
static bool solve_failure(const Cluster *cluster, const PlanOptions *options, Work work,
                          Failure *failure, Error *error)
{
    Plan plan;
    const PlanOptions own = plan_options_within(options, work);
    if (!survive_recover(cluster, failure->area, &own, &plan, error))
        return false;
    work_add(work, plan.work_done);
    Failure solved = *failure;
    solved.pending_count = solved.pending_size = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_waiting(plan.at[w]) && !slot_pending(cluster->at[w]))
            count_pending(cluster, w, &solved);
    }
    solved.moves = plan.cost.moves;
    solved.moved_size = plan.cost.moved_size;
    solved.repartitions = plan.cost.repartitions;
    solved.waited_seconds = plan.cost.waited_seconds;
    solved.proved = plan.status == STATUS_OPTIMAL || !(solved.pending_count || solved.moves ||
                                                       solved.repartitions || plan.cost.waits);
    if (solved.proved || solved.pending_size < failure->pending_size)
        *failure = solved;
    plan_free(&plan);
    return true;
}

static void report(SurviveProgress progress, int done, int total)
{
    if (progress.report)
        progress.report(progress.context, done, total);
}

/* Solves the failures that the best fit left open. */
static bool solve_open(const Trial *trial, const PlanOptions *options, Work work,
                       SurviveProgress progress, Survival *survival, Error *error)
{
    AUTO_FREE int *open = alloc_array(survival->count, sizeof *open);
    AUTO_FREE Area *areas = alloc_array(survival->count, sizeof *areas);
    int count = 0;
    for (int i = 0; i < survival->count; i++) {
        if (!survival->failures[i].proved) {
            areas[count] = survival->failures[i].area;
            open[count++] = i;
        }
    }
    AUTO_FREE int *first = first_equal_areas(&trial->fit.board, areas, count);
    bool solved = true;
    for (int i = 0; solved && i < count; i++) {
        Failure *failure = &survival->failures[open[i]];
        if (first[i] != i)
            copy_recovery(failure, &survival->failures[open[first[i]]]);
        else if (!work_is_spent(work))
            solved = solve_failure(trial->cluster, options,
                                   work_share(work, fmax(LEAST_SHARE, 1.0 / (count - i))), failure,
                                   error);
        report(progress, survival->count - count + i + 1, survival->count);
    }
    return solved;
}

/* The caller frees them. */
static Area *list_areas(const Cluster *cluster, Level level, int *count)
{
    const int most = level == LEVEL_GPU ? cluster->gpu_count : cluster->node_count;
    Area *areas = alloc_array(most, sizeof *areas);
    AUTO(keymap_free) KeyMap zones = {0};
    *count = 0;
    for (int i = 0; i < most; i++) {
        const int zone = level == LEVEL_ZONE ? cluster->nodes[i].zone : NO_LABEL;
        if (level != LEVEL_ZONE)
            areas[(*count)++] = (Area){level == LEVEL_GPU ? AREA_GPU : AREA_NODE, i};
        else if (zone != NO_LABEL && keymap_intern(&zones, &zone, sizeof zone, i) == i)
            areas[(*count)++] = (Area){AREA_ZONE, zone};
    }
    return areas;
}

static int compare_worst_first(const void *left, const void *right)
{
    const Failure *a = left;
    const Failure *b = right;
    const int worse[] = {b->pending_size - a->pending_size,   b->services_down - a->services_down,
                         (int)b->recovery - (int)a->recovery, b->moves - a->moves,
                         b->lost_size - a->lost_size,         a->area.index - b->area.index};
    int i = 0;
    while (i < COUNT_OF(worse) - 1 && !worse[i])
        i++;
    return worse[i];
}

static void judge(Survival *survival)
{
    for (Failure *each = survival->failures; each != END_OF(survival->failures, survival->count);
         each++) {
        const bool works = each->moves || each->repartitions || each->waited_seconds > 0;
        each->recovery = each->pending_count ? RECOVERY_SHORT
                         : works             ? RECOVERY_AFTER_MOVES
                         : each->lost_count  ? RECOVERY_FITS
                                             : RECOVERY_NO_LOSS;
        each->surely_short |= each->proved && each->pending_count;
        survival->short_count += each->recovery == RECOVERY_SHORT;
        survival->unproved_count += !each->proved;
    }
    qsort(survival->failures, (size_t)survival->count, sizeof(Failure), compare_worst_first);
}

/* The lists of services follow the failures in the block. */
static Survival *pack(Level level, const Failure *failures, int count, const Trial *trial)
{
    const size_t rows = (size_t)count * sizeof *failures;
    const size_t lists = (size_t)trial->service_count * sizeof(int);
    Survival *survival = alloc_array(1, sizeof(Survival) + rows + lists);
    *survival = (Survival){sizeof(Survival) + rows + lists, level, .count = count};
    memcpy(survival->failures, failures, rows);
    if (lists)
        memcpy(survival->failures + count, trial->services, lists);
    return survival;
}

const int *survive_services_down(const Survival *survival, const Failure *failure)
{
    const void *lists = survival->failures + survival->count;
    return (const int *)lists + failure->first_service;
}

bool survive_check_level(const Cluster *cluster, Level level, Error *error)
{
    bool any = level != LEVEL_ZONE;
    for (int n = 0; n < cluster->node_count; n++)
        any |= cluster->nodes[n].zone != NO_LABEL;
    return any || error_set(error, ERROR_INPUT,
                            "no node is in a zone; give the nodes a zone, or try failures by node");
}

Survival *survive_make(const Cluster *cluster, Level level, const PlanOptions *options,
                       SurviveProgress progress, Error *error)
{
    WorkMeter meter;
    const Work work = plan_begin_work(options, &meter);
    if (!survive_check_level(cluster, level, error))
        return NULL;
    int count;
    AUTO_FREE Area *areas = list_areas(cluster, level, &count);
    AUTO(trial_free) Trial trial = trial_new(cluster);
    AUTO_FREE Failure *failures = alloc_array(count, sizeof *failures);
    report(progress, 0, count);
    for (int i = 0, done = 0; i < count; i++) {
        failures[i] = try_failure(&trial, areas[i]);
        if (failures[i].proved)
            report(progress, ++done, count);
    }
    Survival *survival = pack(level, failures, count, &trial);
    if (!solve_open(&trial, options, work, progress, survival, error)) {
        free(survival);
        return NULL;
    }
    judge(survival);
    survival->work_done = meter.done + (double)WORK_PER_WORKLOAD * cluster->workload_count;
    return survival;
}

static void add_work(const Failure *failure, Text *out)
{
    const char *before = " after ";
    if (failure->moves) {
        text_add(out, before);
        text_add_count(out, failure->moves, "move");
        before = " and ";
    }
    if (failure->repartitions) {
        text_add(out, before);
        text_add_count(out, failure->repartitions, "repartition");
        before = " and ";
    }
    if (failure->waited_seconds > 0) {
        text_addf(out, "%sa wait of ", before);
        duration_add(out, failure->waited_seconds);
    }
}

void survive_add_verdict(const Failure *failure, Text *out)
{
    if (failure->recovery == RECOVERY_SHORT) {
        text_add_count(out, failure->pending_size, "slice");
        text_add(out, failure->pending_size == 1 ? " stays pending" : " stay pending");
    } else {
        text_add(out, failure->recovery == RECOVERY_NO_LOSS ? "nothing is lost"
                      : failure->recovery == RECOVERY_FITS  ? "fits as things stand"
                                                            : "fits");
    }
    add_work(failure, out);
    if (!failure->proved)
        text_add(out, " (not proved)");
}
