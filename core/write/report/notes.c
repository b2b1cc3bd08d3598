#include "core/write/report/notes.h"

#include <math.h>
#include <stdlib.h>

#include "core/write/report/before_after.h"

/* Each reason looks at every GPU. */
enum { MOST_EXPLAINED_RESIZES = 12 };

void notes_add(Notes *notes, const char *kind, Text *text)
{
    ARRAY_PUSH(notes->of, notes->count, notes->capacity, (Note){kind, text_take(text)});
}

void notes_join(Notes *notes, Text *out)
{
    for (int i = 0; i < notes->count; i++)
        text_addf(out, "%s%s", i ? " " : "", notes->of[i].text);
    notes_free(notes);
}

void notes_free(Notes *notes)
{
    for (int i = 0; i < notes->count; i++)
        free(notes->of[i].text);
    free(notes->of);
    *notes = (Notes){0};
}

void notes_add_remedies(Notes *notes, const Report *report)
{
    const Remedies *remedies = report->remedies;
    Text text = {0};
    for (int i = 0; remedies && i < remedies->count; i++) {
        remedy_add_words(report->cluster, &remedies->of[i], &text);
        /* The others begin with a name, which keeps its case. */
        if (remedies->of[i].aim == AIM_DRAIN || remedies->of[i].aim == AIM_GAIN)
            text.bytes[0] = 'T';
        text_add_char(&text, '.');
        notes_add(notes, "remedy", &text);
    }
    if (remedies && remedies->more) {
        text_addf(&text, "Something is in the way of %d more.", remedies->more);
        notes_add(notes, "remedy", &text);
    }
}

/* "about 2 hours 10 minutes". */
static void add_rough_time(double seconds, Text *out)
{
    const double minutes = round(seconds / 60);
    const int hours = (int)(minutes / 60);
    const int rest = (int)fmod(minutes, 60);
    text_add(out, seconds < 60 ? "less than a minute" : "about ");
    if (hours)
        text_add_count(out, hours, "hour");
    if (rest && seconds >= 60) {
        text_add(out, hours ? " " : "");
        text_add_count(out, rest, "minute");
    }
}

/* By node: the wave that empties its drained GPUs; 0 if none does, or none has to. */
static int *drain_waves(const Cluster *cluster, const Plan *plan)
{
    int *waves = alloc_array(cluster->node_count, sizeof *waves);
    for (int s = 0; s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        if (!slot_pending(step->from) && cluster->gpus[step->from.gpu].drained)
            waves[cluster->gpus[step->from.gpu].node] = step->wave;
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(plan->at[w]) && cluster->gpus[plan->at[w].gpu].drained)
            waves[cluster->gpus[plan->at[w].gpu].node] = 0;
    }
    return waves;
}

/* One sentence for all the nodes; but after a wait for a job, a new one begins. */
static void add_drains(Notes *notes, const Cluster *cluster, const Plan *plan, int most)
{
    const Schedule *schedule = &plan->schedule;
    AUTO_FREE int *waves = drain_waves(cluster, plan);
    AUTO_FREE unsigned *emptied = alloc_array(cluster->node_count, sizeof *emptied);
    AUTO_FREE bool *ends_one = alloc_array(plan->cost.waves + 1, sizeof *ends_one);
    for (int n = 0; n < cluster->node_count; n++)
        ends_one[waves[n]] = true;
    double now = 0;
    double finished = -1;
    for (int first = 0, told = 0, end; first < schedule->count; first = end) {
        const int wave = schedule->steps[first].wave;
        end = schedule_wave_end(schedule, first);
        now = timing_wave_end(&plan->options.limits.timing, cluster, schedule, first, now);
        finished = ends_one[wave] ? now : finished;
        bool pauses = end == schedule->count;
        for (int s = end, next_end = schedule_wave_end(schedule, end); s < next_end; s++)
            pauses |= schedule->steps[s].action == ACTION_WAIT;
        if (!pauses || finished < 0)
            continue;
        for (int n = 0; n < cluster->node_count; n++)
            emptied[n] = waves[n] > told && waves[n] <= wave;
        Text text = text_from("The drain of ");
        phrase_nodes(cluster, emptied, 1, most, &text);
        text_add(&text, " takes ");
        add_rough_time(finished, &text);
        text_add_char(&text, '.');
        notes_add(notes, "drain", &text);
        told = wave;
        finished = -1;
    }
}

static void add_unresized(Notes *notes, const Cluster *cluster, const Plan *plan)
{
    AUTO(board_free) Board after = schedule_final_board(&plan->schedule, cluster, plan->at);
    for (int w = 0, listed = 0; w < cluster->workload_count && listed < MOST_EXPLAINED_RESIZES;
         w++) {
        if (plan->at[w].mark != MARK_OLD_SIZE)
            continue;
        const Misfit misfit = misfit_find(&after, w);
        Text text = text_format("%s is not resized", cluster->workloads[w].name);
        if (misfit.kind != MISFIT_NONE) {
            text_add(&text, ": ");
            misfit_explain(cluster, w, misfit, &text);
        }
        text_add_char(&text, '.');
        notes_add(notes, "unresized", &text);
        listed++;
    }
}

