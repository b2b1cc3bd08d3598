#include "core/model/sizing.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/model/profile_name.h"

static const struct {
    const char *name;
    const char *other_name;
    double bytes;
} precisions[PRECISION_COUNT] = {
    [PRECISION_FP32] = {"fp32", "float32", 4},  [PRECISION_FP16] = {"fp16", "float16", 2},
    [PRECISION_BF16] = {"bf16", "bfloat16", 2}, [PRECISION_FP8] = {"fp8", "float8", 1},
    [PRECISION_INT8] = {"int8", "q8", 1},       [PRECISION_FP4] = {"fp4", "nvfp4", 0.5},
    [PRECISION_INT4] = {"int4", "q4", 0.5},
};

/* Gigabytes = per_billion x billions of parameters + fixed. Each line lies above the figures that
 * LLaMA-Factory, torchtune and Unsloth publish for that method. */
static const struct {
    const char *name;
    double per_billion;
    double fixed;
} tunes[TUNE_COUNT] = {
    [TUNE_NONE] = {"none", 0, 0},
    [TUNE_FULL] = {"full", 20, 5},
    [TUNE_LORA] = {"lora", 3.3, 7},
    [TUNE_QLORA] = {"qlora", 0.75, 3},
};

static const double GIB = 1024.0 * 1024 * 1024;

/* The most that llm-d-planner measured with vLLM 0.19 on one H100, in GiB. */
static const double VLLM_OVERHEAD = 2.68 + 0.25;
static const double VLLM_GRAPHS = 1.8;
static const double VLLM_UTILIZATION = 0.92; /* vLLM's default */
enum { VLLM_ASSUMED_CONTEXT = 8192 };

void sizing_add_key(const Llm *llm, Text *out)
{
    const Vllm *vllm = &llm->vllm;
    text_addf(out, " %.0f %d %d %d %d %d", llm->parameters, llm->precision, llm->layers,
              llm->dimension, llm->tokens, llm->tune);
    if (vllm->used)
        text_addf(out, " %d %d %d %d %a %a %a", vllm->fp8_cache, vllm->no_graphs, vllm->kv_heads,
                  vllm->head_size, vllm->weights_gb, vllm->overhead_gb, vllm->utilization);
}

bool sizing_same_llm(const Llm *a, const Llm *b)
{
    AUTO(text_free) Text left = {0};
    AUTO(text_free) Text right = {0};
    sizing_add_key(a, &left);
    sizing_add_key(b, &right);
    return strcmp(text_string(&left), text_string(&right)) == 0;
}

const char *sizing_tune_name(Tune tune)
{
    return tunes[tune].name;
}

const char *sizing_precision_name(Precision precision)
{
    return precisions[precision].name;
}

bool sizing_parse_precision(const char *typed, Precision *precision)
{
    for (Precision each = 0; each < PRECISION_COUNT; each++) {
        if (strcasecmp(typed, precisions[each].name) == 0 ||
            strcasecmp(typed, precisions[each].other_name) == 0) {
            *precision = each;
            return true;
        }
    }
    return false;
}

bool sizing_parse_parameters(const char *typed, double *parameters)
{
    static const char suffixes[] = "kmbt";
    char *end;
    double count = strtod(typed, &end);
    end += strspn(end, " ");
    const char *suffix = *end ? strchr(suffixes, tolower((unsigned char)*end)) : NULL;
    if (suffix) {
        count *= pow(1000, (double)(suffix - suffixes + 1));
        end++;
    }
    *parameters = round(count);
    return !*end && count >= 1e3 && count <= 1e15;
}

void sizing_add_parameters(Text *out, double parameters)
{
    if (fmod(parameters, 1e6) != 0)
        text_addf(out, "%.0f", parameters);
    else if (parameters >= 1e9)
        text_addf(out, "%.12gB", parameters / 1e9);
    else
        text_addf(out, "%.0fM", parameters / 1e6);
}

static double weight_gigabytes(const Llm *llm)
{
    return llm->parameters * precisions[llm->precision].bytes / 1e9;
}

static double cache_gigabytes(const Llm *llm)
{
    return 2.0 * llm->layers * llm->dimension * precisions[llm->precision].bytes * llm->tokens /
           1e9;
}

/* Quantisation leaves the embeddings and the head at 16 bits. They are 1.05B parameters of Llama
 * 3's 8B and 2.1B of its 70B, so about as the cube root. Groups of 4-bit weights add scales. */
