/* Saves a scenario file, with a backup if the old file would lose something. */
#ifndef CORE_IO_SCENARIO_SAVE_H
#define CORE_IO_SCENARIO_SAVE_H

#include "core/io/scenario/read.h"

/* Saves atomically. If the file there has comments or plans, or is no scenario, it is first copied
 * to a backup, and a sentence that says so is added to `notice`. Fails as file_save does. */
bool scenario_save(const Cluster *cluster, const char *path, Text *notice, Error *error);

/* The same in two parts, of which the first is the slow one. Any loss gets a backup. */
SaveLoss scenario_loss_at(const char *path);
bool scenario_save_text(const Text *contents, const char *path, SaveLoss loss, Text *notice,
                        Error *error);

#endif
