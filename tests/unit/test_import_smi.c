/* Importing the output of nvidia-smi. */
#include <string.h>

#include "tests/unit/reading.h"

#define BORDER "+-------------------------------------------------------+\n"
#define TITLE BORDER "| GPU instances:                                        |\n"
#define ROW_0 "|   0  MIG 2g.12gb       5        2          2:2     |\n" BORDER
#define ROW_1 "|   1  MIG 1g.6gb       14        3          0:1     |\n" BORDER
#define TWO_A30 "GPU 0: NVIDIA A30 (UUID: GPU-0)\nGPU 1: NVIDIA A30 (UUID: GPU-1)\n"
#define GPU_0 "n/0 A30 gpu0-gi2=2g.12gb@2\n"

static const char full_reading[] = "n/0 H100-94GB gpu0-gi7=1g.12gb+me@0 gpu0-gi2=3g.47gb@4\n"
                                   "n/1 H100-94GB\n"
                                   "n/2 H100-94GB whole\n"
                                   "n/3 non-MIG whole\n";

static void reads_models_modes_and_instances_together(void **state)
{
    (void)state;
    Text file = reading_file("data/import/smi/full.txt");
    reading_expect_import(file.bytes, NULL, full_reading, "n/3: NVIDIA L4 is not in the catalog");
    Loaded loaded = reading_load(file.bytes, NULL);
    assert_string_equal(loaded.cluster->gpus[1].uuid, "GPU-00000001-1111-2222-3333-444444444444");
    load_free(&loaded);
    text_free(&file);
}

static void pasting_and_encoding_do_no_harm(void **state)
{
    (void)state;
    static const Encoding encodings[] = {
        {.unit = 1, .line_end = "\r\n"},
        {.unit = 1, .line_end = "  \n\t  "},
        {.unit = 1, .line_end = "\n> "},
        {.unit = 1, .line_end = "\033[0m\n\033[1;32m"},
        {.unit = 1, .line_end = "\n\n"},
        {.unit = 2, .marked = true, .line_end = "\r\n"},
        {.unit = 2, .big_endian = true, .line_end = "\n"},
    };
    Text file = reading_file("data/import/smi/full.txt");
    for (int i = 0; i < COUNT_OF(encodings); i++) {
        Text pasted = reading_encode(file.bytes, encodings[i]);
        Loaded loaded;
        Error error;
        assert_true(load_bytes("n", pasted.bytes, pasted.length, NULL, &loaded, &error));
        reading_expect(loaded.cluster, full_reading);
        load_free(&loaded);
        text_free(&pasted);
    }
    text_free(&file);
}

