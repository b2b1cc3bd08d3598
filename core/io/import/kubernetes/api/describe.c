/* The text of `kubectl describe nodes`. */
#include <ctype.h>
#include <string.h>

#include "core/io/import/kubernetes/api/api.h"
#include "core/io/text/scan.h"

typedef enum { LABELS, ANNOTATIONS, TAINTS, CAPACITY, ALLOCATABLE, REQUESTED, OTHER } Section;

static const char *const headings[OTHER] = {
    "Labels:", "Annotations:", "Taints:", "Capacity:", "Allocatable:", "Allocated resources:"};

typedef struct {
    Kube *kube;
    Inventory *inventory;
    KubeNode node; /* its name is NULL before the first */
    Value *sections[OTHER];
    Section section;
    size_t indent; /* of the headings */
} Reading;

bool describe_recognise(Span text)
{
    bool named = false;
    for (Span line; span_next_line(&text, &line);) {
        line = span_trim(line);
        named |= span_starts_with(line, "Name:");
        if (named && (span_starts_with(line, "Roles:") || span_equals(line, "Capacity:")))
            return true;
    }
    return false;
}

static Value *add_member(Reading *reading, Value *parent, const char *key, const char *text)
{
    Arena *arena = &reading->kube->store.arena;
    Value *member = arena_alloc(arena, sizeof *member);
    *member = (Value){
        .key = arena_string(arena, key), .text = arena_string(arena, text), .next = parent->first};
    parent->first = member;
    return member;
}

/* Ends the text at its first separator, and returns what follows that. */
static char *split(char *text, const char *separators)
{
    char *rest = text + strcspn(text, separators);
    if (*rest)
        *rest++ = '\0';
    return rest + strspn(rest, " \t");
}

static void read_entry(Reading *reading, char *entry)
{
    if (reading->section == OTHER || strcmp(entry, "<none>") == 0)
        return;
    Value **section = &reading->sections[reading->section];
    if (!*section) {
        *section = arena_alloc(&reading->kube->store.arena, sizeof **section);
        **section = (Value){
            .key = "", .text = "", .kind = reading->section == TAINTS ? VALUE_LIST : VALUE_MAP};
    }
    if (!*entry)
        return;
    if (reading->section == TAINTS) {
        Value *taint = add_member(reading, *section, "", "");
        taint->kind = VALUE_MAP;
        add_member(reading, taint, "effect", split(entry, ":"));
        add_member(reading, taint, "value", split(entry, "="));
        add_member(reading, taint, "key", entry);
        return;
    }
    char *text = split(entry, reading->section == LABELS ? "=" : ": \t");
    split(text, " \t");
    add_member(reading, *section, entry, text);
}

static void finish_node(Reading *reading)
{
    KubeNode *node = &reading->node;
    node->labels = reading->sections[LABELS];
    node->annotations = reading->sections[ANNOTATIONS];
    node->taints = reading->sections[TAINTS];
    node->capacity = reading->sections[CAPACITY];
    node->allocatable = reading->sections[ALLOCATABLE];
    node->requested = reading->sections[REQUESTED];
    inventory_begin_node(reading->inventory);
    for (const Value *each = value_members(node->annotations); each; each = each->next) {
        if (strstr(each->key, "nvidia-register") || strstr(each->key, "vgpu-register"))
            faults_add_at(reading->inventory->faults, node->origin,
                          "%s: 'kubectl describe' does not say which pod has which GPU under HAMi "
                          "or Volcano; run " KUBECTL_COMMAND,
                          node->name);
    }
    inventory_end_node(reading->inventory, node->name);
    if (node->name)
        kube_add_node(reading->kube, reading->inventory, *node);
    *reading = (Reading){.kube = reading->kube, .inventory = reading->inventory, .section = OTHER};
}

static void read_line(Reading *reading, char *line, size_t indent, FileLine origin)
{
    const char *at = line;
    if ((!reading->node.name || indent <= reading->indent) && scan_word(&at, "Name:")) {
        if (reading->node.name)
            finish_node(reading);
        reading->node =
            (KubeNode){.name = inventory_node_name(reading->inventory, at), .origin = origin};
        reading->indent = indent;
    }
    if (!reading->node.name)
        return;
    if (scan_word(&at, "Unschedulable:") && strstr(at, "true"))
        reading->node.cordon_reason = "Kubernetes has marked the node unschedulable";
    if (scan_word(&at, "Ready ") && strncmp(at + strspn(at, " "), "True", 4) != 0)
        reading->node.cordon_reason = "the node is not Ready";
    /* People filter this text with grep, which may leave only the table's own heading. */
    if (scan_word(&at, "Resource ") && strstr(at, "Requests"))
        reading->section = REQUESTED;
    else if (isupper((unsigned char)*line) && indent <= reading->indent)
        reading->section = OTHER;
    for (int s = 0; s < OTHER; s++) {
        if (strncmp(line, headings[s], strlen(headings[s])) == 0) {
            reading->section = (Section)s;
            line = split(line, ":");
        }
    }
    /* The heading alone does not show that the table is there. */
    if (reading->section != REQUESTED || strstr(line, "nvidia.com/"))
        read_entry(reading, line);
}

void describe_read(Kube *kube, Inventory *inventory, Span text)
{
    Reading reading = {.kube = kube, .inventory = inventory, .section = OTHER};
    AUTO(text_free) Text copy = {0};
    int number = 0;
    for (Span line; span_next_line(&text, &line);) {
        const Span trimmed = span_trim(line);
        number++;
        if (!trimmed.length)
            continue;
        text_add_bytes(text_clear(&copy), trimmed.bytes, trimmed.length);
        read_line(&reading, copy.bytes, (size_t)(trimmed.bytes - line.bytes),
                  inventory_origin(inventory, number));
    }
    finish_node(&reading);
}
