/* A plan's steps, drawn for people. */
#include <math.h>
#include <string.h>

#include "core/base/unicode.h"
#include "core/write/text/sections.h"

enum { MOST_STEPS = 200, FEWEST_IN_A_WAVE = 8, MOST_WAVES = 40, WIDEST_COLUMN = 40 };

/* Where each column begins. */
typedef struct {
    int action;
    int name;
    int profile;
    int from;
    int arrow;
} Columns;

static const char *profile_of(const Cluster *cluster, const Step *step)
{
    return cluster_profile_name(cluster, step->workload,
                                slot_pending(step->to) ? step->from : step->to);
}

static void add_origin(StyledText *styled, const Cluster *cluster, const Step *step, Text *out)
{
    if (slot_pending(step->from))
        text_add(out, step->action == ACTION_PLACE ? "pending" : "stopped");
    else
        phrase_step_slot(cluster, step->from, out);
    styled_shorten(styled, out);
}

static void add_destination(const Cluster *cluster, const Step *step, Text *out)
{
    if (step->action == ACTION_WAIT) {
        text_addf(out, "ends within %s",
                  duration_text(cluster->workloads[step->workload].ends_in).text);
    } else if (slot_pending(step->to)) {
        text_add(out, step->action == ACTION_REMOVE ? "gone" : "stopped");
    } else {
        phrase_step_slot(cluster, step->to, out);
    }
}

static int widen(int width, const char *string)
{
    return max_int(width, min_int(WIDEST_COLUMN, unicode_width(string)));
}

static Columns measure(StyledText *styled, const Cluster *cluster, const Schedule *schedule)
{
    int action = (int)strlen("place");
    int name = 0;
    int profile = 0;
    int from = 0;
    AUTO(text_free) Text origin = {0};
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        if (step_is_of_node(step))
            continue;
        action = widen(action, schedule_action_name(step->action));
        add_origin(styled, cluster, step, text_clear(&origin));
        name = widen(name, styled_name(styled, cluster->workloads[step->workload].name));
        profile = widen(profile, profile_of(cluster, step));
        from = widen(from, text_string(&origin));
    }
    Columns columns = {.action = 7 + (int)log10(max_int(1, schedule->count))};
    columns.name = columns.action + action + 1;
    columns.profile = columns.name + name + 2;
    columns.from = columns.profile + profile + 2;
    columns.arrow = columns.from + from + 1;
    return columns;
}

/* Short names are not cut further here, so a long one pushes the rest of its line along. */
static void put_at(StyledText *styled, int column, Ink ink, const char *string)
{
    styled_pad(styled, max_int(column, styled->column + 1));
    styled_put(styled, ink, string);
}

static void put_remarks(StyledText *styled, const Cluster *cluster, const Columns *columns,
                        const Step *step)
{
    AUTO(text_free) Text remarks = {0};
    if (step->from.mark == MARK_OLD_SIZE && step->action == ACTION_MOVE &&
        step->to.mark != MARK_OLD_SIZE)
        text_addf(&remarks, "resized from %s",
                  cluster_profile_name(cluster, step->workload, step->from));
    if (step->staging && step->action != ACTION_STOP)
        text_add(&remarks, remarks.length ? ", staging" : "staging");
    if (step->waits_for != NO_STEP)
        text_addf(&remarks, "%safter %d", remarks.length ? ", " : "", step->waits_for + 1);
    if (!remarks.length)
        return;
    if (styled->column + 2 + (int)remarks.length > styled->style.width)
        styled_line(styled);
    put_at(styled, max_int(columns->name, styled->column + 2), INK_DIM, text_string(&remarks));
}

static void put_workload_step(StyledText *styled, const Cluster *cluster, const Columns *columns,
                              const Step *step)
{
    AUTO(text_free) Text slot = {0};
    put_at(styled, columns->name, INK_BOLD,
           styled_name(styled, cluster->workloads[step->workload].name));
    put_at(styled, columns->profile, INK_PLAIN, profile_of(cluster, step));
    add_origin(styled, cluster, step, &slot);
    put_at(styled, columns->from, slot_pending(step->from) ? INK_DIM : INK_PLAIN, slot.bytes);
    put_at(styled, columns->arrow, INK_DIM, styled_glyph(styled, GLYPH_ARROW));
    add_destination(cluster, step, text_clear(&slot));
    styled_shorten(styled, &slot);
    put_at(styled, 0, step->action == ACTION_STOP ? INK_BAD : INK_PLAIN, slot.bytes);
}

