#include "tui/view/card.h"

#include <string.h>

#include "core/base/unicode.h"

Card card_in_grid(Canvas *canvas, const Board *board, int gpu, const Grid *grid, Rect rect,
                  int side)
{
    return (Card){.canvas = canvas,
                  .cluster = board->cluster,
                  .gpu = gpu,
                  .slices = grid_slices(grid, rect, side),
                  .slice_width = grid->slice_width,
                  .side = side,
                  .first_slices = board->gpus[gpu].first_slices};
}

Rect card_span(const Card *card, int first, int count)
{
    return (Rect){card->slices.x + first * card->slice_width, card->slices.y,
                  count * card->slice_width, card->slices.height};
}

static bool is_flat(const Card *card)
{
    return card->slices.height == 1;
}

Paint card_paint(const Profile *profile)
{
    return (Paint)clamp_int(profile ? profile->compute - 1 : 0, PAINT_SMALLEST, PAINT_LARGEST);
}

const char *card_state(const Gpu *gpu)
{
    return gpu->drained ? "drain" : gpu->cordoned ? "cordon" : NULL;
}

bool card_fleet_is_mixed(const Cluster *cluster)
{
    return cluster->models_present & (cluster->models_present - 1);
}

bool card_node_is_mixed(const Cluster *cluster, int node)
{
    const Gpu *gpus = &cluster->gpus[cluster->nodes[node].first_gpu];
    for (int i = 1; i < cluster->nodes[node].gpu_count; i++) {
        if (gpus[i].model != gpus[0].model)
            return true;
    }
    return false;
}

static void fill_slices(const Card *card, SliceMask slices, Part row, Style style,
                        const char *glyph)
{
    for (; slices; slices &= (SliceMask)(slices - 1)) {
        Rect cell = rect_row(card_span(card, slice_first(slices), 1), is_flat(card) ? 0 : (int)row);
        canvas_fill(card->canvas, cell, STYLE_PLAIN, " ");
        cell.width -= cell.width > 1;
        canvas_fill(card->canvas, cell, style, glyph);
    }
}

void card_draw_free(const Card *card)
{
    const Gpu *gpu = &card->cluster->gpus[card->gpu];
    const GpuModel *model = cluster_model(card->cluster, card->gpu);
    if (gpu->whole) {
        card_draw_block(card->canvas, rect_row(card->slices, 0), PAINT_FADED, PART_COMPUTE,
                        "used whole");
        if (!is_flat(card))
            card_draw_block(card->canvas, rect_row(card->slices, 1), PAINT_FADED, PART_MEMORY,
                            "MIG is off");
        return;
    }
    const char *glyph = gpu_closed(gpu) ? "/" : "·";
    fill_slices(card, model->compute_mask, PART_COMPUTE, STYLE_MUTED, glyph);
    fill_slices(card, (SliceMask)((1U << model->memory) - 1), PART_MEMORY, STYLE_MUTED, glyph);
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

/* The edge, or the opening bracket, gives way to a text that its cell makes whole. */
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
    Pen pen = pen_at(canvas, rect);
    pen_put(&pen, style, text);
}

void card_draw_block(Canvas *canvas, Rect rect, Paint paint, Part part, const char *text)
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

/* Replicas differ only in the number at the end, so a name is cut before that. One that is only a
 * cell too long takes the edge's, if that can be spared. */
static void add_name(Text *out, const char *name, int room, bool spare_edge)
{
    const char *end = name + strlen(name);
    const char *number = end;
    while (number > name && number[-1] >= '0' && number[-1] <= '9')
        number--;
    int head = room - 1 - (int)(end - number);
    if (unicode_width(name) <= room + spare_edge) {
        text_add(out, name);
        return;
    }
    if (head < 1) {
        number = end;
        head = room - 1;
    }
    const char *cut = name;
    for (const char *next = name; *next && (head -= unicode_columns(unicode_next(&next))) >= 0;)
        cut = next;
    text_addf(out, "%.*s…%s", (int)(cut - name), name, number);
}

