#include "tui/dialog/model_field.h"

#include <string.h>
#include <strings.h>

#include "core/model/catalog.h"
#include "tui/input/match.h"

static const char UNDECIDED[] = "choose one";

typedef struct {
    const GpuModel *of[FIELD_MAX_CHOICES - 1];
    int count;
} Cards;

/* The card of exactly this name; or else those that have it as a part, or as a product name. */
static Cards cards_named(const Cluster *cluster, const char *typed)
{
    const int own = cluster ? cluster->registry->model_count : 0;
    Cards cards = {0};
    for (int m = 0; m < own + catalog_count() && cards.count < COUNT_OF(cards.of); m++) {
        const GpuModel *model = m < own ? cluster->registry->models[m] : catalog_model(m - own);
        if (m < own && (model->placement_evidence != EVIDENCE_SCENARIO || model->mode != MODE_MIG))
            continue;
        if (strcasecmp(model->name, typed) == 0)
            return (Cards){{model}, 1};
        if (match_words(model->name, typed) || catalog_matches(model, typed))
            cards.of[cards.count++] = model;
    }
    return cards;
}

static Cards cards_typed(const InputForm *form, int field, const Cluster *cluster)
{
    AUTO_FREE char *typed = form_trimmed(form, field);
    return cards_named(cluster, typed);
}

void model_field_add(InputForm *form, const GpuModel *offered)
{
    form_add_text(form, "Model", offered->name)->placeholder = "any part of its name";
    field_add_choice(form_add_choice(form, "Which card"), UNDECIDED, true);
}

void model_field_update(InputForm *form, int field, const Cluster *cluster)
{
    const Cards cards = cards_typed(form, field, cluster);
    Field *which = &form->fields[field + 1];
    const char *chosen = which->choices[which->chosen];
    which->choice_count = 1;
    which->chosen = 0;
    for (int i = 0; i < cards.count; i++)
        field_add_choice(which, cards.of[i]->name, cards.of[i]->name == chosen);
    which->hidden = cards.count < 2;
}

static bool ask_which(const Cards *cards, const char *typed, Error *error)
{
    AUTO(text_free) Text names = {0};
    for (int i = 0; i < cards->count; i++)
        text_addf(&names, "%s%s",
                  !i                     ? ""
                  : i + 1 < cards->count ? ", "
                                         : " or ",
                  cards->of[i]->name);
    error_set(error, ERROR_INPUT, "'%s' fits %d cards; which is it: %s?", typed, cards->count,
              text_string(&names));
    return false;
}

const GpuModel *model_field_read(const InputForm *form, int field, const Cluster *cluster,
                                 Error *error)
{
    const Field *which = &form->fields[field + 1];
    const Cards cards = which->chosen ? cards_named(cluster, which->choices[which->chosen])
                                      : cards_typed(form, field, cluster);
    if (cards.count == 1)
        return cards.of[0];
    if (cards.count)
        ask_which(&cards, form_string(form, field), error);
    else
        error_set(error, ERROR_INPUT, "no model is called '%s'; empty the field to choose from all",
                  form_string(form, field));
    return NULL;
}

bool model_field_check(const Cluster *cluster, const char *typed, Error *error)
{
    const Cards cards = cards_named(cluster, typed);
    return cards.count < 2 || ask_which(&cards, typed, error);
}
