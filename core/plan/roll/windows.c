#include "core/plan/roll/windows.h"

/* Waves that cannot be cut apart. */
typedef struct {
    int last_wave; /* the first step of its last wave */
    double seconds;
    bool maintains;
} Stretch;

/* The caller frees them. */
static Stretch *list_stretches(const Schedule *schedule, const Cluster *cluster,
                               const Timing *timing, double *clock, int *count)
{
    Stretch *stretches = alloc_array(schedule->count, sizeof *stretches);
    int stopped = 0;
    *count = 0;
    for (int first = 0, end; first < schedule->count; first = end) {
        Stretch *stretch = &stretches[*count];
        end = schedule_wave_end(schedule, first);
        for (const Step *step = schedule->steps + first; step < schedule->steps + end; step++) {
            stopped += (step->action == ACTION_STOP) - (step->action == ACTION_START);
            stretch->maintains |= step->action == ACTION_MAINTAIN;
        }
        const double began = *clock;
        *clock = timing_wave_end(timing, cluster, schedule, first, began);
        stretch->seconds += *clock - began;
        stretch->last_wave = first;
        *count += !stopped;
    }
    return stretches;
}

bool windows_fit(const Schedule *schedule, const Cluster *cluster, const Limits *limits,
                 double *clock)
{
    int count;
    AUTO_FREE Stretch *stretches =
        list_stretches(schedule, cluster, &limits->timing, clock, &count);
    bool fit = true;
    for (int i = 0; i < count; i++)
        fit &= stretches[i].seconds <= limits->window + TIMING_TOLERANCE;
    return fit;
}

/* Fills each window in turn, lists the stretches that end them, and returns their number. With
 * `whole_rounds`, the moves after a window's last round are left to the next. */
static int cut(const Stretch *stretches, int count, double window, bool whole_rounds, int *ends)
{
    int windows = 0;
    for (int first = 0; first < count; first = ends[windows++] + 1) {
        double seconds = stretches[first].seconds;
        int last = first;
        while (last + 1 < count && (seconds += stretches[last + 1].seconds) <= window)
            last++;
        int round = last;
        while (round >= first && !stretches[round].maintains)
            round--;
        ends[windows] = whole_rounds && last + 1 < count && round >= first ? round : last;
    }
    return windows;
}

void windows_mark(Schedule *schedule, const Cluster *cluster, const Limits *limits)
{
    const double window = limits->window + TIMING_TOLERANCE;
    double clock = 0;
    int count;
    AUTO_FREE Stretch *stretches =
        list_stretches(schedule, cluster, &limits->timing, &clock, &count);
    AUTO_FREE int *ends = alloc_array(count, sizeof *ends);
    const int fewest = cut(stretches, count, window, false, ends);
    if (cut(stretches, count, window, true, ends) > fewest)
        cut(stretches, count, window, false, ends);
    for (int i = 0; i < fewest; i++) {
        const int first = stretches[ends[i]].last_wave;
        for (int s = first, end = schedule_wave_end(schedule, first); s < end; s++)
            schedule->steps[s].ends_window = true;
    }
}
