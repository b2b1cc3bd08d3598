#include "core/io/scenario/reader.h"

#include "core/model/name.h"

enum { MAX_NOTES = 10 };

void reader_free(ScenarioReader *reader)
{
    keymap_free(&reader->model_lines);
    keymap_free(&reader->node_index);
    keymap_free(&reader->label_kinds);
    keymap_free(&reader->service_index);
    keymap_free(&reader->quota_index);
    keymap_free(&reader->resolved_lists);
    keymap_free(&reader->noted);
}

bool reader_name(ScenarioReader *reader, const Value *value, const char **name)
{
    Error error;
    return value_read_text(value, name, reader->faults) &&
           (name_check(*name, &error) ||
            faults_add(reader->faults, value->line, "%s", error.message));
}

int reader_label(ScenarioReader *reader, const Value *value)
{
    const char *name = "";
    return value && reader_name(reader, value, &name)
               ? registry_add_label(reader->cluster->registry, name)
               : NO_LABEL;
}

int reader_message(ScenarioReader *reader, const Value *value)
{
    const char *text = "";
    return value && value_read_text(value, &text, reader->faults) && *text
               ? registry_add_label(reader->cluster->registry, text)
               : NO_LABEL;
}

bool reader_needs_note(ScenarioReader *reader, const void *subject, size_t length)
{
    const int count = (int)reader->noted.count;
    return count < MAX_NOTES && keymap_intern(&reader->noted, subject, length, count) == count;
}
