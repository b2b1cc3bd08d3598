#include "core/io/scenario/reader.h"

#include "core/model/name.h"

bool reader_name(ScenarioReader *reader, const Value *value, const char **name)
{
    Error error;
    return value_read_text(value, name, reader->faults) &&
           (name_check(*name, &error) ||
            faults_add(reader->faults, value->line, "%s", error.message));
}
