#include "core/place/exact/shapes.h"

#include <stddef.h>
#include <stdlib.h>

#include "core/model/area.h"
#include "core/model/rules.h"

enum { EVERY_USE = (1U << (MEDIA_NONE + 1)) - 1 };

MediaSet media_conflicts_with(MediaSet present)
{
    MediaSet conflicts = 0;
    for (MediaUse other = MEDIA_PLAIN; present >> other; other++) {
        for (MediaUse use = MEDIA_PLAIN; present >> other & 1 && use <= MEDIA_NONE; use++) {
            if (!rules_media_compatible(use, other))
                conflicts |= 1U << use;
        }
    }
    return conflicts;
}

MediaSet media_compatible_with(MediaSet present)
{
    return EVERY_USE & ~media_conflicts_with(present);
}

MediaSet media_tokens(void)
{
    MediaSet tokens = 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++)
        tokens |= rules_media_compatible(use, use) ? 0 : 1U << use;
    return tokens;
}

/* There is one set for each of the two tokens. The set of +me includes every use that is no token,
 * so a set without a token is needed only where +me is not possible: there are at most two. */
int media_choices(MediaSet possible, MediaSet choices[MAX_GRANTS])
{
    const MediaSet tokens = media_tokens();
    MediaSet covered = 0;
    int count = 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        const MediaSet token = 1U << use & tokens & possible;
        if (token) {
            choices[count] = token | (possible & media_compatible_with(token));
            covered |= choices[count++];
        }
    }
    if (!count || possible & ~covered)
        choices[count++] = possible & ~tokens;
    return count;
}

typedef struct {
    Shapes *shapes;
    const GpuModel *model;
    Tree *tree;
} Builder;

static SliceMask span(int first, int end)
{
    return (SliceMask)((1U << end) - (1U << first));
}

/* Whether every placement inside the span, short of the whole, lies on one side of the cut. */
static bool separates(const GpuModel *model, int first, int cut, int end)
{
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        for (int i = 0; i < profile->start_count; i++) {
            const SliceMask mask = model_mask(model, profile, profile->starts[i]);
            const bool inside = !(mask & ~span(first, end)) && mask != span(first, end);
            if (inside && mask & span(first, cut) && mask & span(cut, end))
                return false;
        }
    }
    return true;
}

static int find_cut(const GpuModel *model, int first, int end)
{
    int best = NONE;
    for (int cut = first + 1; cut < end; cut++) {
        const bool nearer =
            best == NONE || abs(2 * cut - first - end) < abs(2 * best - first - end);
        if (nearer && separates(model, first, cut, end))
            best = cut;
    }
    return best;
}

/* How early the smallest profile's order of starts reaches these slices. */
static int preference(const GpuModel *model, SliceMask mask)
{
    const Profile *smallest = &model->profiles[model->profile_count - 1];
    int rank = 0;
    while (rank < smallest->start_count &&
           !(model_mask(model, smallest, smallest->starts[rank]) & mask))
        rank++;
    return rank;
}

static void list_options(const Builder *builder, SliceMask mask, Shape *shape)
{
    const GpuModel *model = builder->model;
    const int start = slice_first(mask) * model->unit;
    const Occupancy empty = {0};
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        if (profile->memory != slice_count(mask) ||
            rules_check(model, &empty, profile, start, NULL) != REFUSAL_NONE)
            continue;
        shape->compute = max_int(shape->compute, profile->compute);
        if (builder->tree->offer_of[p] == NONE)
            continue;
        const Wastage wastage = model_wastage(model, profile, start);
        shape->options[shape->option_count++] =
            (Option){builder->tree->offer_of[p], wastage_total(wastage), profile->media};
        shape->media |= 1U << profile->media;
    }
}

static int intern_shape(Shapes *shapes, const Shape *shape)
{
    if (!shape->media)
        return NONE;
    const size_t length = offsetof(Shape, options) + (size_t)shape->option_count * sizeof(Option);
    const int index = keymap_intern(&shapes->shape_index, shape, length, shapes->shape_count);
    if (index == shapes->shape_count)
        ARRAY_PUSH(shapes->shapes, shapes->shape_count, shapes->shape_capacity, *shape);
    return index;
}

int shapes_of_instance(Shapes *shapes, const Tree *tree, const GpuModel *model,
                       const Profile *profile, int start)
{
    const Option option = {tree->offer_of[profile - model->profiles],
                           wastage_total(model_wastage(model, profile, start)), profile->media};
    const Shape shape = {{NONE, NONE}, profile->compute, 1U << profile->media, 1, {option}};
    return option.offer == NONE ? NONE : intern_shape(shapes, &shape);
}

