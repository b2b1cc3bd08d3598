#include "core/io/import/slurm/notation.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/text/scan.h"

/* The length of the first item, in which commas may stand between brackets. */
static size_t item_length(const char *list)
{
    size_t length = 0;
    for (bool inside = false; list[length] && (inside || list[length] != ','); length++)
        inside = strchr("([", list[length]) || (inside && !strchr(")]", list[length]));
    return length;
}

/* Reads "1g.10gb", or as sites spell it, "1g_10gb", "1g-10gb", "1g10gb" or "1g.10". */
static const char *read_profile(Inventory *inventory, const char *text)
{
    int compute;
    int gigabytes;
    if (!scan_number(&text, &compute) || !scan_word(&text, "g"))
        return NULL;
    text += *text && strchr("._-", *text);
    if (!scan_number(&text, &gigabytes))
        return NULL;
    if (!scan_word(&text, "gb"))
        scan_word(&text, "g");
    AUTO(text_free) Text name = text_format("%dg.%dgb%s", compute, gigabytes, text);
    return inventory_profile(inventory, name.bytes);
}

/* "nvidia_a100_80gb_pcie_1g.10gb": the profile is the longest ending that is one. */
static void read_type(Inventory *inventory, const char *type, Gres *gres)
{
    gres->type = excerpt(type);
    size_t length = 0;
    for (; type[length] && !gres->profile; length++) {
        if (isdigit((unsigned char)type[length]) && !isdigit((unsigned char)type[length + 1]) &&
            (!length || !isdigit((unsigned char)type[length - 1])))
            gres->profile = read_profile(inventory, type + length);
    }
    length -= gres->profile != NULL;
    if (!length)
        return;
    AUTO(text_free) Text name = text_format("%.*s...", (int)length, type);
    gres->product = inventory_string(inventory, name.bytes);
}

static bool read_gres(Inventory *inventory, char *item, Gres *gres)
{
    const char *name = strsep(&item, ":=");
    if (strcmp(name, "gres") == 0 && item)
        name = strsep(&item, ":=");
    scan_word(&name, "gres/");
    gres->is_share = strcmp(name, "shard") == 0 || strcmp(name, "mps") == 0;
    if (strcmp(name, "gpu") != 0 && !gres->is_share)
        return false;
    for (bool typed = false; item; typed = true) {
        const char *part = strsep(&item, ":=");
        if (*part && !part[strspn(part, "0123456789")])
            gres->count = scan_number(&part, &gres->count) ? gres->count : SCAN_MAX_NUMBER;
        else if (!typed && *part)
            read_type(inventory, part, gres);
    }
    return true;
}

bool slurm_next_gres(Inventory *inventory, const char **list, Gres *gres)
{
    bool found = false;
    while (**list && !found) {
        const Span whole = {*list, item_length(*list)};
        *list += whole.length + ((*list)[whole.length] == ',');
        AUTO(text_free) Text item = {0};
        text_addf(&item, "%.*s", min_int((int)whole.length, CLUSTER_MAX_NAME), whole.bytes);
        /* "gpu:(null):2(IDX:0-1)" has no type. */
        char *null = strstr(item.bytes, "(null)");
        if (null)
            memset(null, ':', strlen("(null)"));
        const size_t open = strcspn(item.bytes, "(");
        const size_t inside = open + (open < whole.length);
        *gres = (Gres){.count = 1, .devices = {whole.bytes + inside, whole.length - inside}};
        item.bytes[open] = '\0';
        found = read_gres(inventory, item.bytes, gres);
    }
    return found;
}

int slurm_devices_in_use(Span devices, int *indices, int most)
{
    AUTO(text_free) Text copy = text_format("%.*s", (int)devices.length, devices.bytes);
    const char *at = text_string(&copy);
    int count = 0;
    if (scan_word(&at, "IDX:")) {
        for (long first, last, step; slurm_next_range(&at, &first, &last, &step);) {
            for (; first <= last && count < most; first += step)
                indices[count++] = (int)first;
        }
        return count;
    }
    for (int index = 0; strchr(at, '/') && count < most; index++) {
        if (slurm_number(at) > 0)
            indices[count++] = index;
        at += strcspn(at, ",");
        at += *at == ',';
    }
    return count;
}

bool slurm_list_has(const char *list, Span item)
{
    for (; *list; list += strcspn(list, ","), list += *list == ',') {
        if (strcspn(list, ",") == item.length && strncmp(list, item.bytes, item.length) == 0)
            return true;
    }
    return false;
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

double slurm_number(const char *text)
{
    static const char units[] = "KMGTP";
    if (!isdigit((unsigned char)*text))
        return -1;
    char *end;
    const double number = strtod(text, &end);
    const char *unit = *end ? strchr(units, *end) : NULL;
    return fmin(number * (unit ? pow(1024, (double)(unit - units - 1)) : 1), UINT32_MAX);
}

double slurm_tres(const char *list, const char *name)
{
    for (; *list; list += strcspn(list, ","), list += *list == ',') {
        const char *at = list;
        if (scan_word(&at, name) && scan_word(&at, "="))
            return slurm_number(at);
    }
    return -1;
}
