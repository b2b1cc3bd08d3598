/* The plans are written with the pods' new names, and read against the fresh dump. */
#include "core/io/plans/carry.h"

#include <stdlib.h>

#include "core/io/plans/match.h"
#include "core/io/yaml/document.h"

typedef struct {
    const Cluster *fresh;
    KeyMap matches; /* a workload of `fresh`, by its earlier name */
    SavedPlans *carried;
    Text *notes;
} Carrier;

static void rename_workloads(const Carrier *carrier, Cluster *cluster)
{
    for (int w = 0; cluster && w < cluster->workload_count; w++) {
        const int match = keymap_get_name(&carrier->matches, cluster->workloads[w].name);
        if (match >= 0)
            cluster->workloads[w].name =
                registry_string(cluster->registry, carrier->fresh->workloads[match].name);
    }
}

static bool read_plans(void *context, const Value *root)
{
    Carrier *carrier = context;
    saved_plans_read(root, carrier->fresh, NULL, carrier->carried, carrier->notes);
    return true;
}

/* The first term of its goal in which the plan now ends otherwise than it did, or TERM_ALL. The
 * terms of priorities differ between the dumps, so they count as one. */
static Term first_difference(const Plan *then, const Plan *now)
{
    for (int i = 0; i < now->objective.count; i++) {
        const Term term = now->objective.terms[i];
        if (term < TERM_PRIORITY && now->score.of[term] != then->score.of[term])
            return term;
    }
    return TERM_ALL;
}

static void judge(const Plan *then, SavedPlan *saved)
{
    const Plan *now = &saved->plan;
    if (saved->standing == STANDING_REFUSED)
        saved->standing = STANDING_FAILS;
    if (!now->at)
        return;
    const Term term = then->at ? first_difference(then, now) : TERM_ALL;
    const bool worse = term != TERM_ALL && now->score.of[term] > then->score.of[term];
    Text remark = {0};
    text_add(&remark, "every step is still legal");
    if (worse) {
        text_add(&remark, ", but it now ends with ");
        objective_add_value(&now->objective, term, now->score.of[term], &remark);
        text_addf(&remark, ", not %.10g",
                  objective_number(&then->objective, term, then->score.of[term]));
    }
    saved->standing = worse ? STANDING_WORSE : STANDING_HOLDS;
    saved->remark = text_take(&remark);
}

static void carry_one(Carrier *carrier, const Cluster *earlier, SavedPlan *saved)
{
    static const char why[] = "the plan was made for an earlier dump";
    rename_workloads(carrier, saved->start);
    rename_workloads(carrier, saved->board);
    plan_withdraw_proof(&saved->plan, why);
    Text text = {0};
    Faults faults = {0};
    const int first = carrier->carried->count;
    saved_plans_write(earlier, &(SavedPlans){saved, 1, 1}, &text);
    document_read((Span){text.bytes, text.length}, &(DocumentSink){carrier, .document = read_plans},
                  &faults);
    for (int i = first; i < carrier->carried->count; i++) {
        plan_withdraw_proof(&carrier->carried->of[i].plan, why);
        judge(&saved->plan, &carrier->carried->of[i]);
    }
    faults_clear(&faults);
    text_free(&text);
}

void carry_plans(Cluster *earlier, SavedPlans *plans, Cluster *fresh, SavedPlans *carried,
                 Text *notes)
{
    Carrier carrier = {fresh, .carried = carried, .notes = notes};
    int *matches = match_workloads(earlier, fresh);
    match_guesses(earlier, matches, fresh);
    for (int w = 0; w < earlier->workload_count; w++) {
        if (matches[w] != NO_WORKLOAD)
            keymap_intern_name(&carrier.matches, earlier->workloads[w].name, matches[w]);
    }
    rename_workloads(&carrier, earlier);
    for (int i = 0; i < plans->count; i++)
        carry_one(&carrier, earlier, &plans->of[i]);
    keymap_free(&carrier.matches);
    free(matches);
}
