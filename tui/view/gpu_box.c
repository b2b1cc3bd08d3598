#include "tui/view/gpu_box.h"

#include <math.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/unicode.h"
#include "core/model/short_names.h"

enum { FEW_CELLS = 5 };

GpuBox gpu_box_in_grid(Canvas *canvas, const Board *board, int gpu, const Grid *grid, Rect rect,
                       int side)
{
    return (GpuBox){.canvas = canvas,
                    .cluster = board->cluster,
                    .gpu = gpu,
                    .slices = grid_slices(grid, rect, side),
                    .slice_width = grid->slice_width,
                    .side = side,
                    .board = board};
}

Rect gpu_box_span(const GpuBox *box, int first, int count)
{
    return (Rect){box->slices.x + first * box->slice_width, box->slices.y, count * box->slice_width,
                  box->slices.height};
}

static bool is_flat(const GpuBox *box)
{
    return box->slices.height == 1;
}

Paint gpu_box_paint(const Profile *profile)
{
    return (Paint)clamp_int(profile ? profile->compute - 1 : 0, PAINT_SMALLEST, PAINT_LARGEST);
}

const char *gpu_box_state(const Gpu *gpu)
{
    return gpu->drained ? "drain" : gpu->cordoned ? "cordon" : NULL;
}

bool gpu_box_fleet_is_mixed(const Cluster *cluster)
{
    const ModelSet cards = cluster_cards(cluster, cluster->models_present);
    return cards & (cards - 1);
}

bool gpu_box_node_is_mixed(const Cluster *cluster, int node)
{
    const int first = cluster->nodes[node].first_gpu;
    for (int i = 1; i < cluster->nodes[node].gpu_count; i++) {
        if (cluster_card(cluster, first + i) != cluster_card(cluster, first))
            return true;
    }
    return false;
}

static void fill_slices(const GpuBox *box, SliceMask slices, Part row, Style style,
                        const char *glyph)
{
    for (; slices; slices &= (SliceMask)(slices - 1)) {
        Rect cell =
            rect_row(gpu_box_span(box, slice_first(slices), 1), is_flat(box) ? 0 : (int)row);
        canvas_fill(box->canvas, cell, STYLE_PLAIN, " ");
        cell.width -= cell.width > 1;
        canvas_fill(box->canvas, cell, style, glyph);
    }
}

static bool has_brackets(const Canvas *canvas)
{
    return canvas->ascii || !canvas->colour;
}

static int block_room(const Canvas *canvas, int width)
{
    return width - 1 - has_brackets(canvas);
}

static bool can_pad(const Canvas *canvas, Rect rect, const char *text)
{
    enum { PADDED_FROM = 10 };
    return rect.width >= PADDED_FROM && unicode_width(text) < block_room(canvas, rect.width);
}

/* If the text is one cell too long, it takes the place of the edge or the opening bracket. */
static void draw_block(Canvas *canvas, Rect rect, Paint paint, Part part, const char *text,
                       bool padded)
{
    const Style style = style_of_paint(paint, part);
    const bool edged = unicode_width(text) != block_room(canvas, rect.width) + 1;
    canvas_fill(canvas, rect, style, " ");
    if (has_brackets(canvas)) {
        canvas_fill(canvas, rect_cut_left(&rect, edged), style, "[");
        canvas_fill(canvas, rect_cut_right(&rect, 1), style, "]");
    } else if (rect.width > 1 && edged) {
        const Part edge = part == PART_COMPUTE ? PART_COMPUTE_EDGE : PART_MEMORY_EDGE;
        canvas_fill(canvas, rect_cut_right(&rect, 1), style_of_paint(paint, edge), "▌");
        rect_cut_left(&rect, padded);
    }
    canvas_put(canvas, rect, style, text);
}

void gpu_box_draw_block(Canvas *canvas, Rect rect, Paint paint, Part part, const char *text)
{
    draw_block(canvas, rect, paint, part, text, can_pad(canvas, rect, text));
}

