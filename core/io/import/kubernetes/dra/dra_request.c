/* What claims ask for: the profile of each that waits, and the GPUs that each may use. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/kubernetes/dra/cel.h"
#include "core/io/import/kubernetes/dra/dra.h"

enum { MAX_SAMPLES = 256 };

/* The profile in the text of a request. */
typedef struct {
    const char *profile; /* or NULL */
    bool has_alternatives;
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

const Value *dra_request_fields(const Value *request)
{
    const Value *fields = value_get(request, "exactly");
    if (!fields)
        fields = value_items(value_get(request, "firstAvailable"));
    return fields ? fields : request;
}

static bool names_gpu_driver(const Value *selectors)
{
    const Value *each = value_items(selectors);
    while (each && !strstr(value_text_at(each, "cel.expression"), DRA_DRIVER))
        each = each->next;
    return each != NULL;
}

bool dra_request_is_for_gpus(const Dra *dra, const char *class_name, const Value *selectors)
{
    const Value *own = value_get(dra_find_class(dra, class_name), "selectors");
    return names_gpu_driver(selectors) ||
           (own ? names_gpu_driver(own)
                : !*class_name || strstr(class_name, "gpu") || strstr(class_name, "mig") ||
                      strstr(class_name, "gb"));
}

static RequestedProfile read_requested_profile(Inventory *inventory, const Value *request)
{
    const Value *fields = dra_request_fields(request);
    RequestedProfile wanted = {.has_alternatives =
                                   value_count(value_get(request, "firstAvailable")) > 1};
    for (const Value *selector = value_items(value_get(fields, "selectors")); selector;
         selector = selector->next)
        read_expression(inventory, value_text_at(selector, "cel.expression"), &wanted);
    if (!wanted.profile)
        wanted.profile = profile_of_class(inventory, value_text_at(fields, "deviceClassName"));
    return wanted;
}

const char *dra_request_named_profile(Inventory *inventory, const Value *request)
{
    const RequestedProfile wanted = read_requested_profile(inventory, request);
    return wanted.has_alternatives ? NULL : wanted.profile;
}

/* What is known of one request with one profile. */
typedef struct {
    const char *profile; /* or NULL if none passes */
    int places;
    bool is_unreadable;
    bool has_alternatives;
} Answer;

typedef struct {
    const Dra *dra;
    Inventory *inventory;
    CelDevice *samples; /* one of each product and profile */
    int sample_count;
    int sample_capacity;
    Answer *answers;
    int answer_count;
    int answer_capacity;
    KeyMap answer_index;
} Search;

typedef struct {
    const Search *search;
    const Value *selectors[2]; /* the class's and the request's */
    Answer *answer;
} Question;

static CelAnswer evaluate(const Question *question, const CelDevice *device)
{
    CelAnswer all = CEL_TRUE;
    for (int i = 0; i < COUNT_OF(question->selectors); i++) {
        for (const Value *each = value_items(question->selectors[i]); each; each = each->next) {
            const CelAnswer answer = cel_evaluate(value_text_at(each, "cel.expression"), device);
            if (answer == CEL_FALSE)
                return CEL_FALSE;
            all = answer == CEL_UNKNOWN ? answer : all;
        }
    }
    return all;
}

static bool same_text(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

/* A static GPU may lack the profile today and have it after a repartition. */
static bool allows_gpu(const void *context, const InventoryGpu *gpu)
{
    const Question *question = context;
    const Search *search = question->search;
    CelDevice device = {.profile = question->answer->profile, .product = gpu->product};
    for (int i = 0; i < search->sample_count; i++) {
        const CelDevice *each = &search->samples[i];
        if (same_text(each->profile, device.profile) &&
            (!device.attributes || same_text(each->product, gpu->product)))
            device = *each;
    }
    device.product = gpu->product;
    device.parent_uuid = gpu->uuid;
    device.is_whole = is_whole_name(device.profile);
    const CelAnswer answer = evaluate(question, &device);
    question->answer->is_unreadable |=
        answer == CEL_UNKNOWN && gpu->use == (device.is_whole ? USE_WHOLE : USE_MIG);
    return answer != CEL_FALSE;
}

static bool is_smaller(const char *a, const char *b)
{
    if (is_whole_name(a) || is_whole_name(b))
        return !is_whole_name(a);
    const int difference = possible_models_mib(a) - possible_models_mib(b);
    return difference ? difference < 0 : strcmp(a, b) < 0;
}

static void choose_profile(const Question *question)
{
    const Dra *dra = question->search->dra;
    Answer *answer = question->answer;
    for (int d = 0; d < dra->device_count; d++) {
        const DraDevice *device = &dra->devices[d];
        const char *profile = device->instance.profile;
        if (!profile || same_text(profile, answer->profile) ||
            (answer->has_alternatives && !is_smaller(profile, answer->profile)))
            continue;
        const CelDevice seen = {profile,          device->gpu_uuid,
                                device->product,  device->attributes,
                                device->capacity, !device->is_mig};
        if (!device->is_mig && !question->selectors[0])
            continue; /* the class is mig.nvidia.com */
        if (evaluate(question, &seen) != CEL_TRUE)
            continue;
        answer->has_alternatives = answer->profile != NULL;
        if (!answer->profile || is_smaller(profile, answer->profile))
            answer->profile = profile;
    }
}

static Answer work_out(const Search *search, const Value *request, const char *profile)
{
    const Value *fields = dra_request_fields(request);
    const char *class_name = value_text_at(fields, "deviceClassName");
    const Value *class = dra_find_class(search->dra, class_name);
    Answer answer = {.profile = profile};
    const Question question = {
        search, {value_get(class, "selectors"), value_get(fields, "selectors")}, &answer};
    const bool knows_class =
        class || strcmp(class_name, "mig.nvidia.com") == 0 || strcmp(class_name, DRA_DRIVER) == 0;
    if (!profile && strcmp(class_name, DRA_DRIVER) == 0)
        answer.profile = PROFILE_WHOLE;
    else if (!profile && knows_class)
        choose_profile(&question);
    if (!answer.profile) {
        const RequestedProfile named = read_requested_profile(search->inventory, request);
        answer = (Answer){.profile = named.profile, .has_alternatives = named.has_alternatives};
    }
    answer.has_alternatives |= value_count(value_get(request, "firstAvailable")) > 1;
    if (answer.profile)
        answer.places = inventory_places(search->inventory, allows_gpu, &question);
    if (answer.profile && !knows_class && *class_name)
        inventory_note(search->inventory, class_name,
                       "this DeviceClass is not in the input, so only its name was read; add "
                       "deviceclasses to 'kubectl get'");
    return answer;
}

/* `profile` is that of the device that it holds, or NULL to choose one. */
static Answer ask(Search *search, const Value *request, const char *profile)
{
    AUTO(text_free) Text key = text_format("%p %s", (const void *)request, profile ? profile : "");
    const int index = keymap_intern_name(&search->answer_index, key.bytes, search->answer_count);
    if (index == search->answer_count)
        ARRAY_PUSH(search->answers, search->answer_count, search->answer_capacity,
                   work_out(search, request, profile));
    return search->answers[index];
}

static void restrict_holder(Inventory *inventory, const InstanceRecord *holder, Answer answer)
{
    if (answer.is_unreadable)
        inventory_pin(inventory, holder->owner_namespace, holder->owner,
                      "its claim selects single instances, or uses CEL that cannot be read here");
    else if (answer.places != ANYWHERE)
        owner_table_restrict(
            &inventory->owners,
            owner_table_add(&inventory->owners, holder->owner_namespace, holder->owner),
            answer.places);
}

static void apply_constraints(Inventory *inventory, const InstanceRecord *holder,
                              const DraClaim *claim)
{
    for (const Value *each = value_items(value_get(claim->devices, "constraints")); each;
         each = each->next) {
        if (field_is(each, "matchAttribute", DRA_DRIVER "/parentUUID"))
            owner_table_add(&inventory->owners, holder->owner_namespace, holder->owner)->same_gpu =
                true;
        else
            inventory_pin(inventory, holder->owner_namespace, holder->owner,
                          "its claim has a constraint other than keeping its devices on one GPU");
    }
}

static void add_pending(Search *search, const DraClaim *claim, const Value *request)
{
    Inventory *inventory = search->inventory;
    InstanceRecord pending = claim->holder;
    const Value *fields = dra_request_fields(request);
    const char *class_name = value_text_at(fields, "deviceClassName");
    if (!dra_request_is_for_gpus(search->dra, class_name, value_get(fields, "selectors"))) {
        inventory_note_owner(inventory, pending.owner_namespace, pending.owner,
                             "not checked: which nodes have its devices of class %s",
                             excerpt(class_name).text);
        return;
    }
    const Answer answer = ask(search, request, NULL);
    const int count = value_get(fields, "count") ? value_int_at(fields, "count") : 1;
    if (!answer.profile) {
        inventory_note_owner(
            inventory, pending.owner_namespace, pending.owner,
            "left out: its pending request for a device of class '%s' names no MIG "
            "profile, and no instance in the input is known to pass its selectors",
            excerpt(class_name).text);
        return;
    }
    if (field_is(fields, "allocationMode", "All") || count < 1 || count > DRA_MAX_COUNT) {
        inventory_note_owner(
            inventory, pending.owner_namespace, pending.owner,
            "left out: its pending request is for all devices, or has an invalid count");
        return;
    }
    if (answer.has_alternatives)
        inventory_note_owner(inventory, pending.owner_namespace, pending.owner,
                             "would take one of several profiles; %s was kept", answer.profile);
    pending.profile = answer.profile;
    for (int i = 0; i < count; i++)
        inventory_add_pending(inventory, pending);
    restrict_holder(inventory, &pending, answer);
    apply_constraints(inventory, &pending, claim);
}

static void collect_samples(Search *search)
{
    AUTO(keymap_free) KeyMap seen = {0};
    AUTO(text_free) Text key = {0};
    for (int d = 0; d < search->dra->device_count && search->sample_count < MAX_SAMPLES; d++) {
        const DraDevice *device = &search->dra->devices[d];
        if (!device->instance.profile)
            continue;
        owner_add_key(device->product, device->instance.profile, text_clear(&key));
        if (keymap_intern_name(&seen, key.bytes, d) == d)
            ARRAY_PUSH(search->samples, search->sample_count, search->sample_capacity,
                       (CelDevice){device->instance.profile, NULL, device->product,
                                   device->attributes, device->capacity, !device->is_mig});
    }
}

void dra_request_apply(const Dra *dra, Inventory *inventory)
{
    Search search = {.dra = dra, .inventory = inventory};
    collect_samples(&search);
    for (int c = 0; c < dra->claim_count && !faults_full(inventory->faults); c++) {
        const DraClaim *claim = &dra->claims[c];
        for (const Value *request = value_items(value_get(claim->devices, "requests"));
             request && !claim->is_allocated; request = request->next)
            add_pending(&search, claim, request);
    }
    for (int a = 0; a < dra->allocation_count; a++) {
        const DraAllocation *held = &dra->allocations[a];
        apply_constraints(inventory, &held->holder, &dra->claims[held->claim]);
        if (held->request && held->holder.profile)
            restrict_holder(inventory, &held->holder,
                            ask(&search, held->request, held->holder.profile));
    }
    free(search.samples);
    free(search.answers);
    keymap_free(&search.answer_index);
}
