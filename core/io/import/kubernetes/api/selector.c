#include "core/io/import/kubernetes/api/selector.h"

#include <stdlib.h>
#include <string.h>

bool selector_expression_holds(const Value *expression, const char *text)
{
    const char *test = value_text_at(expression, "operator");
    const Value *values = value_get(expression, "values");
    if (strcmp(test, "In") == 0 || strcmp(test, "NotIn") == 0)
        return (text && field_list_has(values, text)) == (*test == 'I');
    if (strcmp(test, "Exists") == 0 || strcmp(test, "DoesNotExist") == 0)
        return (text != NULL) == (*test == 'E');
    const Value *bound = value_items(values);
    if (!text || !bound || field_quantity(text) < 0)
        return false;
    const double difference = field_quantity(text) - strtod(bound->text, NULL);
    return strcmp(test, "Gt") == 0 ? difference > 0 : strcmp(test, "Lt") == 0 && difference < 0;
}

static bool has_labels(const Value *wanted, const Value *labels)
{
    for (const Value *each = value_members(wanted); each; each = each->next) {
        const char *text = field_find(labels, each->key);
        if (!text || strcmp(text, each->text) != 0)
            return false;
    }
    return true;
}

bool selector_matches(const Value *selector, const Value *labels)
{
    for (const Value *each = value_items(value_get(selector, "matchExpressions")); each;
         each = each->next) {
        if (!selector_expression_holds(each, field_find(labels, value_text_at(each, "key"))))
            return false;
    }
    return !value_is_null(selector) && has_labels(value_get(selector, "matchLabels"), labels);
}

static bool terms_allow(const Value *terms, const char *name, const Value *labels)
{
    bool allowed = !terms;
    for (const Value *term = value_items(terms); term && !allowed; term = term->next) {
        allowed = term->first && selector_matches(term, labels);
        for (const Value *each = value_items(value_get(term, "matchFields")); each;
             each = each->next)
            allowed &= selector_expression_holds(each, name);
    }
    return allowed;
}

bool selector_allows_node(const KubeGpuPod *pod, const char *name, const Value *labels)
{
    return terms_allow(pod->node_affinity, name, labels) && has_labels(pod->node_selector, labels);
}

/* In a list such as "a__b". */
static bool lists_zone(const char *list, const char *zone)
{
    for (const char *at = list; *zone && (at = strstr(at, zone)); at++) {
        const char *end = at + strlen(zone);
        if ((at == list || at[-1] == '_') && (!*end || *end == '_'))
            return true;
    }
    return false;
}

bool selector_volume_allows_node(const Value *volume, const char *name, const Value *labels)
{
    static const char *const keys[][2] = {
        {ZONE_LABEL, OLD_ZONE_LABEL},
        {"topology.kubernetes.io/region", "failure-domain.beta.kubernetes.io/region"}};
    bool is_located = false;
    bool matches = true;
    for (int k = 0; k < COUNT_OF(keys); k++) {
        const char *own = field_text(labels, keys[k][0]);
        own = *own ? own : field_text(labels, keys[k][1]);
        is_located |= *own != '\0';
        for (int old = 0; old < 2; old++) {
            const char *list = field_find(value_get(volume, "labels"), keys[k][old]);
            matches &= !list || lists_zone(list, own);
        }
    }
    return (matches || !is_located) &&
           terms_allow(value_at(volume, "nodeAffinity.required.nodeSelectorTerms"), name, labels);
}

const char *selector_removal_reason(const Value *taint)
{
    static const char *const reasons[][2] = {
        {"karpenter.sh/disrupted", "Karpenter is removing the node"},
        {"karpenter.sh/disruption", "Karpenter is removing the node"},
        {"ToBeDeletedByClusterAutoscaler", "the cluster autoscaler is removing the node"},
        {"DeletionCandidateOfClusterAutoscaler",
         "the cluster autoscaler is about to remove the node"}};
    for (int i = 0; i < COUNT_OF(reasons); i++) {
        if (field_is(taint, "key", reasons[i][0]))
            return reasons[i][1];
    }
    return NULL;
}

bool selector_uses_label(const KubeGpuPod *pod, const char *key)
{
    bool uses = field_find(pod->node_selector, key);
    for (const Value *term = value_items(pod->node_affinity); term; term = term->next) {
        for (const Value *each = value_items(value_get(term, "matchExpressions")); each;
             each = each->next)
            uses |= field_is(each, "key", key);
    }
    return uses;
}

static bool tolerates(const Value *toleration, const Value *taint)
{
    const bool any_value = field_is(toleration, "operator", "Exists");
    return (field_is(toleration, "effect", "") ||
            field_is(toleration, "effect", value_text_at(taint, "effect"))) &&
           ((any_value && field_is(toleration, "key", "")) ||
            field_is(toleration, "key", value_text_at(taint, "key"))) &&
           (any_value || field_is(toleration, "value", value_text_at(taint, "value")));
}

static bool stands_for_cordon(const Value *taint)
{
    return field_is(taint, "key", "node.kubernetes.io/unschedulable") ||
           field_is(taint, "key", "node.kubernetes.io/not-ready") ||
           field_is(taint, "key", "node.kubernetes.io/unreachable") ||
           selector_removal_reason(taint);
}

bool selector_tolerates(const KubeGpuPod *pod, const KubeNode *node)
{
    for (const Value *taint = value_items(node->taints); taint; taint = taint->next) {
        bool tolerated = field_is(taint, "effect", "PreferNoSchedule") ||
                         field_is(taint, "key", STEERING_TAINT) ||
                         (node->cordon_reason && stands_for_cordon(taint));
        for (const Value *each = value_items(pod->tolerations); each && !tolerated;
             each = each->next)
            tolerated = tolerates(each, taint);
        if (!tolerated)
            return false;
    }
    return true;
}
