/* Slurm's nodes as its jobs see them, and the steps of slurm_finish. */
#ifndef CORE_IO_IMPORT_SLURM_HOSTS_H
#define CORE_IO_IMPORT_SLURM_HOSTS_H

#include "core/io/import/slurm/notation.h"
#include "core/io/import/slurm/records.h"

#define SHARDS_UNPLACED \
    "shards are in use there, and this version of Slurm does not say on which devices"

enum { HOST_MAX_TYPES = MODEL_MAX_PROFILES };

typedef struct {
    const char *name;    /* "" for GPUs without a type */
    const char *profile; /* PROFILE_WHOLE for a whole GPU */
    const char *product; /* as in a Gres */
    int count;
    bool has_shares;
} GpuType;

typedef struct {
    const SlurmRecord *record;
    InventoryNode *node; /* NULL if it has no GPU, or was left out */
    GpuType types[HOST_MAX_TYPES];
    int type_count;
    double cpus;   /* for jobs; negative if unknown */
    double memory; /* likewise, in MiB */
} Host;

typedef struct {
    const SlurmRecords *records;
    Inventory *inventory;
    Host *hosts;
    int count;
    KeyMap index; /* by name */
} Hosts;

/* The profile behind a Gres on this host. `device` is the index of a shared one, or -1. NULL if
 * that cannot be told. */
const char *host_profile(const Host *host, const Gres *gres, int device);
/* Gives the holder an instance. If the host has too few, it is closed, with a note. */
void host_take(Inventory *inventory, const Host *host, InstanceRecord holder);

/* "ID/NAME", and for an array's task "ID_TASK/NAME". `task` is for a record of several, or else -1.
 * `part` numbers the nodes of a queued job from 1, or is 0. */
const char *slurm_name_job(Inventory *inventory, const SlurmRecord *job, long task, int part);
/* Either may be negative, to leave it out. `memory` is in MiB. */
const AmountList *slurm_amounts(Inventory *inventory, double cpus, double memory);

/* False if some job does not say what it holds. */
bool slurm_add_running(const Hosts *hosts, const SlurmRecord *const *jobs, int count);
void slurm_add_queued(const Hosts *hosts, const SlurmRecord *const *jobs, int count);

#endif
