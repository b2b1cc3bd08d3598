#include "core/io/import/cluster/workload_names.h"

#include <stdlib.h>
#include <string.h>

typedef struct NameUse {
    const char *scope; /* of the first pod with this name */
    bool in_several_scopes;
    int times_given;
} NameUse;

static int find_use(Namer *namer, const char *name, const char *scope)
{
    const int index = keymap_intern_name(&namer->index, name, namer->count);
    if (index == namer->count)
        ARRAY_PUSH(namer->uses, namer->count, namer->capacity, (NameUse){.scope = scope});
    return index;
}

void namer_announce(Namer *namer, const Sighting *sighting)
{
    if (!sighting->owner)
        return;
    const int index = find_use(namer, sighting->owner, sighting->scope);
    NameUse *use = &namer->uses[index];
    if (use->scope && sighting->scope && strcmp(use->scope, sighting->scope) != 0)
        use->in_several_scopes = true;
}

static void add_stem(Namer *namer, const Sighting *sighting, const char *node, int gpu)
{
    Text *name = &namer->name;
    if (sighting->owner) {
        const int index = find_use(namer, sighting->owner, sighting->scope);
        if (namer->uses[index].in_several_scopes && sighting->scope)
            text_addf(name, "%s/", excerpt(sighting->scope).text);
        text_add(name, sighting->owner);
        return;
    }
    if (node)
        text_addf(name, "%s-", node);
    text_addf(name, "gpu%d-", gpu);
    if (sighting->label)
        text_add(name, sighting->label);
    else
        text_addf(name, "at%d", sighting->start);
}

const char *namer_name(Namer *namer, const Sighting *sighting, const char *node, int gpu)
{
    Text *name = &namer->name;
    text_truncate(name, 0);
    add_stem(namer, sighting, node, gpu);
    const size_t length = name->length;
    const int stem = find_use(namer, name->bytes, NULL);
    if (!namer->uses[stem].times_given++)
        return name->bytes;
    for (;; namer->uses[stem].times_given++) {
        text_truncate(name, length);
        text_addf(name, "-%d", namer->uses[stem].times_given);
        if (keymap_get_name(&namer->index, name->bytes) < 0)
            break;
    }
    const int numbered = find_use(namer, name->bytes, NULL);
    namer->uses[numbered].times_given = 1;
    return name->bytes;
}

void namer_free(Namer *namer)
{
    keymap_free(&namer->index);
    free(namer->uses);
    text_free(&namer->name);
}
