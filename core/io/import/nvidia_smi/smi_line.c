#include "core/io/import/nvidia_smi/smi_line.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "core/io/import/nvidia_smi/smi_query.h"
#include "core/io/text/scan.h"

void smi_line_tidy(Span line, char tidy[SMI_LINE_MAX])
{
    size_t length = 0;
    for (size_t at = 0; at < line.length && length + 1 < SMI_LINE_MAX;) {
        char byte = line.bytes[at++];
        if (byte == '\t' || (byte == '>' && !length))
            byte = ' ';
        if (byte != ' ' || (length && tidy[length - 1] != ' '))
            tidy[length++] = byte;
    }
    tidy[length - (length && tidy[length - 1] == ' ')] = '\0';
}

static const char *keep(SmiScratch *scratch, const char *text, size_t length)
{
    snprintf(scratch->text, sizeof scratch->text, "%.*s", (int)length, text);
    return scratch->text;
}

/* "| 0 MIG 1g.5gb 19 9 6:1 |" or "| 0 MIG 1g.5gb 19 7/7 4.75 No 14 0 0 |". A row of compute
 * instances has two numbers before "MIG". */
static SmiLine parse_table_row(const char *at, SmiScratch *scratch)
{
    SmiLine line = {0};
    scan_word(&at, "|");
    if (!scan_number(&at, &line.gpu) || !scan_word(&at, "MIG") || (*at && *at != ' '))
        return line;
    line.kind = SMI_DAMAGED;
    at += *at == ' ';
    const size_t length = strcspn(at, " ");
    line.text = keep(scratch, at, length);
    at += length;
    if (!scan_number(&at, &line.id) || !scan_number(&at, &line.instance))
        return line;
    if (scan_word(&at, "/"))
        line.kind = SMI_PROFILE;
    else if (scan_number(&at, &line.start) && scan_word(&at, ":") && scan_number(&at, &line.size))
        line.kind = SMI_INSTANCE;
    return line;
}

/* "19 Placements: {0,1,2}:1" or "0 Placement : {0}:8". */
static void parse_placements(const char *at, SmiLine *line, SmiScratch *scratch)
{
    line->kind = SMI_DAMAGED;
    if (!scan_number(&at, &line->id) ||
        !(scan_word(&at, "Placements") || scan_word(&at, "Placement")) || !scan_word(&at, ":") ||
        !scan_word(&at, "{"))
        return;
    do {
        if (line->start_count == MODEL_MAX_SLICES ||
            !scan_number(&at, &scratch->starts[line->start_count++]))
            return;
    } while (scan_word(&at, ","));
    line->starts = scratch->starts;
    if (scan_word(&at, "}") && scan_word(&at, ":") && scan_number(&at, &line->size))
        line->kind = SMI_PLACEMENTS;
}

/* "NVIDIA A30 (UUID: GPU-5d0a)". People cut the UUID off before they paste. */
static void parse_product(const char *at, SmiLine *line, SmiScratch *scratch)
{
    at += *at == ' ';
    keep(scratch, at, strlen(at));
    char *mark = strstr(scratch->text, " (UUID");
    if (!mark && strncmp(at, "NVIDIA ", strlen("NVIDIA ")) != 0)
        return;
    line->kind = SMI_GPU;
    line->text = scratch->text;
    if (!mark)
        return;
    *mark = '\0';
    char *uuid = strstr(mark + 1, "GPU-");
    char *end = uuid ? strchr(uuid, ')') : NULL;
    if (end) {
        *end = '\0';
        line->uuid = uuid;
    }
}

static SmiLine parse_gpu_line(const char *at, SmiScratch *scratch)
{
    SmiLine line = {0};
    if (!scan_number(&at, &line.gpu))
        return line;
    if (scan_word(&at, "Profile ID"))
        parse_placements(at, &line, scratch);
    else if (scan_word(&at, ":"))
        parse_product(at, &line, scratch);
    return line;
}

