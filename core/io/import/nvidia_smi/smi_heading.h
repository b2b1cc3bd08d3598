/* The lines that people and tools print above each host's output. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_HEADING_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_HEADING_H

#include "core/base/span.h"

#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-@"

/* Each returns the host that a tidy line names, with a length of 0 if it is no such heading. */

/* "[1] 10:22:40 [SUCCESS] gpu-3" */
Span smi_heading_of_pssh(const char *line);
/* What a shell loop echoes: "gpu-3", "=== gpu-3 (pod) ===" or "# Node: gpu-3". Many other lines
 * look like this too. */
Span smi_heading_of_loop(const char *line);

#endif
