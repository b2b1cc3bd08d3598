/* Importing dumps that give no starts: counted resources, templates, metrics and Slurm. */
#include "core/io/import/kubernetes/dra/cel.h"
#include "tests/unit/importing.h"

#define NODE(gpus, resources)                                                             \
    "kind: Node\nmetadata: {name: a, labels: {nvidia.com/gpu.product: NVIDIA-H100-PCIe, " \
    "nvidia.com/gpu.count: " gpus "}}\nstatus: {capacity: {" resources "}}\n"
#define MIG "nvidia.com/mig-"
#define POD(node, count)                                          \
    "---\nkind: Pod\nmetadata: {name: p}\nspec: {nodeName: " node \
    ", containers: [{resources: {limits: {" MIG "3g.40gb: " count "}}}]}\n"

static void shares_counts_out_among_gpus(void **state)
{
    (void)state;
    /* Two 3g on one GPU would waste the compute slice that the rest need. */
    importing_expect(
        TEXT(NODE("3", MIG "3g.40gb: 2, " MIG "2g.20gb: 1, " MIG "1g.10gb: 6, nvidia.com/gpu: 1")),
        "a static assumed=starts,gpus\na/2 H100-80GB whole\n3 GPUs, 9 running, 0 idle, 0 pending",
        "pods are missing from the input, so every instance counts as running; run 'kubectl get");
    importing_expect(TEXT(NODE("1", MIG "4g.40gb: 2")), "a/0 H100-80GB cordoned",
                     "a: cordoned: it offers more than its GPUs can hold");
    importing_expect(TEXT(NODE("1", MIG "3g.40gb: 2") POD("a", "3")), "a/0 H100-80GB cordoned",
                     "p: left out in part or whole: a has no room for its 3g.40gb");
    importing_expect_refusal(TEXT(POD("a", "1")),
                             "the Nodes that list the GPUs are missing; run 'kubectl get nodes");
    importing_expect(TEXT(NODE("1", MIG "3g.40gb: 2") POD("z", "1")),
                     "1 GPUs, 0 running, 2 idle, 0 pending",
                     "p: left out: the input shows no instance for it on its node, z");
    importing_expect(TEXT(NODE("1, " MIG "3g.40gb.count: 2", MIG "3g.40gb: 1") POD("a", "1")),
                     "a/0 H100-80GB cordoned", "count different numbers");
    importing_expect(TEXT(NODE("2, nvidia.com/gpu.replicas: 0, nvidia.com/mig.strategy: mixed, "
                               "nvidia.com/mig.config.state: success",
                               "nvidia.com/gpu: 0")),
                     "a/1 H100-80GB", "");
}

static void reads_each_kind_of_device_plugin(void **state)
{
    (void)state;
    importing_expect(
        AS_IS("kubernetes/single.yaml"),
        "birch-a gpu-operator uniform assumed=starts,gpus,count\nlab/tune-1 7g.80gb pending\n"
        "3 GPUs, 3 running, 12 idle, 1 pending",
        "");
    importing_expect(CHANGED("kubernetes/single.yaml", "kind: List\n", ""),
                     "3 GPUs, 15 running, 0 idle, 1 pending", "cut short");
    importing_expect(
        AS_IS("kubernetes/gke.yaml"),
        "serve/chat-2 3g.20gb pending only_on=half\n3 GPUs, 3 running, 13 idle, 1 pending", "");
    importing_expect(AS_IS("kubernetes/time-sliced.yaml"), "3 GPUs, 13 running, 0 idle, 0 pending",
                     "");
    importing_expect((Dump){"kubernetes/time-sliced.yaml", NULL, NULL, POD("beech-2", "1")},
                     "p 3g.40gb beech-2/0@4 pinned\n3 GPUs, 1 running, 12 idle, 0 pending",
                     "time-sliced");
    importing_expect(AS_IS("kubernetes/nos.yaml"),
                     "aspen-1 static assumed=starts\naspen-1/2 A100-80GB idle=7g.80gb@0\n3 GPUs, 4 "
                     "running, 4 idle, 0 pending",
                     "");
    importing_expect(
        AS_IS("describe/nodes.txt"),
        "cedar-2/0 H100-80GB cordoned idle=3g.40gb@0\n3 GPUs, 4 running, 6 idle, 0 pending", "");
    importing_expect(CHANGED("describe/nodes.txt", "  nvidia.com/mig-2g.20gb  0         0\n", ""),
                     "3 GPUs, 9 running, 1 idle, 0 pending", "cedar-1: pods are missing");
    importing_expect_refusal(CHANGED("kubernetes/nos.yaml", "  name: aspen-1\n", ""),
                             "the Node's name is missing");
    importing_expect(CHANGED("describe/nodes.txt", "1g.10gb  2 ", "1g.10gb  5 "),
                     "3 GPUs, 7 running, 3 idle, 0 pending",
                     "cedar-1: cordoned: its pods hold instances");
}

