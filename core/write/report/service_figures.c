#include "core/write/report/service_figures.h"

ServiceFigure service_figure(const Spread *spread, int index)
{
    const ServiceFigure figures[SERVICE_FIGURES] = {
        {"running", "Running", spread->running},
        {"pending", "Pending", spread->pending},
        {"gpus", "GPUs", spread->domains[LEVEL_GPU]},
        {"nodes", "Nodes", spread->domains[LEVEL_NODE]},
        {"zones", "Zones", spread->domains[LEVEL_ZONE]},
        {"crowding", "Crowding", spread->crowding},
    };
    return figures[index];
}

void service_figure_add(const Spread *before, const Spread *after, int index, const char *arrow,
                        Text *out)
{
    text_add_int(out, service_figure(before, index).value);
    if (service_figure(before, index).value != service_figure(after, index).value)
        text_addf(out, "%s%d", arrow, service_figure(after, index).value);
}

bool service_is_of_note(const Spread *before, const Spread *after)
{
    bool changes = false;
    for (int i = 0; i < SERVICE_FIGURES; i++)
        changes |= service_figure(before, i).value != service_figure(after, i).value;
    return changes || after->crowding;
}