static void an_unseen_gpu_is_free_only_on_evidence(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {TWO_A30 TITLE ROW_0, GPU_0 "n/1 A30 cordoned\n", "n/1: cordoned: the input shows no"},
        {TITLE ROW_1, "n/0 A30 cordoned\nn/1 A30 gpu1-gi3=1g.6gb@0\n", "give --assume-free"},
        {TWO_A30 "Enabled\nEnabled\n" TITLE ROW_0, GPU_0 "n/1 A30\n", ""},
        {TWO_A30 "GPU-1, Disabled\n" TITLE ROW_0, GPU_0 "n/1 A30 whole\n", "MIG off"},
        {TWO_A30 "Enabled\n" TITLE ROW_0, GPU_0 "n/1 A30 cordoned\n", "the query was not used"},
        {TWO_A30 "index, ecc.mode.current\n0, Enabled\n1, Enabled\n" TITLE ROW_0,
         GPU_0 "n/1 A30 cordoned\n", "n/1: cordoned"},
        {TWO_A30 "index, mig.mode.pending, mig.mode.current\n1, Enabled, Disabled\n" TITLE ROW_0,
         GPU_0 "n/1 A30 whole\n", "MIG off"},
        {TWO_A30 "1, Enabled\n$ nvidia-smi mig -i 0 -lgi\n" TITLE ROW_0, GPU_0 "n/1 A30 cordoned\n",
         "no listing covers it"},
        {TWO_A30 "  MIG 1g.6gb Device 0: (UUID: MIG-1)\n1, Enabled\n" TITLE ROW_0,
         GPU_0 "n/1 A30 cordoned\n", "MIG devices there that the listing lacks"},
        {TWO_A30 "1, Enabled\n" TITLE "|   0  MIG 2g.12gb   5   2   2:2  |\n",
         GPU_0 "n/1 A30 cordoned\n", "no closing border"},
        {TWO_A30 "No GPU instances found: Not Found\n", "n/0 A30 cordoned\nn/1 A30 cordoned\n",
         "n/0, n/1: cordoned"},
        {TWO_A30 "No MIG-enabled devices found.\n", "n/0 A30 whole\nn/1 A30 whole\n", "MIG off"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        reading_expect_import(cases[i][0], NULL, cases[i][1], cases[i][2]);
    reading_expect_import(TITLE ROW_0, &(ImportOptions){.gpus = 2, .assume_free = true},
                          GPU_0 "n/1 A30\n", "n/1: treated as empty");
}

static void chooses_a_model_only_among_equals(void **state)
{
    (void)state;
    Text file = reading_file("data/import/smi/gaps.txt");
    reading_expect_import(
        file.bytes, NULL,
        "n/0 A100-80GB cordoned\nn/1 A100-80GB cordoned\n"
        "n/2 A100-80GB gpu2-gi8=1g.10gb@1 gpu2-gi4=2g.20gb@2 gpu2-gi11=1g.10gb@4\n",
        "assumed to be A100-80GB, based on the profiles, which also fit A800-80GB, H100-80GB");
    reading_expect_refusal(file.bytes, &(ImportOptions){.model = "A30"},
                           "n:6: n/2: the A30 has no 1g.10gb profile; these profiles fit");
    text_free(&file);
    reading_expect_import(TITLE "| 0 MIG 1g.10gb 15 3 6:2 |\n" BORDER, NULL,
                          "n/0 A100-40GB gpu0-gi3=1g.10gb@6\n", "assumed to be A100-40GB");
    reading_expect_refusal("No GPU instances found: Not Found\n", NULL, "give --model");
    reading_expect_import(TWO_A30 TITLE ROW_0 ROW_1, &(ImportOptions){.model = "H100-80GB"},
                          GPU_0 "n/1 A30 gpu1-gi3=1g.6gb@0\n", "--model was not used");
}

static void derives_the_model_of_a_new_card(void **state)
{
    (void)state;
    Text file = reading_file("data/import/smi/new-card.txt");
    reading_expect_import(file.bytes, NULL, "n/0 Z9-Test gpu0-gi5=1g.16gb@4\n", "was derived");
    Loaded loaded = reading_load(file.bytes, NULL);
    const GpuModel *model = cluster_model(loaded.cluster, 0);
    assert_true(model->compute == 3 && model->memory == 3 && model->unit == 2);
    assert_int_equal(model->profile_count, 4);
    assert_int_equal(model_profile(model, "2g.32gb")->id, 8);
    assert_int_equal(model_profile(model, "2g.32gb")->memory, 2);
    assert_int_equal(model_profile(model, "1g.16gb+me")->media, MEDIA_EXTRA);
    load_free(&loaded);
    text_free(&file);
    reading_expect_refusal(TITLE "| 0 MIG 1g.99gb 30 5 4:2 |\n" BORDER, NULL, "-lgipp");
}

static void tells_hosts_apart(void **state)
{
    (void)state;
    Text file = reading_file("data/import/smi/pdsh.txt");
    reading_expect_import(
        file.bytes, NULL,
        "gpu-9/0 RTX-PRO-6000 gpu-9-gpu0-gi1=2g.48gb+me.all@0 gpu-9-gpu0-gi6=1g.24gb-me@9\n"
        "gpu-10/0 A30 gpu-10-gpu0-gi2=2g.12gb@2\n"
        "gpu-11/0 A30 whole\n",
        "gpu-12: left out, because it gave no listing of GPUs: 'ssh: connect to host");
    reading_expect_import(file.bytes, &(ImportOptions){.node = "gpu-10"},
                          "gpu-10/0 A30 gpu0-gi2=2g.12gb@2\n", "--node picks another");
    text_free(&file);

    static const char two[] = "a/0 A30 a-gpu0-gi2=2g.12gb@2\nb/0 A30 b-gpu0-gi2=2g.12gb@2\n";
    reading_expect_import("----------------\na\n----------------\n" TITLE ROW_0
                          "----------------\nb\n----------------\n" TITLE ROW_0,
                          NULL, two, "");
    reading_expect_import(
        "a | CHANGED | rc=0 >>\n" TITLE ROW_0 "b | CHANGED | rc=0 >>\n" TITLE ROW_0, NULL, two, "");
    reading_expect_refusal("----------------\ng[1-2]\n----------------\n" TITLE ROW_0, NULL,
                           "n:3: the output of several hosts is folded");
    reading_expect_refusal(TITLE ROW_0 TITLE ROW_0, NULL, "n:7: GPU 0 is in a second listing");
    reading_expect_import(TITLE ROW_0 TITLE ROW_1, NULL, GPU_0 "n/1 A30 gpu1-gi3=1g.6gb@0\n",
                          "several listings were treated as parts of one node");
    reading_expect_import("a: GPU 0: NVIDIA A30 (UUID: GPU-0)\na: " ROW_0
                          "b: GPU 0: NVIDIA A30 (UUID: GPU-0)\nb: " ROW_0,
                          NULL, two, "b: has a GPU with the UUID of one on another node");
}

static void a_failure_is_never_an_empty_gpu(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {TWO_A30 "No GPU instances found: Insufficient Permissions\n", "n:3: nvidia-smi reported"},
        {"Failed to display GPU instances: Insufficient Permissions\n", "unknown, not empty"},
        {"b: No GPU instances found: Insufficient Permissions\n", "state of b is"},
        {"Failed to initialize NVML: Driver/library version mismatch\n", "n:1: nvidia-smi failed"},
        {TWO_A30 "sudo: a password is required\n", "only the GPUs of nvidia-smi -L"},
        {TITLE, "cut off before its rows"},
        {TITLE ROW_0 "|   1  MIG 1g.6gb       14", "n:5: this row is cut short"},
        {TITLE ROW_0 "12:00 " ROW_1, "n:5: this row is cut short, or follows text"},
        {TITLE "| 0 MIG 2g.12gb 5 2 2:2 | " ROW_1, "n:3: this row"},
        {TITLE ROW_0 "+-----+ " ROW_1, "n:5: this row"},
        {TITLE ROW_0 "| 0 MIG 1g.6gb 14 6 3:1 |\n", "n:5: n/0: a 1g.6gb at 3 would overlap"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        reading_expect_refusal(cases[i][0], &(ImportOptions){.model = "A30", .assume_free = true},
                               cases[i][1]);
}

static void names_the_command_for_output_without_placements(void **state)
{
    (void)state;
    static const char *const outputs[] = {
        TWO_A30,
        "| NVIDIA-SMI 580.1   Driver Version: 580.1 |\n",
        "| Compute instances: |\n|  0   2   MIG 2g.12gb   1   0   0:2 |\n",
        "GPU  0 Profile ID 14 Placements: {0,1,2,3}:1\n",
        "apiVersion: v1\nkind: Node\nmetadata: {name: a}\n",
        "{\"Version\": \"v1\", \"MigState\": {\"Devices\": null}}",
    };
    for (int i = 0; i < COUNT_OF(outputs); i++)
        reading_expect_refusal(outputs[i], NULL, "run 'nvidia-smi -L; sudo nvidia-smi mig -lgi'");
    reading_expect_refusal("{\"nvidia.com/mig-1g.6gb.count\": \"4\"}\n", NULL,
                           "run 'kubectl get nodes,");
    reading_expect_refusal("Name=gpu Type=a30_1g.6gb\n", NULL, "run 'scontrol -d show node;");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_models_modes_and_instances_together),
        cmocka_unit_test(pasting_and_encoding_do_no_harm),
        cmocka_unit_test(an_unseen_gpu_is_free_only_on_evidence),
        cmocka_unit_test(chooses_a_model_only_among_equals),
        cmocka_unit_test(derives_the_model_of_a_new_card),
        cmocka_unit_test(tells_hosts_apart),
        cmocka_unit_test(a_failure_is_never_an_empty_gpu),
        cmocka_unit_test(names_the_command_for_output_without_placements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
