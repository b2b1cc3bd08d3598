#include "core/io/yaml/value.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/base/suggest.h"

bool value_is_null(const Value *value)
{
    if (!value)
        return true;
    const char *text = value->text;
    return value->plain && (!*text || (*text == '~' && !text[1]) ||
                            ((*text == 'n' || *text == 'N') && strcasecmp(text, "null") == 0));
}

static bool is_separator(char byte)
{
    return byte == '_' || byte == '-' || byte == ' ';
}

static int fold(char byte)
{
    return byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte;
}

static bool matches(const char *typed, const char *key, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (is_separator(key[i]))
            continue;
        typed += i && is_separator(*typed);
        if (fold(*typed++) != fold(key[i]))
            return false;
    }
    return !*typed;
}

bool value_key_matches(const char *typed, const char *key)
{
    return fold(*typed) == fold(*key) &&
           (strcmp(typed, key) == 0 || matches(typed, key, strlen(key)));
}

static const Value *find_member(const Value *map, const char *key, size_t length)
{
    const Value *member = value_members(map);
    while (member && !matches(member->key, key, length))
        member = member->next;
    return member;
}

const Value *value_get(const Value *map, const char *key)
{
    return find_member(map, key, strlen(key));
}

const Value *value_at(const Value *map, const char *path)
{
    for (;;) {
        const size_t length = strcspn(path, ".");
        map = find_member(map, path, length);
        if (!map || !path[length])
            return map;
        path += length + 1;
    }
}

const char *value_text_at(const Value *map, const char *path)
{
    const Value *value = value_at(map, path);
    return value_is_null(value) ? "" : value->text;
}

const Value *value_items(const Value *list)
{
    return list && list->kind == VALUE_LIST ? list->first : NULL;
}

const Value *value_members(const Value *map)
{
    return map && map->kind == VALUE_MAP ? map->first : NULL;
}

const Value *value_one_or_items(const Value *list)
{
    return list && list->kind == VALUE_LIST ? list->first : list;
}

const Value *value_next_item(const Value *list, const Value *item)
{
    return item == list ? NULL : item->next;
}

int value_count(const Value *value)
{
    int count = 0;
    for (const Value *each = value ? value->first : NULL; each; each = each->next)
        count++;
    return count;
}

/* Decimal only: strtod alone would also take "nan" and "0x10". */
static bool parse_number(const char *text, double *number)
{
    /* Most numbers are one digit, and strtod is slow enough to show on a large file. */
    if (*text >= '0' && *text <= '9' && !text[1]) {
        *number = *text - '0';
        return true;
    }
    char *end;
    *number = strtod(text, &end);
    return end != text && !*end && !text[strspn(text, "0123456789+-.eE")];
}

int value_int_at(const Value *map, const char *path)
{
    double number;
    const bool parsed = parse_number(value_text_at(map, path), &number);
    return parsed && number >= 0 && number <= INT_MAX && number == floor(number) ? (int)number : -1;
}

bool value_is_above(const Value *value, double most)
{
    double number;
    return value && parse_number(value->text, &number) && number > most;
}

static Excerpt subject(const Value *value)
{
    return excerpt(*value->key ? value->key : "this item");
}

static const char *kind_name(ValueKind kind)
{
    return kind == VALUE_SCALAR ? "a single value" : kind == VALUE_LIST ? "a list" : "a mapping";
}

bool value_expect(const Value *value, ValueKind kind, const char *example, Faults *faults)
{
    if (!value || value->kind == kind)
        return true;
    return faults_add(faults, value->line, "%s must be %s, not %s; write it like %s",
                      subject(value).text, kind_name(kind), kind_name(value->kind), example);
}

bool value_read_text(const Value *value, const char **text, Faults *faults)
{
    if (!value_expect(value, VALUE_SCALAR, "\"this\"", faults))
        return false;
    if (value)
        *text = value->text;
    return true;
}

bool value_read_flag(const Value *value, bool *flag, Faults *faults)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off",
                                        "on",    "n",    "y",  "0",   "1"};
    if (!value || !value_expect(value, VALUE_SCALAR, "true", faults))
        return !value;
    for (int i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(value->text, words[i]) == 0) {
            *flag = i % 2;
            return true;
        }
    }
    return faults_add(faults, value->line, "%s cannot be '%s'; write true or false",
                      subject(value).text, excerpt(value->text).text);
}

bool value_read_number(const Value *value, double least, double most, double *number,
                       Faults *faults)
{
    if (!value || !value_expect(value, VALUE_SCALAR, "4", faults))
        return !value;
    double read;
    if (!parse_number(value->text, &read))
        return faults_add(faults, value->line, "%s must be a number, not '%s'; write digits only",
                          subject(value).text, excerpt(value->text).text);
    if (read < least || read > most)
        return faults_add(faults, value->line, "%s is %s, which is %s; use %.0f to %.0f",
                          subject(value).text, excerpt(value->text).text,
                          read < least ? "too small" : "over the limit", least, most);
    *number = read;
    return true;
}