void card_draw_instance(const Card *card, Instance instance, Paint paint, const char *mark)
{
    const GpuModel *model = cluster_model(card->cluster, card->gpu);
    const Workload *workload = &card->cluster->workloads[instance.workload];
    const Profile *profile = cluster_profile_at(card->cluster, instance.workload, instance.slot);
    const int start = instance.slot.start;
    const int first = model_slice(model, start);
    const SliceMask lost = model_lost_compute(model, profile, start);
    const SliceMask shown = is_flat(card) ? (SliceMask)~0U : model->compute_mask;
    const SliceMask used = model_mask(model, profile, start) & shown & ~lost;
    const Rect upper = rect_row(card_span(card, first, max_int(1, slice_count(used))), 0);
    const Rect lower = rect_row(card_span(card, first, profile->memory), 1);
    Canvas *canvas = card->canvas;
    const int room = block_room(canvas, upper.width);

    Text name = {0};
    Text size = {0};
    /* Marks that would cost the name a letter go before the profile, which has shorter forms. */
    const bool crowded =
        unicode_width(mark) + workload->pinned + unicode_width(workload->name) > room;
    text_addf(crowded && !is_flat(card) ? &size : &name, "%s%s", mark, workload->pinned ? "◆" : "");
    /* In colour, only the edge parts a block from the next. */
    const bool abuts = card->first_slices >> (first + slice_count(used)) & 1;
    add_name(&name, workload->name, room - unicode_width(text_string(&name)),
             has_brackets(canvas) || !abuts);
    add_profile(&size, profile,
                block_room(canvas, lower.width) - unicode_width(text_string(&size)));
    if (is_flat(card)) {
        if (unicode_width(text_string(&name)) + (int)size.length + 2 < room)
            text_addf(&name, " %s", text_string(&size));
        card_draw_block(canvas, upper, paint, card->side ? PART_MEMORY : PART_COMPUTE,
                        text_string(&name));
    } else {
        const bool padded = can_pad(canvas, upper, text_string(&name)) &&
                            can_pad(canvas, lower, text_string(&size));
        draw_block(canvas, upper, paint, PART_COMPUTE, text_string(&name), padded);
        draw_block(canvas, lower, paint, PART_MEMORY, text_string(&size), padded);
    }
    text_free(&name);
    text_free(&size);

    fill_slices(card, lost, PART_COMPUTE, STYLE_BAD, "×");
    fill_slices(card, model_lost_memory(model, profile, start), PART_MEMORY, STYLE_BAD, "×");
}

int card_ruler_start(const Card *card)
{
    return card->slices.x + (card->slice_width - 1) / 2;
}

void card_draw_ruler(const Card *card, int from)
{
    const GpuModel *model = cluster_model(card->cluster, card->gpu);
    for (int slice = 0; slice < model->memory; slice++) {
        Rect place = rect_row(card_span(card, slice, 1), -1);
        rect_cut_left(&place, card_ruler_start(card) - card->slices.x);
        Pen pen = pen_at(card->canvas, place);
        if (place.x >= from)
            pen_putf(&pen, STYLE_MUTED, "%d", slice * model->unit);
    }
}

void card_put_tail(Pen *pen, Style style, const char *name)
{
    if (unicode_width(name) > pen_room(pen)) {
        pen_put(pen, style, "…");
        while (*name && unicode_width(name) > pen_room(pen))
            unicode_next(&name);
    }
    pen_put(pen, style, name);
}

static void put_row_name(Pen *pen, const char *name)
{
    if (pen_room(pen) > (int)strlen(name))
        pen_column_right(pen, STYLE_MUTED, pen_room(pen), name);
}

void card_draw_label(const Card *card, const Grid *grid, Rect rect, bool selected)
{
    const Cluster *cluster = card->cluster;
    const Gpu *gpu = &cluster->gpus[card->gpu];
    const Rect label = {rect.x, rect.y, grid->label_width - 1, 2};
    const Style style = selected ? STYLE_HEADING : STYLE_PLAIN;
    Pen upper = pen_at(card->canvas, label);
    Pen lower = pen_at(card->canvas, rect_row(label, 1));
    pen_put(&upper, style, selected ? "▸" : " ");
    lower.x++;

    Text name = {0};
    if (grid->by_node)
        text_addf(&name, "GPU %d", cluster_gpu_index(cluster, card->gpu));
    else
        cluster_add_gpu_name(cluster, card->gpu, &name);
    if (grid->kind == GRID_STACKS)
        upper.right -= (int)strlen(" before");
    card_put_tail(&upper, style, text_string(&name));
    text_free(&name);

    if (grid->kind == GRID_STACKS)
        lower.right -= (int)strlen(" after");
    if (card_state(gpu))
        pen_put(&lower, gpu->drained ? STYLE_BAD : STYLE_WARNING, card_state(gpu));
    else if (grid->by_node ? card_node_is_mixed(cluster, gpu->node) : card_fleet_is_mixed(cluster))
        pen_put(&lower, STYLE_MUTED, cluster_model(cluster, card->gpu)->name);
    upper.right = lower.right = rect_right(label);
    if (grid->kind == GRID_STACKS) {
        put_row_name(&upper, "before");
        put_row_name(&lower, "after");
    } else if (grid->kind == GRID_BOARD && grid->by_node && !gpu->whole &&
               !card_node_is_mixed(cluster, gpu->node)) {
        put_row_name(&upper, "compute");
        put_row_name(&lower, "memory");
    }
}
