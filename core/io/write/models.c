#include "core/io/write/models.h"

#include <string.h>

#include "core/io/write/json_writer.h"
#include "core/io/write/strip.h"
#include "core/model/catalog.h"

enum { ID_END = 21, SIZE_END = 28, STRIP_COLUMN = 30, WIDEST_STRIP = 64 };

static const struct {
    const char *word;
    const char *meaning;
} evidence[] = {
    [EVIDENCE_CAPTURED] = {"captured", "seen in the output of a real card"},
    [EVIDENCE_DOCUMENTED] = {"documented", "stated by NVIDIA or a third party"},
    [EVIDENCE_INFERRED] = {"inferred", "taken from a card of the same geometry"},
    [EVIDENCE_SCENARIO] = {"scenario", "defined by the user"},
};

static void put_evidence(Sheet *sheet, int column, Evidence kind)
{
    sheet_pad(sheet, column);
    sheet_put(sheet, kind == EVIDENCE_INFERRED ? INK_WARNING : INK_PLAIN, evidence[kind].word);
}

static const Profile *smallest_plain(const GpuModel *model)
{
    const Profile *profile = &model->profiles[model->profile_count - 1];
    while (profile > model->profiles && strpbrk(profile->name, "+-"))
        profile--;
    return profile;
}

static void put_catalog(Sheet *sheet)
{
    sheet_putf(sheet, INK_BOLD, "%-19s%-8s%-10s%-10s%-12s%s", "Model", "Slices", "Smallest",
               "Largest", "Placements", "Profile IDs");
    sheet_line(sheet);
    for (int i = 0; i < catalog_count(); i++) {
        const GpuModel *model = catalog_model(i);
        sheet_putf(sheet, INK_ACCENT, "%-19s", model->name);
        sheet_putf(sheet, INK_PLAIN, "%d/%-6d%-10s%-10s", model->compute, model->memory,
                   smallest_plain(model)->name, model->profiles[0].name);
        put_evidence(sheet, 47, model->placement_evidence);
        put_evidence(sheet, 59, model->id_evidence);
        sheet_line(sheet);
    }
    sheet_line(sheet);
    sheet_paragraph(sheet, INK_DIM, 0, "Slices are compute/memory.");
    for (Evidence kind = 0; kind < EVIDENCE_SCENARIO; kind++) {
        sheet_putf(sheet, INK_DIM, "%s: %s.", evidence[kind].word, evidence[kind].meaning);
        sheet_line(sheet);
    }
    sheet_paragraph(sheet, INK_DIM, 0, "'migplan models MODEL' draws a model's legal placements.");
}

static bool starts_at(const GpuModel *model, const Profile *profile, int start)
{
    return rules_check(model, &(Occupancy){0}, profile, start, NULL) == REFUSAL_NONE;
}

/* A block at each start. In the catalog, no two of one profile overlap. */
static void put_placements(Sheet *sheet, const GpuModel *model, const Profile *profile, int cell)
{
    for (int slice = 0; slice < model->memory; slice++) {
        const int start = slice * model->unit;
        if (!starts_at(model, profile, start))
            continue;
        const Wastage wastage = model_wastage(model, profile, start);
        Text label = {0};
        text_addf(&label, "%d%s", start,
                  wastage.compute || wastage.memory ? sheet_glyph(sheet, GLYPH_WASTED) : "");
        sheet_pad(sheet, STRIP_COLUMN + slice * cell);
        sheet_put(sheet, INK_PLAIN, sheet->style.colour ? " " : "[");
        sheet_fit(sheet, strip_ink(profile), label.bytes,
                  profile->memory * cell - (sheet->style.colour ? 1 : 2));
        sheet_put(sheet, INK_PLAIN, sheet->style.colour ? "" : "]");
        text_free(&label);
    }
}

static void put_profiles(Sheet *sheet, const GpuModel *model)
{
    const int width =
        max_int(4 * model->memory, min_int(WIDEST_STRIP, sheet->style.width - STRIP_COLUMN - 1));
    sheet_line(sheet);
    sheet_put(sheet, INK_BOLD, "  Profile");
    sheet_right(sheet, INK_BOLD, ID_END, "ID");
    sheet_right(sheet, INK_BOLD, SIZE_END, "Size");
    sheet_paragraph(sheet, INK_BOLD, STRIP_COLUMN + 1, "Legal starts");
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        sheet_putf(sheet, INK_ACCENT, "  %s", profile->name);
        if (profile->id != PROFILE_NO_ID)
            sheet_right(sheet, INK_PLAIN, ID_END, "%d", profile->id);
        sheet_right(sheet, INK_PLAIN, SIZE_END, "%d/%d", profile->compute, profile->memory);
        put_placements(sheet, model, profile, strip_cell(model, width));
        sheet_line(sheet);
    }
    sheet_line(sheet);
    sheet_put(sheet, INK_DIM, "  Size is compute/memory slices.");
    if (model->compute < model->memory)
        sheet_putf(sheet, INK_DIM, "  %s wastes a slice", sheet_glyph(sheet, GLYPH_WASTED));
    sheet_line(sheet);
}

