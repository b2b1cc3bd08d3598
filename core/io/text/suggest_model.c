#include "core/io/text/suggest_model.h"

#include <string.h>
#include <strings.h>

#include "core/base/suggest.h"
#include "core/model/catalog.h"

/* "A100" names a family, whose members differ in what follows the hyphen. */
static bool advise_family(const char *typed, Text *out)
{
    if (strncasecmp(typed, "NVIDIA", strlen("NVIDIA")) == 0)
        typed += strlen("NVIDIA");
    typed += strspn(typed, " -_");
    const size_t length = strcspn(typed, " -_");
    int listed = 0;
    for (int i = 0; i < catalog_count(); i++) {
        const char *name = catalog_model(i)->name;
        if (strncasecmp(name, typed, length) == 0 && name[length] == '-')
            text_addf(out, "%s%s", listed++ ? " or " : "did you mean ", name);
    }
    if (listed)
        text_add_char(out, '?');
    return listed;
}

void suggest_model(const Registry *registry, const char *typed, Text *out)
{
    Suggestion suggestion = {.typed = typed};
    for (int i = 0; i < registry->model_count; i++)
        suggest_offer(&suggestion, registry->models[i]->name);
    for (int i = 0; i < catalog_count(); i++)
        suggest_offer(&suggestion, catalog_model(i)->name);
    if ((!suggestion.best || suggestion.distance > 1) && advise_family(typed, out))
        return;
    if (suggestion.best)
        text_addf(out, "did you mean %s?", suggestion.best);
    else
        text_add(out, "'migplan models' lists the known ones");
}
