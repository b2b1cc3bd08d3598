#include "core/problem/timing.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/model/profile_name.h"

static double load_seconds(const Timing *timing, const Cluster *cluster, const Step *step)
{
    const Workload *workload = &cluster->workloads[step->workload];
    if (workload->has_load_seconds)
        return workload->load_seconds;
    ProfileName name;
    if (!profile_name_parse(cluster_profile_name(cluster, step->workload, step->to), &name))
        return 0;
    return name.gigabytes / timing->load_rate;
}

double timing_step(const Timing *timing, const Cluster *cluster, const Step *step)
{
    if (step->action == ACTION_STOP)
        return timing->partition_seconds;
    const int partitionings = step->action == ACTION_MOVE ? 2 : 1;
    return partitionings * timing->partition_seconds + load_seconds(timing, cluster, step);
}

double timing_wave(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                   int first)
{
    double longest = 0;
    for (int s = first, end = schedule_wave_end(schedule, first); s < end; s++)
        longest = fmax(longest, timing_step(timing, cluster, &schedule->steps[s]));
    return longest;
}

double timing_total(const Timing *timing, const Cluster *cluster, const Schedule *schedule)
{
    double total = 0;
    for (int first = 0; first < schedule->count; first = schedule_wave_end(schedule, first))
        total += timing_wave(timing, cluster, schedule, first);
    return total;
}

/* 0 for a word that is no unit. */
static double unit_seconds(const char *word, size_t length)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"seconds", 1}, {"secs", 1},     {"minutes", 60},
                 {"mins", 60},   {"hours", 3600}, {"hrs", 3600}};
    for (int i = 0; length && i < COUNT_OF(units); i++) {
        if (strncasecmp(word, units[i].name, length) == 0)
            return units[i].seconds;
    }
    return 0;
}

bool timing_parse(const char *typed, double *seconds, Error *error)
{
    const char *cursor = typed + strspn(typed, " ");
    *seconds = 0;
    while (isdigit((unsigned char)*cursor)) {
        char *word;
        const double amount = strtod(cursor, &word);
        word += strspn(word, " ");
        size_t length = 0;
        while (isalpha((unsigned char)word[length]))
            length++;
        if (unit_seconds(word, length) == 0)
            break;
        *seconds += amount * unit_seconds(word, length);
        cursor = word + length + strspn(word + length, " ");
    }
    if (*cursor || !(*seconds > 0 && *seconds < 1e9))
        return error_set(error, ERROR_INPUT,
                         "'%s' is no duration; give a positive one with its unit, such as 45m, "
                         "1h30m or 90s",
                         typed);
    return true;
}

void timing_add(Text *out, double seconds)
{
    const long long whole = llround(fmin(seconds, 1e15));
    const bool hours = whole >= 3600;
    const long long count = hours ? (whole + 30) / 60 : whole;
    if (count < 60)
        text_addf(out, "%llds", count);
    else
        text_addf(out, "%lld%c", count / 60, hours ? 'h' : 'm');
    if (count >= 60 && count % 60)
        text_addf(out, " %lld%c", count % 60, hours ? 'm' : 's');
}
