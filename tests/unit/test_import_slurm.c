/* Importing Slurm. */
#include "tests/unit/importing.h"

#define SLURM(old, replacement) CHANGED("slurm/cluster.txt", old, replacement)
#define ACROSS "7/x JobState=COMPLETED"

static void reads_slurm(void **state)
{
    (void)state;
    importing_expect(
        AS_IS("slurm/cluster.txt"),
        "mig01 slurm pool=small assumed=starts,count\nmig02/0 A30 cordoned idle=2g.12gb@2\n" ACROSS
        ".0 2g.12gb mig01/0@0 job ends_in=79260\n" ACROSS ".1 2g.12gb mig02/0@0 job ends_in=79260\n"
        "9_1/sweep.1 1g.6gb mig01/0@3 group=9_1/sweep job\n"
        "9_4/sweep 1g.6gb pending only_on=small job\n"
        "2 GPUs, 4 running, 1 idle, 2 pending",
        "only its first tasks");
    importing_expect(SLURM("   JobState=RUNNING", "   JobState=SUSPENDED"),
                     ACROSS ".0 2g.12gb mig01/0@0 job", "");
    importing_expect(SLURM("mig[01-02]", "mig[01,07]"), "mig02-gpu0-at0 2g.12gb mig02/0@0 job",
                     "runs on mig07, which is not in the list");
    importing_expect(
        SLURM("NumNodes=1-1", "NumNodes=2"),
        "9_2/sweep max_per_node=1 only_on=small\n9_2/sweep@2 1g.6gb pending service=9_2/sweep job",
        "all its nodes at once");
    importing_expect(SLURM("Reason=Resources", "Reason=JobHeldUser"),
                     "2 GPUs, 4 running, 1 idle, 0 pending", "JobHeldUser");
    importing_expect_refusal(
        (Dump){"slurm/cluster.txt", NULL, NULL, "JobId=20 JobName=cut\n   JobState=RUNNING\n"},
        "job 20 is cut short");
    importing_expect_refusal(TEXT("JobId=20 JobName=alone\n"),
                             "its nodes are missing; run 'scontrol -d show node");
    importing_expect(
        TEXT("NodeName=a CPUAlloc=1 Gres=gpu:h100_1g.10gb:7,gpu:t4:1 State=MIXED\n"
             "JobId=1 JobName=b c UserId=ml(1) JobState=RUNNING RunTime=00:01:00 "
             "TimeLimit=00:02:00 Nodes=a GRES=gpu:h100_1g.10gb:1(IDX:0) WorkDir=/\n"),
        "1/b c 1g.10gb a/0@6 job ends_in=120\na/1 non-MIG idle=whole@0\n2 GPUs, 1 running, 7 "
        "idle, 0 pending",
        "");
}

#define NODE(name, gres, rest) \
    "NodeName=" name " CPUAlloc=0 Gres=" gres " Partitions=" name " " rest " State=MIXED\n"
#define MIG(rest) NODE("m", "gpu:a30_2g.12gb:2", rest)
#define JOB(id, rest) "JobId=" id " JobName=j UserId=ml(1) " rest " WorkDir=/\n"
#define RUNNING(id, limit, detail) \
    JOB(id, "JobState=RUNNING RunTime=00:00:00 TimeLimit=" limit " " detail)
#define QUEUED(id, rest) JOB(id, "JobState=PENDING " rest)
#define HALF "TresPerNode=gres/gpu:a30_2g.12gb:1"

static void one_bad_node_or_job_fails_nothing_else(void **state)
{
    (void)state;
    importing_expect(SLURM("GRES=gpu:a30_1g.6gb:2", "GRES=gpu:a30_1g.6gb:3"),
                     "mig01/0 A30 cordoned", "9_1/sweep: left out in part or whole");
    importing_expect(SLURM("GresUsed=gpu:a30_2g.12gb:1", "GresUsed=gpu:a30_2g.12gb:2"),
                     "mig01/0 A30 cordoned", "mig01: cordoned: its jobs hold GPUs that its Gres");
    importing_expect(SLURM("Gres=gpu:a30_2g.12gb:2(", "Gres=gpu:a30_7g.12gb:2("),
                     "1 GPUs, 3 running, 0 idle, 2 pending",
                     "mig02: left out, with all that runs there: n:8: ");
    importing_expect(SLURM("", "Error from server (Forbidden): pods is forbidden\n"),
                     "2 GPUs, 4 running, 1 idle, 2 pending", "forbidden to list pods");
    importing_expect(SLURM("MIXED+DRAIN", "MIXED+BLOCKED"),
                     "mig02 reason Slurm starts no new job there: its state is MIXED+BLOCKED, for "
                     "the reason: new fan State=IDLE",
                     "");
}

static void queues_only_what_waits_for_a_gpu(void **state)
{
    (void)state;
    importing_expect(TEXT(MIG("") QUEUED("1", "Priority=7 Reason=AssocGrpGRES " HALF)
                              QUEUED("2", "Priority=0 Reason=None " HALF)
                                  QUEUED("3", "Priority=7 Reason=ReqNodeNotAvail,_Reserved " HALF)),
                     "3/j 2g.12gb pending priority=7 job\n3/j reason ReqNodeNotAvail,_Reserved\n"
                     "1 GPUs, 0 running, 2 idle, 1 pending",
                     "1/j: left out: it does not wait for a GPU, but for the reason AssocGrpGRES");
    importing_expect(TEXT(MIG("") QUEUED("1", "Priority=4294901759 " HALF)
                              QUEUED("2", "Priority=4294901700 " HALF)),
                     "1/j 2g.12gb pending priority=2 job\n2/j 2g.12gb pending priority=1 job", "");
}

