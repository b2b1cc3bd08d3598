/* The rows for the services and groups that a programme's Detail names. Where its GPUs are not told
 * apart finely enough for a rule, the rows are looser than the rule, never tighter. */
#ifndef CORE_PLACE_EXACT_RULE_ROWS_H
#define CORE_PLACE_EXACT_RULE_ROWS_H

#include "core/place/exact/programme.h"

/* Call it once every other column is there. */
void rule_rows_add(Programme *programme, const Detail *detail);

#endif
