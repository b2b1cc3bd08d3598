#include "core/io/disk/state_path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/text.h"

/* The XDG specification says to ignore a relative path. */
static const char *absolute_variable(const char *name)
{
    const char *value = getenv(name);
    return value && value[0] == '/' ? value : NULL;
}

static bool make_parents(char *path, Error *error)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
            return error_set(error, ERROR_SYSTEM, "cannot create %s: %s", path, strerror(errno));
        *slash = '/';
    }
    return true;
}

char *state_path(const char *name, bool create, Error *error)
{
    const char *state = absolute_variable("XDG_STATE_HOME");
    const char *home = absolute_variable("HOME");
    if (!state && !home) {
        error_set(error, ERROR_SYSTEM,
                  "there is nowhere to keep state; set HOME or XDG_STATE_HOME");
        return NULL;
    }
    AUTO(text_free) Text path = {0};
    text_addf(&path, "%s%s/migplan/%s", state ? state : home, state ? "" : "/.local/state", name);
    return !create || make_parents(path.bytes, error) ? text_take(&path) : NULL;
}
