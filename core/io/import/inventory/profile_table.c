#include "core/io/import/inventory/profile_table.h"

#include <string.h>

#include "core/model/custom_model.h"
#include "core/model/rules.h"

ProfileRow *profile_table_row(ProfileTable *table, int id, const ProfileName *name)
{
    ProfileRow *row = table->rows;
    for (; row < table->rows + table->row_count; row++) {
        if (id != PROFILE_NO_ID ? row->id == id
                                : name && strcmp(row->name.canonical, name->canonical) == 0)
            break;
    }
    if (row == table->rows + MODEL_MAX_PROFILES)
        return NULL;
    table->row_count += row == table->rows + table->row_count;
    row->id = id;
    if (name) {
        row->name = (ProfileName){.compute = name->compute, .gigabytes = name->gigabytes};
        memcpy(row->name.canonical, name->canonical, strlen(name->canonical));
    }
    return row;
}

bool profile_row_add_start(ProfileRow *row, int start, int size)
{
    row->size = size;
    for (int i = 0; i < row->start_count; i++) {
        if (row->starts[i] == start)
            return true;
    }
    if (row->start_count == MODEL_MAX_SLICES)
        return false;
    row->starts[row->start_count++] = start;
    return true;
}

static bool row_agrees(const ProfileRow *row, bool is_exhaustive, const GpuModel *model)
{
    const Profile *profile = *row->name.canonical
                                 ? model_profile_or_alias(model, row->name.canonical)
                                 : model_profile_by_id(model, row->id);
    if (!profile || (row->id != PROFILE_NO_ID && row->id != profile->id))
        return false;
    if (!row->start_count)
        return true;
    const Occupancy empty = {0};
    for (int i = 0; i < row->start_count; i++) {
        if (rules_check(model, &empty, profile, row->starts[i], NULL) != REFUSAL_NONE)
            return false;
    }
    return row->size == profile->memory * model->unit &&
           (!is_exhaustive || row->start_count == profile->start_count);
}

bool profile_table_agrees(const ProfileTable *table, const GpuModel *model)
{
    for (int i = 0; i < table->row_count; i++) {
        if (!row_agrees(&table->rows[i], table->is_exhaustive, model))
            return false;
    }
    return true;
}

static bool is_complete(const ProfileRow *row)
{
    return *row->name.canonical && row->start_count && row->size > 0;
}

int profile_table_complete_rows(const ProfileTable *table)
{
    int count = 0;
    for (int i = 0; i < table->row_count; i++)
        count += is_complete(&table->rows[i]);
    return count;
}

/* The size of a slice is the greatest common divisor of all starts and sizes. */
static int find_unit(const ProfileTable *table)
{
    int unit = 0;
    for (const ProfileRow *row = table->rows; row != END_OF(table->rows, table->row_count); row++) {
        for (int i = 0; is_complete(row) && i < row->start_count; i++)
            unit = (int)greatest_divisor(greatest_divisor(unit, row->size), row->starts[i]);
    }
    return max_int(unit, 1);
}

bool profile_table_to_model(const ProfileTable *table, const char *name, GpuModel *model,
                            Error *error)
{
    *model = (GpuModel){.name = name, .unit = find_unit(table)};
    for (const ProfileRow *row = table->rows; row != END_OF(table->rows, table->row_count); row++) {
        if (!is_complete(row))
            continue;
        Profile *profile = &model->profiles[model->profile_count++];
        *profile = (Profile){.name = row->name.canonical,
                             .id = row->id,
                             .compute = row->name.compute,
                             .memory = row->size / model->unit,
                             .start_count = row->start_count};
        model->compute = max_int(model->compute, profile->compute);
        for (int i = 0; i < row->start_count; i++) {
            profile->starts[i] = row->starts[i];
            model->memory = max_int(model->memory, (row->starts[i] + row->size) / model->unit);
        }
    }
    return model_complete(model, error);
}
