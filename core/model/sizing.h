/* The smallest profile that holds an LLM, by the paper's rules for weights and KV cache. */
#ifndef CORE_MODEL_SIZING_H
#define CORE_MODEL_SIZING_H

#include "core/base/text.h"
#include "core/model/gpu_model.h"

/* An instance has less memory than its name says. The worst capture, a 1g.24gb with 20.00 GiB,
 * falls 10.5% short when a gigabyte is 10^9 bytes. */
enum { SIZING_MARGIN_PERCENT = 12 };

typedef enum {
    PRECISION_FP32,
    PRECISION_FP16,
    PRECISION_BF16,
    PRECISION_FP8,
    PRECISION_INT8,
    PRECISION_FP4,
    PRECISION_INT4,
    PRECISION_COUNT,
} Precision;

typedef struct {
    double parameters;
    Precision precision;
    /* For the KV cache: all three, or all 0. */
    int layers;
    int dimension;
    int tokens;
} Llm;

const char *sizing_precision_name(Precision precision);
bool sizing_parse_precision(const char *typed, Precision *precision);
/* Reads "7B", "350m", "7e9" or "7000000000". False unless it is between a thousand and 10^15. */
bool sizing_parse_parameters(const char *typed, double *parameters);
/* Adds the count in a form that sizing_parse_parameters reads back exactly. */
void sizing_add_parameters(Text *out, double parameters);

double sizing_gigabytes(const Llm *llm);
/* The plain profile with the least memory, then compute, that holds it; NULL if none does. */
const Profile *sizing_profile(const Llm *llm, const GpuModel *model);
/* Adds the arithmetic for this model, in lines that each end with a newline. */
void sizing_explain(const Llm *llm, const GpuModel *model, Text *out);

#endif
