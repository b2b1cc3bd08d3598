#include "core/mip/first_basis.h"

#include <stdlib.h>

/* A price moves by a step that grows while its link stays wrong in the same direction, and shrinks
 * when that turns. */
enum { PRICE_ROUNDS = 30 };
static const double FIRST_STEP = 3;
static const double STEP_GROWTH = 1.2;
static const double STEP_SHRINKAGE = 0.6;

typedef struct {
    int first_use; /* a column that has it as its source, or NO_COLUMN */
    bool is_link;
    bool listed;
    double price; /* of a supply: what one unit of it is worth */
    double best_price;
    double step; /* the last, with its sign */
    int basic;
    double activity;
} Row;

typedef struct {
    int next_use;
    int first_entry; /* its entries end where the next column's begin */
    double taken;    /* its entry in its source */
} Column;

typedef struct {
    const Mip *mip;
    const double *cost;
    Row *rows;
    Column *columns;
    MipEntry *entries; /* by column, without those in the sources */
    int *supplies;     /* each after those that it feeds */
    int supply_count;
} Pricing;

static void sort_entries(Pricing *pricing)
{
    const Mip *mip = pricing->mip;
    Column *columns = pricing->columns;
    const MipEntry *end = mip->entries + mip->entry_count;
    for (const MipEntry *entry = mip->entries; entry < end; entry++)
        columns[entry->column].first_entry += entry->row != mip->columns[entry->column].source;
    for (int c = 0; c < mip->column_count; c++)
        columns[c + 1].first_entry += columns[c].first_entry;
    for (const MipEntry *entry = mip->entries; entry < end; entry++) {
        if (entry->row == mip->columns[entry->column].source)
            columns[entry->column].taken = entry->value;
        else
            pricing->entries[--columns[entry->column].first_entry] = *entry;
    }
}

/* A row that a column without a source is in gets no price, since no pass chooses that column. */
static void sort_rows(Pricing *pricing)
{
    const Mip *mip = pricing->mip;
    for (int r = 0; r < mip->row_count; r++)
        pricing->rows[r] = (Row){NO_COLUMN, isfinite(mip->rows[r].upper), .basic = NO_COLUMN};
    for (int c = 0; c < mip->column_count; c++) {
        Column *column = &pricing->columns[c];
        const int source = mip->columns[c].source;
        for (int e = column->first_entry; source == MIP_NO_ROW && e < column[1].first_entry; e++)
            pricing->rows[pricing->entries[e].row].is_link = false;
        if (column->taken == 0 || isinf(mip->rows[source].upper) ||
            mip->columns[c].lower == mip->columns[c].upper)
            continue;
        column->next_use = pricing->rows[source].first_use;
        pricing->rows[source].first_use = c;
        pricing->rows[source].is_link = false;
    }
}

static void list_supply(Pricing *pricing, int index)
{
    Row *row = &pricing->rows[index];
    if (row->listed || row->first_use == NO_COLUMN)
        return;
    row->listed = true;
    for (int c = row->first_use; c != NO_COLUMN; c = pricing->columns[c].next_use) {
        for (int e = pricing->columns[c].first_entry; e < pricing->columns[c + 1].first_entry; e++)
            list_supply(pricing, pricing->entries[e].row);
    }
    pricing->supplies[pricing->supply_count++] = index;
}

/* Leaving a supply unused costs nothing, where its row allows that. */
static void choose_use(Pricing *pricing, int index)
{
    Row *row = &pricing->rows[index];
    const bool must_use = pricing->mip->rows[index].lower == pricing->mip->rows[index].upper;
    row->basic = NO_COLUMN;
    row->price = 0;
    for (int c = row->first_use; c != NO_COLUMN; c = pricing->columns[c].next_use) {
        const Column *column = &pricing->columns[c];
        double cost = pricing->cost[c];
        for (int e = column->first_entry; e < column[1].first_entry; e++)
            cost -= pricing->entries[e].value * pricing->rows[pricing->entries[e].row].price;
        if ((must_use && row->basic == NO_COLUMN) || cost <= column->taken * row->price) {
            row->price = cost / column->taken;
            row->basic = c;
        }
    }
}

