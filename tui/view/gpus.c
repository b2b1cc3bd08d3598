#include "tui/view/gpus.h"

#include "core/base/unicode.h"
#include "tui/app/cursor.h"
#include "tui/app/lift.h"
#include "tui/draw/widget.h"
#include "tui/view/card.h"
#include "tui/view/overview.h"

static Card card_at(App *app, int index, Rect rect, int side)
{
    const bool before = app->grid.kind != GRID_BOARD && side == 0;
    const Scene *scene = before ? &app->before : &app->scene;
    return card_in_grid(&app->canvas, &scene->board, app->listing.gpus[index], &app->grid, rect,
                        side);
}

static void draw_instances(const App *app, const Card *card, const Scene *scene)
{
    const int selected = scene == &app->scene ? cursor_workload(app) : NO_WORKLOAD;
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(&scene->board, card->gpu, instances);
    card_draw_free(card);
    for (int i = 0; i < count; i++) {
        const int workload = instances[i].workload;
        const bool changed = scene_changed(scene, workload);
        const bool chosen = workload == selected && !app_lifting(app);
        Paint paint = card_paint(cluster_profile_at(card->cluster, workload, instances[i].slot));
        if (chosen)
            paint = PAINT_SELECTED;
        else if (workload == selected || (app_proposing(app) && !changed))
            paint = PAINT_FADED;
        card_draw_instance(card, instances[i], paint,
                           chosen ? (changed ? "▸*" : "▸") : (changed ? "*" : ""));
    }
}

static bool is_wasteful(const App *app, Slot slot)
{
    return wastage_total(scene_wastage_at(&app->scene, app->lift.workload, slot)) > 0;
}

static void mark_legal_starts(const App *app, const Card *card)
{
    const int workload = app->lift.workload;
    const GpuModel *model = cluster_model(card->cluster, card->gpu);
    const Profile *profile = cluster_profile(card->cluster, workload, card->gpu);
    for (int i = 0; profile && i < profile->start_count; i++) {
        const Slot slot = {card->gpu, profile->starts[i]};
        const bool own = slot_equal(slot, app->scene.at[workload]);
        if ((own && app_in_lesson(app)) || !lift_allows(app, slot, NULL))
            continue;
        const bool wasteful = is_wasteful(app, slot);
        const Style style = own ? STYLE_MUTED : wasteful ? STYLE_WARNING : STYLE_GOOD;
        Rect span = card_span(card, model_slice(model, slot.start), profile->memory);
        span.width--;
        canvas_fill(card->canvas, rect_row(span, 1), style, "░");
        canvas_fill(card->canvas, rect_row(span, 0), style, " ");
        Pen pen = pen_at(card->canvas, span);
        pen_put(&pen, style, own ? "home" : wasteful ? "! waste" : "✓ fits");
    }
}

static void draw_held(const App *app, const Card *card)
{
    const int workload = app->lift.workload;
    const Slot target = lift_target(app);
    if (lift_allows(app, target, NULL)) {
        const Paint paint = slot_equal(target, app->scene.at[workload]) ? PAINT_SELECTED
                            : is_wasteful(app, target)                  ? PAINT_WASTEFUL
                                                                        : PAINT_LEGAL;
        card_draw_instance(card, (Instance){workload, target}, paint, "▸");
        return;
    }
    /* One row only, so that whatever is in the way still shows. */
    const Profile *profile = cluster_profile(card->cluster, workload, card->gpu);
    Text name = {0};
    text_addf(&name, "✗ %s", card->cluster->workloads[workload].name);
    card_draw_block(card->canvas,
                    rect_row(card_span(card, app->cursor.slice, profile ? profile->memory : 1), 1),
                    PAINT_REFUSED, PART_MEMORY, text_string(&name));
    text_free(&name);
}

static void draw_cursor(const App *app, const Card *card)
{
    if (app_lifting(app) && !app->lift.astray) {
        draw_held(app, card);
    } else if (cursor_workload(app) == NO_WORKLOAD) {
        Rect cell = rect_row(card_span(card, app->cursor.slice, 1), card->slices.height - 1);
        cell.width -= cell.width > 1;
        canvas_restyle(card->canvas, cell, STYLE_SELECTED);
        canvas_fill(card->canvas, rect_cut_left(&cell, 1), STYLE_SELECTED, "▸");
    }
}

static void draw_card(App *app, int index)
{
    const Rect rect = grid_card(&app->grid, index, app->scroll);
    const bool pair = app->grid.kind != GRID_BOARD;
    const Card card = card_at(app, index, rect, pair);
    const bool selected = card.gpu == cursor_gpu(app);
    card_draw_label(&card, &app->grid, rect, selected);
    if (pair) {
        const Card before = card_at(app, index, rect, 0);
        draw_instances(app, &before, &app->before);
        if (app->scene.gpu_changed[card.gpu] && app->grid.kind == GRID_PAIRS)
            canvas_fill(card.canvas, (Rect){card.slices.x - 2, rect.y, 1, 1}, STYLE_HEADING, "→");
    }
    draw_instances(app, &card, &app->scene);
    if (app_lifting(app))
        mark_legal_starts(app, &card);
    if (selected)
        draw_cursor(app, &card);
    canvas_spot(card.canvas, rect, SPOT_GPU, card.gpu);
    canvas_spot(card.canvas, card.slices, SPOT_SLICES, card.gpu);
}

