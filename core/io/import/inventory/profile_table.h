/* The profiles and legal starts that a card itself reports. */
#ifndef CORE_IO_IMPORT_INVENTORY_PROFILE_TABLE_H
#define CORE_IO_IMPORT_INVENTORY_PROFILE_TABLE_H

#include "core/model/profile_name.h"

/* Starts and sizes are in nvidia-smi's units. A source may know only some of a row. */
typedef struct {
    ProfileName name; /* its canonical form is "" if unknown */
    int id;           /* or PROFILE_NO_ID */
    int size;
    int start_count;
    int starts[MODEL_MAX_SLICES];
} ProfileRow;

/* Start from {0}. Equal tables have equal bytes. */
typedef struct {
    int row_count;
    int is_exhaustive; /* a row's starts are all that there are */
    ProfileRow rows[MODEL_MAX_PROFILES];
} ProfileTable;

/* The row with this ID or, without one, this name; added if new. NULL if the table is full.
 * `name` may be NULL. */
ProfileRow *profile_table_row(ProfileTable *table, int id, const ProfileName *name);
/* False if the row is full. */
bool profile_row_add_start(ProfileRow *row, int start, int size);

/* Whether the model has all that the table says. */
bool profile_table_agrees(const ProfileTable *table, const GpuModel *model);
/* The number of rows with both a name and starts. */
int profile_table_complete_rows(const ProfileTable *table);
/* Makes a model of the complete rows, which borrows `name` and the table. Fails as model_complete
 * does. */
bool profile_table_to_model(const ProfileTable *table, const char *name, GpuModel *model,
                            Error *error);

#endif
