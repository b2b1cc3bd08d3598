#include "core/write/verdict_report.h"

#include "core/base/unicode.h"
#include "core/write/json/json_writer.h"

enum { FEW_DIFFERENCES = 40 };

static void add_list(const Verdict *verdict, bool harmless, const char *title,
                     const TextStyle *style, Text *out)
{
    int count = 0;
    for (int i = 0; i < verdict->count; i++) {
        if (verdict->differences[i].harmless != harmless ||
            (++count > FEW_DIFFERENCES && !style->unabridged))
            continue;
        text_addf(out, "%s  ", count == 1 ? title : "");
        unicode_add_safe(out, verdict->differences[i].message);
        text_add_char(out, '\n');
    }
    if (count > FEW_DIFFERENCES && !style->unabridged)
        text_addf(out, "  and %d more; --all lists them\n", count - FEW_DIFFERENCES);
}

void verdict_report_text(const Verdict *verdict, const TextStyle *style, Text *out)
{
    static const char *const meanings[] = {
        [VERDICT_NOT_BEGUN] = "the cluster is as the plan expects to find it",
        [VERDICT_UNDER_WAY] = "the cluster is part of the way through the plan",
        [VERDICT_DONE] = "the cluster is as the plan leaves it",
        [VERDICT_DIVERGED] = "the cluster has left the plan, so import and plan again",
    };
    text_addf(out, "%s: %s.\nWaves done: %d of %d.\n", verdict_name(verdict->state),
              meanings[verdict->state], verdict->waves_done, verdict->waves);
    add_list(verdict, false, "\nDifferences\n", style, out);
    add_list(verdict, true, "\nNotes\n", style, out);
}

static void put_list(JsonWriter *json, const char *key, const Verdict *verdict, bool harmless)
{
    json_array(json, key, JSON_BLOCK);
    for (int i = 0; i < verdict->count; i++) {
        if (verdict->differences[i].harmless != harmless)
            continue;
        json_object(json, NULL, JSON_ROW);
        json_string(json, "kind", verdict->differences[i].kind);
        json_string(json, "message", verdict->differences[i].message);
        json_end(json);
    }
    json_end(json);
}

void verdict_report_json(const Verdict *verdict, Text *out)
{
    JsonWriter json = json_document(out);
    json_string(&json, "state", verdict_name(verdict->state));
    json_int(&json, "waves_done", verdict->waves_done);
    json_int(&json, "waves", verdict->waves);
    put_list(&json, "differences", verdict, false);
    put_list(&json, "notes", verdict, true);
    json_end(&json);
}
