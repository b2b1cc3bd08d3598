/* Writing them, and what writing and reading share. */
#include "core/io/plans/saved_plan.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/plans/parts.h"
#include "core/io/scenario/fields.h"
#include "core/io/scenario/write.h"

void saved_plan_free(SavedPlan *saved)
{
    free(saved->name);
    cluster_free(saved->start);
    cluster_free(saved->board);
    plan_free(&saved->plan);
    free(saved->failed);
    free(saved->remark);
    free(saved->source);
    *saved = (SavedPlan){0};
}

void saved_plans_free(SavedPlans *plans)
{
    for (int i = 0; i < plans->count; i++)
        saved_plan_free(&plans->of[i]);
    free(plans->of);
    *plans = (SavedPlans){0};
}

static void add_text(const char *key, const char *text, Text *out)
{
    if (!text || !*text)
        return;
    text_addf(out, "    %s", key);
    field_add(out, ": ", text);
    text_add_char(out, '\n');
}

static void add_flag(const char *key, bool set, Text *out)
{
    if (set)
        text_addf(out, "    %s: true\n", key);
}

static void add_limits(const Limits *limits, Text *out)
{
    int written = 0;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        if (!limit_is_set(limits, limit))
            continue;
        text_add(out, written++ ? ", " : "    limits: {");
        for (const char *letter = limit_info(limit)->flag; *letter; letter++)
            text_add_bytes(out, *letter == '-' ? "_" : letter, 1);
        text_add(out, ": ");
        if (limit_info(limit)->type == VALUE_IS_SWITCH)
            text_add(out, "true");
        else
            limit_add_value(limits, limit, out);
    }
    text_add(out, written ? "}\n" : "");
}

static void add_purchase(const Plan *plan, Text *out)
{
    for (int o = 0; o < plan->options.buy.count; o++) {
        const NodeOffer *offer = &plan->options.buy.offers[o];
        AUTO(text_free) Text typed = {0};
        text_addf(&typed, "%s:%d:%.15g", offer->model, offer->gpus, offer->cost);
        field_add(out, o ? "      - {offer: " : "    buy:\n      - {offer: ", text_string(&typed));
        text_addf(out, ", bought: %d}\n", plan->bought[o]);
    }
}

static void add_maintained(const Cluster *cluster, Text *out)
{
    int written = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        if (!cluster->nodes[n].maintain)
            continue;
        text_add(out, written ? "" : "    maintain: [");
        field_add_separator(out, written++);
        field_add(out, "", cluster->nodes[n].name);
    }
    text_add(out, written ? "]\n" : "");
}

/* What the checksum covers, beside the cluster. */
static void add_plan(const SavedPlan *saved, Text *out)
{
    const Plan *plan = &saved->plan;
    if (!plan->by_hand) {
        add_text("goal", goal_info(plan->options.goal)->name, out);
        add_text("method", method_info(plan->options.method)->name, out);
    }
    add_flag("for_one", plan->for_one, out);
    add_text("fail", saved->failed, out);
    add_limits(&plan->options.limits, out);
    add_purchase(plan, out);
    if (plan->options.goal == GOAL_ROLL)
        add_maintained(saved->start, out);
    add_text("status", method_status_name(plan->status), out);
    add_text("reason", plan->reason, out);
    add_flag("fewest_waves", plan->fewest_waves, out);
    text_add(out, plan->schedule.count ? "    steps:\n" : "    steps: []\n");
    steps_write(saved->start, &plan->schedule, out);
}

