/* The metrics and costs as people read them, so that every table names them alike. */
#ifndef CORE_WRITE_REPORT_FIGURES_H
#define CORE_WRITE_REPORT_FIGURES_H

#include "core/base/text.h"
#include "core/model/metrics.h"

typedef enum {
    FIGURE_GPUS,
    FIGURE_NODES,
    FIGURE_COMPUTE_WASTAGE,
    FIGURE_MEMORY_WASTAGE,
    FIGURE_COMPUTE_UTILIZATION,
    FIGURE_MEMORY_UTILIZATION,
    FIGURE_AVAILABILITY,
    FIGURE_PENDING,
    FIGURE_STRANDED,
    FIGURE_MOVES,
    FIGURE_MOVED,
    FIGURE_MIGRATED,
    FIGURE_SEQUENTIAL,
    FIGURE_STAGING,
    FIGURE_DOWNTIME,
    FIGURE_WAVES,
    FIGURE_COUNT,
} Figure;

#define FIGURE_FIRST_COST FIGURE_MOVES

enum { FIGURE_LABEL_WIDTH = 22 };

typedef struct {
    double of[FIGURE_COUNT];
} Figures;

typedef struct {
    char text[24];
} FigureText;

/* A NULL cost is none. */
Figures figures_of(const Metrics *metrics, const Cost *cost);
const char *figure_label(Figure figure);
/* "12" or "61.9%". */
FigureText figure_text(Figure figure, double value);
/* Negative if a is better than b, 0 if they tie. */
int figure_compare(Figure figure, double a, double b);

#endif
