/* A fleet at a glance: each GPU as a gauge of a few cells, and a flag. */
#include "core/edit/advice.h"
#include "core/model/short_names.h"
#include "tui/board/cursor.h"
#include "tui/board/drag.h"
#include "tui/view/gpu_box.h"
#include "tui/view/panels.h"

typedef struct {
    const char *glyph;
    Style style;
} Mark;

static bool shows_each_slice(const BoardState *board)
{
    return board->grid.slices >= grid_widest_gpu(board->shown.cluster);
}

/* The most important state of a GPU, as one character. */
static Mark flag_of(const BoardState *board, int gpu)
{
    const Gpu *state = &board->shown.cluster->gpus[gpu];
    if (board_dragging(board)) {
        const Advice best = advice_on_gpu(drag_lifted(board), gpu);
        if (slot_pending(best.slot))
            return (Mark){" ", STYLE_MUTED};
        return best.wasted ? (Mark){"!", STYLE_WARNING} : (Mark){"✓", STYLE_GOOD};
    }
    if (gpu_box_state(state))
        return state->drained ? (Mark){"D", STYLE_BAD} : (Mark){"C", STYLE_WARNING};
    if (board->shown.gpu_changed[gpu])
        return (Mark){"*", STYLE_GOOD};
    if (!shows_each_slice(board) && wastage_total(info_wastage(&board->shown, gpu)))
        return (Mark){"×", STYLE_WARNING};
    return (Mark){" ", STYLE_ACCENT};
}

/* One cell per slice, in the colours of the board. */
static void mark_slices(const BoardState *board, int gpu, Mark cells[MODEL_MAX_SLICES])
{
    const Cluster *cluster = board->shown.cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    IdleInstance idle[MODEL_MAX_SLICES];
    for (int i = board_idle(&board->shown.board, gpu, idle); i-- > 0;) {
        for (int slice = 0; slice < idle[i].profile->memory; slice++)
            cells[model_slice(model, idle[i].slot.start) + slice] = (Mark){"○", STYLE_ACCENT};
    }
    Instance instances[MODEL_MAX_SLICES];
    for (int i = board_instances(&board->shown.board, gpu, instances); i-- > 0;) {
        const Slot slot = instances[i].slot;
        const Profile *profile = cluster_profile_at(cluster, instances[i].workload, slot);
        const SliceMask covered = model_mask(model, profile, slot.start);
        const SliceMask lost = model_lost_compute(model, profile, slot.start) |
                               model_lost_memory(model, profile, slot.start);
        for (int slice = 0; slice < model->memory; slice++) {
            if (lost >> slice & 1)
                cells[slice] = (Mark){"×", STYLE_BAD};
            else if (covered >> slice & 1)
                cells[slice] = (Mark){
                    "▇", style_of_paint(workload_paint(board, instances[i].workload, profile),
                                        PART_MEMORY_EDGE)};
        }
    }
}

/* Returns how many cells the GPU takes. A cell of several slices is a bar of how many are used. */
static int mark_cells(const BoardState *board, int gpu, Style style, Mark cells[MODEL_MAX_SLICES])
{
    static const char *const levels[] = {"·", "▂", "▄", "▅", "▇"};
    const Cluster *cluster = board->shown.cluster;
    const int memory = max_int(1, cluster_model(cluster, gpu)->memory);
    const bool whole = cluster->gpus[gpu].whole;
    const int share = (memory + board->grid.slices - 1) / board->grid.slices;
    const int count = whole ? board->grid.slices : (memory + share - 1) / share;
    for (int cell = 0; cell < count; cell++) {
        const int used =
            slice_count((SliceMask)((unsigned)info_covered(&board->shown, gpu) >> (cell * share) &
                                    ((1U << share) - 1)));
        cells[cell] = (Mark){whole ? "=" : levels[(used * 4 + share - 1) / share],
                             used ? style : STYLE_MUTED};
    }
    if (shows_each_slice(board))
        mark_slices(board, gpu, cells);
    return count;
}

