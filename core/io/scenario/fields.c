#include "core/io/scenario/fields.h"

#include "core/io/yaml/scalar.h"

enum { LINE_WIDTH = 100 };

void field_add(Text *out, const char *key, const char *text)
{
    text_add(out, key);
    scalar_add(out, text);
}

void field_add_number(Text *out, const char *key, double number)
{
    text_add(out, key);
    scalar_add_number(out, number);
}

void field_add_flag(Text *out, const char *key, bool set)
{
    if (set)
        text_addf(out, ", %s: true", key);
}

void field_add_label(const Cluster *cluster, const char *key, int label, Text *out)
{
    if (label != NO_LABEL)
        field_add(out, key, registry_label_name(cluster->registry, label));
}

void field_add_amounts(const Cluster *cluster, const char *key, int amounts, Text *out)
{
    if (amounts == NO_AMOUNTS)
        return;
    const Amounts all = registry_amounts(cluster->registry, amounts);
    text_addf(out, "%s{", key);
    for (int i = 0; i < all.count; i++) {
        field_add_label(cluster, i ? ", " : "", all.items[i].name, out);
        text_addf(out, ": %s", quantity_exact(all.items[i].quantity).text);
    }
    text_add_char(out, '}');
}

void field_add_separator(Text *out, int index)
{
    if (!index)
        return;
    size_t column = 0;
    while (column < out->length && out->bytes[out->length - column - 1] != '\n')
        column++;
    text_add(out, column > LINE_WIDTH - 24 ? ",\n      " : ", ");
}

void field_add_gpu_name(const Cluster *cluster, int gpu, Text *scratch, Text *out)
{
    cluster_add_gpu_name(cluster, gpu, text_clear(scratch));
    scalar_add(out, text_string(scratch));
}
