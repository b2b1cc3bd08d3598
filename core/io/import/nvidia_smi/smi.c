#include "core/io/import/nvidia_smi/smi.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-@"
#define DECORATION "=#*<>[]~ -:"

enum { MAX_RECORDS = 4000000, NO_HOST = -1 };

typedef struct {
    Smi *smi;
    Inventory *inventory;
    FileLine origin;
    int host;        /* of lines with no prefix, or NO_HOST before the first */
    int after_rules; /* 1 after a line of dashes, 2 after that and one more line */
    bool is_loop;    /* see has_loop_headings */
    char heading[SMI_LINE_MAX];
} Reading;

/* The host that a tidy line names, as in "[1] 10:22:40 [SUCCESS] gpu-3"; empty for other lines. */
static Span host_in_pssh_heading(const char *line)
{
    const char *mark = strstr(line, " [SUCCESS] ");
    mark = mark ? mark : strstr(line, " [FAILURE] ");
    if (*line != '[' || !mark)
        return (Span){"", 0};
    mark += strlen(" [SUCCESS] ");
    const char *user_end = memchr(mark, '@', strspn(mark, HOST_CHARACTERS));
    mark = user_end ? user_end + 1 : mark;
    return (Span){mark, strspn(mark, HOST_CHARACTERS)};
}

/* The same for what a shell loop echoes: "gpu-3", "=== gpu-3 (pod) ===" or "# Node: gpu-3". Many
 * other lines look like this too. */
static Span host_in_loop_heading(const char *line)
{
    static const char *const nouns[] = {"node", "hostname", "host", "pod"};
    line += strspn(line, DECORATION);
    for (int i = 0; i < COUNT_OF(nouns); i++) {
        const size_t length = strlen(nouns[i]);
        if (strncasecmp(line, nouns[i], length) == 0 && line[length] &&
            strchr(":/= ", line[length])) {
            line += length + strspn(line + length, ":/= ");
            break;
        }
    }
    Span host = {line, strspn(line, HOST_CHARACTERS)};
    const char *rest = line + host.length;
    while (host.length && !isalnum((unsigned char)host.bytes[host.length - 1]))
        host.length--;
    rest += strspn(rest, DECORATION);
    return !*rest || *rest == '(' ? host : (Span){"", 0};
}

/* Takes "host:" off the line. Its length is 0 if there is none. */
static Span take_prefix(const char **line)
{
    const size_t length = strspn(*line, HOST_CHARACTERS);
    if (!length || (*line)[length] != ':')
        return (Span){"", 0};
    const Span host = {*line, length};
    *line += length + 1;
    *line += **line == ' ';
    return host;
}

/* Parses the line, or else what follows its prefix. */
static SmiLine parse(const char *tidy, Span *host, SmiScratch *scratch)
{
    const char *rest = tidy;
    *host = take_prefix(&rest);
    /* "pdsh@admin: gpu-3: ssh exited with exit code 255" is about gpu-3. */
    if (span_equals(*host, "clush") || (host->length && span_find(*host, "pdsh@") == 0))
        *host = take_prefix(&rest);
    /* A prompt, "ops@gpu-3:~$", and a PCI address have no blank after the colon. */
    if (host->length && rest[-1] != ' ' && *rest && !strchr("|+GMN", *rest)) {
        *host = (Span){"", 0};
        rest = tidy;
    }
    SmiLine line = smi_line_parse(rest, scratch);
    if (line.kind == SMI_OTHER)
        line.text = rest;
    return line;
}

bool smi_recognise(Span text)
{
    char tidy[SMI_LINE_MAX];
    SmiScratch scratch;
    Span host;
    for (Span line; span_next_line(&text, &line);) {
        smi_line_tidy(line, tidy);
        if (parse(tidy, &host, &scratch).kind >= SMI_GPU)
            return true;
    }
    return false;
}

static int add_host(Reading *reading, const char *name)
{
    Smi *smi = reading->smi;
    ARRAY_PUSH(smi->hosts, smi->host_count, smi->host_capacity,
               (SmiHost){.name = name, .origin = reading->origin});
    return smi->host_count - 1;
}

static int find_host(Reading *reading, Span name)
{
    Smi *smi = reading->smi;
    const int index = keymap_intern(&smi->host_index, name.bytes, name.length, smi->host_count);
    if (index < smi->host_count)
        return index;
    char *copy = arena_alloc(&smi->arena, name.length + 1);
    smi->record_count++;
    return add_host(reading, memcpy(copy, name.bytes, name.length));
}

