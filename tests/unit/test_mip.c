/* The wrapper around GLPK. */
#include <stdlib.h>

#include "core/mip/first_basis.h"
#include "core/mip/mip.h"
#include "core/mip/mip_glpk.h"
#include "tests/unit/support.h"

/* 2x + 3y = total. */
static Mip coins(double total)
{
    Mip mip = {0};
    const int row = mip_add_row(&mip, total, total);
    mip_set(&mip, row, mip_add_column(&mip, 10), 2);
    mip_set(&mip, row, mip_add_column(&mip, 10), 3);
    return mip;
}

static const double COST[] = {1, 1};

static bool branch(Mip mip, double seconds, double *x, MipResult *result, Error *error)
{
    const MipEffort effort = {.work = WORK_FOR(seconds)};
    const bool solved = mip_branch(&mip, COST, &effort, x, result, error);
    mip_free(&mip);
    return solved;
}

static void solves_and_proves(void **state)
{
    (void)state;
    double x[2] = {0};
    MipResult result;
    Error error = {0};
    assert_true(branch(coins(7), 600, x, &result, &error));
    assert_int_equal(result.outcome, MIP_OPTIMAL);
    assert_true(x[0] == 2 && x[1] == 1 && result.bound == 3);
    assert_true(branch(coins(1), 600, x, &result, &error));
    assert_int_equal(result.outcome, MIP_INFEASIBLE);
    assert_false(result.found);
}

static void keeps_its_start_when_out_of_time(void **state)
{
    (void)state;
    double x[2] = {6, 0};
    MipResult result;
    Error error = {0};
    assert_true(branch(coins(12), -1, x, &result, &error));
    assert_int_equal(result.outcome, MIP_STOPPED);
    assert_true(result.found && x[0] == 6);
}

static void a_fault_in_glpk_is_an_error_and_it_works_again(void **state)
{
    (void)state;
    double x[2] = {0};
    MipResult result;
    Error error = {0};
    Mip broken = coins(7);
    mip_set(&broken, 0, 0, 5); /* a second entry in one place, on which GLPK aborts */
    assert_false(branch(broken, 600, x, &result, &error));
    assert_int_equal(error.kind, ERROR_SYSTEM);
    support_expect_text(error.message, "duplicate");
    assert_true(branch(coins(7), 600, x, &result, &error));
    assert_int_equal(result.outcome, MIP_OPTIMAL);
}

/* Two GPUs are kept, or split in halves that are filled. The link lets only one be kept. */
static void prices_the_link_and_starts_from_the_cheapest_uses(void **state)
{
    (void)state;
    enum { GPUS, HALVES, LINK };
    enum { KEEP, SPLIT, FILL, COLUMNS };
    Mip mip = {0};
    mip_add_row(&mip, -INFINITY, 2);
    mip_add_row(&mip, -INFINITY, 0);
    mip_add_row(&mip, -INFINITY, 1);
    for (int c = 0; c < COLUMNS; c++) {
        mip_add_column(&mip, 4);
        mip.columns[c].source = c == FILL ? HALVES : GPUS;
        mip_set(&mip, mip.columns[c].source, c, 1);
    }
    mip_set(&mip, HALVES, SPLIT, -2);
    mip_set(&mip, LINK, KEEP, 1);
    double cost[] = {[KEEP] = -7, [SPLIT] = 0, [FILL] = -1};
    int *basic = first_basis(&mip, cost);
    assert_true(basic[GPUS] != NO_COLUMN && basic[HALVES] == FILL && basic[LINK] == NO_COLUMN);
    /* At the right price, keeping a GPU is worth as much as filling its halves. */
    assert_true(fabs(cost[KEEP] - 2 * cost[FILL]) < 0.1);
    free(basic);
    mip_free(&mip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_and_proves),
        cmocka_unit_test(prices_the_link_and_starts_from_the_cheapest_uses),
        cmocka_unit_test(keeps_its_start_when_out_of_time),
        cmocka_unit_test(a_fault_in_glpk_is_an_error_and_it_works_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
