#include "core/write/shell/shell_text.h"

#include <string.h>

#include "core/base/unicode.h"
#include "core/operations/scheduler_names.h"

void shell_add_file(Text *out, const char *name)
{
    const ShellFile *file = shell_files;
    while (strcmp(file->name, name) != 0)
        file++;
    text_add_char(out, '\n');
    for (const char *const *line = file->lines; *line; line++)
        text_addf(out, "%s\n", *line);
}

/* As an argument, a word that ends a shell construct looks like a slip to a linter. */
static bool is_keyword(const char *word)
{
    static const char *const keywords[] = {"do", "done", "then", "else", "elif", "esac", "fi"};
    for (int i = 0; i < COUNT_OF(keywords); i++) {
        if (strcmp(word, keywords[i]) == 0)
            return true;
    }
    return false;
}

void shell_add_word(Text *out, const char *string)
{
    if (scheduler_name_is_plain(string) && !is_keyword(string)) {
        text_addf(out, " %s", string);
        return;
    }
    text_add(out, " '");
    while (*string) {
        const char *first = string;
        const uint32_t character = unicode_next(&string);
        if (character == '\'') {
            text_add(out, "'\\''");
        } else if (character == '\n') {
            text_add(out, "'\"$newline\"'");
        } else if (unicode_is_unsafe(character)) {
            text_add(out, "'\"$(printf '");
            for (; first < string; first++)
                text_addf(out, "\\%03o", (unsigned char)*first);
            text_add(out, "')\"'");
        } else {
            unicode_add(out, character);
        }
    }
    text_add_char(out, '\'');
}
