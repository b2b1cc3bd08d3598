#include "tests/fuzz/targets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"
#include "core/io/import/nvidia_smi/smi.h"
#include "core/io/load.h"
#include "core/io/plans/plan_json.h"
#include "core/io/scenario/read.h"
#include "core/io/scenario/write.h"
#include "core/model/board.h"
#include "core/verify/verify.h"
#include "tui/input/mouse.h"

static void require(bool holds, const char *promise)
{
    if (holds)
        return;
    fprintf(stderr, "broken: %s\n", promise);
    abort();
}

static void check_message(const char *message)
{
    while (*message) {
        const uint32_t character = unicode_next(&message);
        require(character == '\n' || !unicode_is_unsafe(character), "messages are safe to print");
    }
}

static void check_error(const Error *error)
{
    require(error->kind == ERROR_INPUT && *error->message, "a refusal says why");
    check_message(error->message);
}

static void check_cluster(const Cluster *cluster)
{
    Board board = board_new(cluster, NULL);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_pending(cluster->at[w]))
            continue;
        require(board_check(&board, w, cluster->at[w]).kind == REFUSAL_NONE, "clusters are legal");
        board_add(&board, w, cluster->at[w]);
    }
    board_free(&board);

    Text saved = {0};
    Error error;
    scenario_write(cluster, &saved);
    Cluster *again = scenario_parse("saved", saved.bytes, saved.length, &error);
    require(again != NULL, again ? "" : error.message);
    require(cluster_equal(cluster, again), "a saved cluster reads back equal");
    cluster_free(again);
    text_free(&saved);
}

static bool fuzz_scenario(const char *bytes, size_t length)
{
    Error error;
    Cluster *cluster = scenario_parse("input", bytes, length, &error);
    if (!cluster) {
        check_error(&error);
        return true;
    }
    /* A few digits can ask for millions of workloads, which would only slow the search. */
    const bool small = cluster->gpu_count + cluster->workload_count < 10000;
    if (small)
        check_cluster(cluster);
    cluster_free(cluster);
    return small;
}

static bool fuzz_import(const char *bytes, size_t length, const char *config)
{
    const ImportOptions options[] = {
        {0},
        {.model = "A100-80GB", .gpus = 4, .node = "n", .config = config, .assume_free = true},
    };
    for (int i = 0; i < COUNT_OF(options); i++) {
        Loaded loaded;
        Error error;
        if (!load_bytes("input", bytes, length, &options[i], &loaded, &error)) {
            check_error(&error);
            continue;
        }
        check_message(text_string(&loaded.notes));
        check_cluster(loaded.cluster);
        load_free(&loaded);
    }
    return true;
}

static bool has(const char *bytes, size_t length, const char *word)
{
    return span_contains((Span){bytes, length}, word);
}

/* Whatever is refused must still be there after saving, and nothing else may then be refused. */
static bool fuzz_plans(const char *bytes, size_t length)
{
    if (!fuzz_scenario(bytes, length))
        return false;
    Text file = {0};
    text_add_bytes(&file, bytes, length);
    Loaded loaded;
    Error error;
    int refused[2] = {0};
    for (int life = 0; life < 2; life++) {
        if (!load_work((const char *const[]){"input"}, 1, &file, NULL, &loaded, &error)) {
            require(life == 0, error.message);
            break;
        }
        for (const SavedPlan *saved = loaded.plans.of;
             saved != END_OF(loaded.plans.of, loaded.plans.count); saved++) {
            refused[life] += saved->source != NULL;
            if (saved->source)
                check_message(saved->remark);
            if (saved->board)
                check_cluster(saved->start);
        }
        text_truncate(&file, 0);
        saved_plans_write(loaded.cluster, &loaded.plans, &file);
        load_free(&loaded);
    }
    require(refused[0] == refused[1], "saving keeps each plan as it is");
    text_free(&file);
    return true;
}

static bool fuzz_smi(const char *bytes, size_t length)
{
    return smi_recognise((Span){bytes, length}) && fuzz_import(bytes, length, NULL);
}

static bool fuzz_dra(const char *bytes, size_t length)
{
    return has(bytes, length, "Resource") && fuzz_import(bytes, length, NULL);
}

/* With DAS and HAMi, which share its code. */
static bool fuzz_instaslice(const char *bytes, size_t length)
{
    return has(bytes, length, "UUID") && fuzz_import(bytes, length, NULL);
}

static bool fuzz_parted(const char *bytes, size_t length)
{
    return has(bytes, length, "mig-configs") && fuzz_import(bytes, length, "mixed");
}

static bool fuzz_kubernetes(const char *bytes, size_t length)
{
    return has(bytes, length, "Node") && fuzz_import(bytes, length, NULL);
}

static bool fuzz_describe(const char *bytes, size_t length)
{
    return has(bytes, length, "Capacity:") && fuzz_import(bytes, length, NULL);
}

/* HAMi's and Volcano's annotations. */
static bool fuzz_vgpu(const char *bytes, size_t length)
{
    return has(bytes, length, "-register") && fuzz_import(bytes, length, NULL);
}

static bool fuzz_dcgm(const char *bytes, size_t length)
{
    return has(bytes, length, "DCGM_") && fuzz_import(bytes, length, NULL);
}

