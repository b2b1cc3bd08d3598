#include "tui/cli/args.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const Setting *last_setting(const Args *args, const char *name)
{
    for (int i = args->setting_count - 1; i >= 0; i--) {
        if (strcmp(args->settings[i].option->name, name) == 0)
            return &args->settings[i];
    }
    return NULL;
}

bool args_flag(const Args *args, const char *name)
{
    return last_setting(args, name) != NULL;
}

const char *args_string(const Args *args, const char *name)
{
    const Setting *setting = last_setting(args, name);
    return setting ? setting->value : NULL;
}

const char *args_next(const Args *args, const char *name, int *cursor)
{
    while (*cursor < args->setting_count) {
        const Setting *setting = &args->settings[(*cursor)++];
        if (strcmp(setting->option->name, name) == 0)
            return setting->value;
    }
    return NULL;
}

int args_choice(const Args *args, const char *name, int otherwise)
{
    const Setting *setting = last_setting(args, name);
    return setting ? option_find_choice(setting->option, setting->value) : otherwise;
}

FlagName args_flag_name(const char *name)
{
    FlagName flag;
    snprintf(flag.text, sizeof flag.text, "--%s", name);
    return flag;
}

bool args_integer(const Args *args, const char *name, int least, int most, int *value, Error *error)
{
    const char *typed = args_string(args, name);
    return !typed ||
           number_parse_integer(args_flag_name(name).text, typed, least, most, value, error);
}

bool args_seed(const Args *args, const char *name, uint64_t *value, Error *error)
{
    const char *typed = args_string(args, name);
    if (!typed)
        return true;
    char *end;
    errno = 0;
    const uint64_t number = strtoull(typed, &end, 10);
    if (!isdigit((unsigned char)*typed) || *end || errno)
        return error_set(error, ERROR_INPUT, "--%s must be a whole number below 2^64, not '%s'",
                         name, typed);
    *value = number;
    return true;
}

bool args_number(const Args *args, const char *name, double least, double most, double *value,
                 Error *error)
{
    const char *typed = args_string(args, name);
    return !typed || number_parse(args_flag_name(name).text, typed, least, most, value, error);
}

bool args_seconds(const Args *args, const char *name, double *value, Error *error)
{
    const char *typed = args_string(args, name);
    return !typed || duration_parse_seconds(args_flag_name(name).text, typed, value, error);
}