typedef struct {
    Fate fate;
    const char *kind;
    const char *lead;
    const char *before_cost; /* or NULL to give no cost */
} FateWords;

static void add_fate(Notes *notes, const Cluster *cluster, const unsigned *fates, FateWords words,
                     int most)
{
    double cost = 0;
    for (int n = 0; n < cluster->node_count; n++)
        cost += fates[n] & words.fate ? cluster_node_cost(&cluster->nodes[n]) : 0;
    AUTO(text_free) Text text = text_from(words.lead);
    if (phrase_nodes(cluster, fates, words.fate, most, &text)) {
        if (words.before_cost)
            text_addf(&text, "%s%s", words.before_cost, metric_text(METRIC_NODE_COST, cost).text);
        text_add_char(&text, '.');
        notes_add(notes, words.kind, &text);
    }
}

/* plan_add_purchase has put them last, in the order of their offers. */
static void add_purchases(Notes *notes, const Cluster *cluster, const Plan *plan, int most)
{
    const NodeOffers *offers = &plan->options.buy;
    int first = cluster->node_count;
    for (int o = 0; o < offers->count; o++)
        first -= plan->bought[o];
    Text text = {0};
    if (offers->count && first == cluster->node_count) {
        text_add(&text, "Buys no node.");
        notes_add(notes, "bought", &text);
    }
    for (int o = 0; o < offers->count; first += plan->bought[o++]) {
        const int count = plan->bought[o];
        if (!count)
            continue;
        text_addf(&text, "Buys %s of %d x %s for %s: ", count_text(count, "node").text,
                  offers->offers[o].gpus,
                  cluster_model(cluster, cluster->nodes[first].first_gpu)->name,
                  metric_text(METRIC_PURCHASE, count * offers->offers[o].cost).text);
        for (int i = 0; i < count; i++)
            phrase_listed(cluster->nodes[first + i].name, i, count, most, &text);
        text_add_char(&text, '.');
        notes_add(notes, "bought", &text);
    }
}

static void add_rounds(Notes *notes, const Cluster *cluster, const Plan *plan, int most)
{
    const int least = plan_least_rounds(plan);
    Text text = text_format("With at most %s down at a time, the lower bound is %s",
                            count_text(plan->options.limits.max_down, "node").text,
                            count_text(least, "round").text);
    text_add(&text, least == plan->cost.rounds ? ", which this plan meets." : ".");
    notes_add(notes, "rounds", &text);
    Windows windows = windows_of(cluster, plan);
    if (windows.count) {
        text_addf(&text, "Needs %s of %s", count_text(windows.count, "window").text,
                  duration_text(plan->options.limits.window).text);
        text_add(&text, windows.count > 1 ? "; in the first: " : ", for ");
        if (!phrase_maintained(cluster, &plan->schedule, 0, windows.of[0].end, most, &text))
            text_add(&text, "no maintenance yet");
        text_add_char(&text, '.');
        notes_add(notes, "windows", &text);
    }
    free(windows.of);
}

void notes_add_outcome(Notes *notes, const Report *report, int most)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    AUTO_FREE unsigned *fates = fates_of(cluster, plan);
    if (plan->after.unresized)
        add_unresized(notes, cluster, plan);
    add_fate(notes, cluster, fates, (FateWords){FATE_LEFT_OUT, "left_out", "Left out: ", NULL},
             most);
    if (plan->before.stranded_size)
        add_drains(notes, cluster, plan, most);
    if (plan->options.goal == GOAL_CONSOLIDATE) {
        add_fate(notes, cluster, fates,
                 (FateWords){FATE_FREED, "freed", "Freed, and can be handed back: ", ", worth "},
                 most);
        add_fate(notes, cluster, fates,
                 (FateWords){FATE_UNUSED, "unused",
                             plan->options.limits.survive
                                 ? "Empty already, and kept as spare: "
                                 : "Empty already, and can be handed back: ",
                             ", worth "},
                 most);
    }
    add_purchases(notes, cluster, plan, most);
    add_fate(notes, cluster, fates,
             (FateWords){FATE_REPARTITIONED, "repartitioned", "Changes the layout of ", NULL},
             most);
    if (plan->cost.rounds)
        add_rounds(notes, cluster, plan, most);
}

void notes_add_assumptions(Notes *notes, const Cluster *cluster, int most)
{
    /* Each set of assumptions is one bit here. */
    AUTO_FREE unsigned *sets = alloc_array(cluster->node_count, sizeof *sets);
    unsigned present = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        sets[n] = 1U << cluster->nodes[n].assumed;
        present |= sets[n];
    }
    for (unsigned assumed = 1; present >> assumed; assumed++) {
        if (!(present >> assumed & 1))
            continue;
        Text text = text_from("Assumed for ");
        phrase_nodes(cluster, sets, 1U << assumed, most, &text);
        text_add(&text, ": ");
        phrase_assumed(assumed, &text);
        text_add_char(&text, '.');
        notes_add(notes, "assumed", &text);
    }
}