/* "1g.10gb+me", else "1g+me" or, for a plain one, "10gb". */
static void add_profile(Text *out, const Profile *profile, int room)
{
    const char *suffix = strpbrk(profile->name, "+-");
    const char *dot = strchr(profile->name, '.');
    if ((int)strlen(profile->name) <= room || !dot)
        text_add(out, profile->name);
    else if (suffix && (int)strlen(suffix) + 2 > room)
        text_add(out, suffix);
    else if (!suffix && (int)strlen(dot + 1) <= room)
        text_add(out, dot + 1);
    else
        text_addf(out, "%dg%s", profile->compute, suffix ? suffix : "");
}

/* It has round brackets and no fill, so it differs from a workload without colour too. */
static void draw_idle(const GpuBox *box, IdleInstance idle, Style style)
{
    const int first = model_slice(cluster_model(box->cluster, box->gpu), idle.slot.start);
    for (int row = 0; row < box->slices.height; row++) {
        Rect rect = rect_row(gpu_box_span(box, first, idle.profile->memory), row);
        canvas_fill(box->canvas, rect, style, " ");
        canvas_fill(box->canvas, rect_cut_left(&rect, 1), style, "(");
        canvas_fill(box->canvas, rect_cut_right(&rect, 1), style, ")");
        AUTO(text_free) Text text = {0};
        const bool both =
            is_flat(box) && (int)(strlen(idle.profile->name) + sizeof "idle") <= rect.width;
        if (both || (!row && !is_flat(box)))
            text_add(&text, both ? "idle " : "idle");
        if (row || is_flat(box))
            add_profile(&text, idle.profile, rect.width);
        canvas_put(box->canvas, rect, style, text_string(&text));
    }
}

void gpu_box_draw_free(const GpuBox *box)
{
    const Gpu *gpu = &box->cluster->gpus[box->gpu];
    const GpuModel *model = cluster_model(box->cluster, box->gpu);
    if (gpu->whole) {
        gpu_box_draw_block(box->canvas, rect_row(box->slices, 0), PAINT_FADED, PART_COMPUTE,
                           "used whole");
        if (!is_flat(box))
            gpu_box_draw_block(box->canvas, rect_row(box->slices, 1), PAINT_FADED, PART_MEMORY,
                               "MIG is off");
        return;
    }
    const char *glyph = gpu_closed(gpu) ? "/" : "·";
    fill_slices(box, model->compute_mask, PART_COMPUTE, STYLE_MUTED, glyph);
    fill_slices(box, (SliceMask)((1U << model->memory) - 1), PART_MEMORY, STYLE_MUTED, glyph);
    IdleInstance idle[MODEL_MAX_SLICES];
    for (int i = board_idle(box->board, box->gpu, idle); i-- > 0;)
        draw_idle(box, idle[i], gpu_closed(gpu) ? STYLE_MUTED : STYLE_ACCENT);
}

/* The mark of what is to become of an instance, or "". */
static const char *fate_of(const Workload *workload, Slot slot)
{
    return workload->retire ? "✗" : slot.mark == MARK_OLD_SIZE ? "→" : workload->job ? "◔" : "";
}

/* "1h30m", or "1.5h" if that is too long. Both are rounded up. */
static void add_time_left(Text *out, double seconds, int room)
{
    const double minutes = ceil(fmax(0, seconds) / 60);
    const size_t before = out->length;
    duration_add_exact(out, 60 * minutes);
    if ((int)(out->length - before) <= room)
        return;
    text_truncate(out, before);
    if (minutes < 10 * 60)
        text_addf(out, "%.1fh", ceil(minutes / 6) / 10);
    else
        text_addf(out, minutes < 100 * 60 ? "%.0fh" : "%.0fd",
                  ceil(minutes / (minutes < 100 * 60 ? 60 : 24 * 60)));
}

