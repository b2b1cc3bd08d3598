#include "core/place/exact/programme.h"

#include <stdlib.h>

#include "core/problem/objective.h"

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
    const int column = mip_add_column(&programme->mip, upper, true);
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