static void enter_section(Reading *reading, const char *heading)
{
    const size_t length = strspn(heading, HOST_CHARACTERS);
    if (heading[length] == '[' || heading[length] == ',')
        faults_add_at(reading->inventory->faults, reading->origin,
                      "the output of several hosts is folded into one under '%s'; collect it "
                      "without clush -b or dshbak -c",
                      excerpt(heading).text);
    else if (length &&
             (!heading[length] || heading[length + 1] == '(' || heading[length + 1] == '|'))
        reading->host = find_host(reading, (Span){heading, length});
}

/* dshbak and clush -b put a host between two lines of dashes.
 * Ansible prints "host | CHANGED | rc=0 >>". */
static void watch_for_section(Reading *reading, const char *tidy)
{
    const bool is_rule = strlen(tidy) >= 10 && !tidy[strspn(tidy, "-")];
    if (is_rule && reading->after_rules == 2) {
        enter_section(reading, reading->heading);
        reading->after_rules = 0;
    } else if (is_rule) {
        reading->after_rules = 1;
    } else if (reading->after_rules == 1) {
        memcpy(reading->heading, tidy, strlen(tidy) + 1);
        reading->after_rules = 2;
    } else {
        reading->after_rules = 0;
    }
    if (strstr(tidy, " | rc=") || strstr(tidy, " | UNREACHABLE!"))
        enter_section(reading, tidy);
    if (host_in_pssh_heading(tidy).length)
        reading->host = find_host(reading, host_in_pssh_heading(tidy));
}

/* Which command a line is the output of, as a bit; or 0. */
static unsigned command_of(SmiKind kind)
{
    if (kind == SMI_INSTANCE || kind == SMI_NO_INSTANCES || kind == SMI_NO_MIG)
        return 1U << SMI_INSTANCE;
    return kind == SMI_GPU || kind == SMI_SUMMARY || kind == SMI_PROFILE || kind == SMI_PLACEMENTS
               ? 1U << kind
               : 0;
}

/* A loose heading may as well be the title of a command. It names a host if the output of one
 * command stands under two of them. */
static bool has_loop_headings(Span text)
{
    char tidy[SMI_LINE_MAX];
    SmiScratch scratch;
    unsigned earlier = 0;
    unsigned present = 0;
    bool is_headed = false;
    for (Span line, host; span_next_line(&text, &line);) {
        smi_line_tidy(line, tidy);
        const SmiKind kind = parse(tidy, &host, &scratch).kind;
        if (kind == SMI_OTHER && host_in_loop_heading(tidy).length) {
            earlier |= present;
            present = 0;
            is_headed = true;
        } else if (is_headed && !host.length) {
            present |= command_of(kind);
        }
        if (earlier & present)
            return true;
    }
    return false;
}

static void keep_record(Reading *reading, SmiHost *host, SmiLine line)
{
    Arena *arena = &reading->smi->arena;
    const size_t size = (size_t)line.start_count * sizeof *line.starts;
    line.starts = line.starts ? memcpy(arena_alloc(arena, size), line.starts, size) : NULL;
    line.text = arena_string(arena, line.text);
    line.uuid = arena_string(arena, line.uuid);
    SmiRecord *record = arena_alloc(arena, sizeof *record);
    *record = (SmiRecord){.line = line, .origin = reading->origin};
    if (!host->first)
        host->origin = reading->origin;
    *(host->last ? &host->last->next : &host->first) = record;
    host->last = record;
    host->kinds |= 1U << line.kind;
    reading->smi->record_count++;
}

/* Programs begin their own messages with a word and a colon too. */
static bool is_program(Span prefix)
{
    static const char *const programs[] = {"sudo",  "bash", "-bash",   "sh",
                                           "zsh",   "ssh",  "Warning", "WARNING",
                                           "Error", "Note", "error",   "Stderr"};
    for (int i = 0; i < COUNT_OF(programs); i++) {
        if (span_equals(prefix, programs[i]))
            return true;
    }
    return false;
}

