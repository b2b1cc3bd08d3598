#include "core/write/report/step_facts.h"

bool plan_has_windows(const Plan *plan)
{
    return plan->options.goal == GOAL_ROLL && limit_is_set(&plan->options.limits, LIMIT_WINDOW);
}

Windows windows_of(const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    Windows windows = {alloc_array(plan->cost.waves, sizeof *windows.of), 0};
    if (!plan_has_windows(plan))
        return windows;
    double began = 0;
    double now = 0;
    for (int first = 0, opening = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        now = timing_wave_end(&plan->options.limits.timing, cluster, schedule, first, now);
        if (schedule->steps[first].ends_window || end == schedule->count) {
            windows.of[windows.count++] = (Window){opening, end, now - began};
            opening = end;
            began = now;
        }
    }
    return windows;
}

int step_instances(const Cluster *cluster, const Schedule *schedule, const Step *step, int gpu,
                   IdleInstance instances[MODEL_MAX_SLICES])
{
    const GpuModel *model = cluster_model(cluster, gpu);
    const GpuLayout *layout = &schedule->layouts[step->layout + cluster_gpu_index(cluster, gpu)];
    int count = 0;
    for (int slice = 0; slice < model->memory; slice++) {
        if (layout->profile_at[slice])
            instances[count++] = (IdleInstance){&model->profiles[layout->profile_at[slice] - 1],
                                                slot_at(gpu, slice * model->unit)};
    }
    return count;
}
