#include "core/write/text/text_fleet.h"

#include <stdlib.h>

#include "core/base/unicode.h"
#include "core/write/report/phrases.h"
#include "core/write/report/service_figures.h"

enum { MOST_SERVICES = 24, MOST_NODES = 24, MOST_ROUNDS = 40, WIDEST_NAME = 34, FIGURE_WIDTH = 8 };

static int figure_end(int left, int index)
{
    return left + (index + 1) * FIGURE_WIDTH + (index == SERVICE_FIGURES - 1);
}

static void put_service(StyledText *styled, const Cluster *cluster, const Service *service,
                        const Spread *before, const Spread *after, int left)
{
    Text text = {0};
    styled_putf(styled, INK_ACCENT, "  %s", styled_name(styled, service->name));
    if (styled->column > left)
        styled_line(styled);
    for (int i = 0; i < SERVICE_FIGURES; i++) {
        service_figure_add(before, after, i, styled_glyph(styled, GLYPH_ARROW), &text);
        styled_right(styled, after->crowding ? INK_WARNING : INK_PLAIN, figure_end(left, i), " %s",
                     text.bytes);
        text_truncate(&text, 0);
    }
    styled_line(styled);
    phrase_service(cluster, service, &text);
    if (text.length)
        styled_flush(styled, INK_DIM, 4, &text);
    text_free(&text);
}

void text_services(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    Spread *before = spread_measure(cluster, cluster->at);
    Spread *after = spread_measure(cluster, plan ? plan->at : cluster->at);
    int *listed = alloc_array(cluster->service_count, sizeof *listed);
    int count = 0;
    int left = unicode_width("Services");
    /* The crowded ones come first, so that a long list does not hide them. */
    for (int crowded = 1; crowded >= 0; crowded--) {
        for (int s = 0; s < cluster->service_count; s++) {
            if ((after[s].crowding > 0) != crowded ||
                (plan && !service_is_of_note(&before[s], &after[s])))
                continue;
            listed[count++] = s;
            left = max_int(left, 2 + unicode_width(styled_name(styled, cluster->services[s].name)));
        }
    }
    left = min_int(left,
                   min_int(WIDEST_NAME, styled->style.width - figure_end(0, SERVICE_FIGURES - 1)));
    if (count) {
        styled_line(styled);
        styled_put(styled, INK_BOLD, "Services");
        for (int i = 0; i < SERVICE_FIGURES; i++)
            styled_right(styled, INK_DIM, figure_end(left, i), "%s",
                         service_figure(before, i).label);
        styled_line(styled);
    }
    const int quota = styled_quota(styled, count, MOST_SERVICES);
    for (int i = 0; i < quota; i++)
        put_service(styled, cluster, &cluster->services[listed[i]], &before[listed[i]],
                    &after[listed[i]], left);
    styled_omitted(styled, 2, count - quota, "service");
    free(before);
    free(after);
    free(listed);
}

void text_repartitions(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    if (!plan->cost.repartitions)
        return;
    styled_heading(styled, "Nodes to repartition");
    Departures departures = departures_new(cluster, schedule);
    const int quota = styled_quota(styled, plan->cost.repartitions, MOST_NODES);
    Text text = {0};
    for (int s = 0, listed = 0; listed < quota; s++) {
        const Step *step = &schedule->steps[s];
        if (step->action != ACTION_REPARTITION)
            continue;
        const Node *node = &cluster->nodes[step->node];
        styled_putf(styled, INK_ACCENT, "  %s", styled_name(styled, node->name));
        text_addf(&text, "  %s, in wave %d", manager_name(node->manager), step->wave);
        styled_flush(styled, INK_DIM, 4, &text);
        styled_put(styled, INK_PLAIN, "    Layout");
        phrase_layout(cluster, schedule, step, &text);
        styled_flush(styled, INK_PLAIN, 12, &text);
        styled_put(styled, INK_PLAIN, "    First");
        phrase_departures(cluster, schedule, &departures, step, styled_most_names(styled), &text);
        text_add(&text, text.length ? "" : "nothing: it is empty already");
        styled_flush(styled, INK_PLAIN, 12, &text);
        listed++;
    }
    styled_omitted(styled, 2, plan->cost.repartitions - quota, "node");
    departures_free(&departures);
}

static void put_window(StyledText *styled, const Schedule *schedule, const Window *window,
                       int number)
{
    Text text = {0};
    styled_putf(styled, INK_ACCENT, "  Window %d", number);
    text_addf(&text, "  up to the end of wave %d, an estimated ",
              schedule->steps[window->end - 1].wave);
    duration_add(&text, window->seconds);
    styled_flush(styled, INK_DIM, 4, &text);
}

void text_rounds(StyledText *styled, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    if (!plan->cost.rounds)
        return;
    styled_heading(styled, "Nodes down in each round");
    Windows windows = windows_of(cluster, plan);
    const int quota = styled_quota(styled, plan->cost.rounds, MOST_ROUNDS);
    const int indent = windows.count ? 4 : 2;
    Text nodes = {0};
    for (int first = 0, round = 0, window = 0, end; round < quota; first = end) {
        end = schedule_wave_end(schedule, first);
        if (window < windows.count && windows.of[window].first == first) {
            put_window(styled, schedule, &windows.of[window], window + 1);
            window++;
        }
        if (!phrase_maintained(cluster, schedule, first, end, styled_most_names(styled), &nodes))
            continue;
        styled_putf(styled, INK_PLAIN, "%*sRound %d, wave %d: ", indent, "", ++round,
                    schedule->steps[first].wave);
        styled_flush(styled, INK_BOLD, indent + 2, &nodes);
    }
    styled_omitted(styled, 2, plan->cost.rounds - quota, "round");
    free(windows.of);
}