/* No block shows its size, so both numbers stay if there is room: "2g.20". */
static void add_next_profile(Text *out, const Profile *profile, int room)
{
    const char *unit = strstr(profile->name, "gb");
    if ((int)strlen(profile->name) > room && unit && unit - profile->name <= room)
        text_add_bytes(out, profile->name, (size_t)(unit - profile->name));
    else
        add_profile(out, profile, room);
}

/* The lower row of a block: its profile, then its fate. In a narrow one the fate comes first. */
static void add_size(Text *out, const GpuBox *box, Instance instance, int room)
{
    const Workload *workload = &box->cluster->workloads[instance.workload];
    const Profile *profile = cluster_profile_at(box->cluster, instance.workload, instance.slot);
    const Profile *next = cluster_profile(box->cluster, instance.workload, box->gpu);
    AUTO(text_free) Text fate = text_from(fate_of(workload, instance.slot));
    if (workload->retire)
        text_add(&fate, room > (int)strlen("remove") ? "remove" : "rm");
    else if (instance.slot.mark == MARK_OLD_SIZE && next)
        add_next_profile(&fate, next, room - 1);
    else if (instance.slot.mark == MARK_OLD_SIZE)
        text_add(&fate, cluster_profile_name(box->cluster, instance.workload, SLOT_PENDING));
    else if (workload->has_end)
        add_time_left(&fate, workload->ends_in - box->elapsed, room - 1);
    else if (workload->job)
        text_add(&fate, "job");
    if (!fate.length && box->names_services && workload->service != NO_SERVICE)
        text_add(out, short_service(box->cluster, workload->service, room));
    else if (!fate.length)
        add_profile(out, profile, room);
    else if ((int)strlen(profile->name) + unicode_width(fate.bytes) < room)
        text_addf(out, "%s ", profile->name);
    text_add(out, text_string(&fate));
}

void gpu_box_draw_instance(const GpuBox *box, Instance instance, Paint paint, const char *mark)
{
    const GpuModel *model = cluster_model(box->cluster, box->gpu);
    const Workload *workload = &box->cluster->workloads[instance.workload];
    const Profile *profile = cluster_profile_at(box->cluster, instance.workload, instance.slot);
    const int start = instance.slot.start;
    const int first = model_slice(model, start);
    const SliceMask lost = model_lost_compute(model, profile, start);
    const SliceMask shown = is_flat(box) ? (SliceMask)~0U : model->compute_mask;
    const SliceMask used = model_mask(model, profile, start) & shown & ~lost;
    const Rect upper = rect_row(gpu_box_span(box, first, max_int(1, slice_count(used))), 0);
    const Rect lower = rect_row(gpu_box_span(box, first, profile->memory), 1);
    Canvas *canvas = box->canvas;
    const int room = block_room(canvas, upper.width);

    AUTO(text_free) Text name = {0};
    AUTO(text_free) Text size = {0};
    /* If the marks would shorten the name, they go before the profile, which has shorter forms. */
    const int wanted = unicode_width(short_workload(box->cluster, instance.workload, ANY_WIDTH));
    const bool crowded = unicode_width(mark) + workload->pinned + wanted > room;
    text_addf(crowded && !is_flat(box) ? &size : &name, "%s%s%s", mark, workload->pinned ? "◆" : "",
              is_flat(box) ? fate_of(workload, instance.slot) : "");
    /* In colour, only the edge separates a block from the next. */
    const bool abuts = box->board->gpus[box->gpu].first_slices >> (first + slice_count(used)) & 1;
    const int left = room - unicode_width(text_string(&name));
    /* One more cell is taken where it saves the name from a cut, or there are very few. */
    const bool spare = (has_brackets(canvas) || !abuts) && (wanted == left + 1 || left < FEW_CELLS);
    text_add(&name, short_workload(box->cluster, instance.workload, left + spare));
    if (is_flat(box))
        add_profile(&size, profile, block_room(canvas, lower.width));
    else
        add_size(&size, box, instance,
                 block_room(canvas, lower.width) - unicode_width(text_string(&size)));
    if (is_flat(box)) {
        if (unicode_width(text_string(&name)) + (int)size.length + 2 < room)
            text_addf(&name, " %s", text_string(&size));
        gpu_box_draw_block(canvas, upper, paint, box->side ? PART_MEMORY : PART_COMPUTE,
                           text_string(&name));
    } else {
        const bool padded = can_pad(canvas, upper, text_string(&name)) &&
                            can_pad(canvas, lower, text_string(&size));
        draw_block(canvas, upper, paint, PART_COMPUTE, text_string(&name), padded);
        draw_block(canvas, lower, paint, PART_MEMORY, text_string(&size), padded);
    }

    fill_slices(box, lost, PART_COMPUTE, STYLE_BAD, "×");
    fill_slices(box, model_lost_memory(model, profile, start), PART_MEMORY, STYLE_BAD, "×");
}

