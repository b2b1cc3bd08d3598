/* dcgm-exporter's metrics, as it prints them or as Prometheus' API returns them. */
#ifndef CORE_IO_IMPORT_DCGM_DCGM_H
#define CORE_IO_IMPORT_DCGM_DCGM_H

#include "core/io/import/inventory/inventory.h"

/* Start from {0} and release it with dcgm_free. */
typedef struct {
    struct DcgmSample *samples; /* one for each GPU or instance */
    int count;
    int capacity;
    KeyMap index;
    bool has_pods;
} Dcgm;

/* The exporter's own text, and the JSON of a Prometheus query. dcgm_read takes both. */
bool dcgm_recognise(Span text);
bool dcgm_recognise_query(Span text);
void dcgm_read(Dcgm *dcgm, Inventory *inventory, Span text);
/* Call it after nvidia-smi's output is added, which it then only gives owners. */
void dcgm_finish(const Dcgm *dcgm, Inventory *inventory);
void dcgm_free(Dcgm *dcgm);

#endif
