#include "tui/board/grid.h"

#include <stdlib.h>

#include "core/model/short_names.h"

enum {
    BOARD_LABEL = 15,
    PAIR_LABEL = 9,
    NAMED_STACK_LABEL = 21,
    SNUG_SLICE = 7, /* columns are added only while a slice stays this wide */
    WIDEST_SLICE = 12,
    FEWEST_CELLS = 2,
    FOLDED_WORDS = 46, /* columns */
    USUAL_NAME = 10,
    LONGEST_NAME = 18,
    ROOMY_HEIGHT = 28, /* from here up, a blank line follows every row of boxes */
};

/* A tile is up to `span` GPUs of one node. */
typedef struct {
    int span;
    int across; /* tiles to a row */
    int tile_width;
    int box_pitch;
    int row_pitch;
    int header; /* lines above a row in which a node begins */
} Flow;

typedef struct {
    const Cluster *cluster;
    const int *gpus;
    int largest_node;
} Fleet;

static void place_boxes(Grid *grid, const Fleet *fleet, Flow flow)
{
    const Gpu *gpus = fleet->cluster->gpus;
    int tile = 0;
    int in_tile = 0;
    int y = flow.header;
    for (int i = 0; i < grid->count; i++) {
        const bool new_node =
            i && grid->by_node && gpus[fleet->gpus[i]].node != gpus[fleet->gpus[i - 1]].node;
        if (new_node || in_tile == flow.span) {
            in_tile = 0;
            if (++tile == flow.across) {
                tile = 0;
                y += flow.row_pitch + (new_node ? flow.header : 0);
            }
        }
        grid->boxes[i] =
            (Point){tile * flow.tile_width + grid->name_width + in_tile++ * flow.box_pitch, y};
    }
    grid->height = grid->count ? y + grid->box_height : 0;
}

/* A gauge is its cells, then one for a flag, then a blank. The smallest gauges have no blank. */
static void lay_out_gauges(Grid *grid, const Fleet *fleet, int row_pitch)
{
    grid->box_width = grid->slices + 1;
    Flow flow = {.box_pitch = grid->box_width + (grid->slices > FEWEST_CELLS),
                 .row_pitch = row_pitch};
    flow.span =
        clamp_int((grid->area.width - grid->name_width) / flow.box_pitch, 1, fleet->largest_node);
    const int rows = (fleet->largest_node + flow.span - 1) / flow.span;
    flow.span = (fleet->largest_node + rows - 1) / rows;
    flow.tile_width = grid->name_width + flow.span * flow.box_pitch;
    flow.across = grid->folded ? 1 : max_int(1, grid->area.width / flow.tile_width);
    grid->words_from = flow.tile_width;
    place_boxes(grid, fleet, flow);
}

/* Uses the most cells per GPU with which all GPUs fit. */
static void lay_out_overview(Grid *grid, const Fleet *fleet)
{
    if (grid->by_node)
        grid->name_width = min_int(short_widest_node(fleet->cluster), LONGEST_NAME) + 2;
    grid->label_width = 0;
    grid->slice_width = 1;
    grid->box_height = 1;
    if (grid->folded) {
        const int room = grid->area.width - grid->name_width - FOLDED_WORDS;
        while (grid->slices > FEWEST_CELLS && fleet->largest_node * (grid->slices + 2) > room)
            grid->slices = (grid->slices + 1) / 2;
        lay_out_gauges(grid, fleet, 1);
        return;
    }
    for (; grid->count <= grid->area.width * grid->area.height / FEWEST_CELLS;
         grid->slices = (grid->slices + 1) / 2) {
        for (int row_pitch = 2; row_pitch > 0; row_pitch--) {
            lay_out_gauges(grid, fleet, row_pitch);
            if (grid->height <= grid->area.height)
                return;
        }
        if (grid->slices <= FEWEST_CELLS)
            break;
    }
    grid->slices = FEWEST_CELLS;
    lay_out_gauges(grid, fleet, 1);
}

static int box_width(const Grid *grid, int slice_width)
{
    const int slices = grid->slices * slice_width;
    return grid->label_width + (grid->kind == GRID_PAIRS ? 2 * slices + GRID_PAIR_GAP : slices);
}

