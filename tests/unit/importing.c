#include "tests/unit/importing.h"

#include <string.h>

#include "core/base/span.h"
#include "core/model/board.h"

static void add_flag(Text *out, bool holds, const char *word)
{
    if (holds)
        text_addf(out, " %s", word);
}

static void add_number(Text *out, const char *key, int number, int unset)
{
    if (number != unset)
        text_addf(out, " %s=%d", key, number);
}

static void add_label(const Cluster *cluster, const char *key, int label, Text *out)
{
    if (label != NO_LABEL)
        text_addf(out, " %s=%s", key, registry_label_name(cluster->registry, label));
}

static void add_list(const Cluster *cluster, const char *key, int list, Text *out)
{
    const NameList *names = list == NO_LIST ? NULL : registry_list(cluster->registry, list);
    for (int i = 0; names && i < names->count; i++)
        text_addf(out, "%s%s", i ? "," : key,
                  registry_label_name(cluster->registry, names->labels[i]));
}

static void add_amounts(const Cluster *cluster, const char *name, const char *key, int number,
                        Text *out)
{
    const Amounts amounts = registry_amounts(cluster->registry, number);
    if (amounts.count)
        text_addf(out, "%s %s", name, key);
    for (int i = 0; i < amounts.count; i++)
        text_addf(out, " %s=%s%s", registry_label_name(cluster->registry, amounts.items[i].name),
                  quantity_exact(amounts.items[i].quantity).text,
                  i + 1 < amounts.count ? "" : "\n");
}

static void add_reason(const Cluster *cluster, const char *name, int reason, Text *out)
{
    if (reason != NO_LABEL)
        text_addf(out, "%s reason %s\n", name, registry_label_name(cluster->registry, reason));
}

static void add_demands(const Cluster *cluster, const char *name, int requests, QuotaSet quotas,
                        const KeptOff *kept_off, Text *out)
{
    add_amounts(cluster, name, "requests", requests, out);
    for (int q = 0; q < quotas.count; q++)
        text_addf(out, "%s quota %s\n", name, cluster->quotas[quotas.of[q]].name);
    for (KeptOffCause cause = 0; cause < KEPT_OFF_COUNT; cause++) {
        if (kept_off->by[cause] == NO_LIST)
            continue;
        text_addf(out, "%s kept_off %s", name, kept_off_words[cause]);
        add_list(cluster, "=", kept_off->by[cause], out);
        text_add_char(out, '\n');
    }
}

static void describe_node(const Cluster *cluster, const Node *node, Text *out)
{
    static const char *const assumptions[] = {"starts", "gpus", "model", "count"};
    text_addf(out, "%s %s", node->name, manager_name(node->manager));
    add_flag(out, node->uniform, "uniform");
    add_label(cluster, "zone", node->zone, out);
    add_label(cluster, "pool", node->pool, out);
    for (int i = 0, listed = 0; i < COUNT_OF(assumptions); i++) {
        if (node->assumed >> i & 1)
            text_addf(out, "%s%s", listed++ ? "," : " assumed=", assumptions[i]);
    }
    text_add_char(out, '\n');
    add_amounts(cluster, node->name, "resources", node->resources, out);
    add_reason(cluster, node->name, node->reason, out);
}

static int describe_gpu(const Board *board, int gpu, Text *out)
{
    const Cluster *cluster = board->cluster;
    cluster_add_gpu_name(cluster, gpu, out);
    text_addf(out, " %s", cluster_model(cluster, gpu)->name);
    add_flag(out, cluster->gpus[gpu].cordoned, "cordoned");
    add_flag(out, cluster->gpus[gpu].whole, "whole");
    IdleInstance idle[MODEL_MAX_SLICES];
    const int count = board_idle(board, gpu, idle);
    for (int i = 0; i < count; i++)
        text_addf(out, "%s%s@%d", i ? "," : " idle=", idle[i].profile->name, idle[i].slot.start);
    text_add_char(out, '\n');
    return count;
}

