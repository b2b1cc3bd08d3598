#include "core/io/import/nvidia_smi/smi_query.h"

#include <stdio.h>
#include <string.h>

#include "core/io/text/scan.h"
#include "core/model/catalog.h"

typedef struct {
    char text[128];
} Field;

/* Takes the first field off the line, which becomes NULL after the last. */
static Field next_field(const char **line)
{
    Field field = {""};
    if (!*line)
        return field;
    const size_t length = strcspn(*line, ",");
    const Span trimmed = span_trim((Span){*line, length});
    snprintf(field.text, sizeof field.text, "%.*s", (int)trimmed.length, trimmed.bytes);
    *line = (*line)[length] ? *line + length + 1 : NULL;
    return field;
}

static bool is_one_of(const char *text, const char *const *words)
{
    while (*words && strcmp(text, *words) != 0)
        words++;
    return *words != NULL;
}

static MigMode read_mode(const char *text)
{
    static const char *const off[] = {"Disabled", "[N/A]", "N/A", "[Not Supported]", NULL};
    if (strcmp(text, "Enabled") == 0)
        return MODE_ENABLED;
    return is_one_of(text, off) ? MODE_DISABLED : MODE_UNKNOWN;
}

bool smi_query_is_header(const char *line)
{
    static const char *const columns[] = {"index",
                                          "uuid",
                                          "mig.mode.current",
                                          "mig.mode.pending",
                                          "persistence_mode",
                                          "ecc.mode.current",
                                          NULL};
    const bool prefixed = strstr(line, ": ");
    while (line && !prefixed) {
        if (is_one_of(next_field(&line).text, columns))
            return true;
    }
    return false;
}

bool smi_query_is_row(const char *line)
{
    const bool prefixed = strstr(line, ": ");
    while (line && !prefixed) {
        if (read_mode(next_field(&line).text) != MODE_UNKNOWN)
            return true;
    }
    return false;
}

static int read_index(const char *text)
{
    int index;
    return scan_number(&text, &index) && !*text ? index : INVENTORY_UNKNOWN;
}

static const char *guess_column(const char *text, bool is_first)
{
    if (is_first && read_index(text) != INVENTORY_UNKNOWN)
        return "index";
    if (strncmp(text, "GPU-", strlen("GPU-")) == 0)
        return "uuid";
    if (read_mode(text) != MODE_UNKNOWN)
        return "mig.mode.current";
    return strncmp(text, "NVIDIA ", strlen("NVIDIA ")) == 0 || catalog_find(text) ? "name" : "";
}

QueryRow smi_query_read(Inventory *inventory, const char *header, const char *line)
{
    static const char *const uuid_columns[] = {"uuid", "gpu_uuid", NULL};
    static const char *const name_columns[] = {"name", "gpu_name", NULL};
    QueryRow row = {.index = INVENTORY_UNKNOWN};
    const bool has_header = header != NULL;
    for (bool is_first = true; line; is_first = false) {
        const Field field = next_field(&line);
        const Field titled = next_field(&header);
        const char *column = has_header ? titled.text : guess_column(field.text, is_first);
        if (strcmp(column, "index") == 0)
            row.index = read_index(field.text);
        else if (strcmp(column, "mig.mode.current") == 0 && row.mode == MODE_UNKNOWN)
            row.mode = read_mode(field.text);
        else if (is_one_of(column, uuid_columns))
            row.uuid = inventory_string(inventory, field.text);
        else if (is_one_of(column, name_columns))
            row.product = inventory_string(inventory, field.text);
    }
    return row;
}
