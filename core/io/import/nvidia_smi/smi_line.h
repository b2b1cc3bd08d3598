/* One line of nvidia-smi's output. Each kind is known by its own words, whatever the width of its
 * table and whatever came before it. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_LINE_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_LINE_H

#include "core/base/span.h"
#include "core/model/gpu_model.h"

#define ONE_LISTING_ADVICE "keep one listing a node, in a file of its own or with 'host:' prefixes"

enum { SMI_LINE_MAX = 512 };

typedef enum {
    SMI_OTHER,
    SMI_BORDER,
    /* These can occur in other text, so they do not identify a file as nvidia-smi's output. */
    SMI_COLUMNS,     /* the header of a query, or its command; `text` has the columns */
    SMI_QUERY_ROW,   /* `text` has the fields, one of which could be a MIG mode */
    SMI_SOME_GPUS,   /* the command of a listing, with -i */
    SMI_SUMMARY_ROW, /* any other row of a table; `text` has it */
    /* The rest do identify it. */
    SMI_GPU,          /* -L: gpu, text (the product), uuid */
    SMI_DEVICE,       /* -L: size (compute slices), text (the profile), instance (or -1) */
    SMI_SUMMARY,      /* plain nvidia-smi: a title, which `text` has */
    SMI_TITLE,        /* -lgi */
    SMI_INSTANCE,     /* -lgi: gpu, text (the profile), id, instance, start, size */
    SMI_NO_INSTANCES, /* -lgi */
    SMI_NO_MIG,       /* -lgi */
    SMI_PROFILE,      /* -lgip: gpu, text (the profile), id */
    SMI_PLACEMENTS,   /* -lgipp: gpu, id, starts, size */
    SMI_DAMAGED,      /* begins like a row of those tables, but is incomplete */
    SMI_DENIED,
    SMI_FAILED, /* `text` has the message */
} SmiKind;

typedef struct {
    SmiKind kind;
    int gpu;
    int id;
    int instance;
    int start;
    int size;
    int start_count;
    const int *starts;
    const char *text;
    const char *uuid;
} SmiLine;

typedef struct SmiRecord {
    struct SmiRecord *next;
    SmiLine line;
    FileLine origin;
} SmiRecord;

/* What a line's pointers point into. */
typedef struct {
    char text[SMI_LINE_MAX];
    int starts[MODEL_MAX_SLICES];
} SmiScratch;

/* Copies the line without colours, quoting marks or repeated blanks, and cut to fit. */
void smi_line_tidy(Span line, char tidy[SMI_LINE_MAX]);
SmiLine smi_line_parse(const char *tidy, SmiScratch *scratch);

#endif