static int shape_of_position(const Builder *builder, const Position *position)
{
    Shapes *shapes = builder->shapes;
    Shape shape = {.child = {NONE, NONE}};
    list_options(builder, position->mask, &shape);
    if (position->child[0] != NONE) {
        const int a = builder->tree->positions[position->child[0]].shape;
        const int b = builder->tree->positions[position->child[1]].shape;
        shape.child[0] = max_int(a, b);
        shape.child[1] = min_int(a, b);
    }
    for (int side = 0; side < 2 && shape.child[side] != NONE; side++)
        shape.media |= shapes->shapes[shape.child[side]].media;
    return intern_shape(shapes, &shape);
}

/* Returns the new position, or NONE if the placements in it do not nest. */
static int add_position(const Builder *builder, int first, int end)
{
    const int index = builder->tree->count++;
    Position position = {span(first, end), {NONE, NONE}, NONE};
    if (end - first > 1) {
        const GpuModel *model = builder->model;
        const int cut = find_cut(model, first, end);
        const int left = cut == NONE ? NONE : add_position(builder, first, cut);
        const int right = left == NONE ? NONE : add_position(builder, cut, end);
        if (right == NONE)
            return NONE;
        const bool right_first =
            preference(model, span(cut, end)) < preference(model, span(first, cut));
        position.child[right_first] = left;
        position.child[!right_first] = right;
    }
    position.shape = shape_of_position(builder, &position);
    builder->tree->positions[index] = position;
    return index;
}

/* Takes the offer's list over. With no classes in it, the general offer stands for it. */
static int intern_offer(Shapes *shapes, Offer offer)
{
    const int rest[] = {offer.site, offer.general};
    AUTO(text_free) Text key = {0};
    text_add_bytes(&key, (const char *)&offer.load_seconds, sizeof offer.load_seconds);
    text_add_bytes(&key, (const char *)rest, sizeof rest);
    text_add_bytes(&key, (const char *)offer.classes, (size_t)offer.class_count * sizeof(int));
    const int index = offer.class_count ? keymap_intern(&shapes->offer_index, key.bytes, key.length,
                                                        shapes->offer_count)
                                        : offer.general;
    if (index == shapes->offer_count)
        ARRAY_PUSH(shapes->offers, shapes->offer_count, shapes->offer_capacity, offer);
    else
        free(offer.classes);
    return index;
}

/* NONE if no workload that may need a new instance can use the profile on this GPU. */
static int offer_on(Shapes *shapes, const Problem *problem, const Classes *classes, int site,
                    int gpu, int profile)
{
    const Cluster *cluster = problem->cluster;
    const Profile *own = &cluster_model(cluster, gpu)->profiles[profile];
    const double load = classes->timed ? timing_load(&problem->limits.timing, NULL,
                                                     cluster_model(cluster, gpu), own)
                                       : 0;
    int index = NONE;
    for (int detailed = false; detailed <= true; detailed++) {
        Offer offer = {
            alloc_array(classes->count, sizeof(int)),           0,   detailed ? site : NONE, index,
            index != NONE && shapes->offers[index].for_running, load};
        for (int c = 0; c < classes->count; c++) {
            const Class *class = &classes->items[c];
            if (class->detailed == detailed && class_arrives(class) &&
                cluster_profile(cluster, class->sample, gpu) == own &&
                area_list_has(cluster, cluster_only_on(cluster, class->sample), gpu)) {
                offer.classes[offer.class_count++] = c;
                offer.for_running |= class_may(class, ACTION_MOVE);
            }
        }
        index = intern_offer(shapes, offer);
    }
    return index;
}

bool shapes_build(Shapes *shapes, const Problem *problem, const Classes *classes,
                  const Sites *sites, Error *error)
{
    bool detailed = false;
    for (int c = 0; c < classes->count; c++)
        detailed |= classes->items[c].detailed;
    shapes->trees = alloc_array(sites->count, sizeof(Tree));
    for (int site = 0; site < sites->count; site++) {
        const int gpu = sites->items[site].sample;
        const Builder builder = {shapes, cluster_model(problem->cluster, gpu),
                                 &shapes->trees[site]};
        if (!builder.model->profile_count)
            continue;
        for (int p = 0; p < builder.model->profile_count; p++)
            builder.tree->offer_of[p] = offer_on(shapes, problem, classes, site, gpu, p);
        if (add_position(&builder, 0, builder.model->memory) == NONE)
            return error_set(error, ERROR_INPUT,
                             "method exact cannot plan the %s: some of its placements overlap "
                             "without one lying inside the other; try --method first-fit",
                             builder.model->name);
        /* Detail gives each site shapes of its own. */
        builder.tree->kind =
            detailed ? problem->cluster->gpus[gpu].model : builder.tree->positions[0].shape;
    }
    return true;
}

void shapes_free(Shapes *shapes)
{
    for (int i = 0; i < shapes->offer_count; i++)
        free(shapes->offers[i].classes);
    free(shapes->offers);
    free(shapes->trees);
    free(shapes->shapes);
    keymap_free(&shapes->shape_index);
    keymap_free(&shapes->offer_index);
}