static int node_of(const App *app, int index)
{
    return app->grid.by_node ? app->scene.cluster->gpus[app->listing.gpus[index]].node : 0;
}

/* Draws the line above a card: the starts, and the node's name if `named`. */
static void draw_header(App *app, int index, Rect rect, bool named)
{
    const Cluster *cluster = app->scene.cluster;
    const bool pair = app->grid.kind == GRID_PAIRS;
    const int node = node_of(app, index);
    Pen pen = pen_at(&app->canvas, rect_row(rect, -1));
    if (named && app->grid.by_node) {
        pen_putf(&pen, STYLE_STRONG, " %s", cluster->nodes[node].name);
        const Card card = card_at(app, index, rect, 0);
        const char *model = cluster_model(cluster, card.gpu)->name;
        /* The title bar names a fleet's only model, so here it gives way to the starts. */
        const bool clear = pen.x + unicode_width(model) + 1 < card_ruler_start(&card);
        if (!card_node_is_mixed(cluster, node) && (clear || card_fleet_is_mixed(cluster)))
            pen_putf(&pen, STYLE_MUTED, " %s", model);
        canvas_spot(&app->canvas, (Rect){rect.x, pen.y, pen.x - rect.x, 1}, SPOT_GPU,
                    app->listing.gpus[index]);
    }
    for (int side = 0; side <= pair; side++) {
        const Card card = card_at(app, index, rect, side);
        card_draw_ruler(&card, pen.x + 1);
    }
}

/* With `pinned`, the headers go on the area's first line, whichever row this is of its node. */
static void draw_headers(App *app, int first, bool pinned)
{
    const Grid *grid = &app->grid;
    if (!pinned && first && node_of(app, first) == node_of(app, first - 1))
        return;
    for (int i = first; i < grid->count && grid->cards[i].y == grid->cards[first].y; i++) {
        Rect rect = grid_card(grid, i, app->scroll);
        if (pinned)
            rect.y = grid->area.y + 1;
        draw_header(app, i, rect, i == first || node_of(app, i) != node_of(app, i - 1));
    }
}

static void draw_cards(App *app)
{
    const Grid *grid = &app->grid;
    Rect below = grid->area;
    rect_cut_top(&below, 1);
    const int first = min_int(grid_first_from(grid, app->scroll), grid->count - 1);
    const int end = grid_first_from(grid, app->scroll + grid->area.height + 1);
    draw_headers(app, first, true);
    canvas_clip(&app->canvas, below);
    for (int i = first; i < end; i++) {
        if (i > first && grid->cards[i].y != grid->cards[i - 1].y)
            draw_headers(app, i, false);
        draw_card(app, i);
    }
}

static void settle_scroll(App *app)
{
    const Grid *grid = &app->grid;
    if (app->follow && app->cursor.gpu != NO_GPU) {
        const int top = grid->cards[app->listing.position[app->cursor.gpu]].y;
        const int header = grid->kind != GRID_OVERVIEW;
        app->scroll =
            clamp_int(app->scroll, top + grid->card_height - grid->area.height, top - header);
        /* The pinned header would hide the upper row of a card on the first line. */
        const int first = grid_first_from(grid, app->scroll);
        app->scroll += header && first < grid->count && grid->cards[first].y == app->scroll;
    }
    app->follow = false;
    app->scroll = clamp_int(app->scroll, 0, grid->height - grid->area.height);
}

static void draw_sides(App *app, Rect row)
{
    for (int side = 0; side < 2; side++) {
        Pen pen = pen_at(&app->canvas, grid_slices(&app->grid, row, side));
        pen_put(&pen, STYLE_HEADING, side ? "After" : "Before");
    }
}

void gpus_draw(App *app, Rect area)
{
    Grid *grid = &app->grid;
    grid->kind = app->overview ? GRID_OVERVIEW : app_proposing(app) ? GRID_PAIRS : GRID_BOARD;
    grid->by_node = app->listing.sort == SORT_NODE;
    Rect scrollbar = rect_cut_right(&area, 1);
    if (grid->kind == GRID_PAIRS)
        grid->kind = grid_kind_of_pairs(app->scene.cluster, area.width);
    const Rect sides = rect_cut_top(&area, grid->kind == GRID_PAIRS);
    rect_cut_top(&scrollbar, sides.height);
    const bool resized = area.width != grid->area.width || area.height != grid->area.height;
    app->follow |= resized && app->lift.hold != HOLD_MOUSE && app->lift.hold != HOLD_PRESSED;
    grid->area = area;
    grid_lay_out(grid, app->scene.cluster, app->listing.gpus, app->listing.count);
    settle_scroll(app);
    if (!grid->count) {
        Pen pen = pen_at(&app->canvas, rect_inset(area, 2, 1));
        pen_put(&pen, STYLE_MUTED, "No GPU passes the filter. f changes it.");
        return;
    }
    if (sides.height)
        draw_sides(app, sides);
    widget_scrollbar(&app->canvas, scrollbar, app->scroll, grid->height);
    canvas_clip(&app->canvas, area);
    if (grid->kind == GRID_OVERVIEW)
        overview_draw(app);
    else
        draw_cards(app);
    canvas_clip(&app->canvas, canvas_bounds(&app->canvas));
}
