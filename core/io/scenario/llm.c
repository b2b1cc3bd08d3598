#include "core/io/scenario/llm.h"

enum { MAX_LLM_NUMBER = 2000000000 };

enum { LLM_PARAMETERS, LLM_PRECISION, LLM_LAYERS, LLM_DIMENSION, LLM_TOKENS, LLM_KEYS };
static const Form llm_form = {
    .noun = "an llm",
    .example = "{parameters: 7B, precision: fp16}",
    .keys = (const char *const[]){"parameters", "precision", "layers", "dimension", "tokens"},
    .key_count = LLM_KEYS,
};

static void read_precision(const Value *value, Precision *precision, Faults *faults)
{
    const char *typed = "";
    if (!value_read_text(value, &typed, faults) || sizing_parse_precision(typed, precision))
        return;
    Text known = {0};
    for (Precision each = 0; each < PRECISION_COUNT; each++)
        text_addf(&known, "%s%s", each ? ", " : "", sizing_precision_name(each));
    faults_add(faults, value->line, "unknown precision '%s'; use one of %s", excerpt(typed).text,
               text_string(&known));
    text_free(&known);
}

void llm_read(const Value *map, Llm *llm, Faults *faults)
{
    const Value *found[LLM_KEYS];
    const char *typed = "";
    if (!value_read_form(map, &llm_form, found, faults))
        return;
    if (value_require(map, &llm_form, found, LLM_PARAMETERS, faults) &&
        value_read_text(found[LLM_PARAMETERS], &typed, faults) &&
        !sizing_parse_parameters(typed, &llm->parameters))
        faults_add(faults, found[LLM_PARAMETERS]->line,
                   "parameters cannot be '%s'; write a count like 7B, 350M or 7e9",
                   excerpt(typed).text);
    if (value_require(map, &llm_form, found, LLM_PRECISION, faults))
        read_precision(found[LLM_PRECISION], &llm->precision, faults);
    value_read_int(found[LLM_LAYERS], 1, MAX_LLM_NUMBER, &llm->layers, faults);
    value_read_int(found[LLM_DIMENSION], 1, MAX_LLM_NUMBER, &llm->dimension, faults);
    value_read_int(found[LLM_TOKENS], 1, MAX_LLM_NUMBER, &llm->tokens, faults);
    if (!found[LLM_LAYERS] != !found[LLM_DIMENSION] || !found[LLM_LAYERS] != !found[LLM_TOKENS])
        faults_add(faults, map->line,
                   "the KV cache needs layers, dimension and tokens; give all three or none");
}

void llm_write(const Llm *llm, Text *out)
{
    text_add(out, "{parameters: ");
    sizing_add_parameters(out, llm->parameters);
    text_addf(out, ", precision: %s", sizing_precision_name(llm->precision));
    if (llm->layers)
        text_addf(out, ", layers: %d, dimension: %d, tokens: %d", llm->layers, llm->dimension,
                  llm->tokens);
    text_add_char(out, '}');
}
