#include "core/io/import/kubernetes/dra/cel.h"

#include <ctype.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/fields.h"

#define DRIVER "gpu.nvidia.com"

enum { MAX_DEPTH = 32, MAX_PATTERN = 48 };

typedef enum { TERM_UNKNOWN, TERM_FLAG, TERM_NUMBER, TERM_TEXT } TermKind;

typedef struct {
    TermKind kind;
    double number; /* or the flag */
    char text[96];
} Term;

/* It evaluates as it parses. */
typedef struct {
    const char *at;
    const CelDevice *device;
    int depth;
    bool failed;
} Parser;

static const Term unknown = {TERM_UNKNOWN, 0, ""};

static Term read_or(Parser *parser);

static Term flag(bool holds)
{
    return (Term){TERM_FLAG, holds, ""};
}

static Term number(double amount)
{
    return amount < 0 ? unknown : (Term){TERM_NUMBER, amount, ""};
}

static Term text(const char *bytes, size_t length)
{
    Term term = {.kind = length < sizeof term.text ? TERM_TEXT : TERM_UNKNOWN};
    memcpy(term.text, bytes, term.kind == TERM_TEXT ? length : 0);
    return term;
}

static bool take(Parser *parser, const char *token)
{
    parser->at += strspn(parser->at, " \t\n");
    const bool found = !parser->failed && strncmp(parser->at, token, strlen(token)) == 0;
    parser->at += found ? strlen(token) : 0;
    return found;
}

static void expect(Parser *parser, const char *token)
{
    parser->failed |= !take(parser, token);
}

static Term read_word(Parser *parser)
{
    take(parser, "");
    const char *first = parser->at;
    while (isalnum((unsigned char)*parser->at) || *parser->at == '_')
        parser->at++;
    parser->failed |= parser->at == first;
    return text(first, (size_t)(parser->at - first));
}

/* ".name" or "['name']". */
static Term read_key(Parser *parser)
{
    if (take(parser, "."))
        return read_word(parser);
    expect(parser, "[");
    const Term key = read_or(parser);
    expect(parser, "]");
    return key;
}

static const Value *find_field(const Value *map, const char *key)
{
    for (const Value *each = value_members(map); each; each = each->next) {
        const bool qualified = strncmp(each->key, DRIVER "/", sizeof DRIVER) == 0;
        if (strcmp(each->key + (qualified ? sizeof DRIVER : 0), key) == 0)
            return each->first ? each->first : each;
    }
    return NULL;
}

static Term find_attribute(const CelDevice *device, const char *key)
{
    const char *known = strcmp(key, "type") == 0      ? (device->is_whole ? "gpu" : "mig")
                        : strcmp(key, "profile") == 0 ? device->profile
                        : strcmp(key, device->is_whole ? "uuid" : "parentUUID") == 0
                            ? device->parent_uuid
                        : strcmp(key, "productName") == 0 ? device->product
                                                          : NULL;
    if (known && !(device->is_whole && known == device->profile))
        return text(known, strlen(known));
    const Value *field = find_field(device->attributes, key);
    if (!field || strcmp(field->key, "version") == 0)
        return unknown;
    if (strcmp(field->key, "bool") == 0)
        return flag(strcmp(field->text, "true") == 0);
    return strcmp(field->key, "int") == 0 ? number(field_quantity(field->text))
                                          : text(field->text, strlen(field->text));
}

static Term read_device_field(Parser *parser)
{
    const Term part = read_key(parser);
    if (strcmp(part.text, "driver") == 0)
        return text(DRIVER, strlen(DRIVER));
    const Term domain = read_key(parser);
    const Term key = read_key(parser);
    if (strcmp(domain.text, DRIVER) != 0)
        return unknown;
    if (strcmp(part.text, "attributes") == 0)
        return find_attribute(parser->device, key.text);
    const Value *field = find_field(parser->device->capacity, key.text);
    return field && strcmp(part.text, "capacity") == 0 ? number(field_quantity(field->text))
                                                       : unknown;
}

static Term read_primary(Parser *parser)
{
    const bool is_quantity = take(parser, "quantity(");
    if (is_quantity || take(parser, "(")) {
        const Term inner = read_or(parser);
        expect(parser, ")");
        return is_quantity ? number(field_quantity(inner.text)) : inner;
    }
    if (take(parser, "'") || take(parser, "\"")) {
        const char *first = parser->at;
        const char quote[] = {first[-1], '\0'};
        parser->at += strcspn(first, *quote == '"' ? "\"\\" : "'\\");
        const Term term = text(first, (size_t)(parser->at - first));
        expect(parser, quote);
        return term;
    }
    const bool negative = take(parser, "-");
    const Term word = read_word(parser);
    if (isdigit((unsigned char)*word.text))
        return (Term){TERM_NUMBER, strtod(word.text, NULL) * (negative ? -1 : 1), ""};
    if (strcmp(word.text, "device") == 0)
        return read_device_field(parser);
    parser->failed |= strcmp(word.text, "true") != 0 && strcmp(word.text, "false") != 0;
    return flag(*word.text == 't');
}

