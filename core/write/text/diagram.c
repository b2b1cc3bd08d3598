/* GPUs drawn as two rows of slices: compute above, memory below. */
#include <string.h>

#include "core/write/text/gpu_row.h"
#include "core/write/text/sections.h"

enum {
    MOST_GPUS = 128,   /* drawn, unless unabridged */
    SMALL_CLUSTER = 8, /* a plan's drawing has room for the GPUs that do not change */
    LABEL_WIDTH = 8,   /* "  GPU 12" */
    WIDEST_STRIP = 104,
    GAP_WIDTH = 4, /* between before and after */
};

typedef struct {
    StyledText *styled;
    const Cluster *cluster;
    GpuRow left;
    GpuRow right; /* without a board if there is only one side */
    Legend legend;
    int previous; /* the GPU drawn last, or NO_GPU */
} Diagram;

static bool is_used(const Board *board, int gpu)
{
    return board->gpus[gpu].occupancy.covered;
}

static bool is_empty(const Board *board, int gpu)
{
    IdleInstance idle[MODEL_MAX_SLICES];
    return !is_used(board, gpu) && !board_idle(board, gpu, idle);
}

static int right_column(const Diagram *diagram)
{
    return LABEL_WIDTH + diagram->left.width + 1 + GAP_WIDTH;
}

static bool continues_group(const Diagram *diagram, int gpu)
{
    const Gpu *gpus = diagram->cluster->gpus;
    return diagram->previous != NO_GPU && gpus[diagram->previous].node == gpus[gpu].node &&
           cluster_card(diagram->cluster, diagram->previous) == cluster_card(diagram->cluster, gpu);
}

/* Names the node and the model, wherever either changes. */
static void put_group_title(Diagram *diagram, int gpu)
{
    StyledText *styled = diagram->styled;
    const Cluster *cluster = diagram->cluster;
    styled_line(styled);
    const char *whole = cluster_node_of(cluster, gpu)->name;
    const char *name = styled_name(styled, whole);
    styled_put(styled, INK_BOLD, name);
    styled_put(styled, INK_PLAIN, "  ");
    styled_put(styled, INK_ACCENT, cluster_model(cluster, gpu)->name);
    AUTO(text_free) Text facts = {0};
    phrase_node(cluster, cluster_node_of(cluster, gpu), &facts);
    /* The whole name is what --drain takes. */
    if (strcmp(name, whole) != 0)
        text_addf(&facts, "%s%s", facts.length ? "  " : "", whole);
    styled_put(styled, INK_PLAIN, "  ");
    styled_paragraph(styled, INK_DIM, 2, text_string(&facts));
}

static void put_rulers(Diagram *diagram, int gpu)
{
    StyledText *styled = diagram->styled;
    const GpuModel *model = cluster_model(diagram->cluster, gpu);
    styled_pad(styled, LABEL_WIDTH);
    gpu_row_ruler(styled, model, diagram->left.width);
    if (diagram->right.board) {
        styled_pad(styled, right_column(diagram));
        gpu_row_ruler(styled, model, diagram->right.width);
    }
    styled_line(styled);
}

static void put_number(Diagram *diagram, int gpu)
{
    const int index = cluster_gpu_index(diagram->cluster, gpu);
    styled_right(diagram->styled, INK_PLAIN, index < 10 ? LABEL_WIDTH - 1 : LABEL_WIDTH, "GPU %d",
                 index);
}

/* What there is room for under the GPU's number. */
static void put_state(StyledText *styled, const Gpu *gpu)
{
    if (gpu->drained || gpu->cordoned)
        styled_right(styled, gpu->drained ? INK_BAD : INK_WARNING, LABEL_WIDTH - 1, "%s",
                     gpu->drained ? "drain" : "cordon");
}

static void put_rows(Diagram *diagram, int gpu)
{
    StyledText *styled = diagram->styled;
    for (RowKind row = ROW_COMPUTE; row <= ROW_MEMORY; row++) {
        if (row == ROW_COMPUTE)
            put_number(diagram, gpu);
        else
            put_state(styled, &diagram->cluster->gpus[gpu]);
        styled_pad(styled, LABEL_WIDTH);
        gpu_row_draw(styled, &diagram->left, gpu, row);
        if (diagram->right.board) {
            if (row == ROW_COMPUTE)
                styled_right(styled, INK_DIM, right_column(diagram) - 1, "%s",
                             styled_glyph(styled, GLYPH_ARROW));
            styled_pad(styled, right_column(diagram));
            gpu_row_draw(styled, &diagram->right, gpu, row);
        }
        styled_line(styled);
    }
}

static void put_gpu(Diagram *diagram, int gpu, bool ruled)
{
    if (continues_group(diagram, gpu))
        styled_line(diagram->styled);
    if (!ruled)
        put_rulers(diagram, gpu);
    put_rows(diagram, gpu);
}

static void put_cut_names(Diagram *diagram, int gpu)
{
    StyledText *styled = diagram->styled;
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(diagram->left.board, gpu, instances);
    Text names = {0};
    for (int i = 0; i < count; i++) {
        const char *name =
            styled_name(styled, diagram->cluster->workloads[instances[i].workload].name);
        if (gpu_row_cuts_name(&diagram->left, instances[i], name))
            text_addf(&names, "%s%d:%s", names.length ? "  " : "", instances[i].slot.start, name);
    }
    if (names.length)
        styled_flush(styled, INK_DIM, LABEL_WIDTH + 1, &names);
}

