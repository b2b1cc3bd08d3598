/* The table of services: their replicas, spread and limits, those in trouble first. */
#ifndef TUI_VIEW_SERVICES_VIEW_H
#define TUI_VIEW_SERVICES_VIEW_H

#include "core/model/spread.h"
#include "tui/board/placement_info.h"
#include "tui/draw/canvas.h"
#include "tui/input/motion.h"

/* Start from {0}, and release it with services_view_clear as soon as the board changes. */
typedef struct {
    const Cluster *cluster; /* borrowed; NULL until it is filled */
    Spread *before;         /* by service, where the steps start */
    Spread *after;          /* and on the board */
    char query[128];
    int *rows; /* the services that match it */
    int count;
    int selected;
    int scroll;
} ServicesView;

/* Also fills it, if it is empty. */
void services_view_draw(Canvas *canvas, ServicesView *view, const PlacementInfo *info, Rect area);
Style services_view_status(const ServicesView *view, Text *out);
void services_view_move(ServicesView *view, Motion motion);
/* Lists only the services whose names have these words. */
void services_view_narrow(ServicesView *view, const char *query);
/* NO_SERVICE if none is listed. */
int services_view_selected(const ServicesView *view);
void services_view_clear(ServicesView *view);

#endif