/* With --buy the bound is in a unit that depends on all that was offered, so it is not kept. */
static void add_bound(const Plan *plan, Text *out)
{
    if (!plan->has_bound || plan->options.buy.count)
        return;
    for (int i = 0; i < plan->objective.count; i++) {
        text_add(out, i ? ", " : "    bound: {");
        objective_add_key(&plan->objective, plan->objective.terms[i], out);
        text_addf(out, ": %d", plan->bound.of[plan->objective.terms[i]]);
    }
    text_add(out, "}\n");
    add_flag("downtime_gains", plan->downtime_gains, out);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Rewrites the list that follows `opening` on one line, in the order of the alphabet. */
static void sort_list(Text *text, const char *opening)
{
    char *list = strstr(text->bytes, opening);
    char *end = list ? strstr(list, "]\n") : NULL;
    if (!end)
        return;
    list += strlen(opening);
    Text sorted = {0};
    text_add_bytes(&sorted, text->bytes, (size_t)(list - text->bytes));
    char **items = (char **)alloc_array((size_t)(end - list) + 1, sizeof *items);
    size_t count = 0;
    for (char *item = list; item < end; item += strlen(item) + 1) {
        items[count++] = item += strspn(item, " \n");
        char *comma = memchr(item, ',', (size_t)(end - item));
        *(comma ? comma : end) = '\0';
    }
    qsort((void *)items, count, sizeof *items, by_name);
    for (size_t i = 0; i < count; i++)
        text_addf(&sorted, "%s%s", i ? ", " : "", items[i]);
    text_addf(&sorted, "]%s", end + 1);
    free((void *)items);
    text_free(text);
    *text = sorted;
}

/* The sum of each line's FNV-1a hash, because edits do not keep the order of the workloads or the
 * nodes. */
uint32_t saved_plan_checksum(const SavedPlan *saved)
{
    static const uint32_t basis = 2166136261U;
    static const uint32_t prime = 16777619U;
    AUTO(text_free) Text text = {0};
    scenario_write(saved->start, &text);
    add_plan(saved, &text);
    /* Version 0.2 waited before it weighed the nodes' cost, so its proofs no longer hold. */
    if (saved->plan.options.goal == GOAL_CONSOLIDATE && saved->plan.options.limits.wait > 0)
        text_add(&text, "waits to free nodes\n");
    static const char *const lists[] = {"\ndrain: [", "\ncordon: [", "\nwhole: [",
                                        "\n    maintain: ["};
    for (int i = 0; i < COUNT_OF(lists); i++)
        sort_list(&text, lists[i]);
    uint32_t sum = 0;
    uint32_t hash = basis;
    for (size_t i = 0; i < text.length; i++) {
        hash = (hash ^ (unsigned char)text.bytes[i]) * prime;
        if (text.bytes[i] == '\n') {
            sum += hash;
            hash = basis;
        }
    }
    return sum;
}

static bool ends_on_board(const SavedPlan *saved)
{
    AUTO_CLUSTER Cluster *end = cluster_copy(saved->start);
    if (saved->plan.at)
        plan_apply(&saved->plan, end);
    return cluster_equal(end, saved->board);
}

static void add_entry(const Cluster *found, const SavedPlan *saved, Text *out)
{
    AUTO_CLUSTER Cluster *start = plan_before_purchase(saved->start);
    const size_t first = out->length;
    add_text("name", saved->name, out);
    add_flag("on_board", saved->on_board, out);
    edits_write(found, start, "    ", "edits", out);
    if (saved->plan.at) {
        add_plan(saved, out);
        add_bound(&saved->plan, out);
        text_addf(out, "    checksum: \"%08x\"\n", (unsigned)saved_plan_checksum(saved));
    }
    if (saved->board && !ends_on_board(saved)) {
        const size_t before = out->length;
        edits_write(saved->start, saved->board, "    ", "board", out);
        text_add(out, out->length == before ? "    board: []\n" : "");
    }
    if (out->length > first)
        out->bytes[first + 2] = '-';
}

static bool is_only_edits(const SavedPlan *saved)
{
    return !saved->source && !saved->name && !saved->plan.at && saved->on_board &&
           cluster_equal(saved->start, saved->board);
}

void saved_plans_write(const Cluster *found, const SavedPlans *plans, Text *out)
{
    scenario_write(found, out);
    AUTO(text_free) Text entries = {0};
    bool has_edits = false;
    for (int i = 0; i < plans->count; i++) {
        const SavedPlan *saved = &plans->of[i];
        if (saved->source) {
            text_add(&entries, saved->source);
        } else if (!has_edits && is_only_edits(saved)) {
            edits_write(found, saved->start, "", "edits", out);
            has_edits = true;
        } else {
            add_entry(found, saved, &entries);
        }
    }
    if (entries.length)
        text_addf(out, "plans:\n%s", entries.bytes);
}