bool value_read_int(const Value *value, int least, int most, int *number, Faults *faults)
{
    double read = 0;
    if (!value || !value_read_number(value, least, most, &read, faults))
        return !value;
    if (read != floor(read))
        return faults_add(faults, value->line, "%s cannot be %s; use a whole number",
                          subject(value).text, excerpt(value->text).text);
    *number = (int)read;
    return true;
}

int value_read_choice(const Value *value, const char *what, const char *const *words, int count,
                      Faults *faults)
{
    if (!value || !value_expect(value, VALUE_SCALAR, words[0], faults))
        return -1;
    Error error;
    const int index = suggest_choose(what, excerpt(value->text).text, words, count, &error);
    if (index < 0)
        faults_add(faults, value->line, "%s", error.message);
    return index;
}

void value_refuse_duplicate(const Value *member, int earlier_line, Faults *faults)
{
    faults_add(faults, member->line, "duplicate key '%s', first given on line %d; keep one of them",
               excerpt(member->key).text, earlier_line);
}

int value_find_key(const Form *form, const char *typed)
{
    for (int i = 0; i < form->key_count; i++) {
        if (value_key_matches(typed, form->keys[i]))
            return i;
    }
    return -1;
}

/* The key that was probably meant, or NULL. Between braces, `start:4` is one key. */
static const char *intended_key(const Form *form, const char *typed)
{
    Suggestion suggestion = {.typed = typed};
    for (int i = 0; i < form->key_count; i++) {
        const size_t length = strlen(form->keys[i]);
        if (strncasecmp(typed, form->keys[i], length) == 0 && typed[length] == ':')
            return form->keys[i];
        suggest_offer(&suggestion, form->keys[i]);
    }
    return suggestion.best;
}

static void refuse_key(const Form *form, const Value *member, Faults *faults)
{
    const char *intended = intended_key(form, member->key);
    AUTO(text_free) Text fix = {0};
    if (intended && strchr(member->key, ':')) {
        text_add(&fix, "put a space after the colon");
    } else if (intended) {
        text_addf(&fix, "did you mean '%s'?", intended);
    } else {
        for (int i = 0; i < form->key_count; i++)
            text_addf(&fix, "%s%s", i ? ", " : "its keys are ", form->keys[i]);
    }
    faults_add(faults, member->line, "unknown key '%s' in %s; %s", excerpt(member->key).text,
               form->noun, text_string(&fix));
}

static bool defines_anchor(const Value *value)
{
    bool found = value->anchored;
    for (const Value *each = value->first; each && !found; each = each->next)
        found = each->anchored;
    return found;
}

static bool is_template(const Form *form, const Value *member)
{
    if (!form->has_templates)
        return false;
    return strncasecmp(member->key, "x-", 2) == 0 || member->key[0] == '.' ||
           (defines_anchor(member) && !intended_key(form, member->key));
}

bool value_read_form(const Value *map, const Form *form, const Value **found, Faults *faults)
{
    for (int i = 0; i < form->key_count; i++)
        found[i] = NULL;
    if (map->kind != VALUE_MAP)
        return faults_add(faults, map->line, "%s must be a mapping, not %s; write it like %s",
                          form->noun, kind_name(map->kind), form->example);
    bool has_null = false;
    for (const Value *member = map->first; member && !faults_full(faults); member = member->next) {
        const int key = value_find_key(form, member->key);
        has_null |= value_is_null(member);
        if (key < 0 && !is_template(form, member))
            refuse_key(form, member, faults);
        else if (key >= 0 && found[key])
            value_refuse_duplicate(member, found[key]->line, faults);
        else if (key >= 0)
            found[key] = member;
    }
    for (int i = 0; has_null && i < form->key_count; i++) {
        if (found[i] && value_is_null(found[i]) &&
            (!*found[i]->text || strcmp(form->keys[i], "name") != 0))
            found[i] = NULL;
    }
    return true;
}

bool value_require(const Value *map, const Form *form, const Value *const *found, int key,
                   Faults *faults)
{
    if (found[key])
        return true;
    for (const Value *member = map->first; member && !faults_full(faults); member = member->next) {
        if (value_find_key(form, member->key) < 0 && !is_template(form, member) &&
            intended_key(form, member->key) == form->keys[key])
            return false;
    }
    return faults_add(faults, map->line, "%s needs '%s'; write it like %s", form->noun,
                      form->keys[key], form->example);
}
