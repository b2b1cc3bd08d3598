#include "core/write/text/gpu_row.h"

#include <stdio.h>
#include <string.h>

#include "core/base/unicode.h"

enum { NARROWEST_CELL = 2 };

static const struct {
    const char *mark;
    const char *meaning;
    Ink ink;
} signs[SIGN_COUNT] = {
    [SIGN_LEAVES] = {"-", "leaves", INK_LEAVES},
    [SIGN_ARRIVES] = {"+", "arrives", INK_ARRIVES},
    [SIGN_PINNED] = {"*", "pinned", INK_PLAIN},
    [SIGN_RETIRED] = {"!", "retired", INK_PLAIN},
    [SIGN_RESIZED] = {"^", "to be resized", INK_PLAIN},
    [SIGN_JOB] = {"@", "job", INK_PLAIN},
    [SIGN_ASSUMED] = {"?", "start assumed", INK_PLAIN},
};

int gpu_row_cell(const GpuModel *model, int width)
{
    return max_int(NARROWEST_CELL, width / max_int(1, model->memory));
}

Ink gpu_row_ink(const Profile *profile)
{
    return INK_TINY + min_int(profile->compute - 1, INK_HUGE - INK_TINY);
}

void gpu_row_ruler(StyledText *styled, const GpuModel *model, int width)
{
    const int left = styled->column;
    for (int slice = 0; slice < model->memory; slice++) {
        const int column = left + 1 + slice * gpu_row_cell(model, width);
        if (styled->column >= column)
            continue;
        styled_pad(styled, column);
        styled_putf(styled, INK_DIM, "%d", slice * model->unit);
    }
}

/* Colour sets the blocks apart by itself. */
static void put_edge(StyledText *styled)
{
    styled_put(styled, INK_PLAIN, styled->style.colour ? " " : styled_glyph(styled, GLYPH_EDGE));
}

static void put_unused(StyledText *styled, const GpuRow *strip, int cell, bool wasted)
{
    *(wasted ? &strip->legend->wasted : &strip->legend->free) = true;
    put_edge(styled);
    styled_repeat(styled, wasted ? INK_BAD : INK_DIM, wasted ? GLYPH_WASTED : GLYPH_FREE, cell - 1);
}

static bool changes(const GpuRow *strip, Instance instance)
{
    return strip->side != SIDE_ONLY && !slot_equal(strip->other[instance.workload], instance.slot);
}

static Ink instance_ink(const GpuRow *strip, Instance instance, const Profile *profile)
{
    if (strip->side == SIDE_ONLY)
        return gpu_row_ink(profile);
    if (!changes(strip, instance))
        return INK_STAYS;
    return strip->side == SIDE_BEFORE ? INK_LEAVES : INK_ARRIVES;
}

static const char *instance_mark(const GpuRow *strip, Instance instance)
{
    const Workload *workload = &strip->board->cluster->workloads[instance.workload];
    const bool applies[SIGN_COUNT] = {
        [SIGN_LEAVES] = changes(strip, instance) && strip->side == SIDE_BEFORE,
        [SIGN_ARRIVES] = changes(strip, instance),
        [SIGN_PINNED] = workload->pinned,
        [SIGN_RETIRED] = workload->retire,
        [SIGN_RESIZED] = instance.slot.mark == MARK_OLD_SIZE,
        [SIGN_JOB] = workload->job,
        [SIGN_ASSUMED] = workload->start_assumed,
    };
    for (InstanceSign sign = 0; sign < SIGN_COUNT; sign++) {
        if (applies[sign]) {
            strip->legend->signs[sign] = true;
            return signs[sign].mark;
        }
    }
    return "";
}

/* The longest that fits of "1g.10gb+me", "1g+me" and "me", or of "1g.10gb" and "1g". */
static void put_profile(StyledText *styled, Ink ink, const char *mark, const Profile *profile,
                        int width)
{
    const char *suffix = profile->name + strcspn(profile->name, "+-");
    char label[64];
    int length = snprintf(label, sizeof label, "%s%s", mark, profile->name);
    if (length > width)
        length = snprintf(label, sizeof label, "%s%dg%s", mark, profile->compute, suffix);
    if (length > width && *suffix)
        snprintf(label, sizeof label, "%s%s", mark, suffix + 1);
    styled_fit(styled, ink, label, width);
}