static double loaded_weight_bytes(const Llm *llm)
{
    const double bytes = precisions[llm->precision].bytes;
    const double wide = bytes < 2 ? fmin(llm->parameters, 1.05e9 * cbrt(llm->parameters / 8e9)) : 0;
    const double bits = llm->precision == PRECISION_INT4  ? 4.156
                        : llm->precision == PRECISION_FP4 ? 4.5
                                                          : 8 * bytes;
    return 2 * wide + (llm->parameters - wide) * bits / 8;
}

static double cache_value_bytes(const Llm *llm)
{
    return llm->vllm.fp8_cache ? 1 : fmax(2, precisions[llm->precision].bytes);
}

static double cache_width(const Llm *llm)
{
    return llm->vllm.kv_heads ? (double)llm->vllm.kv_heads * llm->vllm.head_size : llm->dimension;
}

/* Without a shape, Llama 3's: 32 layers of 1024 at 8B and 80 at 70B, just under the square root. */
static double cache_values_per_token(const Llm *llm)
{
    return 2 *
           (llm->layers ? llm->layers * cache_width(llm) : 32 * 1024 * sqrt(llm->parameters / 8e9));
}

VllmBudget sizing_vllm_budget(const Llm *llm)
{
    const Vllm *vllm = &llm->vllm;
    return (VllmBudget){
        .weights = (vllm->weights_gb > 0 ? vllm->weights_gb * 1e9 : loaded_weight_bytes(llm)) / GIB,
        .overhead = vllm->overhead_gb > 0 ? vllm->overhead_gb * 1e9 / GIB : VLLM_OVERHEAD,
        .graphs = vllm->no_graphs ? 0 : VLLM_GRAPHS,
        .token = cache_values_per_token(llm) * cache_value_bytes(llm) / GIB,
        .context = llm->tokens ? llm->tokens : VLLM_ASSUMED_CONTEXT,
        .utilization = vllm->utilization > 0 ? vllm->utilization : VLLM_UTILIZATION,
    };
}

static double fixed_gib(const VllmBudget *budget)
{
    return budget->weights + budget->overhead + budget->graphs;
}

double sizing_vllm_pool(const VllmBudget *budget, double gib)
{
    return budget->utilization * gib - fixed_gib(budget);
}

double sizing_gigabytes(const Llm *llm)
{
    if (llm->tune != TUNE_NONE)
        return tunes[llm->tune].per_billion * llm->parameters / 1e9 + tunes[llm->tune].fixed;
    if (!llm->vllm.used)
        return weight_gigabytes(llm) + cache_gigabytes(llm);
    const VllmBudget budget = sizing_vllm_budget(llm);
    return (fixed_gib(&budget) + budget.token * budget.context) / budget.utilization * GIB / 1e9;
}

/* 0 where the name and the margin stand in for it. Only vLLM's sum is complete enough to do without
 * the margin. */
static double real_gib(const Llm *llm, const GpuModel *model, const Profile *profile)
{
    for (int i = 0; llm->vllm.used && i < COUNT_OF(model->real_gib); i++) {
        if (profile->memory == 1 << i)
            return model->real_gib[i];
    }
    return 0;
}

int sizing_margin(const Llm *llm, const GpuModel *model, const Profile *profile)
{
    return profile && real_gib(llm, model, profile) > 0 ? 0 : SIZING_MARGIN_PERCENT;
}

/* 0 for a profile with a suffix, which sizing never chooses. */
static double usable_gigabytes(const Llm *llm, const GpuModel *model, const Profile *profile)
{
    ProfileName name;
    if (strpbrk(profile->name, "+-") || !profile_name_parse(profile->name, &name))
        return 0;
    const double real = real_gib(llm, model, profile);
    return real > 0 ? real * GIB / 1e9 : name.gigabytes * (100 - SIZING_MARGIN_PERCENT) / 100.0;
}

const Profile *sizing_profile(const Llm *llm, const GpuModel *model)
{
    const double needed = sizing_gigabytes(llm);
    for (int i = model->profile_count - 1; i >= 0; i--) {
        if (usable_gigabytes(llm, model, &model->profiles[i]) >= needed)
            return &model->profiles[i];
    }
    return NULL;
}

Tune sizing_lighter_tune(const Llm *llm, const GpuModel *model)
{
    Llm lighter = *llm;
    while (llm->tune != TUNE_NONE && ++lighter.tune < TUNE_COUNT) {
        if (sizing_profile(&lighter, model))
            return lighter.tune;
    }
    return TUNE_NONE;
}

static void explain_fit(const Llm *llm, const GpuModel *model, Text *out)
{
    const Profile *profile = sizing_profile(llm, model);
    text_addf(out, "%.1f GB on %s: ", sizing_gigabytes(llm), model->name);
    if (profile)
        text_addf(out, "%s holds %.1f GB", profile->name, usable_gigabytes(llm, model, profile));
    else
        text_add(out, "no profile holds it");
    text_addf(out, " after a %d%% margin\n", SIZING_MARGIN_PERCENT);
}

