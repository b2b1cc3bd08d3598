#include "tui/board/checkup.h"

#include <stdio.h>

#include "core/model/scheduler_message.h"
#include "tui/board/facet.h"

/* A group counts as one. What the scheduler refuses for a cause of its own stays pending. */
typedef struct {
    int pending;
    int stranded;
} Needy;

static Needy count_needy(const Cluster *cluster, const Slot *at)
{
    Needy needy = {0};
    for (int w = 0, counted = 0; w < cluster->workload_count; w++) {
        const bool stranded = !slot_pending(at[w]) && cluster->gpus[at[w].gpu].drained;
        if (w < counted ||
            !(stranded || slot_waiting(at[w]) || scheduler_unmodelled_cause(cluster, w).length))
            continue;
        counted = cluster_members(cluster, w).end;
        ++*(stranded ? &needy.stranded : &needy.pending);
    }
    return needy;
}

static void add_trouble(Text *out, int count, const char *noun, const char *state)
{
    if (count)
        text_addf(out, "%s%s %s", out->length ? ", " : "", count_text(count, noun).text, state);
}

Checkup checkup_new(const PlacementInfo *info)
{
    const Needy needy = count_needy(info->cluster, info->at);
    const char *noun = facet_is_used(info->cluster, FACET_NAMESPACE) ? "pod" : "workload";
    AUTO(text_free) Text trouble = {0};
    add_trouble(&trouble, needy.stranded, noun, "to drain");
    add_trouble(&trouble, needy.pending, noun, "pending");
    const bool lacks_room = trouble.length;
    if (!lacks_room)
        add_trouble(&trouble, info->metrics.crowding, "replica", "over a limit");
    Checkup checkup = {.urgent = trouble.length,
                       .also_crowded = lacks_room ? info->metrics.crowding : 0,
                       .goal = needy.stranded   ? GOAL_DRAIN
                               : needy.pending  ? GOAL_MAKE_ROOM
                               : trouble.length ? GOAL_SPREAD
                                                : GOAL_COMPACT};
    if (!checkup.urgent)
        add_trouble(&trouble, metrics_wastage(&info->metrics), "slice", "wasted");
    checkup.ailing = trouble.length;
    snprintf(checkup.trouble, sizeof checkup.trouble, "%s", text_string(&trouble));
    return checkup;
}

/* Adds nothing if it gains nothing. */
static void add_gain(const Cluster *cluster, const Plan *plan, Text *out)
{
    const Needy before = count_needy(cluster, cluster->at);
    const Needy after = count_needy(cluster, plan->at);
    const int freed = plan->before.gpus_used - plan->after.gpus_used;
    const Goal goal = plan->options.goal;
    const int placed = before.pending - after.pending;
    if (goal == GOAL_DRAIN && after.stranded < before.stranded) {
        if (after.stranded)
            text_addf(out, "%d can leave", before.stranded - after.stranded);
        else
            text_add(out, "the drain completes");
    } else if (goal == GOAL_MAKE_ROOM && placed > 0) {
        if (after.pending)
            text_addf(out, "%d %s", placed, placed == 1 ? "fits" : "fit");
        else
            text_add(out, placed == 1 ? "it fits" : "all fit");
    } else if (goal == GOAL_SPREAD && plan->after.crowding < plan->before.crowding) {
        if (plan->after.crowding)
            text_addf(out, "only %d", plan->after.crowding);
        else
            text_add(out, "none");
    } else if (goal == GOAL_COMPACT && freed > 0) {
        text_addf(out, "%s freed", count_text(freed, "GPU").text);
    }
}

static void add_price(const Cost *cost, Text *out)
{
    text_add(out, cost->moves || cost->repartitions ? " after " : " without a move");
    if (cost->moves)
        text_add_count(out, cost->moves, "move");
    text_add(out, cost->moves && cost->repartitions ? " and " : "");
    if (cost->repartitions)
        text_add_count(out, cost->repartitions, "repartition");
    text_add(out, cost->waits ? ", once jobs have ended" : "");
    text_add(out, cost->downtime ? ", with downtime" : "");
}

void checkup_answer(Checkup *checkup, const Cluster *cluster, const Plan *plan)
{
    AUTO(text_free) Text answer = {0};
    if (plan)
        add_gain(cluster, plan, &answer);
    checkup->answered = true;
    checkup->helps = answer.length;
    if (checkup->helps)
        add_price(&plan->cost, &answer);
    else if (plan)
        text_addf(&answer, "%s %s",
                  plan->status == STATUS_OPTIMAL ? "no moves would"
                                                 : "a short search found no moves that",
                  checkup->urgent ? "help" : "free a GPU");
    snprintf(checkup->answer, sizeof checkup->answer, "%s", text_string(&answer));
}

Style checkup_describe(const Checkup *checkup, Text *out)
{
    text_addf(out, "%s%s%s%s", checkup->trouble, *checkup->answer ? "; " : "", checkup->answer,
              checkup->answered ? "." : "; looking for what helps…");
    if (checkup->also_crowded)
        text_addf(out, " Also %s over a limit.", count_text(checkup->also_crowded, "replica").text);
    return checkup->urgent ? STYLE_WARNING : STYLE_PLAIN;
}
