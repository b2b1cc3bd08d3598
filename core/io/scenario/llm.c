#include "core/io/scenario/llm.h"

#include <math.h>

#include "core/io/yaml/scalar.h"

enum { MAX_LLM_NUMBER = 2000000000, MAX_GIGABYTES = 1000000 };

/* Those after KEY_ENGINE are for vLLM alone. */
enum {
    KEY_PARAMETERS,
    KEY_PRECISION,
    KEY_LAYERS,
    KEY_DIMENSION,
    KEY_TOKENS,
    KEY_TUNE,
    KEY_ENGINE,
    KEY_WEIGHTS_GB,
    KEY_KV_HEADS,
    KEY_HEAD_SIZE,
    KEY_FP8_CACHE,
    KEY_UTILIZATION,
    KEY_OVERHEAD_GB,
    KEY_CUDA_GRAPHS,
    KEY_COUNT,
};
static const Form llm_form = {
    .noun = "an llm",
    .example = "{parameters: 7B, precision: fp16}",
    .keys = (const char *const[]){"parameters", "precision", "layers", "dimension", "tokens",
                                  "tune", "engine", "weights_gb", "kv_heads", "head_size",
                                  "fp8_cache", "utilization", "overhead_gb", "cuda_graphs"},
    .key_count = KEY_COUNT,
};

/* Fine-tuning's size does not depend on it, so there it may be left out. */
static const Precision TUNE_PRECISION = PRECISION_BF16;

static void read_precision(const Value *value, Precision *precision, Faults *faults)
{
    const char *typed = "";
    if (!value_read_text(value, &typed, faults) || sizing_parse_precision(typed, precision))
        return;
    AUTO(text_free) Text known = {0};
    for (Precision each = 0; each < PRECISION_COUNT; each++)
        text_addf(&known, "%s%s", each ? ", " : "", sizing_precision_name(each));
    faults_add(faults, value->line, "unknown precision '%s'; use one of %s", excerpt(typed).text,
               text_string(&known));
}

static Tune read_tune(const Value *value, Faults *faults)
{
    const char *names[TUNE_COUNT - TUNE_FULL];
    for (Tune tune = TUNE_FULL; tune < TUNE_COUNT; tune++)
        names[tune - TUNE_FULL] = sizing_tune_name(tune);
    const int index =
        value_read_choice(value, "fine-tuning method", names, COUNT_OF(names), faults);
    return index < 0 ? TUNE_NONE : (Tune)(TUNE_FULL + index);
}

static void read_positive(const Value *value, double most, double *number, Faults *faults)
{
    if (value && value_read_number(value, -HUGE_VAL, HUGE_VAL, number, faults) &&
        (*number <= 0 || *number > most))
        faults_add(faults, value->line, "%s cannot be %s; use more than 0 and at most %.0f",
                   excerpt(value->key).text, excerpt(value->text).text, most);
}

static void read_vllm(const Value *map, const Value *const *found, Vllm *vllm, Faults *faults)
{
    value_read_choice(found[KEY_ENGINE], "engine", (const char *const[]){"vllm"}, 1, faults);
    vllm->used = true;
    read_positive(found[KEY_WEIGHTS_GB], MAX_GIGABYTES, &vllm->weights_gb, faults);
    read_positive(found[KEY_OVERHEAD_GB], MAX_GIGABYTES, &vllm->overhead_gb, faults);
    read_positive(found[KEY_UTILIZATION], 1, &vllm->utilization, faults);
    value_read_int(found[KEY_KV_HEADS], 1, MAX_LLM_NUMBER, &vllm->kv_heads, faults);
    value_read_int(found[KEY_HEAD_SIZE], 1, MAX_LLM_NUMBER, &vllm->head_size, faults);
    value_read_flag(found[KEY_FP8_CACHE], &vllm->fp8_cache, faults);
    bool graphs = true;
    value_read_flag(found[KEY_CUDA_GRAPHS], &graphs, faults);
    vllm->no_graphs = !graphs;
    if (!found[KEY_KV_HEADS] != !found[KEY_HEAD_SIZE] ||
        !found[KEY_LAYERS] != !(found[KEY_KV_HEADS] || found[KEY_DIMENSION]))
        faults_add(faults, map->line,
                   "the KV cache needs layers, kv_heads and head_size; give all three or none");
}

