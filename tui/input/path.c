#include "tui/input/path.h"

#include <dirent.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_NAMES = 24 };

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void path_add_renamed(Text *out, const char *path, const char *ending)
{
    const char *dot = strrchr(path_base(path), '.');
    text_add_bytes(out, path, dot && dot > path_base(path) ? (size_t)(dot - path) : strlen(path));
    text_add(out, ending);
}

char *path_expand(const char *typed)
{
    const char *home = getenv("HOME");
    Text path = {0};
    if (home && strncmp(typed, "~/", 2) == 0)
        text_addf(&path, "%s%s", home, typed + 1);
    else
        text_add(&path, strcmp(typed, "-") == 0 ? "./-" : typed);
    return text_take(&path);
}

static bool is_directory(const char *directory, const char *name)
{
    AUTO(text_free) Text path = text_format("%s%s", directory, name);
    struct stat status;
    return stat(text_string(&path), &status) == 0 && S_ISDIR(status.st_mode);
}

/* Never ends inside a UTF-8 character. */
static size_t common_length(const char *a, const char *b)
{
    size_t length = 0;
    while (a[length] && a[length] == b[length])
        length++;
    while (length && (a[length] & 0xC0) == 0x80)
        length--;
    return length;
}

static bool could_end(const char *name, const char *begun)
{
    const bool hidden = name[0] == '.' && (begun[0] != '.' || strcmp(name, ".") == 0);
    return !hidden && strncmp(name, begun, strlen(begun)) == 0;
}

int path_complete(const char *typed, Text *names, Text *completion)
{
    AUTO_FREE char *directory = path_expand(typed);
    const char *begun = path_base(typed);
    directory[path_base(directory) - directory] = '\0';
    AUTO_FREE struct dirent **entries = NULL;
    const int count = scandir(*directory ? directory : ".", &entries, NULL, alphasort);
    int matches = 0;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (could_end(name, begun)) {
            const char *rest = name + strlen(begun);
            const char *slash = matches < MOST_NAMES && is_directory(directory, name) ? "/" : "";
            if (matches == 0)
                text_addf(completion, "%s%s", rest, slash);
            else
                text_truncate(completion, common_length(text_string(completion), rest));
            if (matches++ < MOST_NAMES)
                text_addf(names, "%s%s  ", name, slash);
        }
        free(entries[i]);
    }
    if (matches > MOST_NAMES)
        text_addf(names, "and %d more", matches - MOST_NAMES);
    return matches;
}
