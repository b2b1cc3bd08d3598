/* Nodes that offer their instances as counted resources: NVIDIA's device plugin, GKE and nos. */
#include <string.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/kubernetes/gpu_sources.h"
#include "core/io/text/scan.h"

#define STATE_LABEL "nvidia.com/mig.config.state"
#define COUNTS_ADVICE \
    "its labels and resources disagree, so dump it again once its device plugin has restarted"

static Excerpt without(const char *text, const char *ending)
{
    Excerpt cut = excerpt(text);
    char *at = strstr(cut.text, ending);
    if (at)
        *at = '\0';
    return cut;
}

const char *device_plugin_profile(Inventory *inventory, const char *resource)
{
    const char *slash = strchr(resource, '/');
    return slash ? inventory_profile(inventory, without(slash + 1, ".shared").text) : NULL;
}

const char *device_plugin_single_profile(Inventory *inventory, const Value *labels)
{
    const char *mark = strstr(field_text(labels, PRODUCT_LABEL), "-MIG-");
    return inventory_profile(inventory, mark ? without(mark + 1, "-SHARED").text
                                             : field_text(labels, GKE_PARTITION_LABEL));
}

/* The number in a label such as nvidia.com/mig-1g.10gb.count, or 0. */
static int resource_label(const KubeNode *node, const char *resource, const char *suffix)
{
    AUTO(text_free) Text key = text_format("%s.%s", without(resource, ".shared").text, suffix);
    return field_count(field_find(node->labels, key.bytes));
}

int device_plugin_replicas(const KubeNode *node, const char *resource)
{
    const int gke =
        field_count(field_find(node->labels, "cloud.google.com/gke-max-shared-clients-per-gpu"));
    return max_int(1, max_int(gke, resource_label(node, resource, "replicas")));
}

static const char *read_product(Inventory *inventory, const KubeNode *node)
{
    const char *product = field_text(node->labels, PRODUCT_LABEL);
    if (*product)
        return inventory_string(inventory, without(without(product, "-SHARED").text, "-MIG-").text);
    /* "nvidia-tesla-a100" is the 40 GB card, and "nvidia-h100-mega-80gb" an H100. */
    const char *type = field_text(node->labels, "cloud.google.com/gke-accelerator");
    if (!scan_word(&type, "nvidia-"))
        return NULL;
    if (strcmp(type, "tesla-a100") == 0)
        return "A100-40GB";
    AUTO(text_free) Text name = text_format("%s...", strstr(type, "-mega") ? "H100-80GB" : type);
    return inventory_string(inventory, name.bytes);
}

/* Returns why the node cannot be trusted with new pods, or NULL. */
static const char *count_resources(Inventory *inventory, const KubeNode *node, const char *single,
                                   CountedNode *counted)
{
    const char *doubt = NULL;
    for (const Value *each = value_members(node->capacity ? node->capacity : node->allocatable);
         each; each = each->next) {
        const bool is_gpu = strcmp(without(each->key, ".shared").text, GPU_RESOURCE) == 0;
        const char *profile = is_gpu ? single : device_plugin_profile(inventory, each->key);
        const int offered = field_count(each->text);
        if (!offered || (!is_gpu && !profile))
            continue;
        const int replicas = device_plugin_replicas(node, each->key);
        const int count = (offered + replicas - 1) / replicas;
        const int labelled = resource_label(node, each->key, "count");
        if (profile)
            counted_node_add(counted, profile, count);
        else
            counted->whole_gpus += min_int(count, INVENTORY_MAX_NODE_GPUS + 1);
        if (profile && labelled && labelled != count)
            doubt = "its labels and its resources count different numbers of instances, and the "
                    "resources were read; dump it again once its device plugin has restarted";
        else if (profile && node->allocatable &&
                 field_count(field_find(node->allocatable, each->key)) < offered)
            doubt = "some of its instances are unhealthy, and the dump does not say which";
    }
    return doubt;
}

/* nos has an annotation for each GPU, profile and use: "status-gpu-0-1g.10gb-used: 2". */
static bool add_nos_instances(Inventory *inventory, const KubeNode *source, InventoryNode *node)
{
    for (const Value *each = value_members(source->annotations); each; each = each->next) {
        const char *key = each->key;
        int index;
        if (!scan_word(&key, "nos.nebuly.com/status-gpu-") || !scan_number(&key, &index) ||
            !scan_word(&key, "-"))
            continue;
        InstanceRecord instance = inventory_new_record(source->origin);
        instance.use = strstr(key, "-free") ? INSTANCE_IDLE : INSTANCE_BUSY;
        instance.profile =
            inventory_profile(inventory, without(without(key, "-free").text, "-used").text);
        InventoryGpu *gpu =
            instance.profile ? inventory_gpu(inventory, node, index, source->origin) : NULL;
        for (int i = 0; gpu && i < min_int(field_count(each->text), MODEL_MAX_SLICES + 1); i++)
            inventory_add_instance(inventory, gpu, instance);
    }
    return node->gpu_count > 0;
}

