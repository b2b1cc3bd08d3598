#include "core/write/runbook/runbook_summary.h"

#include <stdlib.h>

#include "core/operations/scheduler_names.h"
#include "core/write/runbook/markdown.h"

/* Services, and the workloads that are in none. */
static void add_touched(const Operations *list, Text *out)
{
    const Cluster *cluster = list->cluster;
    KeyMap seen = {0};
    for (int t = 0; t < list->task_count; t++) {
        const Step *step = list->tasks[t].step;
        if (step_is_of_node(step))
            continue;
        const Service *service = cluster_service(cluster, step->workload);
        const char *name = service ? service->name : scheduler_subject(cluster, step->workload);
        if (keymap_intern_name(&seen, name, t) != t || seen.count > FEW_NAMES)
            continue;
        text_add(out, seen.count == 1 ? "- **Services and workloads touched:** " : ", ");
        markdown_add_code(out, name, false);
    }
    if (seen.count > FEW_NAMES)
        text_addf(out, " and %zu more", seen.count - FEW_NAMES);
    text_add(out, seen.count ? ".\n" : "");
    keymap_free(&seen);
}

/* By action. */
static void count_tasks(const Operations *list, int counts[ACTION_COUNT])
{
    for (int t = 0; t < list->task_count; t++)
        counts[list->tasks[t].step->action]++;
}

static void add_changes(const int *counts, Text *out)
{
    text_add(out, "- **Changes:** ");
    phrase_step_counts(counts, out);
    text_add(out, ".\n");
}

static void add_stopped(const Operations *list, int count, Text *out)
{
    for (int t = 0, listed = 0; t < list->task_count; t++) {
        const Step *step = list->tasks[t].step;
        if (step->action != ACTION_STOP)
            continue;
        phrase_listed("", listed, count, FEW_NAMES, out);
        if (listed++ < FEW_NAMES)
            markdown_add_code(out, scheduler_subject(list->cluster, step->workload), false);
    }
}

static void add_risk(const Operations *list, const Plan *plan, const int *counts, Text *out)
{
    text_add(out, "- **Risk:** ");
    if (counts[ACTION_STOP]) {
        text_add(out, "**Downtime** for ");
        add_stopped(list, counts[ACTION_STOP], out);
        text_add_char(out, '.');
    } else {
        text_add(out, counts[ACTION_MOVE]
                          ? "No downtime: each new copy serves before the old stops."
                          : "No downtime.");
    }
    text_add(out, counts[ACTION_REMOVE] || counts[ACTION_MAINTAIN]
                      ? " A removal or a maintenance cannot be undone."
                      : " Each wave has its way back.");
    if (plan->before.crowding)
        text_add(out, " The start has replicas over their limits, and a scheduler may refuse to "
                      "put them back so.");
    if (counts[ACTION_REPARTITION])
        text_add(out, " A repartition that fails leaves its node out of service.");
    bool steers = false;
    for (int i = 0; i < list->wave_count; i++)
        steers |= list->waves[i].steers;
    if (steers)
        text_addf(out,
                  " While pods are sent to their nodes%s, no other pod can start on a GPU node.",
                  counts[ACTION_STOP] ? " or are stopped" : "");
    text_add(out, " These commands have never run on a real GPU.\n");
}

static void add_leftovers(const BeforeAfter *states, bool stranded, const char *title, Text *out)
{
    const Cluster *cluster = states->cluster;
    for (int i = 0; i < states->group_count; i++) {
        const MisfitGroup *group = &states->groups[i];
        if (group->stranded != stranded)
            continue;
        if (title)
            text_addf(out, "\n### %s\n\n", title);
        title = NULL;
        for (int w = group->first; w != NO_WORKLOAD; w = states->next[w]) {
            text_add(out, w == group->first ? "- " : ", ");
            markdown_add_code(out, cluster->workloads[w].name, false);
            if (stranded) {
                text_add(out, " on ");
                Text place = {0};
                phrase_known_gpu(cluster, states->at[w].gpu, &place);
                markdown_add_code(out, place.bytes, false);
                text_free(&place);
            }
        }
        Text reason = {0};
        before_after_explain(states, group, &reason);
        text_addf(out, " (%s)", group->profile);
        markdown_add_phrase(out, ": ", &reason, ".\n");
    }
}

/* "Drain gpu-1 and gpu-2", or else the cluster's name or the goal. */
static void add_title(const Report *report, const Operations *list, Text *out)
{
    enum { MOST_NODES = 3 };
    const Cluster *cluster = report->cluster;
    Text drained = {0};
    if (phrase_nodes(cluster, list->roles, ROLE_DRAINED, MOST_NODES, &drained))
        text_addf(out, "%s%s %s", cluster->name ? cluster->name : "",
                  cluster->name ? ": drain" : "Drain", drained.bytes);
    else if (cluster->name)
        text_add(out, cluster->name);
    else
        phrase_origin(report->plan, out);
    text_free(&drained);
}

void runbook_summary(const Report *report, const Operations *list, const BeforeAfter *states,
                     Text *out)
{
    const Plan *plan = report->plan;
    Text phrase = {0};
    add_title(report, list, &phrase);
    markdown_add_phrase(out, "# Runbook: ", &phrase, "\n");
    phrase_summary(plan, &phrase);
    Notes notes = {0};
    notes_add_outcome(&notes, report, ALL_NAMES);
    text_add(&phrase, notes.count ? " " : "");
    notes_join(&notes, &phrase);
    notes_free(&notes);
    markdown_add_phrase(out, "\n## Summary\n\n", &phrase, "\n");
    if (list->task_count) {
        int counts[ACTION_COUNT] = {0};
        count_tasks(list, counts);
        text_add_char(out, '\n');
        add_changes(counts, out);
        text_add(out, "- **Estimated duration:** ");
        duration_add(out, plan->cost.seconds);
        text_add(out, ", in ");
        text_add_count(out, list->wave_count, "wave");
        text_add(out, ".\n");
        add_touched(list, out);
        add_risk(list, plan, counts, out);
    }
    notes_add_remedies(&notes, report);
    markdown_add_notes(out, "\n> **In the way.** ", &notes, "\n");
    notes_add_warnings(&notes, report, ALL_NAMES);
    markdown_add_notes(out, "\n> **Warning.** ", &notes, "\n");
    add_leftovers(states, true, "Still running on drained GPUs", out);
    add_leftovers(states, false, "Still pending", out);
}
