/* What each single failure would cost, the worst first. */
#ifndef TUI_VIEW_SURVIVE_VIEW_H
#define TUI_VIEW_SURVIVE_VIEW_H

#include "core/plan/survive.h"
#include "tui/draw/canvas.h"
#include "tui/input/motion.h"

/* Owns the answer: release it with survive_view_clear. */
typedef struct {
    Level level;
    int done; /* failures tried so far, of `total` */
    int total;
    bool finished;
    Survival *survival;        /* or NULL */
    char refusal[REASON_SIZE]; /* why there is none */
    int selected;
    int scroll;
} SurviveView;

/* `cluster` is the one that the answer is for. */
void survive_view_draw(Canvas *canvas, SurviveView *view, const Cluster *cluster,
                       const PlanOptions *options, Rect area);
Style survive_view_status(const SurviveView *view, const Cluster *cluster, Text *out);
void survive_view_move(SurviveView *view, Motion motion);
/* NULL if there is none. */
const Failure *survive_view_selected(const SurviveView *view);
/* Forgets the answer, but keeps the level. */
void survive_view_clear(SurviveView *view);

#endif