static void finds_the_profile_behind_a_type(void **state)
{
    (void)state;
    importing_expect(
        TEXT(MIG("") NODE("w", "gpu:a10:2", "GresUsed=gpu:a10:1(IDX:0)")
                 RUNNING("1", "UNLIMITED", "Nodes=w GRES=gpu:a10:1(IDX:0)")
                     QUEUED("2", "Partition=m TresPerNode=gres/gpu:1")
                         QUEUED("3", "Partition=w TresPerNode=gres/gpu:2")),
        "1/j whole w/0@0 job\nw/1 non-MIG idle=whole@0\n2/j 2g.12gb pending only_on=pool-m job\n"
        "3/j.1 whole pending group=3/j only_on=pool-w job",
        "");
    importing_expect(TEXT(NODE("m", "gpu:a30-2g12gb:2", "")), "m/0 A30 idle=2g.12gb@0,2g.12gb@2",
                     "");
    importing_expect_refusal(TEXT(NODE("m", "gpu:a30.MIG.12gb:2", "")),
                             "n:1: m: its type a30.MIG.12gb does not say which MIG profile it is");
}

static void an_instance_with_shards_in_use_is_running(void **state)
{
    (void)state;
    importing_expect(
        TEXT(NODE("m", "gpu:a30_1g.6gb:4,shard:8",
                  "GresUsed=gpu:a30_1g.6gb:0(IDX:N/A),shard:3(2/2,0/2,1/2,0/2)")
                 RUNNING("1", "02:00:00", "Nodes=m GRES=shard:1(1/2,0/2,0/2,0/2)")
                     RUNNING("2", "01:00:00", "Nodes=m GRES=shard:1(1/2,0/2,0/2,0/2)")),
        "1/j 1g.6gb m/0@0 job ends_in=7260\n1 GPUs, 2 running, 2 idle, 0 pending",
        "2/j: holds shards");
    importing_expect(TEXT(NODE("m", "gpu:a30_4g.24gb:1,shard:8", "GresUsed=shard:3")),
                     "m/0 A30 cordoned idle=4g.24gb@0", "does not say on which devices");
}

#define HOST(memory)                                                                        \
    "NodeName=m CPUAlloc=10 CPUEfctv=30 CPUTot=32 Gres=gpu:a30_2g.12gb:2 RealMemory=9216 "  \
    "AllocMem=" memory " MemSpecLimit=1024 ThreadsPerCore=2 State=MIXED\n" RUNNING(         \
        "1", "UNLIMITED", "Nodes=m CPU_IDs=0-1,4-5 Mem=1024 GRES=gpu:a30_2g.12gb:1(IDX:0)") \
        QUEUED("2", "NumCPUs=3 MinMemoryCPU=0.5G " HALF)                                    \
            QUEUED("3", "NumCPUs=1 MinMemoryNode=0 " HALF)

static void counts_cpus_and_memory(void **state)
{
    (void)state;
    importing_expect(TEXT(HOST("3072")),
                     "m resources cpu=24 memory=6Gi\n1/j requests cpu=4 memory=1Gi\n"
                     "2/j requests cpu=4 memory=2Gi\n3/j requests cpu=2 memory=8Gi",
                     "");
    /* Jobs run and hold none, so this Slurm does not count memory. */
    importing_expect(TEXT(HOST("0")), "m resources cpu=24\n3/j requests cpu=2", "");
}

static void reads_json_as_it_reads_text(void **state)
{
    (void)state;
    static const char reading[] =
        "gpu1 resources cpu=12 memory=48Gi\ngpu2/0 A30 cordoned idle=4g.24gb@0\n"
        "41_3/fit 2g.12gb gpu1/0@0 job ends_in=3060\n41_3/fit requests cpu=4 memory=8Gi\n"
        "44/next 2g.12gb pending priority=80 job\n44/next requests cpu=2 memory=2Gi\n"
        "2 GPUs, 1 running, 2 idle, 1 pending";
    importing_expect(AS_IS("slurm/cluster.json"), reading, "for the reason: fan");
    importing_expect(
        CHANGED("slurm/cluster.json", "{\"nodes\"", "head% scontrol --json show nodes\n{\"nodes\""),
        reading, "");
    /* As before 23.02. */
    importing_expect(CHANGED("slurm/cluster.json", "[\"IDLE\", \"DRAIN\"]",
                             "\"idle\", \"state_flags\": [\"DRAIN\"]"),
                     reading, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_slurm),
        cmocka_unit_test(one_bad_node_or_job_fails_nothing_else),
        cmocka_unit_test(queues_only_what_waits_for_a_gpu),
        cmocka_unit_test(finds_the_profile_behind_a_type),
        cmocka_unit_test(an_instance_with_shards_in_use_is_running),
        cmocka_unit_test(counts_cpus_and_memory),
        cmocka_unit_test(reads_json_as_it_reads_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
