/* Importing DRA, InstaSlice, DAS and HAMi objects. */
#include <string.h>

#include "core/io/import/import.h"
#include "tests/unit/reading.h"

static const char static_reading[] =
    "worker-1/0 A100-80GB prod/chat=3g.40gb@4\n"
    "worker-1/1 A100-80GB cordoned\n"
    "worker-1/2 A100-80GB\n"
    "pending test/chat=2g.20gb test/chat-2=2g.20gb training=whole\n";

static const char example_reading[] = "worker-1/0 H100-80GB chat=3g.40gb@4\n"
                                      "worker-1/1 H100-80GB embed=2g.20gb@0\n";

/* A file under tests/data with one change, or none if `old` is "". With no reading, a refusal. */
static void expect_changed(const char *path, const char *old, const char *replacement,
                           const char *reading, const char *words)
{
    Text full = {0};
    text_addf(&full, "data/%s", path);
    Text file = reading_file(full.bytes);
    reading_replace(&file, old, replacement);
    if (reading)
        reading_expect_import(file.bytes, NULL, reading, words);
    else
        reading_expect_refusal(file.bytes, NULL, words);
    text_free(&file);
    text_free(&full);
}

static void reads_static_mig_and_says_what_it_left_out(void **state)
{
    (void)state;
    static const char *const notes[] = {
        "device minor, which need not be their nvidia-smi index",
        "worker-1-domain: ignored, because its driver is compute-domain.nvidia.com",
        "worker-1: slices of an older generation were ignored",
        "monitor: ignored, because admin access holds no device",
    };
    Text file = reading_file("data/import/dra/static.yaml");
    Loaded loaded = reading_load(file.bytes, NULL);
    reading_expect(loaded.cluster, static_reading);
    for (int i = 0; i < COUNT_OF(notes); i++)
        support_expect_text(loaded.notes.bytes, notes[i]);
    assert_int_equal(loaded.cluster->nodes[0].manager, MANAGER_DRA_STATIC);
    assert_int_not_equal(loaded.cluster->gpus[0].layout.profile_at[1], 0);
    assert_null(strstr(loaded.notes.bytes, "cut short"));
    assert_string_equal(loaded.cluster->gpus[0].uuid, "GPU-aaaa");
    assert_string_equal(loaded.cluster->gpus[2].uuid, "GPU-cccc");
    load_free(&loaded);
    text_free(&file);
}

static void under_dynamic_mig_only_claims_exist(void **state)
{
    (void)state;
    Text file = reading_file("data/import/dra/dynamic-slices.json");
    reading_expect_import(file.bytes, NULL,
                          "worker-2/0 A30 cordoned\nworker-2/1 A30 cordoned\n"
                          "worker-2/2 A30 cordoned\nworker-2/3 A30 cordoned\n",
                          "only ResourceClaims show what exists");
    reading_expect_import(file.bytes, &(ImportOptions){.assume_free = true},
                          "worker-2/0 A30\nworker-2/1 A30\nworker-2/2 A30\n"
                          "worker-2/3 A30 cordoned\n",
                          "worker-2/3: cordoned: one of its devices has a taint");
    expect_changed("import/dra/dynamic-claims.json", "", file.bytes,
                   "worker-2/0 A30 video=1g.6gb+me@1 video-2=2g.12gb@2\n"
                   "worker-2/1 A30\nworker-2/2 A30 training=whole@0\nworker-2/3 A30 cordoned\n"
                   "pending rank=1g.6gb rank-2=4g.24gb\n",
                   "rank: would take one of several profiles");
    text_free(&file);
}

static void passes_over_what_a_terminal_adds(void **state)
{
    (void)state;
    static const char *const lines[] = {
        "$ k get resourceslices,resourceclaims -A\n",
        "$ \n",
        "ops@admin:~$ \n",
        "[root@admin ~]# oc get resourceslices\n",
        "PS C:\\Users\\ops> kubectl get resourceslices\n",
        "\x1B[32m\xE2\x9E\x9C\x1B[0m  ops git:(main) kubectl get resourceslices\n",
        "~/ops on main\nC:\\>\n",
        "[ prod ] % kubectl get resourceslices\n",
        "E1224 10:22:40.118412    4242 memcache.go:287] couldn't get resource list: timeout\n",
        "Error from server (Forbidden): pods is forbidden: User \"dev\" cannot list them\n",
        "Warning: resource.k8s.io/v1beta1 ResourceSlice is deprecated\n",
    };
    for (int i = 0; i < COUNT_OF(lines); i++) {
        for (int json = 0; json < 2; json++) {
            Text file =
                reading_file(json ? "data/examples/dra.json" : "data/import/dra/static.yaml");
            reading_replace(&file, "", lines[i]);
            text_add(&file, lines[i]);
            reading_expect_import(file.bytes, NULL, json ? example_reading : static_reading, "");
            text_free(&file);
        }
    }
}

