/* What a pod takes from a node and from a quota, by the scheduler's own formula. */
#include <ctype.h>
#include <string.h>

#include "core/io/import/kubernetes/api/api.h"

typedef struct {
    const Value *spec;
    const Value *status;
    bool of_limits;
} Reading;

static bool resize_is_infeasible(const Value *status)
{
    bool found = field_is(status, "resize", "Infeasible");
    for (const Value *each = value_items(value_get(status, "conditions")); each; each = each->next)
        found |=
            field_is(each, "type", "PodResizePending") && field_is(each, "reason", "Infeasible");
    return found;
}

/* The API server copies a lone limit to the request, but not in a template. */
static void add_written(const Value *resources, bool of_limits, AmountList *list)
{
    AUTO(amount_list_free) AmountList limits = {0};
    field_raise_amounts(value_get(resources, "limits"), &limits);
    if (!of_limits)
        field_raise_amounts(value_get(resources, "requests"), list);
    for (int i = 0; i < limits.count; i++) {
        if (!amount_list_find(list, limits.items[i].name))
            amount_list_add(list, limits.items[i].name, limits.items[i].quantity);
    }
}

/* While it is being resized, it takes the larger of what it has and what it wants. */
static AmountList read_container(const Reading *reading, const Value *container,
                                 const char *statuses)
{
    const Value *status = value_items(value_get(reading->status, statuses));
    while (status && !field_is(status, "name", value_text_at(container, "name")))
        status = status->next;
    const Value *actual =
        value_at(status, reading->of_limits ? "resources.limits" : "resources.requests");
    AmountList list = {0};
    add_written(value_get(container, "resources"), reading->of_limits, &list);
    if (actual && resize_is_infeasible(reading->status)) {
        for (NamedAmount *each = list.items; each != END_OF(list.items, list.count); each++)
            each->quantity = field_find(actual, each->name) ? 0 : each->quantity;
    }
    field_raise_amounts(actual, &list);
    if (!reading->of_limits)
        field_raise_amounts(value_get(status, "allocatedResources"), &list);
    return list;
}

static bool is_sidecar(const Value *container)
{
    return field_is(container, "restartPolicy", "Always");
}

static AmountList read_total(const Reading *reading)
{
    AmountList total = {0}; /* of the containers that keep running */
    AUTO(amount_list_free) AmountList at_start = {0};
    for (const Value *each = value_items(value_get(reading->spec, "initContainers")); each;
         each = each->next) {
        AUTO(amount_list_free)
        AmountList own = read_container(reading, each, "initContainerStatuses");
        if (is_sidecar(each)) {
            amount_list_add_all(&total, &own);
        } else {
            amount_list_add_all(&own, &total);
            amount_list_raise_all(&at_start, &own);
        }
    }
    for (const Value *each = value_items(value_get(reading->spec, "containers")); each;
         each = each->next) {
        AUTO(amount_list_free) AmountList own = read_container(reading, each, "containerStatuses");
        amount_list_add_all(&total, &own);
    }
    amount_list_raise_all(&total, &at_start);

    AUTO(amount_list_free) AmountList more = {0};
    field_raise_amounts(
        value_at(reading->spec, reading->of_limits ? "resources.limits" : "resources.requests"),
        &more);
    for (int i = 0; i < more.count; i++)
        amount_list_add(&total, more.items[i].name,
                        more.items[i].quantity - amount_list_get(&total, more.items[i].name));
    more.count = 0;
    field_raise_amounts(value_get(reading->spec, "overhead"), &more);
    for (int i = 0; i < more.count; i++) {
        if (!reading->of_limits || amount_list_get(&total, more.items[i].name))
            amount_list_add(&total, more.items[i].name, more.items[i].quantity);
    }
    return total;
}

/* Ports on different addresses of a node count as one, which can only be too strict. */
static void add_ports(Arena *names, const Value *spec, const Value *container, AmountList *list)
{
    for (const Value *port = value_items(value_get(container, "ports")); port; port = port->next) {
        int number = value_int_at(port, "hostPort");
        if (number <= 0 && field_is(spec, "hostNetwork", "true"))
            number = value_int_at(port, "containerPort");
        if (number <= 0)
            continue;
        const char *protocol = value_text_at(port, "protocol");
        AUTO(text_free)
        Text name = text_format(HOST_PORT_PREFIX "%.4s-%d", *protocol ? protocol : "TCP", number);
        for (char *at = name.bytes; *at; at++)
            *at = (char)tolower((unsigned char)*at);
        amount_list_raise(list, arena_string(names, name.bytes), QUANTITY_ONE);
    }
}

void read_pod_amounts(Inventory *inventory, const Value *spec, const Value *status, KubePod *pod)
{
    AUTO(arena_free) Arena names = {0};
    AUTO(amount_list_free) AmountList requests = read_total(&(Reading){spec, status, false});
    for (NamedAmount *each = requests.items; each != END_OF(requests.items, requests.count);
         each++) {
        if (strcmp(each->name, RESOURCE_CPU) != 0)
            each->quantity += (QUANTITY_ONE - each->quantity % QUANTITY_ONE) % QUANTITY_ONE;
    }
    amount_list_raise(&requests, RESOURCE_PODS, QUANTITY_ONE);
    for (const Value *each = value_items(value_get(spec, "initContainers")); each;
         each = each->next) {
        if (is_sidecar(each))
            add_ports(&names, spec, each, &requests);
    }
    for (const Value *each = value_items(value_get(spec, "containers")); each; each = each->next)
        add_ports(&names, spec, each, &requests);
    pod->requests = amount_store_keep(&inventory->amounts, &requests);

    /* A quota ignores the limits of any other resource. */
    static const char *const limited[] = {LIMITS_PREFIX RESOURCE_CPU, LIMITS_PREFIX RESOURCE_MEMORY,
                                          LIMITS_PREFIX "ephemeral-storage"};
    AUTO(amount_list_free) AmountList all = read_total(&(Reading){spec, status, true});
    AUTO(amount_list_free) AmountList limits = {0};
    for (int i = 0; i < COUNT_OF(limited); i++) {
        const Quantity quantity = amount_list_get(&all, limited[i] + strlen(LIMITS_PREFIX));
        if (quantity)
            amount_list_add(&limits, limited[i], quantity);
    }
    pod->limits = amount_store_keep(&inventory->amounts, &limits);
}