/* Returns the slices drawn. Those that the instance covers beyond them are wasted or absent. */
static int put_instance(StyledText *styled, const GpuRow *strip, Instance instance, RowKind row)
{
    const Cluster *cluster = strip->board->cluster;
    const Profile *profile = cluster_profile_at(cluster, instance.workload, instance.slot);
    const int slices = row == ROW_COMPUTE ? profile->compute : profile->memory;
    const int width =
        slices * gpu_row_cell(cluster_model(cluster, instance.slot.gpu), strip->width);
    const Ink ink = instance_ink(strip, instance, profile);
    put_edge(styled);
    if (row == ROW_COMPUTE)
        styled_fit(styled, ink, short_workload(cluster, instance.workload, width - 1), width - 1);
    else
        put_profile(styled, ink, instance_mark(strip, instance), profile, width - 1);
    return slices;
}

/* Returns the slices drawn, which are all that it covers. */
static int put_idle(StyledText *styled, const GpuRow *strip, IdleInstance idle, RowKind row)
{
    const GpuModel *model = cluster_model(strip->board->cluster, idle.slot.gpu);
    const SliceMask covered = model_mask(model, idle.profile, idle.slot.start);
    const int slices = slice_count(row == ROW_COMPUTE ? covered & model->compute_mask : covered);
    const int width = slices * gpu_row_cell(model, strip->width) - 1;
    strip->legend->idle = true;
    put_edge(styled);
    if (row == ROW_COMPUTE)
        styled_repeat(styled, INK_ACCENT, GLYPH_IDLE, width);
    else
        put_profile(styled, INK_ACCENT, "", idle.profile, width);
    return idle.profile->memory;
}

void gpu_row_draw(StyledText *styled, const GpuRow *strip, int gpu, RowKind row)
{
    const Cluster *cluster = strip->board->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    Instance instances[MODEL_MAX_SLICES];
    IdleInstance idle[MODEL_MAX_SLICES];
    const int count = board_instances(strip->board, gpu, instances);
    const int idle_count = board_idle(strip->board, gpu, idle);
    const int cell = gpu_row_cell(model, strip->width);
    const int left = styled->column;
    SliceMask wasted = 0;
    for (int slice = 0, next = 0, next_idle = 0; slice < model->memory;) {
        if (next_idle < idle_count && idle[next_idle].slot.start == slice * model->unit) {
            styled_pad(styled, left + slice * cell);
            slice += put_idle(styled, strip, idle[next_idle++], row);
            continue;
        }
        if (next < count && instances[next].slot.start == slice * model->unit) {
            const Instance instance = instances[next++];
            const Profile *profile = cluster_profile_at(cluster, instance.workload, instance.slot);
            wasted |= row == ROW_COMPUTE ? model_lost_compute(model, profile, instance.slot.start)
                                         : model_lost_memory(model, profile, instance.slot.start);
            styled_pad(styled, left + slice * cell);
            slice += put_instance(styled, strip, instance, row);
            continue;
        }
        if (row == ROW_MEMORY || model->compute_mask >> slice & 1) {
            styled_pad(styled, left + slice * cell);
            put_unused(styled, strip, cell, wasted >> slice & 1);
        }
        slice++;
    }
    put_edge(styled);
}

bool gpu_row_cuts_name(const GpuRow *strip, Instance instance, const char *name)
{
    const Cluster *cluster = strip->board->cluster;
    const int cell = gpu_row_cell(cluster_model(cluster, instance.slot.gpu), strip->width);
    const int slices = cluster_profile_at(cluster, instance.workload, instance.slot)->compute;
    return strcmp(name, short_workload(cluster, instance.workload, slices * cell - 1)) != 0;
}

static void put_key(StyledText *styled, bool used, Ink ink, const char *sample, const char *meaning)
{
    if (!used)
        return;
    if (styled->column + unicode_width(meaning) + 6 > styled->style.width)
        styled_line(styled);
    styled_put(styled, INK_PLAIN, "  ");
    styled_put(styled, ink, sample);
    styled_putf(styled, INK_DIM, " %s", meaning);
}

void gpu_row_legend(StyledText *styled, const Legend *legend)
{
    styled_put(styled, INK_DIM, "  Compute slices above, memory below.");
    put_key(styled, legend->free, INK_DIM, styled_glyph(styled, GLYPH_FREE), "free");
    put_key(styled, legend->wasted, INK_BAD, styled_glyph(styled, GLYPH_WASTED), "wasted");
    put_key(styled, legend->idle, INK_ACCENT, styled_glyph(styled, GLYPH_IDLE), "idle instance");
    for (InstanceSign sign = 0; sign < SIGN_COUNT; sign++)
        put_key(styled, legend->signs[sign], signs[sign].ink, signs[sign].mark,
                signs[sign].meaning);
    styled_line(styled);
}
