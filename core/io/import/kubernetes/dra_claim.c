#include "core/io/import/kubernetes/dra_claim.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { MAX_REQUESTS = 32, MAX_COUNT = 128 }; /* Kubernetes allows a claim no more */

/* What one request asks for. */
typedef struct {
    const char *profile; /* or NULL */
    bool has_alternatives;
    bool is_from_class_name;
} RequestedProfile;

/* Finds `profile == '1g.5gb'` or `profile in ['1g.5gb', ...]` in CEL. */
static void read_expression(Inventory *inventory, const char *text, RequestedProfile *wanted)
{
    for (const char *at = text; (at = strstr(at, "profile"));) {
        at += strlen("profile");
        at += strspn(at, "'\"] \n");
        const bool is_list = strncmp(at, "in", 2) == 0;
        if (!is_list && strncmp(at, "==", 2) != 0)
            continue;
        at += 2 + strspn(at + 2, "[ \n");
        if (*at != '\'' && *at != '"')
            continue;
        char quoted[40];
        snprintf(quoted, sizeof quoted, "%.39s", at + 1);
        quoted[strcspn(quoted, "'\"")] = '\0';
        wanted->has_alternatives |= wanted->profile || is_list;
        if (!wanted->profile)
            wanted->profile = inventory_profile(inventory, quoted);
    }
}

/* A class named like "mig-1g-12gb.gpu.nvidia.com" or "mig-1g.5gb-me". */
static const char *profile_of_class(Inventory *inventory, const char *name)
{
    const char *unit = strstr(name, "gb");
    if (!unit)
        return NULL;
    const char *size = unit;
    while (size > name && isdigit((unsigned char)size[-1]))
        size--;
    const char *letter = size - (size > name && strchr("-.", size[-1]));
    if (letter - name < 2 || letter[-1] != 'g')
        return NULL;
    /* A suffix after "gb" could be +me or -me, so it is not guessed. */
    if (strstr(unit, "me") == unit + 3 || strstr(unit, "gfx") == unit + 3)
        return NULL;
    char profile[32];
    snprintf(profile, sizeof profile, "%cg.%.*sgb", letter[-2], min_int((int)(unit - size), 8),
             size);
    return inventory_profile(inventory, profile);
}

/* Where a request keeps its class, selectors and count, in each version of the API. */
static const Value *request_fields(const Value *request)
{
    const Value *fields = value_get(request, "exactly");
    if (!fields)
        fields = value_items(value_get(request, "firstAvailable"));
    return fields ? fields : request;
}

static RequestedProfile read_requested_profile(Inventory *inventory, const Value *request)
{
    const Value *fields = request_fields(request);
    RequestedProfile wanted = {.has_alternatives =
                                   value_count(value_get(request, "firstAvailable")) > 1};
    for (const Value *selector = value_items(value_get(fields, "selectors")); selector;
         selector = selector->next)
        read_expression(inventory, value_text_at(selector, "cel.expression"), &wanted);
    if (!wanted.profile) {
        wanted.profile = profile_of_class(inventory, value_text_at(fields, "deviceClassName"));
        wanted.is_from_class_name = true;
    }
    return wanted;
}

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
        inventory_note(inventory, holder.owner,
                       "shares its claim with other pods, which a move affects too");
    return holder;
}

static void add_pending(Inventory *inventory, InstanceRecord pending, const Value *request)
{
    const Value *fields = request_fields(request);
    const RequestedProfile wanted = read_requested_profile(inventory, request);
    const int count = value_get(fields, "count") ? value_int_at(fields, "count") : 1;
    if (!wanted.profile) {
        inventory_note(
            inventory, pending.owner,
            "left out: its pending request for a device of class '%s' names no MIG profile",
            excerpt(value_text_at(fields, "deviceClassName")).text);
        return;
    }
    if (strcmp(value_text_at(fields, "allocationMode"), "All") == 0 || count < 1 ||
        count > MAX_COUNT) {
        inventory_note(inventory, pending.owner,
                       "left out: its pending request is for all devices, or has an invalid count");
        return;
    }
    if (wanted.has_alternatives)
        inventory_note(inventory, pending.owner,
                       "would take one of several profiles; the first was kept");
    if (wanted.is_from_class_name)
        inventory_note(inventory, pending.owner,
                       "its profile was read from the name of its device class");
    pending.profile = wanted.profile;
    for (int i = 0; i < count; i++)
        inventory_add_pending(inventory, pending);
}

/* The profile that the named request asked for, or NULL if it allowed several. */
static const char *requested_profile(Inventory *inventory, const Value *claim, const char *name)
{
    const Value *request = value_items(value_at(claim, "spec.devices.requests"));
    for (int i = 0; request && i < MAX_REQUESTS; request = request->next, i++) {
        if (strcmp(value_text_at(request, "name"), name) == 0) {
            const RequestedProfile wanted = read_requested_profile(inventory, request);
            return wanted.has_alternatives ? NULL : wanted.profile;
        }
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
    holder.profile = requested_profile(inventory, claim, value_text_at(result, "request"));
    const DraAllocation allocation = {
        .pool = arena_string(&inventory->arena, *pool ? pool : node),
        .node = arena_string(&inventory->arena, *node ? node : pool),
        .device = arena_string(&inventory->arena, value_text_at(result, "device")),
        .holder = holder};
    ARRAY_PUSH(dra->allocations, dra->allocation_count, dra->allocation_capacity, allocation);
}

void dra_read_claim(Dra *dra, Inventory *inventory, const Value *object)
{
    if (!dra_is_new(dra, inventory, "claim", object))
        return;
    dra->claim_count++;
    const InstanceRecord holder = find_holder(inventory, object);
    const Value *results = value_at(object, "status.allocation.devices.results");
    const Value *requests = value_at(object, "spec.devices.requests");
    if (value_count(results) > MAX_COUNT) {
        faults_add(inventory->faults, results->line,
                   "the claim is over the limit of %d devices; dump it again", MAX_COUNT);
        return;
    }
    if (value_items(value_at(object, "spec.devices.constraints")))
        inventory_note(inventory, holder.owner,
                       "its claim has constraints, such as keeping its devices on one GPU, which "
                       "plans do not follow");
    for (const Value *result = value_items(results); result; result = result->next)
        add_allocation(dra, inventory, object, holder, result);
    if (value_members(value_at(object, "status.allocation")))
        return;
    for (const Value *request = value_items(requests); request && !faults_full(inventory->faults);
         request = request->next)
        add_pending(inventory, holder, request);
}
