/* What more moves or a longer wait would gain, as a plot and a list. */
#ifndef TUI_VIEW_TRADEOFF_VIEW_H
#define TUI_VIEW_TRADEOFF_VIEW_H

#include "core/plan/tradeoff.h"
#include "tui/draw/canvas.h"
#include "tui/input/motion.h"

/* Start from {0}. It owns no memory. */
typedef struct {
    TradeoffAxis axis;
    double began; /* when the solver started */
    bool finished;
    Tradeoff curve;
    char refusal[REASON_SIZE]; /* why the curve has no points */
    int selected;
    int scroll;
} TradeoffView;

void tradeoff_view_draw(Canvas *canvas, TradeoffView *view, const PlanOptions *options, Rect area);
Style tradeoff_view_status(const TradeoffView *view, Text *out);
void tradeoff_view_move(TradeoffView *view, Motion motion);

#endif
