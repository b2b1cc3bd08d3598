#include "core/model/profile_name.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool skip(const char **cursor, const char *word)
{
    const size_t length = strlen(word);
    if (strncasecmp(*cursor, word, length) != 0)
        return false;
    *cursor += length;
    return true;
}

static void skip_blanks(const char **cursor)
{
    *cursor += strspn(*cursor, " \t");
}

static bool read_number(const char **cursor, int *number)
{
    int digits = 0;
    for (*number = 0; isdigit((unsigned char)**cursor) && digits < 4; digits++)
        *number = *number * 10 + (*(*cursor)++ - '0');
    return digits > 0;
}

/* Kubernetes writes '.' for '+'. */
static const char *read_suffix(const char **cursor)
{
    static const char *const added[] = {"+me.all", "+me", "+gfx"};
    if (skip(cursor, "-me"))
        return "-me";
    if (skip(cursor, "+") || skip(cursor, ".")) {
        for (int i = 0; i < COUNT_OF(added); i++) {
            if (skip(cursor, added[i] + 1))
                return added[i];
        }
        return NULL;
    }
    return "";
}

bool profile_name_parse(const char *typed, ProfileName *name)
{
    skip_blanks(&typed);
    if (!skip(&typed, "nvidia.com/mig-") && !skip(&typed, "mig.das.com/") && !skip(&typed, "mig-"))
        skip(&typed, "mig");
    skip_blanks(&typed);
    if (!read_number(&typed, &name->compute) || !skip(&typed, "g.") ||
        !read_number(&typed, &name->gigabytes) || !skip(&typed, "gb"))
        return false;
    skip_blanks(&typed);
    const char *suffix = read_suffix(&typed);
    skip_blanks(&typed);
    if (!suffix || *typed)
        return false;
    snprintf(name->canonical, sizeof name->canonical, "%dg.%dgb%s", name->compute, name->gigabytes,
             suffix);
    return true;
}

int profile_name_gigabytes(const char *canonical)
{
    int gigabytes = 0;
    const char *cursor = strchr(canonical, '.');
    return cursor && read_number(&(const char *){cursor + 1}, &gigabytes) ? gigabytes : 0;
}

MediaUse profile_name_media(const char *canonical)
{
    if (strstr(canonical, "+me.all"))
        return MEDIA_ALL;
    if (strstr(canonical, "+me"))
        return MEDIA_EXTRA;
    return strstr(canonical, "-me") ? MEDIA_NONE : MEDIA_PLAIN;
}

int model_gigabytes(const GpuModel *model)
{
    return model->mode != MODE_MIG ? model->card_gigabytes
           : model->profile_count  ? profile_name_gigabytes(model->profiles[0].name)
                                   : 0;
}
