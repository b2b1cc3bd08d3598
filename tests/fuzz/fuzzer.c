/* libFuzzer's way in. $FUZZ_TARGET chooses the parser. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/targets.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    static FuzzTarget *target;
    const char *name = target ? NULL : getenv("FUZZ_TARGET");
    if (name)
        target = fuzz_find_target(name);
    if (!target) {
        fputs("FUZZ_TARGET names no target\n", stderr);
        exit(2);
    }
    return target((const char *)bytes, length) ? 0 : -1;
}