static void reads_hami_and_volcano(void **state)
{
    (void)state;
    importing_expect(AS_IS("vgpu/hami-templates.yaml"),
                     "poplar-1 static assumed=starts\nserve/chat-0 3g.20gb poplar-1/1@4 pinned\n4 "
                     "GPUs, 4 running, 0 idle, 0 pending",
                     "");
    importing_expect_refusal(CHANGED("vgpu/hami-templates.yaml", "0,true,1,mig:", "0"),
                             "poplar-1: the annotation that lists its GPUs is cut short");
    importing_expect(CHANGED("vgpu/hami-register.yaml", "nvidia.com/vgpu-mode: mig",
                             "nvidia.com/use-gpuuuid: GPU-14614da1-06c2-563a-a373-bc31968687ed"),
                     "willow-1 hami\nserve/chat-0 3g.20gb willow-1/2@4 only_on=willow-1/0\n"
                     "lab/ocr-0 2g.10gb willow-1/0@2\n4 GPUs, 3 running, 0 idle, 0 pending",
                     "");
    static const char volcano[] =
        "serve/chat-1 3g.20gb pending\n3 GPUs, 3 running, 3 idle, 1 pending";
    importing_expect(AS_IS("vgpu/volcano.yaml"), volcano, "");
    importing_expect(CHANGED("vgpu/volcano.yaml", "- A100-SXM4-40GB", "- A30"), volcano,
                     "the default ones were assumed");
    importing_expect_refusal(CHANGED("vgpu/volcano.yaml", "group3-1", "group3-2"),
                             "holly-1: serve/chat-0 holds place 2");
}

static void reads_selectors_of_claims(void **state)
{
    (void)state;
    importing_expect(AS_IS("dra/selectors.yaml"),
                     "pine-1 dra-static\npine-1/1 A100-80GB cordoned idle=7g.80gb@0\n"
                     "by-memory 3g.40gb pending\nby-sm 2g.20gb pending\nby-class 1g.10gb pending\n"
                     "by-parent 2g.20gb pending only_on=pine-1/0\nnot-small 3g.40gb pending",
                     "");
    importing_expect(CHANGED("dra/selectors.yaml", ".parentUUID ==", ".uuid =="),
                     "by-parent 2g.20gb pending pinned",
                     "lab/by-parent: pinned: its claim selects single instances");

#define FIELD "device.attributes['gpu.nvidia.com']"
    static const struct {
        const char *expression;
        CelAnswer answer;
    } cases[] = {
        {FIELD "[\"profile\"] in ['1g.6gb', '2g.12gb']", CEL_TRUE},
        {FIELD ".productName.lowerAscii().matches('^.*a30.*$')", CEL_TRUE},
        {"!(" FIELD ".profile.endsWith('gb') || false)", CEL_FALSE},
        {"quantity('1Gi').compareTo(quantity('2G')) == -1", CEL_TRUE},
        {FIELD ".brand == 'x' && device.driver != 'gpu.nvidia.com'", CEL_FALSE},
        {FIELD ".brand == 'x' && true", CEL_UNKNOWN},
        {"true ? false : true", CEL_UNKNOWN},
        {"(true", CEL_UNKNOWN},
    };
    const CelDevice device = {.profile = "2g.12gb", .product = "NVIDIA A30"};
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(cel_evaluate(cases[i].expression, &device), cases[i].answer);
}

#define SUMMARY(product, memory, rows)                                                   \
    "| NVIDIA-SMI 580 |\n| 0 " product " On | 00000000:19:00.0 Off | On |\n"             \
    "| N/A 49C P0 155W / 700W | 1MiB / " memory "MiB | N/A Default |\n| | | Enabled |\n" \
    "| MIG devices: |\n" rows
#define SWAPPED                                                                                    \
    "| 0 2 0 0 | 9MiB / 19968MiB | 14 0 | 4 0 2 0 0 |\n| 0 9 0 1 | 9MiB / 4864MiB | 14 0 | 1 0 1 " \
    "1 1 |\n"
#define LISTING "| 0 MIG 2g.12gb 5 2 2:2 |\n"

