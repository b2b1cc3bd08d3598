#include "core/io/import/kubernetes/dra/dra.h"

#include <stdlib.h>

bool dra_is_new(Dra *dra, Inventory *inventory, const char *kind, const Value *object)
{
    const char *name = value_text_at(object, "metadata.name");
    if (!dra->first_origin.path)
        dra->first_origin = inventory_origin(inventory, object->line);
    if (!*name)
        return true;
    AUTO(text_free) Text key = {0};
    text_addf(&key, "%s\n%s\n%s\n%d", kind, value_text_at(object, "metadata.namespace"), name,
              value_int_at(object, "spec.pool.generation"));
    const int count = (int)dra->seen.count;
    const bool is_new = keymap_intern_name(&dra->seen, text_string(&key), count) == count;
    if (!is_new)
        inventory_note(inventory, name, "appears more than once; the first was read");
    return is_new;
}

void dra_free(Dra *dra)
{
    free(dra->slices);
    free(dra->devices);
    free(dra->allocations);
    free(dra->claims);
    free(dra->specs);
    keymap_free(&dra->spec_index);
    keymap_free(&dra->tainted);
    value_store_free(&dra->store);
    keymap_free(&dra->seen);
    keymap_free(&dra->doubtful_nodes);
}
