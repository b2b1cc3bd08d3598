/* The script is the shell files that its plan needs, then its settings, the plan and the way back.
 */
#include "core/write/script/script.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/hash.h"
#include "core/operations/build.h"
#include "core/write/report/before_after.h"
#include "core/write/script/plan_function.h"
#include "core/write/script/settings.h"
#include "core/write/shell/arguments.h"
#include "core/write/shell/shell_text.h"
#include "core/write/text/styled_text.h"

static void add_header(const Report *report, const char *warning, Text *out)
{
    Text text = {0};
    text_add(out, "#!/bin/sh\n"
                  "# Names are quoted so that nothing in them is expanded, and the plan calls its\n"
                  "# steps by number.\n"
                  "# shellcheck disable=SC1003,SC1112,SC2015,SC2016,SC2026,SC2030,SC2031,SC2034,"
                  "SC2088,SC2154,SC2317\n#\n");
    styled_comment_plan(report, out);
    Windows windows = windows_of(report->cluster, report->plan);
    for (int i = 0; i + 1 < windows.count; i++)
        text_addf(out, "# For window %d, add --until %d.\n", i + 1,
                  report->plan->schedule.steps[windows.of[i].end - 1].wave);
    free(windows.of);
    text_add(&text, warning);
    text_add(out, text.length ? "#\n# WARNING\n" : "");
    styled_comment(out, 0, &text);
    text_add(out, "#\n# Written by migplan. Scripts like this one have been tested on a real "
                  "Kubernetes control\n# plane and a real Slurm, with stand-ins for the nodes, and "
                  "have never run on a real GPU.\n# Read it before you apply it.\n");
}

static void add_runtime(const Operations *list, Text *out)
{
    const bool kubernetes = list->scheduler == SCHEDULER_KUBERNETES;
    const struct {
        const char *name;
        bool needed;
    } files[] = {
        {"usage", true},
        {"state", true},
        {"steps", true},
        {"waves", true},
        {"rollback", true},
        {"main", true},
        {"smi", operations_use(list, MANAGER_NONE)},
        {"slurm", list->scheduler == SCHEDULER_SLURM},
        {"kubernetes", kubernetes},
        {"kubernetes_check", kubernetes},
        {"kubernetes_nodes", kubernetes},
        {"kubernetes_pods", kubernetes},
        {"kubernetes_move", kubernetes},
        {"kubernetes_stop", kubernetes},
        {"kubernetes_cleanup", kubernetes},
        {"dra", kubernetes && operations_use_dra(list)},
        {"operator", kubernetes && operations_have(list, OPERATION_REPARTITION, false)},
    };
    for (int i = 0; i < COUNT_OF(files); i++) {
        if (files[i].needed)
            shell_add_file(out, files[i].name);
    }
}

bool script_write(const Report *report, Text *out, Error *error)
{
    if (!arguments_check_uuids(report->cluster, report->plan, error))
        return false;
    AUTO(operations_free) Operations list = operations_new(report->cluster, report->plan);
    AUTO(rollback_free) Rollback rollback = rollback_new(report->cluster, &report->plan->schedule);
    AUTO(operations_free) Operations back = operations_of_rollback(&list, report->plan, &rollback);
    AUTO(text_free) Text warning = {0};
    notes_join_warnings(report, &warning);
    add_header(report, text_string(&warning), out);
    add_runtime(&list, out);
    const size_t begins = out->length;
    settings_add(&list, &back, report->plan, out);
    plan_function_add(&list, report->plan, false, out);
    plan_function_add(&back, report->plan, true, out);
    /* The ID tells one plan's record of progress from another's. */
    text_addf(out, "\nmain %08" PRIx32, hash_stable(out->bytes + begins));
    shell_add_word(out, text_string(&warning));
    text_add(out, " \"$@\"\n");
    return true;
}