static void reads_nvidia_smi_without_starts(void **state)
{
    (void)state;
    importing_expect(
        AS_IS("smi/plain.txt"),
        "n none assumed=starts\nn/0 H100-80GB idle=2g.20gb@0,1g.10gb@3\nn/1 H100-80GB "
        "idle=1g.20gb@6\n"
        "n/2 H100-80GB whole\ngpu1-gi1 4g.40gb n/1@0\n3 GPUs, 3 running, 3 idle, 0 pending",
        "by GPU instance ID");
    /* A 4g with ID 2 shows that the halves are swapped. */
    importing_expect(TEXT(SUMMARY("NVIDIA A100-SXM...", "40960", SWAPPED "| Processes: |\n")),
                     "n/0 A100-40GB idle=4g.20gb@0,1g.5gb+me@6", "");
    importing_expect(TEXT(SUMMARY("NVIDIA A100-SXM...", "40960", SWAPPED)),
                     "n/0 A100-40GB cordoned\n1 GPUs, 2 running, 0 idle, 0 pending", "ends before");
    importing_expect_refusal(TEXT(SUMMARY("NVIDIA A30", "24576", "| 0 2 0 0 | 9MiB / 19")),
                             "n:6: this row of MIG devices is cut short");
    importing_expect(TEXT(SUMMARY("NVIDIA A30", "24576", "") LISTING), "gpu0-gi2 2g.12gb n/0@2",
                     "");
    importing_expect(AS_IS("smi/list.txt"),
                     "n/2 A100-40GB cordoned\n3 GPUs, 6 running, 0 idle, 0 pending",
                     "compute instances");
#ifdef HAVE_EXPAT
    importing_expect(AS_IS("xml/node.xml"),
                     "n/0 A100-80GB idle=2g.20gb@0\nn/1 A100-80GB whole\ngpu0-gi4 1g.20gb "
                     "n/0@2\ngpu0-gi2 3g.40gb n/0@4",
                     "");
    importing_expect_refusal(CHANGED("xml/node.xml", "</nvidia_smi_log>", ""),
                             "run 'nvidia-smi -q -x' again");
#else
    importing_expect_refusal(AS_IS("xml/node.xml"), "install libexpat1-dev");
#endif
}

static void tells_the_hosts_of_a_loop_apart(void **state)
{
    (void)state;
    static const char *const loops[] = {
        "=== a (driver-7kq2d) ===\n" LISTING "=== b (driver-m4xw9) ===\n" LISTING,
        "a\n" LISTING "b\n" LISTING,
        "Node: a\n" LISTING "Node: b\n" LISTING,
        "--- node/a ---\n" LISTING "--- node/b ---\n" LISTING,
    };
    for (int i = 0; i < COUNT_OF(loops); i++)
        importing_expect(TEXT(loops[i]), "a none assumed=model,count\nb-gpu0-gi2 2g.12gb b/0@2",
                         "");
    importing_expect(TEXT("## list\nGPU 0: NVIDIA A30 (UUID: GPU-0)\n## lgi\n" LISTING), "n none",
                     "");
    importing_expect(AS_IS("smi/pssh.txt"),
                     "yew1-gpu1-gi1 2g.12gb yew1/1@0\n4 GPUs, 5 running, 0 idle, 0 pending",
                     "yew3: left out");
}

static void reads_metrics_and_nested_configs(void **state)
{
    (void)state;
    importing_expect(AS_IS("dcgm/metrics.txt"),
                     "hazel-1/0 A100-80GB idle=2g.20gb@0,1g.10gb@3\ntrainer whole hazel-1/1@0\n"
                     "notebook-3 1g.10gb hazel-1/0@2\nchat-0 3g.40gb hazel-1/0@4",
                     "");
#define METRIC(name, id, amount)                                                                   \
    "DCGM_FI_" name "{gpu=\"0\",modelName=\"NVIDIA A100-SXM4-80GB\",hostname=\"z\",GPU_I_ID=\"" id \
    "\",GPU_I_PROFILE=\"1g.10gb\"} " amount "\n"
    importing_expect(
        (Dump){"dcgm/metrics.txt", NULL, NULL,
               METRIC("DEV_FB_USED_BYTES", "7", "14680064")
                   METRIC("DEV_FB_USED_BYTES", "8", "4.2e+09")
                       METRIC("PROF_GR_ENGINE_UTIL_RATIO", "9", "0.5")},
        "z/0 A100-80GB idle=1g.10gb@0\nz-gpu0-gi8 1g.10gb z/0@1\nz-gpu0-gi9 1g.10gb z/0@2", "");
    importing_expect_refusal((Dump){"dcgm/metrics.txt", NULL, NULL, "DCGM_FI_DEV_FB_USED{gpu=\"1"},
                             "n:15: this metric is cut short");
    importing_expect(AS_IS("dcgm/query.json"),
                     "chat-1 3g.40gb elm-2/0@0\n3 GPUs, 4 running, 3 idle, 0 pending", "");
    importing_expect(AS_IS("parted/argo.yaml"),
                     "n none assumed=starts,model,count\n4 GPUs, 15 running, 0 idle, 0 pending",
                     "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_counts_out_among_gpus),
        cmocka_unit_test(reads_each_kind_of_device_plugin),
        cmocka_unit_test(reads_hami_and_volcano),
        cmocka_unit_test(reads_selectors_of_claims),
        cmocka_unit_test(reads_nvidia_smi_without_starts),
        cmocka_unit_test(tells_the_hosts_of_a_loop_apart),
        cmocka_unit_test(reads_metrics_and_nested_configs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
