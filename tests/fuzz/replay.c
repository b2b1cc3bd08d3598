/* replay TARGET FILE...: runs a fuzz target on files, and on each one cut short: at every byte,
 * or at evenly spaced ones if it is long. */
#include <stdio.h>
#include <stdlib.h>

#include "core/io/disk/file.h"
#include "tests/fuzz/targets.h"

enum { MAX_CUTS = 600 };

int main(int argc, char **argv)
{
    FuzzTarget *target = argc > 2 ? fuzz_find_target(argv[1]) : NULL;
    if (!target) {
        fputs("usage: replay TARGET FILE...\n", stderr);
        return 2;
    }
    for (int i = 2; i < argc; i++) {
        Text input = {0};
        Error error;
        if (!file_read(argv[i], &input, &error)) {
            fprintf(stderr, "%s\n", error.message);
            return 2;
        }
        fprintf(stderr, "%s\n", argv[i]);
        const size_t step = 1 + input.length / MAX_CUTS;
        for (size_t length = input.length % step; length <= input.length; length += step) {
            /* A copy of the exact size, so that the sanitizers see a read past the end. */
            char *bytes = alloc_copy(text_string(&input), length, 1);
            target(bytes, length);
            free(bytes);
        }
        text_free(&input);
    }
    return 0;
}