/* A GPU with MIG on and no instance adds no resource, and neither does a plugin that is down. */
static bool has_empty_gpus(const KubeNode *node, const CountedNode *counted)
{
    return strcmp(field_text(node->labels, "nvidia.com/mig.strategy"), "mixed") == 0 &&
           strcmp(field_text(node->labels, STATE_LABEL), "success") == 0 &&
           strcmp(field_text(node->labels, "nvidia.com/gpu.replicas"), "0") == 0 &&
           (node->capacity || node->allocatable) &&
           resource_label(node, GPU_RESOURCE, "count") > counted->whole_gpus;
}

static void lay_out(Inventory *inventory, const KubeNode *source, InventoryNode *node,
                    CountedNode *counted)
{
    const int labelled = node->uniform ? 0 : resource_label(source, GPU_RESOURCE, "count");
    if (add_nos_instances(inventory, source, node)) {
        inventory_gpu(inventory, node, max_int(labelled, 1) - 1, source->origin);
        for (int g = 0; g < node->gpu_count; g++)
            node->gpus[g].product = counted->product;
        node->lists_all_gpus = labelled > 0;
        return;
    }
    const int gpus = labelled || node->uniform ? labelled : inventory->options->gpus;
    counted->mig_gpus = gpus > 0 ? max_int(gpus - counted->whole_gpus, 0) : INVENTORY_UNKNOWN;
    if (!counted->profile_count && !has_empty_gpus(source, counted)) {
        counted->whole_gpus = max_int(gpus, counted->whole_gpus);
        counted->mig_gpus = 0;
    }
    counted_node_lay_out(inventory, node, counted, COUNTS_ADVICE);
}

static Manager find_manager(const Value *labels)
{
    if (field_find(labels, "nos.nebuly.com/gpu-partitioning") ||
        field_find(labels, GKE_PARTITION_LABEL))
        return MANAGER_STATIC;
    return field_find(labels, "nvidia.com/mig.config") ||
                   field_find(labels, "nvidia.com/gpu.deploy.mig-manager")
               ? MANAGER_GPU_OPERATOR
               : MANAGER_STATIC;
}

static bool has_instances(const InventoryNode *node)
{
    for (int g = 0; node && g < node->gpu_count; g++) {
        if (node->gpus[g].instances)
            return true;
    }
    return false;
}

/* Says why a node that offers no instances and no whole GPU is left out. */
static void explain_absence(Inventory *inventory, const KubeNode *source, const char *product)
{
    if (!source->capacity && !source->allocatable && product)
        faults_add_at(inventory->faults, source->origin,
                      "%s: the node's capacity is missing, so the dump is cut short or filtered; "
                      "run " KUBECTL_COMMAND,
                      source->name);
    else if (product)
        inventory_note(inventory, source->name,
                       "left out: it offers no GPU; if its device plugin is down, dump it again "
                       "later, and under DRA, " DRA_ADVICE);
}

void device_plugin_add_node(Inventory *inventory, const KubeNode *source)
{
    InventoryNode *node = inventory_find_node(inventory, source->name);
    if (node && node->offer != OFFER_UNKNOWN)
        return;
    const char *single = device_plugin_single_profile(inventory, source->labels);
    CountedNode counted = {.product = read_product(inventory, source)};
    const char *doubt = count_resources(inventory, source, single, &counted);
    if (!counted.profile_count && !counted.whole_gpus && !has_empty_gpus(source, &counted)) {
        if (!has_instances(node))
            explain_absence(inventory, source, counted.product);
        return;
    }
    if (!counted.profile_count && !possible_models_named(counted.product)) {
        inventory_note(inventory, source->name, "left out: its GPUs are not known to do MIG");
        return;
    }
    node = inventory_node(inventory, source->name, source->origin);
    node->manager = find_manager(source->labels);
    node->offer = single ? OFFER_AS_GPUS : OFFER_BY_PROFILE;
    node->uniform = single != NULL;
    if (!node->gpu_count)
        lay_out(inventory, source, node, &counted);
    const char *state = field_text(source->labels, STATE_LABEL);
    if (*state && strcmp(state, "success") != 0)
        doubt = "its nvidia.com/mig.config.state is not success, so its layout may be changing";
    if (doubt)
        inventory_cordon(node, doubt);
}
