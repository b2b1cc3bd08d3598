#include "core/io/import/kubernetes/api/selector.h"

#include <stdlib.h>
#include <string.h>

/* `text` is the label's value, or NULL. */
static bool expression_holds(const Value *expression, const char *text)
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
        if (!expression_holds(each, field_find(labels, value_text_at(each, "key"))))
            return false;
    }
    return !value_is_null(selector) && has_labels(value_get(selector, "matchLabels"), labels);
}

bool selector_allows_node(const KubeGpuPod *pod, const char *name, const Value *labels)
{
    bool allowed = !pod->node_affinity;
    for (const Value *term = value_items(pod->node_affinity); term && !allowed; term = term->next) {
        allowed = term->first && selector_matches(term, labels);
        for (const Value *each = value_items(value_get(term, "matchFields")); each;
             each = each->next)
            allowed &= expression_holds(each, name);
    }
    return allowed && has_labels(pod->node_selector, labels);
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
           field_is(taint, "key", "node.kubernetes.io/unreachable");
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