static void check_without_engine(const Value *map, const Value *const *found, Faults *faults)
{
    if (!found[KEY_LAYERS] != !found[KEY_DIMENSION] || !found[KEY_LAYERS] != !found[KEY_TOKENS])
        faults_add(faults, map->line,
                   "the KV cache needs layers, dimension and tokens; give all three or none");
    for (int key = KEY_ENGINE + 1; key < KEY_COUNT; key++) {
        if (found[key])
            faults_add(faults, found[key]->line, "%s is only for vLLM; %sremove it",
                       llm_form.keys[key], found[KEY_TUNE] ? "" : "add 'engine: vllm', or ");
    }
}

void llm_read(const Value *map, Llm *llm, Faults *faults)
{
    const Value *found[KEY_COUNT];
    const char *typed = "";
    if (!value_read_form(map, &llm_form, found, faults))
        return;
    if (value_require(map, &llm_form, found, KEY_PARAMETERS, faults) &&
        value_read_text(found[KEY_PARAMETERS], &typed, faults) &&
        !sizing_parse_parameters(typed, &llm->parameters))
        faults_add(faults, found[KEY_PARAMETERS]->line,
                   "parameters cannot be '%s'; write a count like 7B, 350M or 7e9",
                   excerpt(typed).text);
    if (found[KEY_TUNE] && !found[KEY_PRECISION])
        llm->precision = TUNE_PRECISION;
    else if (value_require(map, &llm_form, found, KEY_PRECISION, faults))
        read_precision(found[KEY_PRECISION], &llm->precision, faults);
    value_read_int(found[KEY_LAYERS], 1, MAX_LLM_NUMBER, &llm->layers, faults);
    value_read_int(found[KEY_DIMENSION], 1, MAX_LLM_NUMBER, &llm->dimension, faults);
    value_read_int(found[KEY_TOKENS], 1, MAX_LLM_NUMBER, &llm->tokens, faults);
    llm->tune = read_tune(found[KEY_TUNE], faults);
    if (found[KEY_TUNE] && found[KEY_ENGINE])
        faults_add(faults, found[KEY_TUNE]->line,
                   "tune is for training and engine is for serving; remove one of them");
    else if (found[KEY_ENGINE])
        read_vllm(map, found, &llm->vllm, faults);
    else
        check_without_engine(map, found, faults);
}

static void add_if_given(int key, double number, Text *out)
{
    if (number <= 0)
        return;
    text_addf(out, ", %s: ", llm_form.keys[key]);
    scalar_add_number(out, number);
}

static void add_vllm(const Vllm *vllm, Text *out)
{
    text_add(out, ", engine: vllm");
    add_if_given(KEY_WEIGHTS_GB, vllm->weights_gb, out);
    add_if_given(KEY_KV_HEADS, vllm->kv_heads, out);
    add_if_given(KEY_HEAD_SIZE, vllm->head_size, out);
    text_add(out, vllm->fp8_cache ? ", fp8_cache: true" : "");
    add_if_given(KEY_UTILIZATION, vllm->utilization, out);
    add_if_given(KEY_OVERHEAD_GB, vllm->overhead_gb, out);
    text_add(out, vllm->no_graphs ? ", cuda_graphs: false" : "");
}

void llm_write(const Llm *llm, Text *out)
{
    text_add(out, "{parameters: ");
    sizing_add_parameters(out, llm->parameters);
    if (llm->tune == TUNE_NONE || llm->precision != TUNE_PRECISION)
        text_addf(out, ", precision: %s", sizing_precision_name(llm->precision));
    add_if_given(KEY_LAYERS, llm->layers, out);
    add_if_given(KEY_DIMENSION, llm->dimension, out);
    add_if_given(KEY_TOKENS, llm->tokens, out);
    if (llm->tune != TUNE_NONE)
        text_addf(out, ", tune: %s", sizing_tune_name(llm->tune));
    else if (llm->vllm.used)
        add_vllm(&llm->vllm, out);
    text_add_char(out, '}');
}
