#include "core/io/import/kubernetes/api/plugin_resources.h"

#include <string.h>

#define MIG_PREFIX "nvidia.com/mig-"

Excerpt plugin_cut_at(const char *text, const char *ending)
{
    Excerpt cut = excerpt(text);
    char *at = strstr(cut.text, ending);
    if (at)
        *at = '\0';
    return cut;
}

const char *plugin_profile(Inventory *inventory, const char *resource)
{
    const char *slash = strchr(resource, '/');
    return slash ? inventory_profile(inventory, plugin_cut_at(slash + 1, ".shared").text) : NULL;
}

const char *plugin_single_profile(Inventory *inventory, const Value *labels)
{
    const char *mark = strstr(field_text(labels, PRODUCT_LABEL), "-MIG-");
    return inventory_profile(inventory, mark ? plugin_cut_at(mark + 1, "-SHARED").text
                                             : field_text(labels, GKE_PARTITION_LABEL));
}

int plugin_label(const KubeNode *node, const char *resource, const char *suffix)
{
    AUTO(text_free)
    Text key = text_format(
        "%s.%s", plugin_cut_at(kube_standard_resource(node, resource), ".shared").text, suffix);
    return field_count(field_find(node->labels, key.bytes));
}

int plugin_replicas(const KubeNode *node, const char *resource)
{
    const int gke =
        field_count(field_find(node->labels, "cloud.google.com/gke-max-shared-clients-per-gpu"));
    return max_int(1, max_int(gke, plugin_label(node, resource, "replicas")));
}

Excerpt plugin_counted_resource(const Value *label)
{
    const Excerpt name = plugin_cut_at(label->key, ".count");
    ProfileName profile;
    return strcmp(label->key + strlen(name.text), ".count") == 0 &&
                   (strcmp(name.text, GPU_RESOURCE) == 0 ||
                    (strstr(name.text, MIG_PREFIX) && profile_name_parse(name.text, &profile)))
               ? name
               : excerpt("");
}

bool plugin_offers(const KubeNode *node, const char *resource)
{
    AUTO(text_free) Text shared = text_format("%s.shared", resource);
    return field_count(field_find(node->capacity, resource)) ||
           field_count(field_find(node->capacity, shared.bytes));
}

/* NVIDIA's network cards have resources in the same domain. */
static bool may_be_alias(const char *resource)
{
    static const char *const others[] = {"hostdev", "rdma", "mlnx",   "nic",     "roce",
                                         "sriov",   "/ib",  "gpumem", "gpucores"};
    ProfileName profile;
    const Excerpt name = plugin_cut_at(resource, ".shared");
    bool may = strcmp(name.text, GPU_RESOURCE) != 0 && !profile_name_parse(name.text, &profile);
    for (int i = 0; i < COUNT_OF(others); i++)
        may &= !strstr(resource, others[i]);
    return may;
}

/* The one resource that the labels count as often as this one, and that the node lacks. Under the
 * mixed strategy nvidia.com/gpu.count has the cards, so a profile comes first. */
static Excerpt find_standard(const KubeNode *node, const Value *capacity)
{
    Excerpt found = excerpt("");
    int matches = 0;
    bool has_profiles = false;
    for (const Value *label = value_members(node->labels); label; label = label->next) {
        const Excerpt resource = plugin_counted_resource(label);
        const bool is_profile = strstr(resource.text, MIG_PREFIX);
        has_profiles |= is_profile;
        if (!*resource.text || plugin_offers(node, resource.text) ||
            (long long)field_count(label->text) * plugin_replicas(node, resource.text) !=
                field_count(capacity->text))
            continue;
        if (is_profile || !matches)
            found = resource;
        matches += is_profile;
    }
    const bool is_single = strstr(field_text(node->labels, PRODUCT_LABEL), "-MIG-");
    return matches == 1 || (!matches && (is_single || !has_profiles)) ? found : excerpt("");
}

void plugin_find_aliases(Kube *kube)
{
    for (KubeNode *node = kube->nodes; node != END_OF(kube->nodes, kube->node_count); node++) {
        KubeAlias aliases[MODEL_MAX_PROFILES];
        int count = 0;
        for (const Value *each = value_members(node->capacity); each && count < COUNT_OF(aliases);
             each = each->next) {
            if (!field_count(each->text) || !may_be_alias(each->key))
                continue;
            const Excerpt standard = find_standard(node, each);
            if (!*standard.text)
                continue;
            aliases[count++] =
                (KubeAlias){each->key, value_store_text(&kube->store, standard.text)};
            keymap_intern_name(&kube->gpu_resources, each->key, 0);
        }
        const size_t size = (size_t)count * sizeof *aliases;
        node->aliases = memcpy(arena_alloc(&kube->store.arena, size), aliases, size);
        node->alias_count = count;
    }
}
