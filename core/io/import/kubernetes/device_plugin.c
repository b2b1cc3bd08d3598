/* Nodes that offer their instances as counted resources: NVIDIA's device plugin, GKE and nos. */
#include <string.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/kubernetes/api/plugin_resources.h"
#include "core/io/import/kubernetes/gpu_sources.h"
#include "core/io/text/scan.h"
#include "core/model/catalog.h"

#define STATE_LABEL "nvidia.com/mig.config.state"
#define RESTART_ADVICE "restart its device plugin pod, and dump it again"

static const char *read_product(Inventory *inventory, const KubeNode *node)
{
    const char *product = field_text(node->labels, PRODUCT_LABEL);
    if (*product)
        return inventory_string(
            inventory, plugin_cut_at(plugin_cut_at(product, "-SHARED").text, "-MIG-").text);
    /* "nvidia-tesla-a100" is the 40 GB card, and "nvidia-h100-mega-80gb" an H100. */
    const char *type = field_text(node->labels, "cloud.google.com/gke-accelerator");
    if (!scan_word(&type, "nvidia-"))
        return NULL;
    if (strcmp(type, "tesla-a100") == 0)
        return "A100-40GB";
    AUTO(text_free) Text name = text_format("%s...", strstr(type, "-mega") ? "H100-80GB" : type);
    return inventory_string(inventory, name.bytes);
}

/* Before v0.20 the plugin offers a 1g.10gb+me as a 1g.10gb, while the labels count it apart. */
static int count_merged(const KubeNode *node, const char *resource)
{
    const Excerpt plain = plugin_cut_at(kube_standard_resource(node, resource), ".shared");
    const size_t length = strlen(plain.text);
    int count = 0;
    for (const Value *label = value_members(node->labels); label; label = label->next) {
        const Excerpt counted = plugin_counted_resource(label);
        if (strncmp(counted.text, plain.text, length) == 0 && counted.text[length] &&
            !plugin_offers(node, counted.text))
            count = min_int(count + field_count(label->text), FIELD_MAX_COUNT);
    }
    return count;
}

