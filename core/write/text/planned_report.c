#include "core/write/text/planned_report.h"

#include "core/base/unicode.h"

static void add_slot(const Planned *planned, const char *word, PlannedSlot slot, Text *out)
{
    if (slot.node != NO_NODE)
        text_addf(out, " %s %s/%d at %d (%s)", word, planned->nodes[slot.node].name, slot.gpu,
                  slot.start, slot.profile);
}

void planned_report(const Planned *planned, Text *out)
{
    AUTO(text_free) Text line = {0};
    unicode_add_safe(out, planned->summary ? planned->summary
                                           : count_text(planned->step_count, "step").text);
    text_add_char(out, '\n');
    for (int s = 0; s < planned->step_count; s++) {
        const PlannedStep *step = &planned->steps[s];
        if (!s || step->wave != step[-1].wave)
            text_addf(out, "\nWave %d\n", step->wave);
        text_addf(text_clear(&line), "  %s %s", schedule_action_name(step->action),
                  step->node != NO_NODE ? planned->nodes[step->node].name
                                        : planned->workloads[step->workload].name);
        add_slot(planned, "from", step->from, &line);
        add_slot(planned, "to", step->to, &line);
        for (int p = 0; p < step->profile_count; p++)
            text_addf(&line, "%s%s", p ? ", " : " into ", step->profiles[p]);
        unicode_add_safe(out, line.bytes);
        text_add_char(out, '\n');
    }
}