static void draw_gauge(Canvas *canvas, const BoardState *board, int gpu, Rect rect)
{
    const bool selected = gpu == cursor_gpu(board);
    const Mark flag = flag_of(board, gpu);
    Mark cells[MODEL_MAX_SLICES];
    const int count = mark_cells(board, gpu, flag.style, cells);
    Pen pen = pen_at(canvas, rect);
    for (int cell = 0; cell < count; cell++)
        pen_put(&pen, cells[cell].style, cells[cell].glyph);
    pen_put(&pen, flag.style, selected && *flag.glyph == ' ' ? "◂" : flag.glyph);
    if (selected)
        canvas_restyle(canvas, rect, STYLE_SELECTED);
    canvas_add_hotspot(canvas, rect, HOTSPOT_GPU, gpu);
}

/* Counts the workloads on a node, and adds the name of each service among them once. */
static int list_services(const Board *board, const Node *node, Text *out)
{
    const Cluster *cluster = board->cluster;
    AUTO(keymap_free) KeyMap listed = {0};
    int count = 0;
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = 0, end = board_instances(board, gpu, instances); i < end; i++, count++) {
            const int service = cluster->workloads[instances[i].workload].service;
            if (service != NO_SERVICE &&
                keymap_intern(&listed, &service, sizeof service, count) == count)
                text_addf(out, " %s", short_service(cluster, service, ANY_WIDTH));
        }
    }
    return count;
}

/* The rest of a folded node's line. */
static void put_node(Pen *pen, const BoardState *board, int gpu)
{
    const Cluster *cluster = board->shown.cluster;
    const Node *node = cluster_node_of(cluster, gpu);
    AUTO(text_free) Text services = {0};
    const int count = list_services(&board->shown.board, node, &services);
    pen_putf(pen, STYLE_PLAIN, "%4d%% full %2d workload%s",
             info_percent_used(&board->shown, node->first_gpu, node->first_gpu + node->gpu_count),
             count, count == 1 ? " " : "s");
    if (node->zone != NO_LABEL)
        pen_putf(pen, STYLE_MUTED, " %s", registry_label_name(cluster->registry, node->zone));
    if (node->pool != NO_LABEL)
        pen_putf(pen, STYLE_MUTED, " %s", registry_label_name(cluster->registry, node->pool));
    if (manager_is_static(node->manager))
        pen_put(pen, STYLE_ACCENT, " static");
    if (gpu_box_fleet_is_mixed(cluster) && !gpu_box_node_is_mixed(cluster, cluster->gpus[gpu].node))
        pen_putf(pen, STYLE_MUTED, " %s", cluster_model(cluster, gpu)->name);
    pen_putf(pen, STYLE_PLAIN, " %s", text_string(&services));
}

void overview_draw(Canvas *canvas, const BoardState *board)
{
    const Grid *grid = &board->grid;
    const Cluster *cluster = board->shown.cluster;
    const int first = grid_first_from(grid, board->scroll);
    const int end = grid_first_from(grid, board->scroll + grid->area.height);
    int named = -1;
    for (int i = first; i < end; i++) {
        const int gpu = board->list.gpus[i];
        const Rect rect = grid_box(grid, i, board->scroll);
        if (grid->folded && cluster->gpus[gpu].node != named)
            canvas_add_hotspot(canvas, (Rect){grid->area.x, rect.y, grid->area.width, 1},
                               HOTSPOT_GPU, gpu);
        draw_gauge(canvas, board, gpu, rect);
        if (!grid->by_node || cluster->gpus[gpu].node == named)
            continue;
        named = cluster->gpus[gpu].node;
        Pen pen =
            pen_at(canvas, (Rect){rect.x - grid->name_width + 1, rect.y, grid->name_width - 2, 1});
        pen_put(&pen, STYLE_PLAIN, short_node(cluster, named, pen_room(&pen)));
        if (!grid->folded)
            continue;
        pen = (Pen){canvas, grid->area.x + grid->words_from, rect.y, rect_right(grid->area)};
        put_node(&pen, board, gpu);
    }
}

void overview_draw_legend(Canvas *canvas, const BoardState *board, Rect row)
{
    Pen pen = pen_at(canvas, row);
    if (shows_each_slice(board))
        pen_put(&pen, STYLE_MUTED, " A cell a slice: ○ idle ");
    else
        pen_putf(&pen, STYLE_MUTED, " %d cells to a GPU: ▄▇ used ", board->grid.slices);
    pen_put(&pen, STYLE_MUTED,
            board_dragging(board) ? " · free  ✓ it fits  ! it fits, with waste"
                                  : " · free  × waste  * changed  D drain  C cordon");
}
