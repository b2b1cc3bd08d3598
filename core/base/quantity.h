/* Kubernetes quantities, such as 500m or 16Gi. */
#ifndef CORE_BASE_QUANTITY_H
#define CORE_BASE_QUANTITY_H

#include "core/base/error.h"

/* In thousandths. */
typedef long long Quantity;

#define QUANTITY_ONE ((Quantity)1000)
/* 1Pi. Anything larger is read as this, so that a few can be added safely. */
#define QUANTITY_MAX (QUANTITY_ONE << 50)

/* Rounds up to a thousandth, as Kubernetes does. Fails with ERROR_INPUT and a message that begins
 * with `what`, also for a negative one. */
bool quantity_parse(const char *what, const char *typed, Quantity *quantity, Error *error);
/* What quantity_parse reads back as the same: "47500m", "573312Mi". */
ShortText quantity_exact(Quantity quantity);
/* For people, rounded down: "47.5", "559.8Gi". */
ShortText quantity_text(Quantity quantity);

/* Stops at about 4Pi. */
static inline Quantity quantity_sum(Quantity a, Quantity b)
{
    return a + b < 4 * QUANTITY_MAX ? a + b : 4 * QUANTITY_MAX;
}

#endif
