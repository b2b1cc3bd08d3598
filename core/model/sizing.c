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

double sizing_gigabytes(const Llm *llm)
{
    return weight_gigabytes(llm) + cache_gigabytes(llm);
}

/* 0 for a profile with a suffix, which sizing never chooses. */
static double usable_gigabytes(const Profile *profile)
{
    ProfileName name;
    if (strpbrk(profile->name, "+-") || !profile_name_parse(profile->name, &name))
        return 0;
    return name.gigabytes * (100 - SIZING_MARGIN_PERCENT) / 100.0;
}

const Profile *sizing_profile(const Llm *llm, const GpuModel *model)
{
    for (int i = model->profile_count - 1; i >= 0; i--) {
        if (usable_gigabytes(&model->profiles[i]) >= sizing_gigabytes(llm))
            return &model->profiles[i];
    }
    return NULL;
}

void sizing_explain(const Llm *llm, const GpuModel *model, Text *out)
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
    const Profile *profile = sizing_profile(llm, model);
    text_addf(out, "%.1f GB on %s: ", sizing_gigabytes(llm), model->name);
    if (profile)
        text_addf(out, "%s holds %.1f GB", profile->name, usable_gigabytes(profile));
    else
        text_add(out, "no profile holds it");
    text_addf(out, " after a %d%% margin\n", SIZING_MARGIN_PERCENT);
}
