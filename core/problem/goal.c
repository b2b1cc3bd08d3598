#include "core/problem/goal.h"

#include <limits.h>
#include <math.h>
#include <strings.h>

#include "core/base/suggest.h"

static const TermInfo terms[TERM_ALL] = {
    [TERM_STRANDED] = {"stranded_size", "slice", "left on drained GPUs"},
    [TERM_PENDING] = {"pending_size", "slice", "pending"},
    [TERM_GPUS] = {"gpus_used", "GPU", "in use"},
    [TERM_MOVED] = {"moved_size", "slice", "moved"},
    [TERM_WASTAGE] = {"wastage", "slice", "wasted"},
    [TERM_MOVES] = {"moves", "workload", "moved"},
    [TERM_DOWNTIME] = {"downtime", "workload", "stopped"},
    [TERM_STAGING] = {"staging_moves", "move", "for staging"},
    [TERM_WAVES] = {"waves", "wave", "needed"},
    [TERM_SECONDS] = {"seconds", "second", "estimated"},
};

/* clang-format off */
static const GoalInfo goals[GOAL_COUNT] = {
    [GOAL_INITIAL] = {"initial", "place pending workloads, moving only those on drained GPUs",
        true, false, {4, {TERM_STRANDED, TERM_PENDING, TERM_GPUS, TERM_WASTAGE}}},
    [GOAL_COMPACT] = {"compact", "free the most GPUs, moving as little as possible",
        false, true, {4, {TERM_STRANDED, TERM_GPUS, TERM_MOVED, TERM_WASTAGE}}},
    [GOAL_RECONFIGURE] = {"reconfigure", "free the most GPUs, then waste the fewest slices",
        false, true, {4, {TERM_STRANDED, TERM_GPUS, TERM_WASTAGE, TERM_MOVED}}},
    [GOAL_JOINT] = {"joint", "place pending workloads and compact, in one plan",
        true, true, {5, {TERM_STRANDED, TERM_PENDING, TERM_GPUS, TERM_MOVED, TERM_WASTAGE}}},
    [GOAL_MAKE_ROOM] = {"make-room", "place pending workloads, moving as little as possible",
        true, true, {5, {TERM_STRANDED, TERM_PENDING, TERM_MOVED, TERM_GPUS, TERM_WASTAGE}}},
};
/* clang-format on */

const GoalInfo *goal_info(Goal goal)
{
    return &goals[goal];
}

bool goal_parse(const char *typed, Goal *goal, Error *error)
{
    Suggestion suggestion = {.typed = typed};
    Text names = {0};
    for (Goal each = 0; each < GOAL_COUNT; each++) {
        if (strcasecmp(typed, goals[each].name) == 0) {
            *goal = each;
            text_free(&names);
            return true;
        }
        suggest_offer(&suggestion, goals[each].name);
        text_addf(&names, "%s%s", each ? ", " : "", goals[each].name);
    }
    if (suggestion.best)
        error_set(error, ERROR_INPUT, "unknown goal '%s'; did you mean '%s'?", typed,
                  suggestion.best);
    else
        error_set(error, ERROR_INPUT, "unknown goal '%s'; use one of %s", typed, names.bytes);
    text_free(&names);
    return false;
}

const TermInfo *term_info(Term term)
{
    return &terms[term];
}

void term_add_value(Term term, int value, Text *out)
{
    text_add_count(out, value, terms[term].noun);
    text_addf(out, " %s", terms[term].state);
}

void term_add_words(Term term, Text *out)
{
    text_addf(out, "%ss %s", terms[term].noun, terms[term].state);
}

bool goal_may_touch(Goal goal, const Cluster *cluster, int workload)
{
    const Slot at = cluster->at[workload];
    if (cluster->workloads[workload].pinned)
        return false;
    if (slot_pending(at))
        return goals[goal].places_pending;
    return goals[goal].moves_freely || cluster->gpus[at.gpu].drained;
}

Score goal_score(const Metrics *after, const Cost *cost)
{
    return (Score){{
        [TERM_STRANDED] = after->stranded_size,
        [TERM_PENDING] = after->pending_size,
        [TERM_GPUS] = after->gpus_used,
        [TERM_MOVED] = cost->moved_size,
        [TERM_WASTAGE] = metrics_wastage(after),
        [TERM_MOVES] = cost->moves,
        [TERM_DOWNTIME] = cost->downtime,
        [TERM_STAGING] = cost->staging_moves,
        [TERM_WAVES] = cost->waves,
        [TERM_SECONDS] = (int)fmin(INT_MAX, round(cost->seconds)),
    }};
}

Objective objective_with_ties(const Objective *objective, Term last)
{
    Objective longer = *objective;
    for (Term tie = TERM_COUNT; tie <= last; tie++)
        longer.terms[longer.count++] = tie;
    return longer;
}

int objective_compare(const Objective *objective, const Score *a, const Score *b)
{
    for (int i = 0; i < objective->count; i++) {
        const Term term = objective->terms[i];
        if (a->of[term] != b->of[term])
            return a->of[term] < b->of[term] ? -1 : 1;
    }
    return 0;
}
