/* The text of `kubectl describe nodes`. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_DESCRIBE_H
#define CORE_IO_IMPORT_KUBERNETES_API_DESCRIBE_H

#include "core/base/span.h"
#include "core/io/import/kubernetes/api/api.h"

bool describe_recognise(Span text);
void describe_read(Kube *kube, Inventory *inventory, Span text);

#endif
