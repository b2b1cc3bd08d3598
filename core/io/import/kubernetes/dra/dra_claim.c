/* ResourceClaims: which pod has which device, and which pods wait for one. */
#include <string.h>

#include "core/io/import/kubernetes/dra/dra.h"

enum { MAX_REQUESTS = 32 }; /* Kubernetes allows a claim no more */

/* The pod that uses the claim or else owns it, or the claim itself. */
static InstanceRecord find_holder(Inventory *inventory, const Value *claim)
{
    const Value *user = value_items(value_at(claim, "status.reservedFor"));
    const char *name = value_text_at(user, "name");
    for (const Value *owner = value_items(value_at(claim, "metadata.ownerReferences"));
         owner && !*name; owner = owner->next) {
        if (strcmp(value_text_at(owner, "kind"), "Pod") == 0)
            name = value_text_at(owner, "name");
    }
    InstanceRecord holder = inventory_new_record(inventory_origin(inventory, claim->line));
    holder.owner =
        inventory_string(inventory, *name ? name : value_text_at(claim, "metadata.name"));
    holder.owner = holder.owner ? holder.owner : "claim";
    holder.owner_namespace =
        inventory_string(inventory, value_text_at(claim, "metadata.namespace"));
    if (user && user->next)
        inventory_pin(inventory, holder.owner_namespace, holder.owner,
                      "it shares its claim with other pods");
    return holder;
}

/* A result names "request", or "request/alternative". */
static const Value *find_request(const Value *claim, const char *name)
{
    const size_t length = strcspn(name, "/");
    const Value *request = value_items(value_at(claim, "spec.devices.requests"));
    for (int i = 0; request && i < MAX_REQUESTS; request = request->next, i++) {
        const char *own = value_text_at(request, "name");
        if (strlen(own) != length || strncmp(own, name, length) != 0)
            continue;
        const Value *choice =
            name[length] ? value_items(value_get(request, "firstAvailable")) : NULL;
        while (choice && !field_is(choice, "name", name + length + 1))
            choice = choice->next;
        return choice ? choice : request;
    }
    return NULL;
}

static void apply_constraints(Inventory *inventory, const InstanceRecord *holder,
                              const Value *claim)
{
    for (const Value *each = value_items(value_at(claim, "spec.devices.constraints")); each;
         each = each->next) {
        if (field_is(each, "matchAttribute", DRA_DRIVER "/parentUUID"))
            owner_table_add(&inventory->owners, holder->owner_namespace, holder->owner)->same_gpu =
                true;
        else
            inventory_pin(inventory, holder->owner_namespace, holder->owner,
                          "its claim has a constraint other than keeping its devices on one GPU");
    }
}

static const char *allocated_node(const Value *allocation)
{
    const Value *term = value_items(value_at(allocation, "nodeSelector.nodeSelectorTerms"));
    const Value *name =
        value_items(value_get(value_items(value_get(term, "matchFields")), "values"));
    return name ? name->text : "";
}

static void add_allocation(Dra *dra, Inventory *inventory, const Value *claim,
                           InstanceRecord holder, const Value *result)
{
    const char *driver = value_text_at(result, "driver");
    if (*driver && strcmp(driver, DRA_DRIVER) != 0) {
        inventory_note(inventory, holder.owner, "its devices of driver %s were ignored",
                       excerpt(driver).text);
        return;
    }
    if (strcmp(value_text_at(result, "adminAccess"), "true") == 0) {
        inventory_note(inventory, holder.owner, "ignored, because admin access holds no device");
        return;
    }
    const char *pool = value_text_at(result, "pool");
    const char *node = allocated_node(value_at(claim, "status.allocation"));
    holder.origin.line = result->line;
    const Value *request = find_request(claim, value_text_at(result, "request"));
    holder.profile = dra_request_named_profile(inventory, request);
    const DraAllocation allocation = {
        .pool = arena_string(&inventory->arena, *pool ? pool : node),
        .node = arena_string(&inventory->arena, *node ? node : pool),
        .device = arena_string(&inventory->arena, value_text_at(result, "device")),
        .request = value_store_keep(&dra->store, request, NULL),
        .holder = holder};
    ARRAY_PUSH(dra->allocations, dra->allocation_count, dra->allocation_capacity, allocation);
}

void dra_read_claim(Dra *dra, Inventory *inventory, const Value *object)
{
    if (!dra_is_new(dra, inventory, "claim", object))
        return;
    if (field_find(value_at(object, "metadata.labels"), STEERING_CLAIM_LABEL)) {
        inventory_note(inventory, value_text_at(object, "metadata.name"),
                       "ignored: it only holds slices while a plan is being carried out");
        return;
    }
    dra->claim_count++;
    const InstanceRecord holder = find_holder(inventory, object);
    const Value *results = value_at(object, "status.allocation.devices.results");
    const Value *requests = value_at(object, "spec.devices.requests");
    if (value_count(results) > DRA_MAX_COUNT) {
        faults_add(inventory->faults, results->line,
                   "the claim is over the limit of %d devices; dump it again", DRA_MAX_COUNT);
        return;
    }
    apply_constraints(inventory, &holder, object);
    for (const Value *result = value_items(results); result; result = result->next)
        add_allocation(dra, inventory, object, holder, result);
    if (value_members(value_at(object, "status.allocation")))
        return;
    for (const Value *request = value_items(requests); request; request = request->next)
        ARRAY_PUSH(dra->waiting, dra->waiting_count, dra->waiting_capacity,
                   (DraWaiting){holder, value_store_keep(&dra->store, request, NULL)});
}

void dra_read_class(Dra *dra, const Value *object)
{
    const int count = (int)dra->class_index.count;
    if (keymap_intern_name(&dra->class_index, value_text_at(object, "metadata.name"), count) !=
        count)
        return;
    dra->classes =
        alloc_reserve(dra->classes, &dra->class_capacity, count + 1, sizeof(const Value *));
    dra->classes[count] = value_store_keep(&dra->store, value_at(object, "spec.selectors"), NULL);
}
