/* The part of the Common Expression Language that selectors of GPUs use. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_CEL_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_CEL_H

#include "core/io/yaml/value.h"

/* A device of NVIDIA's driver. The strings, if not NULL, go before `attributes`. */
typedef struct {
    const char *profile;
    const char *parent_uuid;
    const char *product;
    const Value *attributes; /* or NULL */
    const Value *capacity;   /* or NULL */
    bool is_whole;           /* then it has no profile, and parent_uuid is its own */
} CelDevice;

/* CEL_UNKNOWN if it uses syntax or a field that is not known here. */
typedef enum { CEL_FALSE, CEL_TRUE, CEL_UNKNOWN } CelAnswer;

CelAnswer cel_evaluate(const char *expression, const CelDevice *device);

#endif