/* "1c.3g.20gb Device 0: (UUID: MIG-7f13)". Old drivers end the UUID with "/GI/CI". */
static SmiLine parse_device(const char *at, int compute, SmiScratch *scratch)
{
    SmiLine line = {.kind = SMI_DEVICE, .size = compute, .instance = -1};
    line.text = keep(scratch, at, strcspn(at, " "));
    at = strchr(at, '/');
    if (at && scan_word(&at, "/"))
        scan_number(&at, &line.instance);
    return line;
}

static SmiKind classify_message(const char *text)
{
    static const char *const failures[] = {"No GPU instances found",
                                           "Failed to display GPU instances",
                                           "Failed to initialize NVML",
                                           "NVIDIA-SMI has failed",
                                           "Unable to determine the device handle",
                                           "NVIDIA-SMI couldn't find"};
    const char *at = text;
    if (scan_word(&at, "No MIG-enabled devices found"))
        return SMI_NO_MIG;
    for (int i = 0; i < COUNT_OF(failures); i++) {
        if (!scan_word(&at, failures[i]))
            continue;
        if (strstr(at, "Insufficient Permission"))
            return SMI_DENIED;
        const bool nothing_found = i < 2 && scan_word(&at, ": Not Found");
        return nothing_found ? SMI_NO_INSTANCES : SMI_FAILED;
    }
    /* Not after a colon that may follow a host's name. */
    const char *denial = strstr(text, "Insufficient Permission");
    return denial && (denial == text || strcspn(text, " ") < strcspn(text, ":")) ? SMI_DENIED
                                                                                 : SMI_OTHER;
}

static SmiLine parse_command(const char *command, SmiScratch *scratch)
{
    const char *query = strstr(command, "--query-gpu");
    const char *listing = strstr(command, " mig ");
    if (listing && strstr(listing, "-lgi") && (strstr(listing, " -i ") || strstr(listing, " --id")))
        return (SmiLine){.kind = SMI_SOME_GPUS};
    if (!query)
        return (SmiLine){0};
    query += strlen("--query-gpu");
    query += strspn(query, "= '\"");
    return (SmiLine){.kind = SMI_COLUMNS, .text = keep(scratch, query, strcspn(query, " '\""))};
}

/* Finds a row that follows other text on its line. Ignoring it would lose an instance. */
static bool has_misplaced_row(const char *tidy, SmiScratch *scratch)
{
    for (const char *bar = tidy; *bar && (bar = strchr(bar + 1, '|'));) {
        if (parse_table_row(bar, scratch).kind == SMI_INSTANCE)
            return true;
    }
    return false;
}

SmiLine smi_line_parse(const char *tidy, SmiScratch *scratch)
{
    const char *at = tidy;
    if (has_misplaced_row(tidy, scratch))
        return (SmiLine){.kind = SMI_DAMAGED};
    if (scan_word(&at, "+-"))
        return (SmiLine){.kind = SMI_BORDER};
    if (scan_word(&at, "| GPU instances:") || scan_word(&at, "GPU instances:"))
        return (SmiLine){.kind = SMI_TITLE};
    if (scan_word(&at, "GPU "))
        return parse_gpu_line(at, scratch);
    SmiLine line = parse_table_row(tidy, scratch);
    if (line.kind != SMI_OTHER)
        return line;
    if (*tidy == '|') {
        const bool is_title = scan_word(&at, "| NVIDIA-SMI ") || scan_word(&at, "| MIG devices:");
        return (SmiLine){.kind = is_title ? SMI_SUMMARY : SMI_SUMMARY_ROW, .text = tidy};
    }
    if (scan_word(&at, "MIG ") && scan_number(&at, &line.size) && strstr(at, " Device "))
        return parse_device(tidy + strlen("MIG "), line.size, scratch);
    const char *command = strstr(tidy, "nvidia-smi ");
    if (command)
        return parse_command(command, scratch);
    line = (SmiLine){.kind = classify_message(tidy), .text = tidy};
    if (line.kind == SMI_OTHER && smi_query_is_header(tidy))
        line.kind = SMI_COLUMNS;
    else if (line.kind == SMI_OTHER && smi_query_is_row(tidy))
        line.kind = SMI_QUERY_ROW;
    return line;
}
