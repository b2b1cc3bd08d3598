#include "core/io/write/strip.h"

#include <stdio.h>
#include <string.h>

#include "core/base/unicode.h"

enum { NARROWEST_CELL = 2 };

int strip_cell(const GpuModel *model, int width)
{
    return max_int(NARROWEST_CELL, width / max_int(1, model->memory));
}

Ink strip_ink(const Profile *profile)
{
    return INK_TINY + min_int(profile->compute - 1, INK_HUGE - INK_TINY);
}

void strip_ruler(Sheet *sheet, const GpuModel *model, int width)
{
    const int left = sheet->column;
    for (int slice = 0; slice < model->memory; slice++) {
        const int column = left + 1 + slice * strip_cell(model, width);
        if (sheet->column >= column)
            continue;
        sheet_pad(sheet, column);
        sheet_putf(sheet, INK_DIM, "%d", slice * model->unit);
    }
}

/* Colour sets the blocks apart by itself. */
static void put_edge(Sheet *sheet)
{
    sheet_put(sheet, INK_PLAIN, sheet->style.colour ? " " : sheet_glyph(sheet, GLYPH_EDGE));
}

static void put_unused(Sheet *sheet, const Strip *strip, int cell, bool wasted)
{
    *(wasted ? &strip->legend->wasted : &strip->legend->free) = true;
    put_edge(sheet);
    sheet_repeat(sheet, wasted ? INK_BAD : INK_DIM, wasted ? GLYPH_WASTED : GLYPH_FREE, cell - 1);
}

static bool changes(const Strip *strip, Instance instance)
{
    return strip->side != SIDE_ONLY && !slot_equal(strip->other[instance.workload], instance.slot);
}

static Ink instance_ink(const Strip *strip, Instance instance, const Profile *profile)
{
    if (strip->side == SIDE_ONLY)
        return strip_ink(profile);
    if (!changes(strip, instance))
        return INK_STAYS;
    return strip->side == SIDE_BEFORE ? INK_LEAVES : INK_ARRIVES;
}

static const char *instance_mark(const Strip *strip, Instance instance)
{
    const Workload *workload = &strip->board->cluster->workloads[instance.workload];
    if (changes(strip, instance)) {
        *(strip->side == SIDE_BEFORE ? &strip->legend->leaves : &strip->legend->arrives) = true;
        return strip->side == SIDE_BEFORE ? "-" : "+";
    }
    strip->legend->pinned |= workload->pinned;
    strip->legend->assumed |= workload->start_assumed && !workload->pinned;
    return workload->pinned ? "*" : workload->start_assumed ? "?" : "";
}

/* The longest that fits of "1g.10gb+me", "1g+me" and "me", or of "1g.10gb" and "1g". */
static void put_profile(Sheet *sheet, Ink ink, const char *mark, const Profile *profile, int width)
{
    const char *suffix = profile->name + strcspn(profile->name, "+-");
    char label[64];
    int length = snprintf(label, sizeof label, "%s%s", mark, profile->name);
    if (length > width)
        length = snprintf(label, sizeof label, "%s%dg%s", mark, profile->compute, suffix);
    if (length > width && *suffix)
        snprintf(label, sizeof label, "%s%s", mark, suffix + 1);
    sheet_fit(sheet, ink, label, width);
}

/* Returns the slices drawn. Those that the instance covers beyond them are wasted or absent. */
static int put_instance(Sheet *sheet, const Strip *strip, Instance instance, StripRow row)
{
    const Cluster *cluster = strip->board->cluster;
    const Profile *profile = cluster_profile_at(cluster, instance.workload, instance.slot);
    const int slices = row == STRIP_COMPUTE ? profile->compute : profile->memory;
    const int width = slices * strip_cell(cluster_model(cluster, instance.slot.gpu), strip->width);
    const Ink ink = instance_ink(strip, instance, profile);
    put_edge(sheet);
    if (row == STRIP_COMPUTE)
        sheet_fit(sheet, ink, cluster->workloads[instance.workload].name, width - 1);
    else
        put_profile(sheet, ink, instance_mark(strip, instance), profile, width - 1);
    return slices;
}

void strip_row(Sheet *sheet, const Strip *strip, int gpu, StripRow row)
{
    const Cluster *cluster = strip->board->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    const BoardGpu *on = &strip->board->gpus[gpu];
    const int cell = strip_cell(model, strip->width);
    const int left = sheet->column;
    SliceMask wasted = 0;
    for (int slice = 0; slice < model->memory;) {
        if (on->first_slices >> slice & 1) {
            const Instance instance = {on->owner[slice], {gpu, slice * model->unit}};
            const Profile *profile = cluster_profile_at(cluster, instance.workload, instance.slot);
            wasted |= row == STRIP_COMPUTE ? model_lost_compute(model, profile, instance.slot.start)
                                           : model_lost_memory(model, profile, instance.slot.start);
            sheet_pad(sheet, left + slice * cell);
            slice += put_instance(sheet, strip, instance, row);
            continue;
        }
        if (row == STRIP_MEMORY || model->compute_mask >> slice & 1) {
            sheet_pad(sheet, left + slice * cell);
            put_unused(sheet, strip, cell, wasted >> slice & 1);
        }
        slice++;
    }
    put_edge(sheet);
}

bool strip_cuts_name(const Strip *strip, Instance instance)
{
    const Cluster *cluster = strip->board->cluster;
    const int cell = strip_cell(cluster_model(cluster, instance.slot.gpu), strip->width);
    const int slices = cluster_profile_at(cluster, instance.workload, instance.slot)->compute;
    return unicode_width(cluster->workloads[instance.workload].name) >= slices * cell;
}

static void put_key(Sheet *sheet, bool used, Ink ink, const char *sample, const char *meaning)
{
    if (!used)
        return;
    if (sheet->column + unicode_width(meaning) + 6 > sheet->style.width)
        sheet_line(sheet);
    sheet_put(sheet, INK_PLAIN, "  ");
    sheet_put(sheet, ink, sample);
    sheet_putf(sheet, INK_DIM, " %s", meaning);
}

void strip_legend(Sheet *sheet, const Legend *legend)
{
    sheet_put(sheet, INK_DIM, "  Compute slices above, memory below.");
    put_key(sheet, legend->free, INK_DIM, sheet_glyph(sheet, GLYPH_FREE), "free");
    put_key(sheet, legend->wasted, INK_BAD, sheet_glyph(sheet, GLYPH_WASTED), "wasted");
    put_key(sheet, legend->leaves, INK_LEAVES, "-", "leaves");
    put_key(sheet, legend->arrives, INK_ARRIVES, "+", "arrives");
    put_key(sheet, legend->pinned, INK_PLAIN, "*", "pinned");
    put_key(sheet, legend->assumed, INK_PLAIN, "?", "start assumed");
    sheet_line(sheet);
}