static bool fuzz_xml(const char *bytes, size_t length)
{
    return has(bytes, length, "<nvidia_smi_log>") && fuzz_import(bytes, length, NULL);
}

static bool fuzz_slurm(const char *bytes, size_t length)
{
    return has(bytes, length, "NodeName=") && fuzz_import(bytes, length, NULL);
}

/* Slurm's jobs, on nodes that are sound, so that the search is not spent on those. */
static bool fuzz_jobs(const char *bytes, size_t length)
{
    const size_t first = span_find((Span){bytes, length}, "JobId=");
    Text dump = {0};
    for (int n = 1; n <= 2; n++)
        text_addf(
            &dump,
            "NodeName=mig0%d CPUAlloc=1 Gres=gpu:a30_2g.12gb:2,gpu:a30_1g.6gb:4 State=MIXED\n", n);
    text_add_bytes(&dump, bytes + first, length - first);
    const bool useful = first < length && fuzz_import(dump.bytes, dump.length, NULL);
    text_free(&dump);
    return useful;
}

/* A plan for verify, and after a NUL the scenario or the dump to compare it with. */
static bool fuzz_verify(const char *bytes, size_t length)
{
    static const char usual[] =
        "{model: A100-80GB, nodes: [{name: a, gpus: 2}, {name: b, gpus: 2, manager: slurm}], "
        "workloads: [{name: w1, profile: 3g.40gb, gpu: a/0, start: 4}]}";
    const size_t plan_length = strnlen(bytes, length);
    const Span dump = plan_length < length
                          ? (Span){bytes + plan_length + 1, length - plan_length - 1}
                          : (Span){usual, sizeof usual - 1};
    Planned planned;
    Loaded loaded;
    Verdict verdict;
    Error error;
    if (!planned_parse("plan", bytes, plan_length, &planned, &error))
        return true;
    if (load_bytes("dump", dump.bytes, dump.length, NULL, &loaded, &error)) {
        if (verify_dump(&planned, loaded.cluster, &verdict, &error))
            require(verdict.waves_done <= verdict.waves, "no more waves are done than there are");
        verdict_free(&verdict);
        load_free(&loaded);
    }
    planned_free(&planned);
    return true;
}

/* A plan's JSON, or the scenario within it, which a checksum would keep from the search. After a
 * NUL, the cluster for an older plan. */
static bool fuzz_export(const char *bytes, size_t length)
{
    const size_t plan_length = strnlen(bytes, length);
    const size_t rest = length - plan_length;
    AUTO(plan_record_free) PlanRecord record = {0};
    AUTO(text_free) Text storage = {0};
    Faults faults = {0};
    Error error;
    AUTO_CLUSTER Cluster *given =
        rest ? scenario_parse("given", bytes + plan_length + 1, rest - 1, &error) : NULL;
    Span text;
    const bool read =
        decode_text(bytes, plan_length, &storage, &text, NULL, &faults) &&
        (text.length && *text.bytes == '{' ? plan_json_read("plan", text, given, &record, &error)
                                           : plan_record_read(text, &record, &faults));
    faults_clear(&faults);
    for (int i = 0; read && i < record.remedies.count; i++)
        remedy_add_words(record.cluster, &record.remedies.of[i], text_clear(&storage));
    require(!read || !record.cluster || record.plan.at, "a plan that is read has been replayed");
    return true;
}

static bool fuzz_mouse(const char *bytes, size_t length)
{
    const unsigned char *report_bytes = (const unsigned char *)bytes;
    MouseReport report;
    const MouseDecoding decoding = mouse_decode(report_bytes, length, &report);
    require(decoding != MOUSE_INCOMPLETE || length < MOUSE_MAX_REPORT, "a report ends");
    if (decoding != MOUSE_COMPLETE)
        return true;
    require(report.x >= 0 && report.x < MOUSE_MAX_COORDINATE && report.y >= 0 &&
                report.y < MOUSE_MAX_COORDINATE,
            "positions are in range");
    for (size_t arrived = 0; arrived < length && arrived <= MOUSE_MAX_REPORT; arrived++)
        require(mouse_decode(report_bytes, arrived, &report) != MOUSE_INVALID,
                "a report may arrive in pieces");
    return true;
}

FuzzTarget *fuzz_find_target(const char *name)
{
    static const struct {
        const char *name;
        FuzzTarget *run;
    } targets[] = {
        {"scenario", fuzz_scenario}, {"plans", fuzz_plans}, {"verify", fuzz_verify},
        {"smi", fuzz_smi},           {"dra", fuzz_dra},     {"instaslice", fuzz_instaslice},
        {"parted", fuzz_parted},     {"mouse", fuzz_mouse}, {"kubernetes", fuzz_kubernetes},
        {"describe", fuzz_describe}, {"vgpu", fuzz_vgpu},   {"dcgm", fuzz_dcgm},
        {"xml", fuzz_xml},           {"slurm", fuzz_slurm}, {"jobs", fuzz_jobs},
        {"export", fuzz_export},
    };
    for (int i = 0; i < COUNT_OF(targets); i++) {
        if (strcmp(targets[i].name, name) == 0)
            return targets[i].run;
    }
    return NULL;
}
