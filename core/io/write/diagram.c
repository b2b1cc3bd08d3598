#include "core/io/write/diagram.h"

#include "core/io/write/strip.h"

enum {
    MOST_GPUS = 128,   /* drawn, unless unabridged */
    SMALL_CLUSTER = 8, /* a plan's drawing has room for the GPUs that do not change */
    LABEL_WIDTH = 8,   /* "  GPU 12" */
    WIDEST_STRIP = 104,
    GAP_WIDTH = 4, /* between before and after */
};

typedef struct {
    Sheet *sheet;
    const Cluster *cluster;
    Strip left;
    Strip right; /* without a board if there is only one side */
    Legend legend;
    int previous; /* the GPU drawn last, or NO_GPU */
} Diagram;

static bool is_empty(const Board *board, int gpu)
{
    return !board->gpus[gpu].occupancy.covered;
}

static int right_column(const Diagram *diagram)
{
    return LABEL_WIDTH + diagram->left.width + 1 + GAP_WIDTH;
}

static bool continues_group(const Diagram *diagram, int gpu)
{
    const Gpu *gpus = diagram->cluster->gpus;
    return diagram->previous != NO_GPU && gpus[diagram->previous].node == gpus[gpu].node &&
           gpus[diagram->previous].model == gpus[gpu].model;
}

/* Names the node and the model, wherever either changes. */
static void put_group_title(Diagram *diagram, int gpu)
{
    Sheet *sheet = diagram->sheet;
    const Cluster *cluster = diagram->cluster;
    sheet_line(sheet);
    sheet_put(sheet, INK_BOLD, cluster->nodes[cluster->gpus[gpu].node].name);
    sheet_put(sheet, INK_PLAIN, "  ");
    sheet_put(sheet, INK_ACCENT, cluster_model(cluster, gpu)->name);
    sheet_line(sheet);
}

static void put_rulers(Diagram *diagram, int gpu)
{
    Sheet *sheet = diagram->sheet;
    const GpuModel *model = cluster_model(diagram->cluster, gpu);
    sheet_pad(sheet, LABEL_WIDTH);
    strip_ruler(sheet, model, diagram->left.width);
    if (diagram->right.board) {
        sheet_pad(sheet, right_column(diagram));
        strip_ruler(sheet, model, diagram->right.width);
    }
    sheet_line(sheet);
}

static void put_number(Diagram *diagram, int gpu)
{
    const int index = cluster_gpu_index(diagram->cluster, gpu);
    sheet_right(diagram->sheet, INK_PLAIN, index < 10 ? LABEL_WIDTH - 1 : LABEL_WIDTH, "GPU %d",
                index);
}

/* What there is room for under the GPU's number. */
static void put_state(Sheet *sheet, const Gpu *gpu)
{
    if (gpu->drained || gpu->cordoned)
        sheet_right(sheet, gpu->drained ? INK_BAD : INK_WARNING, LABEL_WIDTH - 1, "%s",
                    gpu->drained ? "drain" : "cordon");
}

static void put_rows(Diagram *diagram, int gpu)
{
    Sheet *sheet = diagram->sheet;
    for (StripRow row = STRIP_COMPUTE; row <= STRIP_MEMORY; row++) {
        if (row == STRIP_COMPUTE)
            put_number(diagram, gpu);
        else
            put_state(sheet, &diagram->cluster->gpus[gpu]);
        sheet_pad(sheet, LABEL_WIDTH);
        strip_row(sheet, &diagram->left, gpu, row);
        if (diagram->right.board) {
            if (row == STRIP_COMPUTE)
                sheet_right(sheet, INK_DIM, right_column(diagram) - 1, "%s",
                            sheet_glyph(sheet, GLYPH_ARROW));
            sheet_pad(sheet, right_column(diagram));
            strip_row(sheet, &diagram->right, gpu, row);
        }
        sheet_line(sheet);
    }
}

static void put_gpu(Diagram *diagram, int gpu, bool ruled)
{
    if (continues_group(diagram, gpu))
        sheet_line(diagram->sheet);
    if (!ruled)
        put_rulers(diagram, gpu);
    put_rows(diagram, gpu);
}

static void put_cut_names(Diagram *diagram, int gpu)
{
    Sheet *sheet = diagram->sheet;
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(diagram->left.board, gpu, instances);
    Text names = {0};
    for (int i = 0; i < count; i++) {
        if (strip_cuts_name(&diagram->left, instances[i]))
            text_addf(&names, "%s%d:%s", names.length ? "  " : "", instances[i].slot.start,
                      diagram->cluster->workloads[instances[i].workload].name);
    }
    if (names.length)
        sheet_flush(sheet, INK_DIM, LABEL_WIDTH + 1, &names);
}

static bool alike(const Gpu *a, const Gpu *b)
{
    return a->node == b->node && a->model == b->model && a->whole == b->whole &&
           a->drained == b->drained && a->cordoned == b->cordoned;
}

