#include "core/io/import/kubernetes/api/fields.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/text/scan.h"

const char *field_find(const Value *map, const char *key)
{
    for (const Value *each = value_members(map); each; each = each->next) {
        if (strcmp(each->key, key) == 0)
            return each->text;
    }
    return NULL;
}

const char *field_text(const Value *map, const char *key)
{
    const char *text = field_find(map, key);
    return text ? text : "";
}

bool field_is(const Value *map, const char *path, const char *text)
{
    return strcmp(value_text_at(map, path), text) == 0;
}

bool field_list_has(const Value *list, const char *text)
{
    const Value *item = value_items(list);
    while (item && strcmp(item->text, text) != 0)
        item = item->next;
    return item != NULL;
}

double field_quantity(const char *text)
{
    static const char prefixes[] = "kMGTPE";
    if (!isdigit((unsigned char)*text))
        return -1;
    char *unit;
    const double number = strtod(text, &unit);
    if (!*unit || strcmp(unit, "m") == 0)
        return *unit ? number / 1000 : number;
    const char *prefix = strchr(prefixes, *unit == 'K' ? 'k' : *unit);
    if (!prefix || (unit[1] && strcmp(unit + 1, "i") != 0))
        return -1;
    return number * pow(unit[1] ? 1024 : 1000, (double)(prefix - prefixes + 1));
}

int field_count(const char *text)
{
    return text ? (int)fmin(fmax(field_quantity(text), 0), FIELD_MAX_COUNT) : 0;
}

void field_raise_amounts(const Value *resources, AmountList *list)
{
    for (const Value *each = value_members(resources); each; each = each->next) {
        Quantity quantity;
        Error ignored;
        if (quantity_parse("", each->text, &quantity, &ignored))
            amount_list_raise(list, each->key, quantity);
    }
}

int field_share(const char *text, int total)
{
    int number;
    if (!scan_number(&text, &number))
        return -1;
    if (strcmp(text, "%") == 0)
        return (int)fmin(ceil((double)number * total / 100), FIELD_MAX_COUNT);
    return *text ? -1 : number;
}

double field_time(const char *text)
{
    int part[6];
    for (int i = 0; i < COUNT_OF(part); i++) {
        if (!scan_number(&text, &part[i]) || !*text++)
            return 0;
    }
    /* Years are counted from March, so that a leap day is the last of its year. */
    const int year = part[0] - (part[1] <= 2);
    const int month = (part[1] + 9) % 12;
    const int days =
        year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + part[2] - 719469;
    return fmax(0, days * 86400.0 + part[3] * 3600 + part[4] * 60 + part[5]);
}

const Value *field_controller(const Value *object)
{
    const Value *first = value_items(value_at(object, "metadata.ownerReferences"));
    for (const Value *owner = first; owner; owner = owner->next) {
        if (field_is(owner, "controller", "true"))
            return owner;
    }
    return first;
}