int gpu_box_ruler_start(const GpuBox *box)
{
    return box->slices.x + (box->slice_width - 1) / 2;
}

void gpu_box_draw_ruler(const GpuBox *box, int from)
{
    const GpuModel *model = cluster_model(box->cluster, box->gpu);
    for (int slice = 0; slice < model->memory; slice++) {
        Rect place = rect_row(gpu_box_span(box, slice, 1), -1);
        rect_cut_left(&place, gpu_box_ruler_start(box) - box->slices.x);
        Pen pen = pen_at(box->canvas, place);
        if (place.x >= from)
            pen_putf(&pen, STYLE_MUTED, "%d", slice * model->unit);
    }
}

/* Cuts a long label at its beginning, because it ends with a number. */
static void put_tail(Pen *pen, Style style, const char *name)
{
    if (unicode_width(name) > pen_room(pen)) {
        pen_put(pen, style, "…");
        name = unicode_last(name, pen_room(pen));
    }
    pen_put(pen, style, name);
}

static void put_row_name(Pen *pen, const char *name)
{
    if (pen_room(pen) > (int)strlen(name))
        pen_column_right(pen, STYLE_MUTED, pen_room(pen), name);
}

void gpu_box_draw_label(const GpuBox *box, const Grid *grid, Rect rect, bool selected)
{
    const Cluster *cluster = box->cluster;
    const Gpu *gpu = &cluster->gpus[box->gpu];
    const Rect label = {rect.x, rect.y, grid->label_width - 1, 2};
    const Style style = selected ? STYLE_HEADING : STYLE_PLAIN;
    Pen upper = pen_at(box->canvas, label);
    Pen lower = pen_at(box->canvas, rect_row(label, 1));
    pen_put(&upper, style, selected ? "▸" : " ");
    lower.x++;

    AUTO(text_free) Text name = {0};
    if (grid->kind == GRID_STACKS)
        upper.right -= (int)strlen(" before");
    if (grid->by_node)
        text_addf(&name, "GPU %d", cluster_gpu_index(cluster, box->gpu));
    else
        short_add_gpu(cluster, box->gpu, pen_room(&upper), &name);
    put_tail(&upper, style, text_string(&name));

    if (grid->kind == GRID_STACKS)
        lower.right -= (int)strlen(" after");
    if (gpu_box_state(gpu))
        pen_put(&lower, gpu->drained ? STYLE_BAD : STYLE_WARNING, gpu_box_state(gpu));
    else if (grid->by_node ? gpu_box_node_is_mixed(cluster, gpu->node)
                           : gpu_box_fleet_is_mixed(cluster))
        pen_put(&lower, STYLE_MUTED, cluster_model(cluster, box->gpu)->name);
    upper.right = lower.right = rect_right(label);
    if (grid->kind == GRID_STACKS) {
        put_row_name(&upper, "before");
        put_row_name(&lower, "after");
    } else if (grid->kind == GRID_BOARD && grid->by_node && !gpu->whole &&
               !gpu_box_node_is_mixed(cluster, gpu->node)) {
        put_row_name(&upper, "compute");
        put_row_name(&lower, "memory");
    }
}
