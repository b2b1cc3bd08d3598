#include "tests/unit/reading.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"
#include "core/io/disk/file.h"

static void describe_workloads(const Cluster *cluster, int gpu, Text *out)
{
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot slot = cluster->at[w];
        if (slot.gpu != gpu)
            continue;
        text_addf(out, " %s=%s", cluster->workloads[w].name,
                  cluster_profile_name(cluster, w, slot));
        if (!slot_pending(slot))
            text_addf(out, "@%d%s", slot.start, cluster->workloads[w].start_assumed ? "?" : "");
    }
}

void reading_expect(const Cluster *cluster, const char *expected)
{
    Text found = {0};
    for (int g = 0; g < cluster->gpu_count; g++) {
        const Gpu *gpu = &cluster->gpus[g];
        cluster_add_gpu_name(cluster, g, &found);
        text_addf(&found, " %s%s%s%s", cluster_model(cluster, g)->name,
                  gpu->drained ? " drained" : "", gpu->cordoned ? " cordoned" : "",
                  gpu->whole ? " whole" : "");
        describe_workloads(cluster, g, &found);
        text_add_char(&found, '\n');
    }
    Text pending = {0};
    describe_workloads(cluster, NO_GPU, &pending);
    if (pending.length)
        text_addf(&found, "pending%s\n", text_string(&pending));
    assert_string_equal(text_string(&found), expected);
    text_free(&pending);
    text_free(&found);
}

Text reading_file(const char *path)
{
    const char *top = getenv("TOP");
    Text full = {0};
    text_addf(&full, "%s/tests/%s", top ? top : ".", path);
    Text contents = {0};
    Error error;
    if (!file_read(text_string(&full), &contents, &error))
        fail_msg("%s", error.message);
    text_free(&full);
    return contents;
}

void reading_replace(Text *text, const char *old, const char *replacement)
{
    support_expect_text(text_string(text), old);
    const char *at = strstr(text_string(text), old);
    Text changed = {0};
    text_add_bytes(&changed, text_string(text), (size_t)(at - text_string(text)));
    text_add(&changed, replacement);
    text_add(&changed, at + strlen(old));
    text_free(text);
    *text = changed;
}

static void add_unit(Text *out, uint32_t character, Encoding encoding)
{
    for (int i = 0; i < encoding.unit; i++)
        text_add_char(out,
                      (char)(character >> 8 * (encoding.big_endian ? encoding.unit - 1 - i : i)));
}

Text reading_encode(const char *text, Encoding encoding)
{
    Text out = {0};
    if (encoding.marked)
        add_unit(&out, 0xFEFF, encoding);
    while (*text) {
        const uint32_t character = unicode_next(&text);
        if (character != '\n')
            add_unit(&out, character, encoding);
        for (const char *end = encoding.line_end; character == '\n' && *end; end++)
            add_unit(&out, (uint32_t)*end, encoding);
    }
    return out;
}

Loaded reading_load(const char *text, const ImportOptions *options)
{
    Loaded loaded;
    Error error;
    if (!load_bytes("n", text, strlen(text), options, &loaded, &error))
        fail_msg("%s", error.message);
    return loaded;
}

void reading_expect_import(const char *text, const ImportOptions *options, const char *cluster,
                           const char *note)
{
    Loaded loaded = reading_load(text, options);
    assert_true(loaded.imported);
    reading_expect(loaded.cluster, cluster);
    support_expect_text(text_string(&loaded.notes), note);
    load_free(&loaded);
}

void reading_expect_refusal(const char *text, const ImportOptions *options, const char *message)
{
    Loaded loaded;
    Error error;
    if (load_bytes("n", text, strlen(text), options, &loaded, &error))
        fail_msg("this was not refused with \"%s\":\n%s", message, text);
    assert_int_equal(error.kind, ERROR_INPUT);
    support_expect_text(error.message, message);
}
