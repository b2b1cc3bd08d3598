/* The errors found in an input, collected so that one run reports all of them. */
#ifndef CORE_IO_TEXT_FAULTS_H
#define CORE_IO_TEXT_FAULTS_H

#include "core/base/error.h"

enum { FAULTS_MAX = ERROR_MAX_PLACES };

/* Start from `{.path = path}` and end with faults_finish. Paths are borrowed until then. */
typedef struct {
    const char *path; /* the file being read */
    int count;        /* those past FAULTS_MAX are counted and not kept */
    struct {
        FileLine origin;
        char *message;
    } kept[FAULTS_MAX];
} Faults;

/* A message is "what is wrong; how to fix it". Both return false, for `return faults_add(...)`. */
bool faults_add(Faults *faults, int line, const char *format, ...) PRINTF_LIKE(3, 4);
bool faults_add_at(Faults *faults, FileLine origin, const char *format, ...) PRINTF_LIKE(3, 4);

/* True once no more faults can be reported. */
static inline bool faults_full(const Faults *faults)
{
    return faults->count > FAULTS_MAX;
}

/* Forgets every fault. */
void faults_clear(Faults *faults);
/* True if there were none. Otherwise moves them, in line order, to an ERROR_INPUT. */
bool faults_finish(Faults *faults, Error *error);

/* Adds "file:line: " and one sentence as a line of `notes`, which may be NULL. */
void note_add(Text *notes, FileLine origin, const char *format, ...) PRINTF_LIKE(3, 4);

#endif
