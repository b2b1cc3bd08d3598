/* The columns of the table of services, for every format. */
#ifndef CORE_WRITE_REPORT_SERVICE_FIGURES_H
#define CORE_WRITE_REPORT_SERVICE_FIGURES_H

#include "core/model/spread.h"

enum { SERVICE_FIGURES = 6 };

typedef struct {
    const char *key;   /* "running" */
    const char *label; /* "Running" */
    int value;
} ServiceFigure;

ServiceFigure service_figure(const Spread *spread, int index);
/* Adds "3", or where they differ, "3", the arrow and "2". */
void service_figure_add(const Spread *before, const Spread *after, int index, const char *arrow,
                        Text *out);
/* Whether a plan's table should list it: it changes, or it stays crowded. */
bool service_is_of_note(const Spread *before, const Spread *after);

#endif
