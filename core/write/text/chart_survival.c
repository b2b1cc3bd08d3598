#include "core/base/unicode.h"
#include "core/write/text/charts.h"
#include "core/write/text/styled_text.h"

enum { MOST_FAILURES = 40, WIDEST_NAME = 28, COUNT_WIDTH = 11, SIZE_WIDTH = 8 };

static void put_failure(StyledText *styled, const Cluster *cluster, const Survival *survival,
                        const Failure *failure, int left)
{
    static const Ink inks[] = {[RECOVERY_NO_LOSS] = INK_DIM,
                               [RECOVERY_FITS] = INK_GOOD,
                               [RECOVERY_AFTER_MOVES] = INK_WARNING,
                               [RECOVERY_SHORT] = INK_BAD};
    const int verdict = left + COUNT_WIDTH + SIZE_WIDTH + 2;
    Text text = {0};
    area_add_name(cluster, failure->area, &text);
    styled_shorten(styled, &text);
    styled_putf(styled, INK_ACCENT, "  %s", text.bytes);
    text_clear(&text);
    if (styled->column > left)
        styled_line(styled);
    styled_right(styled, INK_PLAIN, left + COUNT_WIDTH, "%d", failure->lost_count);
    styled_right(styled, INK_PLAIN, verdict - 2, "%d", failure->lost_size);
    survive_add_verdict(failure, &text);
    styled_flush(styled, inks[failure->recovery], verdict, &text);
    if (!failure->services_down)
        return;
    const int *services = survive_services_down(survival, failure);
    text_add(&text, "loses every replica of ");
    for (int i = 0; i < failure->services_down; i++)
        phrase_listed(cluster->services[services[i]].name, i, failure->services_down,
                      styled_most_names(styled), &text);
    styled_flush(styled, INK_BAD, verdict, &text);
}

static void put_failures(StyledText *styled, const Cluster *cluster, const Survival *survival)
{
    const int quota = styled_quota(styled, survival->count, MOST_FAILURES);
    int left = unicode_width("  Failure");
    AUTO(text_free) Text name = {0};
    for (int i = 0; i < quota; i++) {
        area_add_name(cluster, survival->failures[i].area, &name);
        styled_shorten(styled, &name);
        left = max_int(left, 2 + min_int(WIDEST_NAME, unicode_width(name.bytes)));
        text_clear(&name);
    }
    styled_line(styled);
    styled_putf(styled, INK_BOLD, "%-*s%*s%*s  Recovery", left, "  Failure", COUNT_WIDTH,
                "Workloads", SIZE_WIDTH, "Slices");
    styled_line(styled);
    for (int i = 0; i < quota; i++)
        put_failure(styled, cluster, survival, &survival->failures[i], left);
    styled_omitted(styled, 2, survival->count - quota, "failure");
}

static void add_verdict(const Survival *survival, Text *out)
{
    int outages = 0;
    for (int i = 0; i < survival->count; i++)
        outages += survival->failures[i].services_down > 0;
    if (survival->short_count)
        text_addf(out, "%d of %s leave%s workloads pending.", survival->short_count,
                  count_text(survival->count, "failure").text,
                  survival->short_count == 1 ? "s" : "");
    else
        text_addf(out, "Whichever %s fails, all that is lost fits again.",
                  level_noun(survival->level));
    if (outages)
        text_addf(out, " %s take%s every replica of a service.",
                  count_text(outages, "failure").text, outages == 1 ? "s" : "");
    if (survival->unproved_count)
        text_addf(out, " For %d, a better recovery may exist.", survival->unproved_count);
}

void charts_survival(const Cluster *cluster, const Survival *survival, const TextStyle *style,
                     Text *out)
{
    StyledText styled = styled_new(out, style);
    styled.cluster = cluster;
    Text text = text_format("What the failure of any one %s would cost, the worst first",
                            level_noun(survival->level));
    styled_flush(&styled, INK_BOLD, 0, &text);
    phrase_inventory(cluster, &text);
    styled_flush(&styled, INK_PLAIN, 0, &text);
    Notes notes = {0};
    notes_add_assumptions(&notes, cluster, styled_most_names(&styled));
    styled_notes(&styled, INK_WARNING, 0, &notes);
    put_failures(&styled, cluster, survival);
    styled_line(&styled);
    add_verdict(survival, &text);
    styled_flush(&styled, survival->short_count ? INK_WARNING : INK_BOLD, 0, &text);
    styled_paragraph(&styled, INK_DIM, 0,
                     "For a recovery's steps: migplan plan make-room FILE --fail NAME, which also "
                     "places other pending workloads");
    if (styled.shortened && survival->count) {
        text_add(&text, "For the worst: --fail ");
        area_add_name(cluster, survival->failures[0].area, &text);
        styled_flush(&styled, INK_DIM, 0, &text);
    }
    styled_shortened(&styled);
}
