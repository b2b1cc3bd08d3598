#include "core/place/exact/programme.h"

#include <stdlib.h>

#include "core/problem/objective.h"
#include "core/problem/timing.h"

static void lengths_free(Lengths *lengths)
{
    free(lengths->levels);
    *lengths = (Lengths){0};
}

bool lengths_fit(const Lengths *lengths, double seconds)
{
    return seconds <= lengths->window + TIMING_TOLERANCE / 2;
}

int lengths_level(const Lengths *lengths, double seconds)
{
    int level = 0;
    while (level < lengths->count && lengths->levels[level] < seconds)
        level++;
    return level;
}

void lengths_add(Lengths *lengths, double seconds)
{
    const int level = lengths_level(lengths, seconds);
    if (!lengths_fit(lengths, seconds) ||
        (level < lengths->count && lengths->levels[level] == seconds))
        return;
    ARRAY_PUSH(lengths->levels, lengths->count, lengths->capacity, seconds);
    for (int i = lengths->count - 1; i > level; i--)
        lengths->levels[i] = lengths->levels[i - 1];
    lengths->levels[level] = seconds;
}

double lengths_extra(const Lengths *lengths, int level)
{
    return lengths->levels[level] - (level ? lengths->levels[level - 1] : 0);
}

/* The highest levels of one wave that are fixed at 1, that the relaxation uses, and that are not
 * fixed at 0. The lowest level is always 1. */
typedef struct {
    int low;
    int used;
    int high;
} Range;

static Range range_of(const Lengths *lengths, const MipColumn *columns, const double *x, int wave)
{
    Range range = {0};
    for (int level = 0, c = wave * lengths->count; level < lengths->count && columns[c].upper > 0;
         level++, c++) {
        range.high = level;
        if (columns[c].lower > 0)
            range.low = level;
        if (columns[c].lower > 0 || (x && x[c] > 1e-9))
            range.used = level;
    }
    return range;
}

bool lengths_narrow(const void *context, MipColumn *columns)
{
    const Lengths *lengths = context;
    double least = 0;
    for (int wave = 0; wave < lengths->waves; wave++)
        least += lengths->levels[range_of(lengths, columns, NULL, wave).low];
    if (!lengths_fit(lengths, least))
        return false;
    for (int wave = 0; wave < lengths->waves; wave++) {
        const Range range = range_of(lengths, columns, NULL, wave);
        for (int level = 0; level < lengths->count; level++) {
            MipColumn *column = &columns[wave * lengths->count + level];
            if (level > range.high ||
                !lengths_fit(lengths, least - lengths->levels[range.low] + lengths->levels[level]))
                column->upper = 0;
            else if (level <= range.low)
                column->lower = 1;
            if (column->lower > column->upper)
                return false;
        }
    }
    return true;
}

/* While the levels in use do not fit the window, the wave with the widest choice is halved. Once
 * they do, the levels above them are closed first, which keeps the relaxed solution. */
bool lengths_choose(const void *context, const MipColumn *columns, const double *x, Split *split)
{
    const Lengths *lengths = context;
    const double *seconds = lengths->levels;
    double used = 0;
    double most = 0;
    for (int wave = 0; wave < lengths->waves; wave++) {
        const Range range = range_of(lengths, columns, x, wave);
        used += seconds[range.used];
        most += seconds[range.high];
    }
    if (lengths_fit(lengths, most))
        return false;
    const bool fits = lengths_fit(lengths, used);
    double widest = 0;
    for (int wave = 0; wave < lengths->waves; wave++) {
        const Range range = range_of(lengths, columns, x, wave);
        const int from = fits ? range.used : range.low;
        const int to = fits ? range.high : range.used;
        if (seconds[to] - seconds[from] <= widest)
            continue;
        widest = seconds[to] - seconds[from];
        const int middle = lengths_level(lengths, (seconds[from] + seconds[to]) / 2);
        *split = (Split){wave * lengths->count + (fits ? from + 1 : max_int(from + 1, middle)), 0,
                         false};
    }
    return widest > 0;
}

/* The first solve leans towards what the last ones want, which leaves those less to do. */
static const double WASTAGE_TIE_COST = 0.02;
static const double DISLIKE_TIE_COST = 0.0001;