static void choose_uses(Pricing *pricing)
{
    for (int i = 0; i < pricing->supply_count; i++)
        choose_use(pricing, pricing->supplies[i]);
}

/* Sends each supply to its chosen use, which shows how far the links are from being met. */
static void measure_links(Pricing *pricing)
{
    for (int r = 0; r < pricing->mip->row_count; r++)
        pricing->rows[r].activity = 0;
    for (int i = pricing->supply_count - 1; i >= 0; i--) {
        const Row *row = &pricing->rows[pricing->supplies[i]];
        const double supply = pricing->mip->rows[pricing->supplies[i]].upper - row->activity;
        if (row->basic == NO_COLUMN || supply == 0)
            continue;
        const Column *column = &pricing->columns[row->basic];
        const double amount = supply / column->taken;
        for (int e = column->first_entry; e < column[1].first_entry; e++)
            pricing->rows[pricing->entries[e].row].activity += pricing->entries[e].value * amount;
    }
}

/* The bound on the cost that the prices give. The better they are, the higher it is. */
static double bound_of(const Pricing *pricing)
{
    double bound = 0;
    for (int r = 0; r < pricing->mip->row_count; r++) {
        const MipRange range = pricing->mip->rows[r];
        const double price = pricing->rows[r].price;
        if (price != 0)
            bound += price * (price > 0 && isfinite(range.lower) ? range.lower : range.upper);
    }
    return bound;
}

/* False if the link needs no other price. */
static bool move_price(Row *link, MipRange range)
{
    const double wanted = link->price < 0   ? range.upper
                          : link->price > 0 ? range.lower
                                            : fmax(range.lower, fmin(link->activity, range.upper));
    if (wanted == link->activity)
        return false;
    const double turn = (wanted - link->activity) * link->step;
    const double size =
        turn == 0 ? FIRST_STEP : fabs(link->step) * (turn > 0 ? STEP_GROWTH : STEP_SHRINKAGE);
    link->step = copysign(size, wanted - link->activity);
    link->price += link->step;
    if (isinf(range.lower))
        link->price = fmin(link->price, 0);
    return true;
}

static void search_prices(Pricing *pricing)
{
    const Mip *mip = pricing->mip;
    double best = -INFINITY;
    bool moved = true;
    for (int round = 0; moved && round < PRICE_ROUNDS; round++) {
        moved = false;
        choose_uses(pricing);
        measure_links(pricing);
        const double bound = bound_of(pricing);
        for (int r = 0; r < mip->row_count; r++) {
            Row *row = &pricing->rows[r];
            if (!row->is_link)
                continue;
            row->best_price = bound > best ? row->price : row->best_price;
            moved |= move_price(row, mip->rows[r]);
        }
        best = fmax(best, bound);
    }
    for (int r = 0; r < mip->row_count; r++)
        pricing->rows[r].price = pricing->rows[r].best_price;
}

int *first_basis(const Mip *mip, double *cost)
{
    Pricing pricing = {mip,
                       cost,
                       .rows = alloc_array(mip->row_count, sizeof(Row)),
                       .columns = alloc_array((size_t)mip->column_count + 1, sizeof(Column)),
                       .entries = alloc_array(mip->entry_count, sizeof(MipEntry)),
                       .supplies = alloc_array(mip->row_count, sizeof(int))};
    sort_entries(&pricing);
    sort_rows(&pricing);
    for (int r = 0; r < mip->row_count; r++)
        list_supply(&pricing, r);
    search_prices(&pricing);
    choose_uses(&pricing);
    int *basic = alloc_array(mip->row_count, sizeof *basic);
    for (int r = 0; r < mip->row_count; r++)
        basic[r] = pricing.rows[r].basic;
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        cost[entry->column] -= entry->value * pricing.rows[entry->row].best_price;
    }
    free(pricing.rows);
    free(pricing.columns);
    free(pricing.entries);
    free(pricing.supplies);
    return basic;
}
