#include "core/write/text/text_report.h"

#include <string.h>

#include "core/model/catalog.h"
#include "core/write/json/json_writer.h"
#include "core/write/text/gpu_row.h"

enum { ID_END = 21, SIZE_END = 28, ROW_COLUMN = 30, WIDEST_STRIP = 64 };

static const struct {
    const char *word;
    const char *meaning;
} evidence[] = {
    [EVIDENCE_CAPTURED] = {"captured", "seen in the output of a real card"},
    [EVIDENCE_DOCUMENTED] = {"documented", "stated by NVIDIA or a third party"},
    [EVIDENCE_INFERRED] = {"inferred", "taken from a card of the same geometry"},
    [EVIDENCE_ASSUMED] = {"assumed", "no source gives them; import the card's -lgip and -lgipp"},
    [EVIDENCE_SCENARIO] = {"scenario", "defined by the user"},
};

static void put_evidence(StyledText *styled, int column, Evidence kind)
{
    styled_pad(styled, column);
    styled_put(styled, kind >= EVIDENCE_INFERRED ? INK_WARNING : INK_PLAIN, evidence[kind].word);
}

static const Profile *smallest_plain(const GpuModel *model)
{
    const Profile *profile = &model->profiles[model->profile_count - 1];
    while (profile > model->profiles && strpbrk(profile->name, "+-"))
        profile--;
    return profile;
}

static void put_catalog(StyledText *styled)
{
    styled_putf(styled, INK_BOLD, "%-19s%-8s%-10s%-10s%-12s%s", "Model", "Slices", "Smallest",
                "Largest", "Placements", "Profile IDs");
    styled_line(styled);
    for (int i = 0; i < catalog_count(); i++) {
        const GpuModel *model = catalog_model(i);
        styled_putf(styled, INK_ACCENT, "%-19s", model->name);
        styled_putf(styled, INK_PLAIN, "%d/%-6d%-10s%-10s", model->compute, model->memory,
                    smallest_plain(model)->name, model->profiles[0].name);
        put_evidence(styled, 47, model->placement_evidence);
        put_evidence(styled, 59, model->id_evidence);
        styled_line(styled);
    }
    styled_line(styled);
    styled_paragraph(styled, INK_DIM, 0, "Slices are compute/memory.");
    for (Evidence kind = 0; kind < EVIDENCE_SCENARIO; kind++) {
        styled_putf(styled, INK_DIM, "%s: %s.", evidence[kind].word, evidence[kind].meaning);
        styled_line(styled);
    }
    styled_paragraph(styled, INK_DIM, 0,
                     "'migplan models MODEL' draws a model's legal placements.");
}

static bool starts_at(const GpuModel *model, const Profile *profile, int start)
{
    return rules_check(model, &(Occupancy){0}, profile, start, NULL) == REFUSAL_NONE;
}

/* A block at each start. In the catalog, no two of one profile overlap. */
static void put_placements(StyledText *styled, const GpuModel *model, const Profile *profile,
                           int cell)
{
    for (int slice = 0; slice < model->memory; slice++) {
        const int start = slice * model->unit;
        if (!starts_at(model, profile, start))
            continue;
        const Wastage wastage = model_wastage(model, profile, start);
        AUTO(text_free) Text label = {0};
        text_addf(&label, "%d%s", start,
                  wastage.compute || wastage.memory ? styled_glyph(styled, GLYPH_WASTED) : "");
        styled_pad(styled, ROW_COLUMN + slice * cell);
        styled_put(styled, INK_PLAIN, styled->style.colour ? " " : "[");
        styled_fit(styled, gpu_row_ink(profile), label.bytes,
                   profile->memory * cell - (styled->style.colour ? 1 : 2));
        styled_put(styled, INK_PLAIN, styled->style.colour ? "" : "]");
    }
}