Programme programme_new(Blocks *blocks, const Scope *scope)
{
    Programme programme = {.blocks = blocks,
                           .scope = *scope,
                           .pool_of_gpu =
                               alloc_array(blocks->problem->cluster->gpu_count, sizeof(int))};
    const Problem *problem = blocks->problem;
    programme.swapped = alloc_array(problem->cluster->gpu_count, sizeof(uint32_t));
    programme.pool_of_node = alloc_array(problem->cluster->node_count, sizeof(int));
    for (Term term = 0; term < TERM_ALL; term++) {
        const bool needed =
            objective_has(&problem->objective, term) ||
            (term == TERM_MOVES && problem->limits.max_moves != NO_LIMIT) ||
            (term == TERM_REPARTITIONS && problem->limits.max_repartitions != NO_LIMIT) ||
            (scope->waves && (term == TERM_DOWNTIME || term == TERM_STAGING));
        programme.term_row[term] = needed ? mip_add_row(&programme.mip, -INFINITY, INFINITY) : NONE;
    }
    return programme;
}

void programme_free(Programme *programme)
{
    mip_free(&programme->mip);
    lengths_free(&programme->lengths);
    free(programme->uses);
    free(programme->pools);
    free(programme->batches);
    free(programme->pool_of_gpu);
    free(programme->swapped);
    free(programme->node_pools);
    free(programme->pool_of_node);
    keymap_free(&programme->pool_index);
    keymap_free(&programme->row_index);
    keymap_free(&programme->batch_index);
}

static MipRange first_range(RowType type)
{
    switch (type) {
    case ROW_GPUS:
    case ROW_NODES:
    case ROW_BATCH:
        return (MipRange){0, 0};
    case ROW_DUE:
    case ROW_STAGED:
    case ROW_STOPPED:
    case ROW_LENGTH:
    case ROW_LONGER:
        return (MipRange){-INFINITY, 0};
    default:
        return (MipRange){-INFINITY, INFINITY};
    }
}

int programme_row(Programme *programme, RowType type, int key, int other_key)
{
    const int whole_key[] = {type, key, other_key};
    Mip *mip = &programme->mip;
    const int row =
        keymap_intern(&programme->row_index, whole_key, sizeof whole_key, mip->row_count);
    if (row == mip->row_count)
        mip_add_row(mip, first_range(type).lower, first_range(type).upper);
    return row;
}

int programme_batch(Programme *programme, Batch batch)
{
    const int index =
        keymap_intern(&programme->batch_index, &batch, sizeof batch, programme->batch_count);
    if (index == programme->batch_count)
        ARRAY_PUSH(programme->batches, programme->batch_count, programme->batch_capacity, batch);
    return index;
}

int programme_total(Programme *programme, RowType type, int key, int other_key, int most)
{
    const int rows = programme->mip.row_count;
    const int row = programme_row(programme, type, key, other_key);
    if (row == rows) {
        programme_add_use(programme, &USE(USE_TOTAL, .wave = 0), most);
        programme_add(programme, row, -1);
    }
    return row;
}

static int share_of(const Programme *programme, const Use *use, Term term)
{
    if (term < TERM_PRIORITY)
        return use->term[term];
    return use->term[TERM_PENDING] && programme->blocks->classes->items[use->class].priority == term
               ? use->term[TERM_PENDING]
               : 0;
}

void programme_add_use(Programme *programme, const Use *use, int upper)
{
    const int column = mip_add_column(&programme->mip, upper);
    programme->uses =
        alloc_reserve(programme->uses, &programme->use_capacity, column + 1, sizeof *use);
    programme->uses[column] = *use;
    programme->mip.columns[column].tie_cost =
        WASTAGE_TIE_COST * use->term[TERM_WASTAGE] + DISLIKE_TIE_COST * use->dislike;
    for (Term term = 0; term < TERM_ALL; term++) {
        if (programme->term_row[term] != NONE)
            mip_set(&programme->mip, programme->term_row[term], column,
                    share_of(programme, use, term));
    }
}

void programme_add(Programme *programme, int row, double value)
{
    Mip *mip = &programme->mip;
    const int column = mip->column_count - 1;
    for (int e = mip->entry_count - 1; e >= 0 && mip->entries[e].column == column; e--) {
        if (mip->entries[e].row != row)
            continue;
        mip->entries[e].value += value;
        if (mip->entries[e].value == 0)
            mip->entries[e] = mip->entries[--mip->entry_count];
        return;
    }
    mip_set(mip, row, column, value);
}

void programme_take(Programme *programme, int row, double value)
{
    programme_add(programme, row, value);
    programme->mip.columns[programme->mip.column_count - 1].source = row;
}

bool programme_term_costs(const Programme *programme, Term term, double *cost)
{
    bool varies = false;
    for (int c = 0; c < programme->mip.column_count; c++) {
        cost[c] = share_of(programme, &programme->uses[c], term);
        varies |= cost[c] != 0;
    }
    return varies;
}
