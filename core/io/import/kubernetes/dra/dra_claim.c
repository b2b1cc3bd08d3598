/* ResourceClaims: which pod has which device, and which pods wait for one. */
#include <string.h>

#include "core/io/import/kubernetes/dra/dra.h"

#define CLASS_SPACE "/" /* no namespace has this name */

enum { MAX_CLAIM_REQUESTS = 32 }; /* Kubernetes allows a claim no more */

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
    return holder;
}

/* A result names "request", or "request/alternative". */
static const Value *find_request(const Value *claim, const char *name)
{
    const size_t length = strcspn(name, "/");
    const Value *request = value_items(value_at(claim, "spec.devices.requests"));
    for (int i = 0; request && i < MAX_CLAIM_REQUESTS; request = request->next, i++) {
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
        inventory_note_owner(inventory, holder.owner_namespace, holder.owner,
                             "not checked: whether another node has its devices of driver %s",
                             excerpt(driver).text);
        return;
    }
    if (strcmp(value_text_at(result, "adminAccess"), "true") == 0) {
        inventory_note_owner(inventory, holder.owner_namespace, holder.owner,
                             "ignored, because admin access holds no device");
        return;
    }
    const char *pool = value_text_at(result, "pool");
    const char *node = allocated_node(value_at(claim, "status.allocation"));
    holder.origin.line = result->line;
    const Value *request = find_request(claim, value_text_at(result, "request"));
    holder.profile = dra_request_named_profile(inventory, request);
    Excerpt name = excerpt(value_text_at(result, "request"));
    name.text[strcspn(name.text, "/")] = '\0';
    const DraAllocation allocation = {
        .claim = dra->claim_count - 1,
        .request_name = value_store_text(&dra->store, name.text),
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
        inventory_script_mark(inventory, "ResourceClaim", value_text_at(object, "metadata.name"),
                              "label", STEERING_CLAIM_LABEL);
        return;
    }
    const Value *results = value_at(object, "status.allocation.devices.results");
    const DraClaim claim = {
        .name = inventory_node_name(inventory, value_text_at(object, "metadata.name")),
        .devices = value_store_keep(&dra->store, value_at(object, "spec.devices"), NULL),
        .holder = find_holder(inventory, object),
        .is_allocated = value_members(value_at(object, "status.allocation")),
        .is_shared = value_count(value_at(object, "status.reservedFor")) > 1};
    if (value_count(results) > DRA_MAX_COUNT) {
        inventory_begin_node(inventory);
        faults_add(inventory->faults, results->line,
                   "the claim is over the limit of %d devices; dump it again", DRA_MAX_COUNT);
        inventory_end_node(inventory, value_text_at(results->first, "pool"));
        return;
    }
    ARRAY_PUSH(dra->claims, dra->claim_count, dra->claim_capacity, claim);
    for (const Value *result = value_items(results); result; result = result->next)
        add_allocation(dra, inventory, object, claim.holder, result);
}

static Text spec_key(const char *space, const char *name)
{
    Text key = {0};
    owner_add_key(space, name, &key);
    return key;
}

void dra_add_template(Dra *dra, const char *space, const char *name, const Value *devices)
{
    AUTO(text_free) Text key = spec_key(space, name);
    const int count = (int)dra->spec_index.count;
    if (!devices || keymap_intern_name(&dra->spec_index, key.bytes, count) != count)
        return;
    dra->specs = alloc_reserve(dra->specs, &dra->spec_capacity, count + 1, sizeof(const Value *));
    dra->specs[count] = devices;
}

const Value *dra_find_template(const Dra *dra, const char *space, const char *name)
{
    AUTO(text_free) Text key = spec_key(space, name);
    const int index = keymap_get_name(&dra->spec_index, key.bytes);
    return index < 0 ? NULL : dra->specs[index];
}

const Value *dra_find_class(const Dra *dra, const char *name)
{
    return dra_find_template(dra, CLASS_SPACE, name);
}

void dra_read_class(Dra *dra, const Value *object)
{
    const Value name = {.key = "class",
                        .text = value_text_at(object, "metadata.name"),
                        .next = value_members(value_get(object, "spec"))};
    const Value spec = {.text = "", .kind = VALUE_MAP, .first = &name};
    dra_add_template(dra, CLASS_SPACE, name.text, value_store_keep(&dra->store, &spec, NULL));
}

void dra_read_template(Dra *dra, const Value *object)
{
    const char *space = value_text_at(object, "metadata.namespace");
    dra_add_template(dra, *space ? space : "default", value_text_at(object, "metadata.name"),
                     value_store_keep(&dra->store, value_at(object, "spec.spec.devices"), NULL));
}