static void put_step(StyledText *styled, const Cluster *cluster, const Columns *columns,
                     const Schedule *schedule, int index)
{
    static const Ink inks[ACTION_COUNT] = {[ACTION_PLACE] = INK_GOOD,
                                           [ACTION_MOVE] = INK_ACCENT,
                                           [ACTION_STOP] = INK_BAD,
                                           [ACTION_START] = INK_WARNING,
                                           [ACTION_REMOVE] = INK_BAD,
                                           [ACTION_WAIT] = INK_PLAIN,
                                           [ACTION_REPARTITION] = INK_WARNING,
                                           [ACTION_MAINTAIN] = INK_WARNING};
    const Step *step = &schedule->steps[index];
    styled_right(styled, INK_DIM, columns->action - 2, "%d", index + 1);
    put_at(styled, columns->action, inks[step->action], schedule_action_name(step->action));
    if (step_is_of_node(step))
        put_at(styled, columns->name, INK_BOLD,
               styled_name(styled, cluster->nodes[step->node].name));
    else
        put_workload_step(styled, cluster, columns, step);
    put_remarks(styled, cluster, columns, step);
    styled_line(styled);
    if (step->action == ACTION_REPARTITION) {
        Text layout = {0};
        phrase_layout(cluster, schedule, step, &layout);
        styled_flush(styled, INK_PLAIN, columns->name, &layout);
    }
}

void text_steps(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    const Columns columns = measure(styled, cluster, schedule);
    const bool all = styled_quota(styled, schedule->count, MOST_STEPS) == schedule->count;
    const int waves = all ? plan->cost.waves : styled_quota(styled, plan->cost.waves, MOST_WAVES);
    for (int wave = 1, first = 0; wave <= waves; wave++) {
        const int count = schedule_wave_end(schedule, first) - first;
        const int share = max_int(FEWEST_IN_A_WAVE, MOST_STEPS / 2 / waves);
        const int listed = all ? count : styled_quota(styled, count, share);
        styled_putf(styled, INK_PLAIN, "  Wave %d", wave);
        if (count > 1)
            styled_putf(styled, INK_DIM, "  %d steps at once", count);
        styled_line(styled);
        for (int s = first; s < first + listed; s++)
            put_step(styled, cluster, &columns, schedule, s);
        styled_omitted(styled, columns.action, count - listed, "step");
        first += count;
    }
    styled_omitted(styled, 2, plan->cost.waves - waves, "wave");
}

enum { TIME_END = 19, BARS_BEGIN = 21, LONGEST_TIMELINE = 72 };

static void put_span(StyledText *styled, Ink ink, double begins, double lasts, double total)
{
    const int width = min_int(LONGEST_TIMELINE, styled->style.width - BARS_BEGIN - 1);
    const double scale = total > 0 ? width / total : 0;
    const int left = min_int(width - 1, (int)lround(begins * scale));
    const ShortText time = duration_text(lasts);
    styled_right(styled, INK_PLAIN, max_int(TIME_END, styled->column + 1 + (int)strlen(time.text)),
                 "%s", time.text);
    styled_pad(styled, BARS_BEGIN + left);
    styled_repeat(styled, ink, GLYPH_BAR, max_int(1, (int)lround((begins + lasts) * scale) - left));
    styled_line(styled);
}

void text_timeline(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    const PlanOptions *options = &plan->options;
    const double total = fmax(plan->cost.seconds, options->limits.window);
    const int waves = styled_quota(styled, plan->cost.waves, MOST_WAVES);
    double elapsed = 0;
    for (int wave = 1, first = 0; wave <= waves; wave++) {
        const double seconds =
            timing_wave_end(&options->limits.timing, cluster, schedule, first, elapsed) - elapsed;
        styled_putf(styled, INK_PLAIN, "  Wave %d", wave);
        put_span(styled, INK_ACCENT, elapsed, seconds, total);
        elapsed += seconds;
        first = schedule_wave_end(schedule, first);
    }
    styled_omitted(styled, 2, plan->cost.waves - waves, "wave");
    if (plan->cost.waves > 1) {
        styled_put(styled, INK_BOLD, "  Total");
        put_span(styled, INK_PLAIN, 0, plan->cost.seconds, total);
    }
    if (options->limits.window > 0) {
        styled_put(styled, INK_PLAIN, "  Window");
        put_span(styled, INK_DIM, 0, options->limits.window, total);
    }
    Text rates = {0};
    phrase_plan_rates(plan, &rates);
    styled_flush(styled, INK_DIM, 2, &rates);
}