/* Returns why the node cannot be trusted with new pods, or NULL. */
static const char *count_resources(Inventory *inventory, const KubeNode *node, const char *single,
                                   CountedNode *counted)
{
    const char *doubt = NULL;
    for (const Value *each = value_members(node->capacity ? node->capacity : node->allocatable);
         each; each = each->next) {
        const char *resource = kube_standard_resource(node, each->key);
        const bool is_gpu = strcmp(plugin_cut_at(resource, ".shared").text, GPU_RESOURCE) == 0;
        const char *profile = is_gpu ? single : plugin_profile(inventory, resource);
        const int offered = field_count(each->text);
        if (!offered || (!is_gpu && !profile))
            continue;
        const int replicas = plugin_replicas(node, each->key);
        const int count = (offered + replicas - 1) / replicas;
        const int labelled = plugin_label(node, each->key, "count");
        if (profile)
            counted_node_add(counted, profile, count);
        else
            counted->whole_gpus += min_int(count, INVENTORY_MAX_NODE_GPUS + 1);
        const bool is_merged =
            !is_gpu && labelled != count && labelled + count_merged(node, each->key) == count;
        if (is_merged)
            inventory_note(inventory, node->name,
                           "its device plugin offers instances with a suffix such as +me as plain "
                           "%s, so they were read as that",
                           profile);
        if (profile && labelled && labelled != count && !is_merged)
            doubt = "its labels and its resources count different numbers of instances, and the "
                    "resources were read; " RESTART_ADVICE;
        else if (node->allocatable &&
                 field_count(field_find(node->allocatable, each->key)) < offered)
            doubt = "some of its GPUs or instances are unhealthy, and the dump does not say which; "
                    "read the log of its device plugin pod";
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
        instance.profile = inventory_profile(
            inventory, plugin_cut_at(plugin_cut_at(key, "-free").text, "-used").text);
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
           plugin_label(node, GPU_RESOURCE, "count") > counted->whole_gpus;
}

/* For a node whose resources cannot be believed: what its labels count, if that can be so. */
static void count_labels(Inventory *inventory, const KubeNode *source, const char *single, int gpus,
                         CountedNode *counted)
{
    *counted =
        (CountedNode){.product = counted->product, .mig_gpus = single ? INVENTORY_UNKNOWN : gpus};
    for (const Value *label = value_members(source->labels); label; label = label->next) {
        const Excerpt resource = plugin_counted_resource(label);
        const char *profile = strcmp(resource.text, GPU_RESOURCE) == 0
                                  ? single
                                  : plugin_profile(inventory, resource.text);
        if (profile)
            counted_node_add(counted, profile, field_count(label->text));
    }
    if (!counted->profile_count || !counted_node_fits(inventory, counted))
        *counted = (CountedNode){.product = counted->product, .mig_gpus = gpus};
}

/* `is_broken` has it go by the labels. Returns why the node must be closed, or NULL. */
static const char *lay_out(Inventory *inventory, const KubeNode *source, const char *single,
                           bool is_broken, CountedNode counted)
{
    InventoryNode *node = inventory_node(inventory, source->name, source->origin);
    const int labelled = single ? 0 : plugin_label(source, GPU_RESOURCE, "count");
    if (add_nos_instances(inventory, source, node)) {
        inventory_gpu(inventory, node, max_int(labelled, 1) - 1, source->origin);
        for (int g = 0; g < node->gpu_count; g++)
            node->gpus[g].product = counted.product;
        node->lists_all_gpus = labelled > 0;
        return NULL;
    }
    const bool is_named = possible_models_named(counted.product);
    const int gpus = labelled || single ? labelled : inventory->options->gpus;
    counted.mig_gpus = gpus > 0 ? max_int(gpus - counted.whole_gpus, 0) : INVENTORY_UNKNOWN;
    const int offered = counted.whole_gpus;
    if (!counted.profile_count && !has_empty_gpus(source, &counted)) {
        counted.whole_gpus = max_int(gpus, offered);
        counted.mig_gpus = 0;
        if (!is_named)
            counted.whole_product = counted.product ? counted.product : catalog_non_mig()->name;
    }
    const bool is_stale =
        labelled && is_named && (offered > labelled || !counted_node_fits(inventory, &counted));
    if (is_broken || is_stale)
        count_labels(inventory, source, single, max_int(labelled ? labelled : offered, 1),
                     &counted);
    counted_node_lay_out(inventory, node, &counted, RESTART_ADVICE);
    return is_stale ? "it offers more than its GPUs can hold, as when the resources of an earlier "
                      "layout linger; " RESTART_ADVICE
                    : NULL;
}

/* Why the MIG manager's work keeps the node closed, and what to look at; or NULL. */
static const char *find_change_trouble(const Value *labels)
{
    const char *state = field_text(labels, STATE_LABEL);
    if (strcmp(state, "failed") == 0)
        return "its MIG change failed (" STATE_LABEL " is failed); read the log of its "
               "nvidia-mig-manager pod, and look for a process that still uses a GPU";
    if (strcmp(state, "rebooting") == 0)
        return "its MIG change waits for a reboot (" STATE_LABEL " is rebooting)";
    if (*state && strcmp(state, "success") != 0)
        return "its MIG layout is changing (" STATE_LABEL " is not success); if that lasts, read "
               "the log of its nvidia-mig-manager pod";
    return NULL;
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

static bool has_registered_gpus(const KubeNode *node)
{
    return field_find(node->annotations, "hami.io/node-nvidia-register") ||
           field_find(node->annotations, "volcano.sh/node-vgpu-register");
}

/* Says why a node that offers no instances and no whole GPU is left out. */
static void explain_absence(Inventory *inventory, const KubeNode *source, const char *product,
                            const char *trouble)
{
    if (trouble)
        inventory_note(inventory, source->name, "left out: %s", trouble);
    else if (!source->capacity && !source->allocatable && product)
        faults_add_at(inventory->faults, source->origin,
                      "%s: the node's capacity is missing, so the dump is cut short or filtered; "
                      "run " KUBECTL_COMMAND,
                      source->name);
    else if (product)
        inventory_note(inventory, source->name,
                       "left out: it offers no GPU; if its device plugin is down, dump it again "
                       "later, and under DRA, " DRA_ADVICE);
}

void device_plugin_add_node(const Kube *kube, Inventory *inventory, const KubeNode *source)
{
    InventoryNode *node = inventory_find_node(inventory, source->name);
    if (node && (node->offer != OFFER_UNKNOWN || node->fault)) {
        if (find_change_trouble(source->labels))
            inventory_cordon(node, find_change_trouble(source->labels));
        return;
    }
    const char *single = plugin_single_profile(inventory, source->labels);
    CountedNode counted = {.product = read_product(inventory, source)};
    const char *doubt = count_resources(inventory, source, single, &counted);
    const bool is_invalid = strstr(field_text(source->labels, PRODUCT_LABEL), "-MIG-INVALID");
    const char *trouble = find_change_trouble(source->labels);
    if (is_invalid && !trouble)
        trouble = "its layout is invalid under the single strategy, which needs one profile on all "
                  "its GPUs; choose another nvidia.com/mig.config, or the mixed strategy";
    const bool is_named = possible_models_named(counted.product);
    const bool is_silent =
        !counted.profile_count && !counted.whole_gpus && !has_empty_gpus(source, &counted);
    if (is_silent && !(is_named && (trouble || source->has_gpu_pods))) {
        if (!has_instances(node))
            explain_absence(inventory, source, counted.product, trouble);
        else if (trouble)
            inventory_cordon(node, trouble);
        return;
    }
    /* HAMi and Volcano count shares of a card as nvidia.com/gpu. */
    const bool shows_whole_use = !has_registered_gpus(source);
    if (!counted.profile_count && !is_named && !(shows_whole_use && kube_shows_use(kube))) {
        inventory_note(inventory, source->name, "left out: its GPUs are not known to do MIG");
        return;
    }
    if (is_silent)
        doubt =
            "it offers no GPU, though pods there hold some; read the log of its device plugin pod";
    node = inventory_node(inventory, source->name, source->origin);
    node->manager = find_manager(source->labels);
    node->offer = single ? OFFER_AS_GPUS : OFFER_BY_PROFILE;
    node->uniform = single != NULL;
    if (!shows_whole_use && plugin_label(source, GPU_RESOURCE, "count"))
        counted.whole_gpus =
            min_int(counted.whole_gpus, plugin_label(source, GPU_RESOURCE, "count"));
    const char *stale = node->gpu_count
                            ? NULL
                            : lay_out(inventory, source, single, is_silent || is_invalid, counted);
    if (shows_whole_use && counted.whole_gpus &&
        !counted_node_track_whole(inventory, node, counted.whole_gpus) && !doubt)
        doubt = "it offers fewer whole GPUs than it has; read the log of its device plugin pod";
    if (trouble || stale || doubt)
        inventory_cordon(node, trouble ? trouble : stale ? stale : doubt);
}
