/* The smallest profile that holds an LLM: by the paper's rules for weights and KV cache, as vLLM
 * serves it, or while it is fine-tuned. */
#ifndef CORE_MODEL_SIZING_H
#define CORE_MODEL_SIZING_H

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

/* From the most memory to the least. */
typedef enum { TUNE_NONE, TUNE_FULL, TUNE_LORA, TUNE_QLORA, TUNE_COUNT } Tune;

/* How vLLM runs it. A number that is 0 was not given. */
typedef struct {
    bool used;
    bool fp8_cache;
    bool no_graphs; /* CUDA graphs take nothing from its budget */
    int kv_heads;   /* with head_size, in place of the dimension */
    int head_size;
    double weights_gb;
    double overhead_gb; /* activations, and memory outside PyTorch */
    double utilization;
} Vllm;

typedef struct {
    double parameters;
    Precision precision;
    /* For the KV cache: all three, or all 0. With vLLM, `tokens` may also be 0 or stand alone. */
    int layers;
    int dimension;
    int tokens;
    Tune tune; /* if set, only `parameters` counts */
    Vllm vllm;
} Llm;

/* Adds text that is the same for two LLMs only if they are equal. */
void sizing_add_key(const Llm *llm, Text *out);
bool sizing_same_llm(const Llm *a, const Llm *b);

/* "lora". */
const char *sizing_tune_name(Tune tune);
const char *sizing_precision_name(Precision precision);
bool sizing_parse_precision(const char *typed, Precision *precision);
/* Reads "7B", "350m", "7e9" or "7000000000". False unless it is between a thousand and 10^15. */
bool sizing_parse_parameters(const char *typed, double *parameters);
/* Adds the count in a form that sizing_parse_parameters reads back exactly. */
void sizing_add_parameters(Text *out, double parameters);

/* The memory that its instance must have, in 10^9 bytes. */
double sizing_gigabytes(const Llm *llm);
/* The plain profile with the least memory, then compute, that holds it; NULL if none does. */
const Profile *sizing_profile(const Llm *llm, const GpuModel *model);
/* The percent by which a profile counts for less than its name. 0 where its real memory is used. */
int sizing_margin(const Llm *llm, const GpuModel *model, const Profile *profile);
/* For fine-tuning: the first method after its own that fits this model, or TUNE_NONE. */
Tune sizing_lighter_tune(const Llm *llm, const GpuModel *model);
/* Adds the arithmetic for this model, in lines that each end with a newline. */
void sizing_explain(const Llm *llm, const GpuModel *model, Text *out);

/* What vLLM takes, in GiB as its log has it. */
typedef struct {
    double weights;
    double overhead;
    double graphs;
    double token; /* of KV cache */
    int context;  /* the tokens that the cache must hold for vLLM to start */
    double utilization;
} VllmBudget;

VllmBudget sizing_vllm_budget(const Llm *llm);
/* What is left for the KV cache on an instance of so many GiB. */
double sizing_vllm_pool(const VllmBudget *budget, double gib);

#endif