static void read_line(Reading *reading, const char *tidy)
{
    SmiScratch scratch;
    Span prefix;
    const SmiLine line = parse(tidy, &prefix, &scratch);
    if (reading->is_loop && line.kind == SMI_OTHER && host_in_loop_heading(tidy).length &&
        !is_program(prefix)) {
        reading->host = find_host(reading, host_in_loop_heading(tidy));
        prefix.length = 0;
    }
    if (is_program(prefix))
        prefix.length = 0;
    if (!prefix.length)
        watch_for_section(reading, tidy);
    if (!prefix.length && reading->host == NO_HOST && line.kind > SMI_BORDER &&
        line.kind != SMI_SUMMARY_ROW)
        reading->host = add_host(reading, NULL);
    const int index = prefix.length ? find_host(reading, prefix) : reading->host;
    if (index == NO_HOST)
        return;
    SmiHost *host = &reading->smi->hosts[index];
    if (line.kind == SMI_SUMMARY_ROW && !(host->kinds & 1U << SMI_SUMMARY))
        return;
    if (line.kind > SMI_BORDER)
        keep_record(reading, host, line);
    else if (line.kind == SMI_OTHER && !host->unknown_line && *line.text &&
             !host_in_pssh_heading(tidy).length &&
             !(reading->is_loop && host_in_loop_heading(tidy).length))
        host->unknown_line = arena_string(&reading->smi->arena, excerpt(line.text).text);
    if (line.kind == SMI_INSTANCE || line.kind == SMI_BORDER)
        host->table_is_open = line.kind == SMI_INSTANCE;
}

void smi_read(Smi *smi, Inventory *inventory, Span text)
{
    Reading reading = {.smi = smi,
                       .inventory = inventory,
                       .origin.path = inventory->faults->path,
                       .host = NO_HOST,
                       .is_loop = has_loop_headings(text)};
    char tidy[SMI_LINE_MAX];
    for (Span line; span_next_line(&text, &line);) {
        reading.origin.line++;
        smi_line_tidy(line, tidy);
        read_line(&reading, tidy);
        if (smi->record_count > MAX_RECORDS || smi->host_count > CLUSTER_MAX_GPUS) {
            faults_add_at(inventory->faults, reading.origin,
                          "the listings are over the limit of %d rows or %d hosts; split them",
                          MAX_RECORDS, CLUSTER_MAX_GPUS);
            return;
        }
    }
}

static bool has_output(const SmiHost *host)
{
    return host->kinds >> SMI_GPU != 0;
}

/* Which commands' output the host has, as one bit each. */
static unsigned commands_of(const SmiHost *host)
{
    unsigned commands = 0;
    for (int kind = 0; kind <= SMI_FAILED; kind++)
        commands |= host->kinds >> kind & 1 ? command_of((SmiKind)kind) : 0;
    return commands;
}

/* Files that hold a different command each are the parts of one node. */
static void join_parts(Smi *smi, Inventory *inventory)
{
    unsigned commands = 0;
    SmiHost *whole = NULL;
    for (SmiHost *host = smi->hosts; host != END_OF(smi->hosts, smi->host_count); host++) {
        if (host->name ? has_output(host) : commands & commands_of(host))
            return;
        commands |= commands_of(host);
        if (!host->name && (!whole || smi_host_has_listing(host)))
            whole = host;
    }
    for (SmiHost *host = smi->hosts; whole && host != END_OF(smi->hosts, smi->host_count); host++) {
        if (host == whole || host->name)
            continue;
        inventory_note(inventory, host->origin.path, "treated as the same node as %s",
                       whole->origin.path);
        whole->last->next = host->first;
        whole->last = host->last;
        whole->kinds |= host->kinds;
        host->kinds = 0;
    }
}

void smi_finish(Smi *smi, Inventory *inventory)
{
    if (!smi->host_count)
        return;
    join_parts(smi, inventory);
    bool has_named_hosts = false;
    for (int h = 0; h < smi->host_count; h++)
        has_named_hosts |= smi->hosts[h].name && has_output(&smi->hosts[h]);
    for (int h = 0; h < smi->host_count && !faults_full(inventory->faults); h++) {
        const SmiHost *host = &smi->hosts[h];
        if (has_output(host) || (host->kinds & 1U << SMI_QUERY_ROW && !host->name))
            smi_host_read(host, inventory);
        else if (host->name && has_named_hosts)
            inventory_note(inventory, host->name,
                           "left out, because it gave no listing of GPUs: '%s'",
                           host->unknown_line ? host->unknown_line : "");
    }
}

void smi_free(Smi *smi)
{
    free(smi->hosts);
    keymap_free(&smi->host_index);
    arena_free(&smi->arena);
}
