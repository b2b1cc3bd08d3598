/* A GPU model that is typed. Where the name fits several cards, a second field asks which. */
#ifndef TUI_DIALOG_MODEL_FIELD_H
#define TUI_DIALOG_MODEL_FIELD_H

#include "core/model/cluster.h"
#include "tui/widget/form.h"

/* Everywhere, `cluster` gives the models that its file defines, and may be NULL. */

/* Adds the two fields. The rest take the number of the first. */
void model_field_add(InputForm *form, const GpuModel *offered);
/* Call it after every key. */
void model_field_update(InputForm *form, int field, const Cluster *cluster);
/* NULL, with ERROR_INPUT, until one card is chosen. */
const GpuModel *model_field_read(const InputForm *form, int field, const Cluster *cluster,
                                 Error *error);

/* For a name that is typed elsewhere. Fails with ERROR_INPUT, listing them, if it fits several. */
bool model_field_check(const Cluster *cluster, const char *typed, Error *error);

#endif