static void lay_out_columns(Grid *grid, const Fleet *fleet, int columns, int gap)
{
    const int room = grid->area.width / columns;
    const int fixed = box_width(grid, 0);
    grid->slice_width = clamp_int((room - fixed) / (box_width(grid, 1) - fixed), 1, WIDEST_SLICE);
    grid->box_width = box_width(grid, grid->slice_width);
    const int span = min_int(columns, fleet->largest_node);
    place_boxes(grid, fleet,
                (Flow){span, columns / span, span * room, room, grid->box_height + gap, 1});
}

/* Takes the fewest columns in which everything shows, or else the most that there is room for. */
static void lay_out_boxes(Grid *grid, const Fleet *fleet)
{
    grid->label_width = grid->kind == GRID_PAIRS && grid->by_node ? PAIR_LABEL : BOARD_LABEL;
    if (grid->kind == GRID_STACKS && !grid->by_node)
        grid->label_width = NAMED_STACK_LABEL;
    /* A label that names the node grows with the names, as far as the slices can spare. */
    if (!grid->by_node)
        grid->label_width +=
            clamp_int(min_int(short_widest_node(fleet->cluster), LONGEST_NAME) - USUAL_NAME, 0,
                      max_int(0, grid->area.width - box_width(grid, SNUG_SLICE)));
    grid->box_height = 2;
    const int most = max_int(1, grid->area.width / box_width(grid, SNUG_SLICE));
    for (int columns = 1; columns <= most && grid->count <= most * grid->area.height; columns++) {
        lay_out_columns(grid, fleet, columns, 1);
        if (grid->height <= grid->area.height)
            return;
    }
    lay_out_columns(grid, fleet, most, grid->area.height >= ROOMY_HEIGHT);
}

int grid_widest_gpu(const Cluster *cluster)
{
    int slices = 1;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (cluster->models_present >> m & 1)
            slices = max_int(slices, cluster->registry->models[m]->memory);
    }
    return slices;
}

GridKind grid_kind_of_pairs(const Cluster *cluster, int width)
{
    const Grid pairs = {
        .kind = GRID_PAIRS, .label_width = PAIR_LABEL, .slices = grid_widest_gpu(cluster)};
    return box_width(&pairs, SNUG_SLICE) <= width ? GRID_PAIRS : GRID_STACKS;
}

void grid_lay_out(Grid *grid, const Cluster *cluster, const int *gpus, int count)
{
    grid->boxes = alloc_reserve(grid->boxes, &grid->capacity, count + 1, sizeof(Point));
    grid->count = count;
    grid->name_width = 0;
    grid->slices = grid_widest_gpu(cluster);
    Fleet fleet = {cluster, gpus, grid->by_node ? 1 : max_int(1, count)};
    for (int n = 0; n < cluster->node_count; n++)
        fleet.largest_node = max_int(fleet.largest_node, cluster->nodes[n].gpu_count);
    if (grid->kind == GRID_OVERVIEW)
        lay_out_overview(grid, &fleet);
    else
        lay_out_boxes(grid, &fleet);
}

void grid_free(Grid *grid)
{
    free(grid->boxes);
    *grid = (Grid){0};
}

Rect grid_box(const Grid *grid, int index, int scroll)
{
    return (Rect){grid->area.x + grid->boxes[index].x, grid->area.y + grid->boxes[index].y - scroll,
                  grid->box_width, grid->box_height};
}

Rect grid_slices(const Grid *grid, Rect box, int side)
{
    const int width = grid->slices * grid->slice_width;
    if (grid->kind == GRID_STACKS)
        return (Rect){box.x + grid->label_width, box.y + side, width, 1};
    return (Rect){box.x + grid->label_width + side * (width + GRID_PAIR_GAP), box.y, width,
                  box.height};
}

int grid_first_from(const Grid *grid, int line)
{
    int low = 0;
    int high = grid->count;
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (grid->boxes[middle].y < line)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int grid_neighbour(const Grid *grid, int index, int lines)
{
    const Point from = grid->boxes[index];
    const int in_row = lines > 0 ? grid_first_from(grid, from.y + lines)
                                 : grid_first_from(grid, from.y + lines + 1) - 1;
    const int row = grid->boxes[clamp_int(in_row, 0, grid->count - 1)].y;
    int nearest = grid_first_from(grid, row);
    for (int i = nearest; i < grid->count && grid->boxes[i].y == row; i++) {
        if (abs(grid->boxes[i].x - from.x) < abs(grid->boxes[nearest].x - from.x))
            nearest = i;
    }
    return nearest;
}
