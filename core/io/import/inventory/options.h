#ifndef CORE_IO_IMPORT_INVENTORY_OPTIONS_H
#define CORE_IO_IMPORT_INVENTORY_OPTIONS_H

#include <stdbool.h>

/* Facts that a dump may lack, given by the user. {0} gives none; the strings are borrowed. */
typedef struct {
    const char *node;   /* --node: names the only node, or picks one of several */
    const char *model;  /* --model */
    const char *config; /* --config: which mig-parted config */
    const char *policy; /* --policy: a file. It applies to a scenario too. */
    int gpus;           /* --gpus: how many a node has */
    bool assume_free;   /* --assume-free: a GPU that shows no instances is empty, with MIG on */
} ImportOptions;

#endif