/* A line for each job, and each workload to be removed or resized. */
static void put_remarks(Diagram *diagram, int gpu)
{
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(diagram->left.board, gpu, instances);
    AUTO(text_free) Text line = {0};
    for (int i = 0; i < count; i++) {
        text_addf(text_clear(&line),
                  "%s: ", diagram->cluster->workloads[instances[i].workload].name);
        const size_t named = line.length;
        phrase_workload(diagram->cluster, instances[i].workload, &line);
        if (line.length > named)
            styled_flush(diagram->styled, INK_DIM, LABEL_WIDTH + 1, &line);
    }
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
    StyledText *styled = diagram->styled;
    int last = first;
    while (last + 1 < cluster->gpu_count && alike(gpu, &cluster->gpus[last + 1]) &&
           is_empty(diagram->left.board, last + 1))
        last++;
    put_number(diagram, first);
    if (last > first)
        styled_putf(styled, INK_PLAIN, "-%d", cluster_gpu_index(cluster, last));
    styled_put(styled, INK_DIM,
               !cluster_model(cluster, first)->profile_count ? "  cannot do MIG"
               : gpu->whole                                  ? "  used whole, with MIG off"
               : gpu->cordoned && !gpu->drained              ? "  no known instances"
                                                             : "  empty");
    if (gpu->drained || gpu->cordoned)
        styled_put(styled, gpu->drained ? INK_BAD : INK_WARNING,
                   gpu->drained ? "  drained" : "  cordoned");
    styled_line(styled);
    return last;
}

static void put_legend(Diagram *diagram)
{
    styled_line(diagram->styled);
    gpu_row_legend(diagram->styled, &diagram->legend);
}

void diagram_cluster(StyledText *styled, const BeforeAfter *states)
{
    const Cluster *cluster = states->cluster;
    Diagram diagram = {.styled = styled, .cluster = cluster, .previous = NO_GPU};
    diagram.left = (GpuRow){.board = &states->before,
                            .width = min_int(WIDEST_STRIP, styled->style.width - LABEL_WIDTH - 1),
                            .legend = &diagram.legend};
    int quota = styled_quota(styled, cluster->gpu_count, MOST_GPUS);
    bool ruled = false;
    bool drawn = false;
    int gpu = 0;
    for (; gpu < cluster->gpu_count && quota > 0; diagram.previous = gpu++, quota--) {
        if (!continues_group(&diagram, gpu)) {
            put_group_title(&diagram, gpu);
            ruled = false;
        }
        if (is_empty(&states->before, gpu)) {
            if (ruled && !is_empty(&states->before, gpu - 1))
                styled_line(styled);
            gpu = put_vacant(&diagram, gpu);
        } else {
            put_gpu(&diagram, gpu, ruled);
            put_cut_names(&diagram, gpu);
            put_remarks(&diagram, gpu);
            ruled = drawn = true;
        }
    }
    styled_omitted(styled, 2, cluster->gpu_count - gpu, "GPU");
    if (drawn)
        put_legend(&diagram);
}

static bool worth_drawing(const BeforeAfter *states, int gpu)
{
    return before_after_changes(states, gpu) ||
           (states->cluster->gpu_count <= SMALL_CLUSTER && is_used(&states->before, gpu));
}

void diagram_changes(StyledText *styled, const BeforeAfter *states)
{
    const Cluster *cluster = states->cluster;
    int wanted = 0;
    int unchanged = 0;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const bool worth = worth_drawing(states, gpu);
        wanted += worth;
        unchanged += !worth && is_used(&states->before, gpu);
    }
    if (!wanted)
        return;

    Diagram diagram = {.styled = styled, .cluster = cluster, .previous = NO_GPU};
    const int width = (styled->style.width - LABEL_WIDTH - GAP_WIDTH - 2) / 2 / 8 * 8;
    diagram.left = (GpuRow){&states->before, SIDE_BEFORE, states->at, width, &diagram.legend};
    diagram.right = (GpuRow){&states->after, SIDE_AFTER, cluster->at, width, &diagram.legend};
    styled_line(styled);
    styled_pad(styled, LABEL_WIDTH + 1);
    styled_put(styled, INK_BOLD, "Before");
    styled_pad(styled, right_column(&diagram) + 1);
    styled_put(styled, INK_BOLD, "After");

    const int quota = styled_quota(styled, wanted, MOST_GPUS / 2);
    for (int gpu = 0, drawn = 0; drawn < quota; gpu++) {
        if (!worth_drawing(states, gpu))
            continue;
        const bool ruled = continues_group(&diagram, gpu);
        if (!ruled)
            put_group_title(&diagram, gpu);
        put_gpu(&diagram, gpu, ruled);
        put_remarks(&diagram, gpu);
        diagram.previous = gpu;
        drawn++;
    }
    styled_omitted(styled, 2, wanted - quota, "changed GPU");
    put_legend(&diagram);
    if (unchanged) {
        styled_putf(styled, INK_DIM, "  Not drawn: %d GPU%s in use that end%s unchanged.",
                    unchanged, unchanged == 1 ? "" : "s", unchanged == 1 ? "s" : "");
        styled_line(styled);
    }
}