static void explain_paper(const Llm *llm, const GpuModel *model, Text *out)
{
    const double bytes = precisions[llm->precision].bytes;
    text_add(out, "weights: ");
    sizing_add_parameters(out, llm->parameters);
    text_addf(out, " parameters x %g bytes (%s) = %.1f GB\n", bytes,
              sizing_precision_name(llm->precision), weight_gigabytes(llm));
    if (llm->tokens)
        text_addf(out, "KV cache: 2 x %d layers x %d x %g bytes x %d tokens = %.1f GB\n",
                  llm->layers, llm->dimension, bytes, llm->tokens, cache_gigabytes(llm));
    else
        text_add(out, "KV cache: not counted; give layers, dimension and tokens\n");
    explain_fit(llm, model, out);
}

static void explain_tune(const Llm *llm, const GpuModel *model, Text *out)
{
    text_addf(out, "fine-tuning (%s): %g GB x %g billion parameters + %g GB = %.1f GB\n",
              tunes[llm->tune].name, tunes[llm->tune].per_billion, llm->parameters / 1e9,
              tunes[llm->tune].fixed, sizing_gigabytes(llm));
    text_add(out, "this is an estimate: long sequences or large batches need more\n");
    explain_fit(llm, model, out);
    if (sizing_profile(llm, model))
        return;
    Llm lighter = *llm;
    lighter.tune = sizing_lighter_tune(llm, model);
    if (lighter.tune == TUNE_NONE)
        text_add(out, "no method of fine-tuning fits one instance of it\n");
    else
        text_addf(out, "tune: %s would fit, with %.1f GB on a %s\n", tunes[lighter.tune].name,
                  sizing_gigabytes(&lighter), sizing_profile(&lighter, model)->name);
}

static void explain_vllm_parts(const Llm *llm, const VllmBudget *budget, Text *out)
{
    text_addf(out, "weights: %.1f GiB, ", budget->weights);
    if (llm->vllm.weights_gb > 0) {
        text_addf(out, "given as %g GB\n", llm->vllm.weights_gb);
    } else {
        text_add(out, "estimated for ");
        sizing_add_parameters(out, llm->parameters);
        text_addf(out, " parameters in %s\n", sizing_precision_name(llm->precision));
    }
    text_addf(out, "vLLM itself: %.1f GiB, and %.1f GiB for CUDA graphs\n", budget->overhead,
              budget->graphs);
    if (llm->layers)
        text_addf(out, "KV cache: 2 x %d layers x %.0f x %g bytes", llm->layers, cache_width(llm),
                  cache_value_bytes(llm));
    else
        text_addf(out, "KV cache: about %.0f KiB", budget->token * 1024 * 1024);
    text_addf(out, " x %d tokens = %.1f GiB\n", budget->context, budget->token * budget->context);
    if (!llm->layers)
        text_add(out, "the cache's shape is assumed; give layers, kv_heads and head_size\n");
    if (!llm->tokens)
        text_add(out, "the context is assumed; give vLLM's --max-model-len as tokens\n");
}

static void explain_vllm(const Llm *llm, const GpuModel *model, Text *out)
{
    const VllmBudget budget = sizing_vllm_budget(llm);
    const Profile *profile = sizing_profile(llm, model);
    explain_vllm_parts(llm, &budget, out);
    text_addf(out, "%.1f GiB / %g utilization = %.1f GiB on %s: ",
              fixed_gib(&budget) + budget.token * budget.context, budget.utilization,
              sizing_gigabytes(llm) * 1e9 / GIB, model->name);
    if (!profile) {
        text_add(out, "no profile holds it\n");
        return;
    }
    const double gib = usable_gigabytes(llm, model, profile) * 1e9 / GIB;
    text_addf(out, "%s has %.1f GiB", profile->name, gib);
    if (sizing_margin(llm, model, profile))
        text_addf(out, " after a %d%% margin", SIZING_MARGIN_PERCENT);
    const double pool = sizing_vllm_pool(&budget, gib);
    text_addf(out, "\nthat leaves about %.1f GiB of KV cache, or %.0f tokens\n", pool,
              floor(pool / budget.token));
}

void sizing_explain(const Llm *llm, const GpuModel *model, Text *out)
{
    if (llm->tune != TUNE_NONE)
        explain_tune(llm, model, out);
    else if (llm->vllm.used)
        explain_vllm(llm, model, out);
    else
        explain_paper(llm, model, out);
}
