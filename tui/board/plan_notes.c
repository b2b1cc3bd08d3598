#include "tui/board/plan_notes.h"

#include "core/model/short_names.h"
#include "core/write/report/notes.h"

PlanNotes plan_notes_new(const Cluster *cluster, const Plan *plan, const Remedies *remedies)
{
    const Report report = {cluster, plan, .remedies = remedies};
    PlanNotes kept = {.remedies = remedies ? *remedies : (Remedies){0}, .has_remedies = remedies};
    Notes notes = {0};
    notes_add_warnings(&notes, &report, FEW_NAMES);
    notes_add_remedies(&notes, &report);
    notes_join(&notes, &kept.warnings);
    notes_add_outcome(&notes, &report, FEW_NAMES);
    notes_join(&notes, &kept.outcome);
    short_names_in(cluster, &kept.warnings);
    short_names_in(cluster, &kept.outcome);
    return kept;
}

void plan_notes_free(PlanNotes *notes)
{
    text_free(&notes->failed);
    text_free(&notes->warnings);
    text_free(&notes->outcome);
    *notes = (PlanNotes){0};
}
