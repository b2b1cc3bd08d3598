/* It turns the patterns into edits of the items that they match, so any key of a scenario works. */
#include "core/io/plans/policy.h"

#include <fnmatch.h>
#include <string.h>

#include "core/io/disk/file.h"
#include "core/io/plans/parts.h"
#include "core/io/text/decode.h"
#include "core/io/yaml/document.h"

typedef enum { NODES, SERVICES, WORKLOADS, LIST_COUNT } List;

static const Form policy_form = {
    .noun = "a policy",
    .example = "{nodes: [{name: \"gpu-*\", cost: 32.8}]}",
    .keys = (const char *const[]){"nodes", "services", "workloads"},
    .key_count = LIST_COUNT,
    .has_templates = true,
};

/* A service passes these on to its workloads. */
static const Form replica_keys = {
    .keys = (const char *const[]){"pinned", "load_seconds", "models", "job", "restartable"},
    .key_count = 5,
};

typedef struct {
    const Cluster *cluster;
    Text *notes;
    Faults *faults;
    Arena arena;
    Value **changes[LIST_COUNT]; /* by node, service and workload; NULL for none */
    Cluster *result;
} Policy;

bool policy_matches(const char *pattern, const char *name)
{
    return strcmp(pattern, name) == 0 || fnmatch(pattern, name, 0) == 0;
}

static int count_of(const Cluster *cluster, List list)
{
    return list == NODES      ? cluster->node_count
           : list == SERVICES ? cluster->service_count
                              : cluster->workload_count;
}

static const char *name_of(const Cluster *cluster, List list, int index)
{
    return list == NODES      ? cluster->nodes[index].name
           : list == SERVICES ? cluster->services[index].name
                              : cluster->workloads[index].name;
}

/* Returns a copy of `value` that comes before `next`. */
static Value *prepend(Policy *policy, Value value, const Value *next)
{
    Value *copy = arena_alloc(&policy->arena, sizeof *copy);
    *copy = value;
    copy->next = next;
    return copy;
}

/* A later member replaces an earlier one. */
static void set_member(Policy *policy, List list, int index, const Value *member)
{
    Value **change = &policy->changes[list][index];
    const Value name = {"name", name_of(policy->cluster, list, index), .line = member->line};
    const Value *members = prepend(policy, *member, NULL);
    for (const Value *old = *change ? (*change)->first : &name; old; old = old->next) {
        if (!value_key_matches(old->key, member->key))
            members = prepend(policy, *old, members);
    }
    *change =
        prepend(policy, (Value){"", "", members, .line = member->line, .kind = VALUE_MAP}, NULL);
}

static void apply_item(Policy *policy, List list, const Value *item, const Value *name)
{
    const Cluster *cluster = policy->cluster;
    AUTO_FREE bool *matched = alloc_array(count_of(cluster, list), sizeof *matched);
    bool any = false;
    for (int i = 0; i < count_of(cluster, list); i++)
        any |= matched[i] = policy_matches(name->text, name_of(cluster, list, i));
    if (!any)
        note_add(policy->notes, (FileLine){policy->faults->path, item->line},
                 "'%s' matches none of the %s", excerpt(name->text).text, policy_form.keys[list]);
    for (const Value *member = item->first; any && member; member = member->next) {
        const bool passed_on = list == SERVICES && value_find_key(&replica_keys, member->key) >= 0;
        const List target = passed_on ? WORKLOADS : list;
        for (int i = 0; member != name && i < count_of(cluster, target); i++) {
            const int owner = passed_on ? cluster->workloads[i].service : i;
            if (owner != NO_SERVICE && matched[owner])
                set_member(policy, target, i, member);
        }
    }
}

/* Gives the list's changes as a member that comes before `next`. */
static const Value *list_changes(Policy *policy, List list, int line, const Value *next)
{
    const Value *items = NULL;
    for (int i = count_of(policy->cluster, list); i-- > 0;) {
        if (policy->changes[list][i])
            items = prepend(policy, *policy->changes[list][i], items);
    }
    return prepend(
        policy, (Value){policy_form.keys[list], "", items, .line = line, .kind = VALUE_LIST}, next);
}

static bool take_policy(void *context, const Value *root)
{
    static const char example[] = "[{name: \"billing/*\", pinned: true}]";
    Policy *policy = context;
    Faults *faults = policy->faults;
    const Value *found[LIST_COUNT];
    if (policy->result)
        return faults_add(faults, root->line, "a policy is one document; remove the '---'");
    if (!value_read_form(root, &policy_form, found, faults))
        return false;
    for (List list = 0; list < LIST_COUNT; list++) {
        value_expect(found[list], VALUE_LIST, example, faults);
        for (const Value *item = value_items(found[list]); item; item = item->next) {
            const Value *name = value_get(item, "name");
            if (name && name->kind == VALUE_SCALAR)
                apply_item(policy, list, item, name);
            else
                faults_add(faults, item->line, "an item needs a name or a pattern, as in %s",
                           example);
        }
    }
    const Value *lists = NULL;
    for (List list = 0; list < LIST_COUNT; list++)
        lists = list_changes(policy, list, root->line, lists);
    const Value change = {"change", "", lists, .line = root->line, .kind = VALUE_MAP};
    const Value edit = {"", "", &change, .line = root->line, .kind = VALUE_MAP};
    policy->result =
        faults->count ? NULL : edits_apply(policy->cluster, &edit, policy->notes, faults);
    return policy->result;
}

Cluster *policy_apply(const Cluster *cluster, const char *path, Text *notes, Error *error)
{
    AUTO(text_free) Text bytes = {0};
    if (!file_read(path, &bytes, error))
        return NULL;
    Faults faults = {.path = file_label(path)};
    Policy policy = {cluster, notes, .faults = &faults};
    for (List list = 0; list < LIST_COUNT; list++)
        policy.changes[list] = (Value **)alloc_array(count_of(cluster, list), sizeof(Value *));
    AUTO(text_free) Text storage = {0};
    Span text;
    if (decode_text(bytes.bytes, bytes.length, &storage, &text, NULL, &faults))
        document_read(text, &(DocumentSink){&policy, .document = take_policy}, &faults);
    if (faults.count)
        cluster_free(policy.result);
    Cluster *result = faults.count ? NULL : policy.result ? policy.result : cluster_copy(cluster);
    /* No file holds this. */
    if (result && cluster->script_mark)
        result->script_mark = registry_string(result->registry, cluster->script_mark);
    for (List list = 0; list < LIST_COUNT; list++)
        free((void *)policy.changes[list]);
    arena_free(&policy.arena);
    faults_finish(&faults, error);
    return result;
}
