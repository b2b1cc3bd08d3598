/* The parsers under test, each with what must hold whatever the input. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include <stdbool.h>
#include <stddef.h>

/* Aborts if a promise is broken. False if the input is not for this parser. */
typedef bool FuzzTarget(const char *bytes, size_t length);

/* The target of that name, or NULL. */
FuzzTarget *fuzz_find_target(const char *name);

#endif