static void put_profiles(StyledText *styled, const GpuModel *model)
{
    const int width =
        max_int(4 * model->memory, min_int(WIDEST_STRIP, styled->style.width - ROW_COLUMN - 1));
    styled_line(styled);
    styled_put(styled, INK_BOLD, "  Profile");
    styled_right(styled, INK_BOLD, ID_END, "ID");
    styled_right(styled, INK_BOLD, SIZE_END, "Size");
    styled_paragraph(styled, INK_BOLD, ROW_COLUMN + 1, "Legal starts");
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        styled_putf(styled, INK_ACCENT, "  %s", profile->name);
        if (profile->id != PROFILE_NO_ID)
            styled_right(styled, INK_PLAIN, ID_END, "%d", profile->id);
        styled_right(styled, INK_PLAIN, SIZE_END, "%d/%d", profile->compute, profile->memory);
        put_placements(styled, model, profile, gpu_row_cell(model, width));
        styled_line(styled);
    }
    styled_line(styled);
    styled_put(styled, INK_DIM, "  Size is compute/memory slices.");
    if (model->compute < model->memory)
        styled_putf(styled, INK_DIM, "  %s wastes a slice", styled_glyph(styled, GLYPH_WASTED));
    styled_line(styled);
}

enum { FACT_COLUMN = 15 };

static void put_fact(StyledText *styled, const char *label, Ink ink, Text *fact)
{
    if (!fact->length)
        return;
    styled_putf(styled, INK_BOLD, "  %s", label);
    styled_flush(styled, ink, FACT_COLUMN, fact);
}

static void put_source(StyledText *styled, const char *label, Evidence kind)
{
    Text fact = text_format("%s: %s", evidence[kind].word, evidence[kind].meaning);
    put_fact(styled, label, kind >= EVIDENCE_INFERRED ? INK_WARNING : INK_PLAIN, &fact);
}

static bool has_media(const GpuModel *model, MediaUse use)
{
    for (int p = 0; p < model->profile_count; p++) {
        if (model->profiles[p].media == use)
            return true;
    }
    return false;
}

static void put_facts(StyledText *styled, const GpuModel *model)
{
    Text fact = {0};
    styled_line(styled);
    put_source(styled, "Placements", model->placement_evidence);
    put_source(styled, "Profile IDs", model->id_evidence);
    if (has_media(model, MEDIA_EXTRA))
        text_add(&fact, "One +me instance to a GPU. ");
    if (has_media(model, MEDIA_ALL))
        text_add(&fact, "A +me.all shares its GPU with -me instances only.");
    put_fact(styled, "Media", INK_PLAIN, &fact);
    for (int i = 0; i < MODEL_MAX_NAMES && model->products[i]; i++)
        text_addf(&fact, "%s%s", i ? ", " : "", model->products[i]);
    put_fact(styled, "Products", INK_PLAIN, &fact);
    for (int i = 0; i < MODEL_MAX_NAMES && model->pci_ids[i]; i++)
        text_addf(&fact, "%s10DE:%04X", i ? ", " : "", model->pci_ids[i]);
    put_fact(styled, "PCI IDs", INK_PLAIN, &fact);
    for (int i = 0; i < MODEL_MAX_NAMES && model->aliases[i].other; i++)
        text_addf(&fact, "%s%s for %s", i ? ", " : "", model->aliases[i].other,
                  model->aliases[i].name);
    put_fact(styled, "Also seen", INK_PLAIN, &fact);
    if (model->remark)
        text_add(&fact, model->remark);
    put_fact(styled, "Note", INK_PLAIN, &fact);
}

void models_text(const GpuModel *model, const TextStyle *style, Text *out)
{
    StyledText styled = styled_new(out, style);
    if (!model) {
        put_catalog(&styled);
        return;
    }
    styled_put(&styled, INK_BOLD, model->name);
    styled_putf(&styled, INK_PLAIN, "  %d compute and %d memory slices", model->compute,
                model->memory);
    if (model->unit > 1)
        styled_putf(&styled, INK_PLAIN, "; starts go in steps of %d", model->unit);
    styled_line(&styled);
    put_profiles(&styled, model);
    put_facts(&styled, model);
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