static bool repeats_simply(const char *pattern)
{
    for (const char *at = pattern; *at && at[1]; at++) {
        if (strchr("*+?()", at[0]) && strchr("*+?", at[1]))
            return false;
    }
    return true;
}

/* POSIX reads a short and simple pattern as RE2 does, and in little time. */
static Term matches(const char *subject, const char *pattern)
{
    regex_t compiled;
    if (strlen(pattern) > MAX_PATTERN || strpbrk(pattern, "{\\") || !repeats_simply(pattern) ||
        regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0)
        return unknown;
    const bool found = regexec(&compiled, subject, 0, NULL, 0) == 0;
    regfree(&compiled);
    return flag(found);
}

static Term call(Term self, const char *method, const Term *argument)
{
    if (self.kind == TERM_TEXT && strcmp(method, "lowerAscii") == 0) {
        for (char *at = self.text; *at; at++)
            *at = (char)tolower((unsigned char)*at);
        return self;
    }
    if (self.kind != argument->kind)
        return unknown;
    const int order = (self.number > argument->number) - (self.number < argument->number);
    if (self.kind == TERM_NUMBER && strcmp(method, "compareTo") == 0)
        return (Term){TERM_NUMBER, order, ""};
    if (self.kind == TERM_NUMBER && strcmp(method, "isGreaterThan") == 0)
        return flag(order > 0);
    if (self.kind == TERM_NUMBER && strcmp(method, "isLessThan") == 0)
        return flag(order < 0);
    if (self.kind != TERM_TEXT)
        return unknown;
    const size_t length = strlen(argument->text);
    if (strcmp(method, "startsWith") == 0)
        return flag(strncmp(self.text, argument->text, length) == 0);
    if (strcmp(method, "endsWith") == 0)
        return flag(strlen(self.text) >= length &&
                    strcmp(self.text + strlen(self.text) - length, argument->text) == 0);
    if (strcmp(method, "contains") == 0)
        return flag(strstr(self.text, argument->text));
    return strcmp(method, "matches") == 0 ? matches(self.text, argument->text) : unknown;
}

static Term read_unary(Parser *parser)
{
    int negations = 0;
    while (take(parser, "!"))
        negations++;
    Term term = read_primary(parser);
    while (take(parser, ".")) {
        const Term method = read_word(parser);
        Term argument = unknown;
        expect(parser, "(");
        if (!take(parser, ")")) {
            argument = read_or(parser);
            expect(parser, ")");
        }
        term = call(term, method.text, &argument);
    }
    if (!negations)
        return term;
    return term.kind == TERM_FLAG ? flag((term.number != 0) != negations % 2) : unknown;
}

/* `accepted` has '<', '=' and '>' for the orders that make it true. */
static Term compare(const Term *left, const Term *right, const char *accepted)
{
    if (left->kind != right->kind || left->kind == TERM_UNKNOWN)
        return unknown;
    const int order = left->kind == TERM_TEXT
                          ? strcmp(left->text, right->text)
                          : (left->number > right->number) - (left->number < right->number);
    return flag(strchr(accepted, order < 0 ? '<' : order > 0 ? '>' : '='));
}

/* True decides an "or" and false an "and", even beside an unknown. */
static Term join(Term left, Term right, bool deciding)
{
    if ((left.kind == TERM_FLAG && (left.number != 0) == deciding) ||
        (right.kind == TERM_FLAG && (right.number != 0) == deciding))
        return flag(deciding);
    return left.kind == TERM_FLAG && right.kind == TERM_FLAG ? flag(!deciding) : unknown;
}

static Term read_relation(Parser *parser)
{
    static const char *const relations[][2] = {{"==", "="},  {"!=", "<>"}, {"<=", "<="},
                                               {">=", ">="}, {"<", "<"},   {">", ">"}};
    const Term left = read_unary(parser);
    for (int i = 0; i < COUNT_OF(relations); i++) {
        if (take(parser, relations[i][0])) {
            const Term right = read_unary(parser);
            return compare(&left, &right, relations[i][1]);
        }
    }
    if (!take(parser, "in"))
        return left;
    Term found = flag(false);
    expect(parser, "[");
    while (!parser->failed && !take(parser, "]")) {
        const Term item = read_or(parser);
        found = join(found, compare(&left, &item, "="), true);
        take(parser, ",");
    }
    return found;
}

static Term read_and(Parser *parser)
{
    Term term = read_relation(parser);
    while (take(parser, "&&"))
        term = join(term, read_relation(parser), false);
    return term;
}

static Term read_or(Parser *parser)
{
    parser->failed |= parser->depth == MAX_DEPTH;
    if (parser->failed)
        return unknown;
    parser->depth++;
    Term term = read_and(parser);
    while (take(parser, "||"))
        term = join(term, read_and(parser), true);
    parser->depth--;
    return term;
}

CelAnswer cel_evaluate(const char *expression, const CelDevice *device)
{
    Parser parser = {.at = expression, .device = device};
    const Term term = read_or(&parser);
    if (!take(&parser, "") || *parser.at || term.kind != TERM_FLAG)
        return CEL_UNKNOWN;
    return term.number != 0 ? CEL_TRUE : CEL_FALSE;
}
