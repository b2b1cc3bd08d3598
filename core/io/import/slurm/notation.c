/* Slurm's ways to write resources, lists of hosts, ranges and times. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/slurm/slurm.h"
#include "core/io/text/scan.h"

/* The length of the first item, in which commas may stand between brackets. */
static size_t item_length(const char *list)
{
    size_t length = 0;
    for (bool inside = false; list[length] && (inside || list[length] != ','); length++)
        inside = strchr("([", list[length]) || (inside && !strchr(")]", list[length]));
    return length;
}

/* "nvidia_a100_80gb_pcie_1g.10gb": the profile is the longest ending that is one. */
static void read_type(Inventory *inventory, char *type, Gres *gres)
{
    for (char *at = type; *at; at++) {
        if (at[0] == 'g' && at[1] == '_' && at > type && isdigit((unsigned char)at[-1]) &&
            isdigit((unsigned char)at[2]))
            at[1] = '.';
    }
    size_t length = 0;
    for (; type[length] && !gres->profile; length++) {
        if (isdigit((unsigned char)type[length]) &&
            (!length || !isdigit((unsigned char)type[length - 1])))
            gres->profile = inventory_profile(inventory, type + length);
    }
    length -= gres->profile != NULL;
    if (!length)
        return;
    AUTO(text_free) Text name = text_format("%.*s...", (int)length, type);
    gres->product = inventory_string(inventory, name.bytes);
}

static bool read_gres(Inventory *inventory, char *item, Gres *gres)
{
    *gres = (Gres){.count = 1};
    item[strcspn(item, "(")] = '\0';
    const char *name = strsep(&item, ":=");
    if (strcmp(name, "gres") == 0 && item)
        name = strsep(&item, ":=");
    if (strcmp(name, "gpu") != 0 && strcmp(name, "gres/gpu") != 0)
        return false;
    for (bool typed = false; item;) {
        char *part = strsep(&item, ":=");
        const char *digits = part;
        if (*part && !part[strspn(part, "0123456789")])
            gres->count = scan_number(&digits, &gres->count) ? gres->count : SCAN_MAX_NUMBER;
        else if (!typed)
            read_type(inventory, part, gres);
        typed = true;
    }
    return true;
}

bool slurm_next_gres(Inventory *inventory, const char **list, Gres *gres)
{
    bool found = false;
    while (**list && !found) {
        const size_t length = item_length(*list);
        AUTO(text_free) Text item = {0};
        text_addf(&item, "%.*s", min_int((int)length, CLUSTER_MAX_NAME), *list);
        *list += length + ((*list)[length] == ',');
        found = item.length && read_gres(inventory, item.bytes, gres);
    }
    return found;
}

static bool read_long(const char **text, long *number)
{
    const size_t digits = strspn(*text, "0123456789");
    *number = strtol(*text, NULL, 10);
    *text += digits;
    return digits && digits <= 9;
}

bool slurm_next_range(const char **list, long *first, long *last, long *step)
{
    *step = 1;
    if (!read_long(list, first))
        return false;
    *last = *first;
    if ((scan_word(list, "-") && !read_long(list, last)) ||
        (scan_word(list, ":") && !read_long(list, step)))
        return false;
    scan_word(list, ",");
    return *first <= *last && *step > 0;
}

typedef struct {
    const char *end; /* of the item */
    Text name;
    Text *names;
    int count;
} Expansion;

static bool expand(Expansion *expansion, const char *at)
{
    Text *name = &expansion->name;
    const char *open = memchr(at, '[', (size_t)(expansion->end - at));
    text_add_bytes(name, at, (size_t)((open ? open : expansion->end) - at));
    if (name->length > CLUSTER_MAX_NAME)
        return false;
    if (!open) {
        text_add_bytes(expansion->names, text_string(name), name->length + 1);
        return ++expansion->count <= SLURM_MAX_LISTED;
    }
    const char *close = memchr(open, ']', (size_t)(expansion->end - open));
    const size_t length = name->length;
    if (!close || close == open + 1)
        return false;
    for (const char *range = open + 1; range < close;) {
        const int width = (int)strspn(range, "0123456789");
        long first, last, step;
        if (!slurm_next_range(&range, &first, &last, &step))
            return false;
        for (long number = first; number <= last; number += step) {
            text_truncate(name, length);
            text_addf(name, "%0*ld", width, number);
            if (!expand(expansion, close + 1))
                return false;
        }
    }
    return true;
}

int slurm_expand_hosts(const char *list, Text *names)
{
    Expansion expansion = {.names = names};
    bool sound = true;
    while (*list && sound) {
        expansion.end = list + item_length(list);
        text_clear(&expansion.name);
        sound = expand(&expansion, list);
        list = expansion.end + (*expansion.end == ',');
    }
    text_free(&expansion.name);
    return sound ? expansion.count : -1;
}

double slurm_seconds(const char *text)
{
    long days = 0;
    if (strchr(text, '-') && !(read_long(&text, &days) && scan_word(&text, "-")))
        return -1;
    double seconds = (double)days * 24;
    for (int part = 0; part < 3; part++) {
        long number;
        if ((part && !scan_word(&text, ":")) || !read_long(&text, &number))
            return -1;
        seconds = seconds * (part ? 60 : 1) + (double)number;
    }
    return *text ? -1 : seconds;
}