/* One line for a run of like GPUs without instances. Returns its last GPU. */
static int put_vacant(Diagram *diagram, int first)
{
    const Cluster *cluster = diagram->cluster;
    const Gpu *gpu = &cluster->gpus[first];
    Sheet *sheet = diagram->sheet;
    int last = first;
    while (last + 1 < cluster->gpu_count && alike(gpu, &cluster->gpus[last + 1]) &&
           is_empty(diagram->left.board, last + 1))
        last++;
    put_number(diagram, first);
    if (last > first)
        sheet_putf(sheet, INK_PLAIN, "-%d", cluster_gpu_index(cluster, last));
    sheet_put(sheet, INK_DIM,
              !cluster_model(cluster, first)->profile_count ? "  cannot do MIG"
              : gpu->whole                                  ? "  used whole, with MIG off"
              : gpu->cordoned && !gpu->drained              ? "  no known instances"
                                                            : "  empty");
    if (gpu->drained || gpu->cordoned)
        sheet_put(sheet, gpu->drained ? INK_BAD : INK_WARNING,
                  gpu->drained ? "  drained" : "  cordoned");
    sheet_line(sheet);
    return last;
}

static void put_legend(Diagram *diagram)
{
    sheet_line(diagram->sheet);
    strip_legend(diagram->sheet, &diagram->legend);
}

void diagram_cluster(Sheet *sheet, const Outlook *outlook)
{
    const Cluster *cluster = outlook->cluster;
    Diagram diagram = {.sheet = sheet, .cluster = cluster, .previous = NO_GPU};
    diagram.left = (Strip){.board = &outlook->before,
                           .width = min_int(WIDEST_STRIP, sheet->style.width - LABEL_WIDTH - 1),
                           .legend = &diagram.legend};
    int quota = sheet_quota(sheet, cluster->gpu_count, MOST_GPUS);
    bool ruled = false;
    bool drawn = false;
    int gpu = 0;
    for (; gpu < cluster->gpu_count && quota > 0; diagram.previous = gpu++, quota--) {
        if (!continues_group(&diagram, gpu)) {
            put_group_title(&diagram, gpu);
            ruled = false;
        }
        if (is_empty(&outlook->before, gpu)) {
            if (ruled && !is_empty(&outlook->before, gpu - 1))
                sheet_line(sheet);
            gpu = put_vacant(&diagram, gpu);
        } else {
            put_gpu(&diagram, gpu, ruled);
            put_cut_names(&diagram, gpu);
            ruled = drawn = true;
        }
    }
    sheet_omitted(sheet, 2, cluster->gpu_count - gpu, "GPU");
    if (drawn)
        put_legend(&diagram);
}

static bool worth_drawing(const Outlook *outlook, int gpu)
{
    return outlook_changes(outlook, gpu) ||
           (outlook->cluster->gpu_count <= SMALL_CLUSTER && !is_empty(&outlook->before, gpu));
}

void diagram_changes(Sheet *sheet, const Outlook *outlook)
{
    const Cluster *cluster = outlook->cluster;
    int wanted = 0;
    int unchanged = 0;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const bool worth = worth_drawing(outlook, gpu);
        wanted += worth;
        unchanged += !worth && !is_empty(&outlook->before, gpu);
    }
    if (!wanted)
        return;

    Diagram diagram = {.sheet = sheet, .cluster = cluster, .previous = NO_GPU};
    const int width = (sheet->style.width - LABEL_WIDTH - GAP_WIDTH - 2) / 2 / 8 * 8;
    diagram.left = (Strip){&outlook->before, SIDE_BEFORE, outlook->at, width, &diagram.legend};
    diagram.right = (Strip){&outlook->after, SIDE_AFTER, cluster->at, width, &diagram.legend};
    sheet_line(sheet);
    sheet_pad(sheet, LABEL_WIDTH + 1);
    sheet_put(sheet, INK_BOLD, "Before");
    sheet_pad(sheet, right_column(&diagram) + 1);
    sheet_put(sheet, INK_BOLD, "After");

    const int quota = sheet_quota(sheet, wanted, MOST_GPUS / 2);
    for (int gpu = 0, drawn = 0; drawn < quota; gpu++) {
        if (!worth_drawing(outlook, gpu))
            continue;
        const bool ruled = continues_group(&diagram, gpu);
        if (!ruled)
            put_group_title(&diagram, gpu);
        put_gpu(&diagram, gpu, ruled);
        diagram.previous = gpu;
        drawn++;
    }
    sheet_omitted(sheet, 2, wanted - quota, "changed GPU");
    put_legend(&diagram);
    if (unchanged) {
        sheet_putf(sheet, INK_DIM, "  Not drawn: %d GPU%s in use that end%s unchanged.", unchanged,
                   unchanged == 1 ? "" : "s", unchanged == 1 ? "s" : "");
        sheet_line(sheet);
    }
}
