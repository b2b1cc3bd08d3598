/* Slurm's ways to write resources, lists of hosts, ranges, sizes and times. */
#ifndef CORE_IO_IMPORT_SLURM_NOTATION_H
#define CORE_IO_IMPORT_SLURM_NOTATION_H

#include "core/base/span.h"
#include "core/io/import/inventory/inventory.h"

#define SLURM_MIB (QUANTITY_ONE << 20)

enum { SLURM_MAX_LISTED = 10000 }; /* hosts in a list, and numbers in a range */

typedef struct {
    Excerpt type;        /* "" if it names none */
    const char *profile; /* that the type spells out, or NULL */
    const char *product; /* the beginning of its name, as for possible_models_named; or NULL */
    int count;
    bool is_share; /* it counts shards or MPS shares, and not devices */
    Span devices;  /* what stands between its brackets, in the list */
} Gres;

/* Takes the next GPU or share of one off a list such as "gpu:a100_1g.5gb:3(IDX:2-3,6),shard:4" or
 * "cpu=2,gres/gpu:1g.5gb=1". False at the end. */
bool slurm_next_gres(Inventory *inventory, const char **list, Gres *gres);
/* Lists the devices that "IDX:1,3-4" or "0/4,2/4" shows in use, and returns their number. */
int slurm_devices_in_use(Span devices, int *indices, int most);

/* Whether a list such as "a,b" has this item. */
bool slurm_list_has(const char *list, Span item);
/* Adds each name of "mig[01-03,07],head" to `names`, with a NUL after it. Returns their number, or
 * -1 if the list is damaged or too long. */
int slurm_expand_hosts(const char *list, Text *names);
/* Takes the next "5", "5-9" or "5-9:2" off a list. False if there is none. */
bool slurm_next_range(const char **list, long *first, long *last, long *step);
/* "[D-]HH:MM:SS" as seconds; negative for UNLIMITED and anything else. */
double slurm_seconds(const char *text);
/* The number that begins the text, with its unit if it has one: "4.50G" is 4608, as sizes are in
 * MiB. Negative if there is none. */
double slurm_number(const char *text);
/* The same for one entry of "cpu=2,mem=4G". */
double slurm_tres(const char *list, const char *name);

#endif