static void doubts_an_incomplete_dump(void **state)
{
    (void)state;
    static const char cordoned[] = "worker-1/0 H100-80GB cordoned chat=3g.40gb@4\n"
                                   "worker-1/1 H100-80GB cordoned embed=2g.20gb@0\n";
    expect_changed("examples/dra.json", "\"resourceSliceCount\": 1", "\"resourceSliceCount\": 2",
                   cordoned, "some ResourceSlices of its pool are missing");
    expect_changed("examples/dra.json", "",
                   "{\"kind\": \"Node\", \"metadata\": {\"name\": \"worker-1\"}, "
                   "\"spec\": {\"unschedulable\": true}}",
                   cordoned, "unschedulable");
    expect_changed("examples/dra.json", "\"device\": \"gpu-1-", "\"device\": \"gpu-2-",
                   "worker-1/0 H100-80GB chat=3g.40gb@4\n"
                   "worker-1/1 H100-80GB\n"
                   "worker-1/2 H100-80GB cordoned embed=2g.20gb@0\n",
                   "no ResourceSlice lists");
    expect_changed("import/dra/static.yaml", "kind: List\n", "",
                   "worker-1/0 A100-80GB gpu0-at1=1g.10gb@1 prod/chat=3g.40gb@4\n"
                   "worker-1/1 A100-80GB cordoned\nworker-1/2 A100-80GB whole\n"
                   "pending test/chat=2g.20gb test/chat-2=2g.20gb training=whole\n",
                   "n: the list does not end with 'kind: List'");
    expect_changed("examples/dra.json", "gpu-0-mig-3g40gb-9-4", "gpu-0-mig", NULL,
                   "n:6: the start or the profile of device 'gpu-0-mig' is missing");
    reading_expect_refusal("apiVersion: resource.k8s.io/v1\nkind: ResourceClaimTemplate\n", NULL,
                           "kubectl get resourceslices,resourceclaims");
}

/* Loads the example dump beside nvidia-smi's view of the same node. */
static bool load_with_listing(const char *listing, Loaded *loaded, Error *error)
{
    Faults faults = {.path = "n"};
    const ImportOptions options = {0};
    Import *import = import_new(&options, &faults);
    Text dump = reading_file("data/examples/dra.json");
    assert_true(import_add(import, (Span){dump.bytes, dump.length}, true));
    assert_true(import_add(import, (Span){listing, strlen(listing)}, false));
    *loaded = (Loaded){0};
    loaded->cluster = import_finish(import, &loaded->notes);
    const bool sound = faults_finish(&faults, error);
    import_free(import);
    text_free(&dump);
    return sound;
}

static void joins_a_listing_by_uuid_and_not_by_minor(void **state)
{
    (void)state;
    Loaded loaded;
    Error error;
    assert_true(load_with_listing("worker-1: GPU 0: NVIDIA H100 PCIe (UUID: GPU-11)\n"
                                  "worker-1: GPU 1: NVIDIA H100 PCIe (UUID: GPU-10)\n"
                                  "worker-1: | 0 MIG 2g.20gb 14 3 0:2 |\n"
                                  "worker-1: | 1 MIG 3g.40gb  9 2 4:4 |\n",
                                  &loaded, &error));
    reading_expect(loaded.cluster, "worker-1/0 H100-80GB embed=2g.20gb@0\n"
                                   "worker-1/1 H100-80GB chat=3g.40gb@4\n");
    assert_string_equal(text_string(&loaded.notes), "");
    load_free(&loaded);

    assert_false(load_with_listing("worker-1: GPU 0: NVIDIA H100 PCIe (UUID: GPU-99)\n"
                                   "worker-1: No GPU instances found: Not Found\n",
                                   &loaded, &error));
    support_expect_text(error.message, "is on GPU-10, but worker-1/0 is GPU-99 elsewhere");
    load_free(&loaded);
}

static void reads_both_generations_of_instaslice(void **state)
{
    (void)state;
    expect_changed("import/instaslice/2024.yaml", "", "",
                   "edge-1/0 A100-40GB\nedge-1/1 A100-40GB asr=2g.10gb@2 gpu1-at4=3g.20gb@4\n",
                   "gone: left out, because its instance has been deleted");
    expect_changed("import/instaslice/2024.yaml", "size: 4, start: 4}\n", "size: 4}\n", NULL,
                   "n:17: the allocation's start is missing");
    expect_changed("import/instaslice/2025.yaml", "", "",
                   "edge-2/0 H100-80GB tts=1g.20gb@6\npending waiting=7g.80gb\n",
                   "cpu-1: left out: the input shows no GPU there");
    expect_changed("import/instaslice/2025.yaml", "uid-1:\n", "uid-9:\n",
                   "edge-2/0 H100-80GB cordoned\npending tts=1g.20gb waiting=7g.80gb\n",
                   "an instance with no request");
}

static void reads_das_and_hami(void **state)
{
    (void)state;
    expect_changed("import/instaslice/das.yaml", "", "",
                   "das-1/0 A100-40GB\ndas-1/1 A100-40GB ocr=3g.20gb@4\npending new=1g.5gb\n",
                   "new: is pending: its claims are only staged");
    Text file = reading_file("data/import/instaslice/das.yaml");
    reading_expect_import(strstr(file.bytes, "kind: NodeAccelerator"), NULL,
                          "das-1/0 A100-40GB cordoned\ndas-1/1 A100-40GB cordoned\n",
                          "only AllocationClaims show what exists");
    text_free(&file);
    expect_changed("import/instaslice/hami.yaml", "", "",
                   "studio-1/0 RTX-PRO-6000 render=2g.48gb@6\n", "GPUs that have none are missing");
    expect_changed("import/instaslice/hami.yaml", "Running", "Succeeded", NULL,
                   "the Nodes that list the GPUs are missing");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_static_mig_and_says_what_it_left_out),
        cmocka_unit_test(under_dynamic_mig_only_claims_exist),
        cmocka_unit_test(passes_over_what_a_terminal_adds),
        cmocka_unit_test(doubts_an_incomplete_dump),
        cmocka_unit_test(joins_a_listing_by_uuid_and_not_by_minor),
        cmocka_unit_test(reads_both_generations_of_instaslice),
        cmocka_unit_test(reads_das_and_hami),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
