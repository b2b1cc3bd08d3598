#include "core/io/scenario/reader.h"

#include <string.h>

bool reader_name(Reader *reader, const Value *value, const char **name)
{
    if (!value_read_text(value, name, reader->faults))
        return false;
    if (!**name)
        return faults_add(reader->faults, value->line, "the name is empty; give one");
    if (strlen(*name) > CLUSTER_MAX_NAME)
        return faults_add(reader->faults, value->line,
                          "the name '%s' is longer than the limit of %d bytes; shorten it",
                          excerpt(*name).text, CLUSTER_MAX_NAME);
    return true;
}