enum { FACT_COLUMN = 15 };

static void put_fact(Sheet *sheet, const char *label, Ink ink, Text *fact)
{
    if (!fact->length)
        return;
    sheet_putf(sheet, INK_BOLD, "  %s", label);
    sheet_flush(sheet, ink, FACT_COLUMN, fact);
}

static void put_source(Sheet *sheet, const char *label, Evidence kind)
{
    Text fact = {0};
    text_addf(&fact, "%s: %s", evidence[kind].word, evidence[kind].meaning);
    put_fact(sheet, label, kind == EVIDENCE_INFERRED ? INK_WARNING : INK_PLAIN, &fact);
}

static bool has_media(const GpuModel *model, MediaUse use)
{
    for (int p = 0; p < model->profile_count; p++) {
        if (model->profiles[p].media == use)
            return true;
    }
    return false;
}

static void put_facts(Sheet *sheet, const GpuModel *model)
{
    Text fact = {0};
    sheet_line(sheet);
    put_source(sheet, "Placements", model->placement_evidence);
    put_source(sheet, "Profile IDs", model->id_evidence);
    if (has_media(model, MEDIA_EXTRA))
        text_add(&fact, "One +me instance to a GPU. ");
    if (has_media(model, MEDIA_ALL))
        text_add(&fact, "A +me.all shares its GPU with -me instances only.");
    put_fact(sheet, "Media", INK_PLAIN, &fact);
    for (int i = 0; i < MODEL_MAX_NAMES && model->products[i]; i++)
        text_addf(&fact, "%s%s", i ? ", " : "", model->products[i]);
    put_fact(sheet, "Products", INK_PLAIN, &fact);
    for (int i = 0; i < MODEL_MAX_NAMES && model->pci_ids[i]; i++)
        text_addf(&fact, "%s10DE:%04X", i ? ", " : "", model->pci_ids[i]);
    put_fact(sheet, "PCI IDs", INK_PLAIN, &fact);
    for (int i = 0; i < MODEL_MAX_NAMES && model->aliases[i].other; i++)
        text_addf(&fact, "%s%s for %s", i ? ", " : "", model->aliases[i].other,
                  model->aliases[i].name);
    put_fact(sheet, "Also seen", INK_PLAIN, &fact);
    if (model->remark)
        text_add(&fact, model->remark);
    put_fact(sheet, "Note", INK_PLAIN, &fact);
}

void models_text(const GpuModel *model, const TextStyle *style, Text *out)
{
    Sheet sheet = sheet_new(out, style);
    if (!model) {
        put_catalog(&sheet);
        return;
    }
    sheet_put(&sheet, INK_BOLD, model->name);
    sheet_putf(&sheet, INK_PLAIN, "  %d compute and %d memory slices", model->compute,
               model->memory);
    if (model->unit > 1)
        sheet_putf(&sheet, INK_PLAIN, "; starts go in steps of %d", model->unit);
    sheet_line(&sheet);
    put_profiles(&sheet, model);
    put_facts(&sheet, model);
}

static void put_json_profile(JsonWriter *json, const GpuModel *model, const Profile *profile)
{
    json_object(json, NULL, JSON_ROW);
    json_string(json, "profile", profile->name);
    if (profile->id != PROFILE_NO_ID)
        json_int(json, "id", profile->id);
    json_int(json, "compute", profile->compute);
    json_int(json, "memory", profile->memory);
    json_array(json, "starts", JSON_ROW);
    for (int start = 0; start < model->memory * model->unit; start++) {
        if (starts_at(model, profile, start))
            json_int(json, NULL, start);
    }
    json_end(json);
    json_end(json);
}

static void put_json_model(JsonWriter *json, const GpuModel *model)
{
    json_object(json, NULL, JSON_BLOCK);
    json_string(json, "model", model->name);
    json_int(json, "compute", model->compute);
    json_int(json, "memory", model->memory);
    json_string(json, "placement_evidence", evidence[model->placement_evidence].word);
    json_string(json, "id_evidence", evidence[model->id_evidence].word);
    json_array(json, "products", JSON_ROW);
    for (int i = 0; i < MODEL_MAX_NAMES && model->products[i]; i++)
        json_string(json, NULL, model->products[i]);
    json_end(json);
    json_array(json, "profiles", JSON_BLOCK);
    for (int p = 0; p < model->profile_count; p++)
        put_json_profile(json, model, &model->profiles[p]);
    json_end(json);
    json_end(json);
}

void models_json(const GpuModel *model, Text *out)
{
    JsonWriter json = json_document(out);
    json_array(&json, "models", JSON_BLOCK);
    for (int i = 0; i < (model ? 1 : catalog_count()); i++)
        put_json_model(&json, model ? model : catalog_model(i));
    json_end(&json);
    json_end(&json);
}