static void describe_service(const Cluster *cluster, const Service *service, Text *out)
{
    text_add(out, service->name);
    for (int level = 0; level < LEVEL_COUNT; level++)
        add_number(out, level_key((Level)level), service->max_per[level], NO_LIMIT);
    add_number(out, "max_surge", service->max_surge, NO_LIMIT);
    add_number(out, "max_unavailable", service->max_unavailable, NO_LIMIT);
    add_number(out, "priority", service->priority, 0);
    add_list(cluster, " only_on=", service->only_on, out);
    add_flag(out, service->prefer_spread, "prefer_spread");
    text_add_char(out, '\n');
    add_demands(cluster, service->name, service->requests, service->quotas, &service->kept_off,
                out);
}

static void describe_workload(const Cluster *cluster, int workload, Text *out)
{
    const Workload *own = &cluster->workloads[workload];
    const Slot at = cluster->at[workload];
    text_addf(out, "%s %s ", own->name, cluster_profile_name(cluster, workload, at));
    if (slot_pending(at)) {
        text_add(out, "pending");
    } else {
        cluster_add_gpu_name(cluster, at.gpu, out);
        text_addf(out, "@%d", at.start);
    }
    if (own->service != NO_SERVICE)
        text_addf(out, " service=%s", cluster->services[own->service].name);
    add_label(cluster, "group", own->group, out);
    add_flag(out, own->same_gpu, "same_gpu");
    add_number(out, "priority", own->priority, 0);
    add_list(cluster, " only_on=", own->only_on, out);
    add_flag(out, own->job, "job");
    add_number(out, "ends_in", own->has_end ? (int)own->ends_in : -1, -1);
    add_flag(out, own->restartable, "restartable");
    add_flag(out, own->pinned, "pinned");
    add_flag(out, own->quota_paid, "quota_paid");
    text_add_char(out, '\n');
    add_demands(cluster, own->name, own->requests, own->quotas, &own->kept_off, out);
    add_reason(cluster, own->name, own->reason, out);
}

static void describe(const Cluster *cluster, Text *out)
{
    Board board = board_new(cluster, cluster->at);
    int idle = 0;
    int pending = 0;
    for (int n = 0; n < cluster->node_count; n++)
        describe_node(cluster, &cluster->nodes[n], out);
    for (int g = 0; g < cluster->gpu_count; g++)
        idle += describe_gpu(&board, g, out);
    for (int q = 0; q < cluster->quota_count; q++)
        add_amounts(cluster, cluster->quotas[q].name, "limits", cluster->quotas[q].limits, out);
    for (int s = 0; s < cluster->service_count; s++)
        describe_service(cluster, &cluster->services[s], out);
    for (int w = 0; w < cluster->workload_count; w++) {
        describe_workload(cluster, w, out);
        pending += slot_pending(cluster->at[w]);
    }
    text_addf(out, "%d GPUs, %d running, %d idle, %d pending\n", cluster->gpu_count,
              cluster->workload_count - pending, idle, pending);
    board_free(&board);
}

static Text read_dump(Dump dump)
{
    Text text = {0};
    if (dump.path) {
        Text path = {0};
        text_addf(&path, "data/import/%s", dump.path);
        text = reading_file(path.bytes);
        text_free(&path);
    }
    if (dump.old)
        reading_replace(&text, dump.old, dump.replacement);
    text_add(&text, dump.more ? dump.more : "");
    return text;
}

void importing_expect(Dump dump, const char *lines, const char *note)
{
    Text text = read_dump(dump);
    Loaded loaded = reading_load(text.bytes, NULL);
    Text found = {0};
    text_add_char(&found, '\n');
    describe(loaded.cluster, &found);
    Span rest = {lines, strlen(lines)};
    for (Span line; span_next_line(&rest, &line);) {
        text_truncate(&text, 0);
        text_addf(&text, "\n%.*s\n", (int)line.length, line.bytes);
        support_expect_text(found.bytes, text.bytes);
    }
    support_expect_text(text_string(&loaded.notes), note);
    text_free(&found);
    text_free(&text);
    load_free(&loaded);
}

void importing_expect_none(Dump dump, const char *text)
{
    AUTO(text_free) Text file = read_dump(dump);
    AUTO(load_free) Loaded loaded = reading_load(file.bytes, NULL);
    describe(loaded.cluster, &loaded.notes);
    if (strstr(loaded.notes.bytes, text))
        fail_msg("\"%s\" has \"%s\"", loaded.notes.bytes, text);
}

void importing_expect_refusal(Dump dump, const char *message)
{
    Text text = read_dump(dump);
    reading_expect_refusal(text.bytes, NULL, message);
    text_free(&text);
}
