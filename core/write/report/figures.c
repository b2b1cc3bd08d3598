#include "core/write/report/figures.h"

#include <stdbool.h>
#include <stdio.h>

static const struct {
    const char *label;
    bool more_is_better;
    bool percent;
} figures[FIGURE_COUNT] = {
    [FIGURE_GPUS] = {.label = "GPUs used"},
    [FIGURE_NODES] = {.label = "Nodes used"},
    [FIGURE_COMPUTE_WASTAGE] = {.label = "Compute slices wasted"},
    [FIGURE_MEMORY_WASTAGE] = {.label = "Memory slices wasted"},
    [FIGURE_COMPUTE_UTILIZATION] = {"Compute utilization", .more_is_better = true, .percent = true},
    [FIGURE_MEMORY_UTILIZATION] = {"Memory utilization", .more_is_better = true, .percent = true},
    [FIGURE_AVAILABILITY] = {"Slices available", .more_is_better = true},
    [FIGURE_PENDING] = {.label = "Slices pending"},
    [FIGURE_STRANDED] = {.label = "Slices on drained GPUs"},
    [FIGURE_MOVES] = {.label = "Workloads moved"},
    [FIGURE_MOVED] = {.label = "Slices moved"},
    [FIGURE_MIGRATED] = {.label = "Slices that change GPU"},
    [FIGURE_SEQUENTIAL] = {.label = "Sequential migrations"},
    [FIGURE_STAGING] = {.label = "Staging moves"},
    [FIGURE_DOWNTIME] = {.label = "Stops (downtime)"},
    [FIGURE_WAVES] = {.label = "Waves"},
};

Figures figures_of(const Metrics *metrics, const Cost *cost)
{
    const Cost spent = cost ? *cost : (Cost){0};
    return (Figures){{
        [FIGURE_GPUS] = metrics->gpus_used,
        [FIGURE_NODES] = metrics->nodes_used,
        [FIGURE_COMPUTE_WASTAGE] = metrics->compute_wastage,
        [FIGURE_MEMORY_WASTAGE] = metrics->memory_wastage,
        [FIGURE_COMPUTE_UTILIZATION] = metrics->compute_utilization,
        [FIGURE_MEMORY_UTILIZATION] = metrics->memory_utilization,
        [FIGURE_AVAILABILITY] = metrics->availability,
        [FIGURE_PENDING] = metrics->pending_size,
        [FIGURE_STRANDED] = metrics->stranded_size,
        [FIGURE_MOVES] = spent.moves,
        [FIGURE_MOVED] = spent.moved_size,
        [FIGURE_MIGRATED] = spent.migration_size,
        [FIGURE_SEQUENTIAL] = spent.sequential_migrations,
        [FIGURE_STAGING] = spent.staging_moves,
        [FIGURE_DOWNTIME] = spent.downtime,
        [FIGURE_WAVES] = spent.waves,
    }};
}

const char *figure_label(Figure figure)
{
    return figures[figure].label;
}

FigureText figure_text(Figure figure, double value)
{
    FigureText shown;
    snprintf(shown.text, sizeof shown.text, figures[figure].percent ? "%.1f%%" : "%.0f", value);
    return shown;
}

int figure_compare(Figure figure, double a, double b)
{
    const int order = (a > b) - (a < b);
    return figures[figure].more_is_better ? -order : order;
}
