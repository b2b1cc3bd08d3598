#include "core/edit/drop.h"

/* `slots` has one for each member. On a refusal, *refused is the member concerned. */
static Refusal fit_group(Lifted lifted, Members members, Slot slot, bool at_home, Slot *slots,
                         int *refused)
{
    for (int m = members.first; m < members.end; m++) {
        const Slot home = lifted.home[m];
        slots[m - members.first] = at_home ? slot_at(home.gpu, home.start) : SLOT_PENDING;
    }
    slots[lifted.workload - members.first] = slot;
    return board_fit_group(lifted.board, members, slot.gpu, slots, refused);
}

static bool allows(const Board *board, int workload, Slot slot, Refusal refusal, Text *why)
{
    if (refusal.kind != REFUSAL_NONE && why)
        board_explain(board, workload, slot, refusal, why);
    return refusal.kind == REFUSAL_NONE;
}

static bool check_group(Lifted lifted, Members members, Slot slot, Slot *at, Text *why)
{
    AUTO_FREE Slot *slots = alloc_array(members.end - members.first, sizeof *slots);
    int refused = members.first;
    Refusal refusal = refusal_of(REFUSAL_GROUP);
    if (slot_equal(slot, lifted.home[lifted.workload]))
        refusal = fit_group(lifted, members, slot, true, slots, &refused);
    if (refusal.kind != REFUSAL_NONE)
        refusal = fit_group(lifted, members, slot, false, slots, &refused);
    if (refusal.kind != REFUSAL_NONE && refused != lifted.workload && why)
        text_addf(why, "%s is in its group, and has no slot there: ",
                  lifted.board->cluster->workloads[refused].name);
    const bool fits = allows(lifted.board, refused, slots[refused - members.first], refusal, why);
    for (int m = members.first; fits && at && m < members.end; m++)
        at[m] = slots[m - members.first];
    return fits;
}

bool drop_check(Lifted lifted, Slot slot, Slot *at, Text *why)
{
    const Board *board = lifted.board;
    const int workload = lifted.workload;
    const Members members = cluster_members(board->cluster, workload);
    if (!slot_pending(slot) && members.end - members.first > 1)
        return allows(board, workload, slot, board_admit_slot(board, workload, slot), why) &&
               check_group(lifted, members, slot, at, why);
    if (!slot_pending(slot) &&
        !allows(board, workload, slot, board_admit(board, workload, slot), why))
        return false;
    for (int m = members.first; at && m < members.end; m++)
        at[m] = slot;
    return true;
}
