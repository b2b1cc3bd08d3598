/* Short names: real shapes, cuts to every width, sentences and searches. */
#include <locale.h>
#include <string.h>

#include "core/base/rng.h"
#include "core/base/unicode.h"
#include "core/model/short_names.h"
#include "tests/unit/support.h"

enum { MOST = 6 };

/* Whole names, each with the short one that it should get beside the others. */
typedef const char *const Case[MOST][2];

#define EKS ".eu-central-1.compute.internal"
#define TEI "text-embeddings-inference"

static void add_node(Cluster *cluster, const char *name)
{
    cluster_add_node(cluster, name);
    cluster_add_gpu(cluster, registry_find_model(cluster->registry, "A100-80GB"));
}

static int add_workload(Cluster *cluster, const char *name)
{
    const int need = registry_add_need(cluster->registry, &(Need){.profile = "1g.10gb"});
    return cluster_add_workload(cluster, name, need, SLOT_PENDING);
}

static void expect_case(const char *const names[MOST][2], bool nodes, int width)
{
    Cluster *cluster = cluster_new();
    for (int i = 0; i < MOST && names[i][0]; i++) {
        if (nodes)
            add_node(cluster, names[i][0]);
        else
            add_workload(cluster, names[i][0]);
    }
    for (int i = 0; i < MOST && names[i][0]; i++)
        assert_string_equal((nodes ? short_node : short_workload)(cluster, i, width), names[i][1]);
    cluster_free(cluster);
}

static void nodes_lose_what_they_share(void **state)
{
    (void)state;
    static Case cases[] = {
        {{"ip-10-0-41-207" EKS, "41-207"}},
        {{"ip-10-0-41-207" EKS, "41-207"}, {"ip-10-0-41-9" EKS, "41-9"}, {"new-1", "new-1"}},
        {{"ip-10-0-41-207" EKS, "0-41-207"}, {"ip-10-1-41-207" EKS, "1-41-207"}},
        {{"gke-prod-a100-pool-5f3a9c1e-x7k2", "x7k2"},
         {"gke-prod-a100-pool-0b77d2aa-qwrt", "qwrt"}},
        {{"gke-prod-a100-pool-5f3a9c1e-x7k2", "a100-pool…x7k2"},
         {"gke-prod-h100-pool-0b77d2aa-m3p9", "h100-pool…m3p9"}},
        {{"aks-gpupool-12345678-vmss00000a", "vmss00000a"},
         {"aks-gpupool-12345678-vmss00000b", "vmss00000b"}},
        {{"aks-train-12345678-vmss000000", "train…vmss000000"},
         {"aks-serve-87654321-vmss000000", "serve…vmss000000"}},
        {{"dgx-r12-u07.dc2.example.com", "dgx-r12-u07"}, {"gpu001", "gpu001"}},
        {{"dgx-r12-u07.dc1.example.com", "dgx-r12-u07.dc1"},
         {"dgx-r12-u07.dc2.example.com", "dgx-r12-u07.dc2"}},
        {{"berlin-rack-01-gpu-prod", "rack-01"}, {"berlin-rack-02-gpu-prod", "rack-02"}},
        {{"ip-10-0-41-207" EKS, "ip…41-207"},
         {"gke-prod-a100-pool-5f3a9c1e-x7k2", "gke…x7k2"},
         {"node-a", "node-a"}},
        {{"ip-10-0-41-207" EKS, "ip-10-0-41-207"}, {"41-207", "41-207"}},
        {{"192.168.100.201", "192.168.100.201"}, {"192.168.100.202", "192.168.100.202"}},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        expect_case(cases[i], true, ANY_WIDTH);
}

static void pods_keep_their_service_and_last_part(void **state)
{
    (void)state;
    static Case cases[] = {
        {{"search-prod/" TEI "-6d5b87f9c4-x2k4q", TEI "…x2k4q"},
         {"search-prod/vector-db-0", "vector-db-0"},
         {"ml/pair-7c9d6f5b48-m8wzt.0", "pair…m8wzt.0"},
         {"ml/pair-7c9d6f5b48-m8wzt.1", "pair…m8wzt.1"},
         {"108012_2/train-llama", "108012_2/train-llama"},
         {"w1", "w1"}},
        {{"search-prod/api-6d5b87f9c4-x2k4q", "prod/api…x2k4q"},
         {"search-staging/api-58b7d9c6f4-h5n2c", "staging/api…h5n2c"},
         {"team-red/whisper-0", "red/whisper-0"},
         {"team-blue/whisper-1", "blue/whisper-1"}},
        {{"ml/api-6d5b87f9c4-x2k4q", "api-6d5b87f9c4-x2k4q"},
         {"ml/api-58b7d9c6f4-x2k4q", "api-58b7d9c6f4-x2k4q"}},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        expect_case(cases[i], false, ANY_WIDTH);
}

static void a_cut_keeps_what_differs(void **state)
{
    (void)state;
    expect_case((Case){{"ml/" TEI "-6d5b87f9c4-x2k4q", "x2k4q"},
                       {"translate", "tran…"},
                       {"embed-12", "em…12"}},
                false, 5);
    expect_case((Case){{"ml/" TEI "-6d5b87f9c4-x2k4q", "text-…inference…x2k4q"},
                       {"ml/text-embeddings-reranker-58b7d9c6f4-h5n2c", "text-e…reranker…h5n2c"}},
                false, 21);
    expect_case(
        (Case){{"llama-3-70b-server-0", "llam…70b…0"}, {"llama-3-8b-server-0", "llama…8b…0"}},
        false, 10);
    expect_case((Case){{"模型推理服务甲", "模型…甲"}, {"模型推理服务乙", "模型…乙"}}, false, 7);
}

static void add_random_name(Rng *rng, Text *name)
{
    static const char *const parts[] = {"a", "ip", "10",    "search",     "模型", "e\xcc\x81",
                                        "…", "",   "x2k4q", "6d5b87f9c4", "\xff", "0"};
    for (int n = 1 + rng_below(rng, 7); n > 0; n--)
        text_addf(name, "%s%.*s", parts[rng_below(rng, COUNT_OF(parts))], n > 1,
                  &"--_./"[rng_below(rng, 5)]);
    text_add(name, name->length ? "" : "z");
}

static void any_names_stay_apart_and_within_their_width(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 100; seed++) {
        Rng rng = {seed};
        Cluster *cluster = cluster_new();
        for (int i = 0; i < 20; i++) {
            Text name = {0};
            add_random_name(&rng, &name);
            if (cluster_find_node(cluster, name.bytes) < 0) {
                add_node(cluster, name.bytes);
                add_workload(cluster, name.bytes);
            }
            text_free(&name);
        }
        for (int i = 0; i < cluster->node_count; i++) {
            for (int width = 0; width < 24; width++) {
                assert_true(unicode_width(short_node(cluster, i, width)) <= width);
                assert_true(unicode_width(short_workload(cluster, i, width)) <= width);
            }
            for (int j = 0; j < i; j++) {
                assert_string_not_equal(short_node(cluster, i, ANY_WIDTH),
                                        short_node(cluster, j, ANY_WIDTH));
                assert_string_not_equal(short_workload(cluster, i, ANY_WIDTH),
                                        short_workload(cluster, j, ANY_WIDTH));
            }
        }
        cluster_free(cluster);
    }
}

static void replicas_that_differ_anywhere_look_different(void **state)
{
    (void)state;
    static const char *const spaces[] = {"search-prod", "search-staging"};
    static const char *const sizes[] = {"8b", "70b", "405b"};
    Cluster *cluster = cluster_new();
    Text name = {0};
    for (int i = 0; i < 2 * 3 * 12 * 2; i++) {
        text_truncate(&name, 0);
        text_addf(&name, "%s/llama-3-%s-instruct-%d.%d", spaces[i % 2], sizes[i / 2 % 3],
                  i / 6 % 12, i / 72);
        add_workload(cluster, name.bytes);
    }
    for (int width = 12; width < 40; width++) {
        KeyMap seen = {0};
        for (int w = 0; w < cluster->workload_count; w++)
            assert_int_equal(keymap_intern_name(&seen, short_workload(cluster, w, width), w), w);
        keymap_free(&seen);
    }
    text_free(&name);
    cluster_free(cluster);
}

static void a_new_name_is_told_from_the_old_ones(void **state)
{
    (void)state;
    Cluster *cluster = cluster_new();
    add_workload(cluster, "production/whisper-0");
    assert_string_equal(short_workload(cluster, 0, ANY_WIDTH), "whisper-0");
    Cluster *copy = cluster_copy(cluster);
    add_workload(copy, "staging/whisper-0");
    short_workload(cluster, 0, ANY_WIDTH);
    assert_string_equal(short_workload(copy, 1, ANY_WIDTH), "staging/whisper-0");
    assert_string_equal(short_workload(cluster, 0, ANY_WIDTH), "production/whisper-0");
    cluster_free(copy);
    cluster_free(cluster);
}

static void sentences_are_shortened_but_not_commands(void **state)
{
    (void)state;
    Cluster *cluster = cluster_new();
    add_node(cluster, "ip-10-0-41-207" EKS);
    add_workload(cluster, "ml/api-6d5b87f9c4-x2k4q");
    Text text = {0};
    text_add(&text, "ml/api-6d5b87f9c4-x2k4q (ip-10-0-41-207" EKS "/0) is on ip-10-0-41-207" EKS
                    ". Try --drain ip-10-0-41-207" EKS ".");
    assert_true(short_names_in(cluster, &text));
    assert_string_equal(text.bytes,
                        "api…x2k4q (41-207/0) is on 41-207. Try --drain ip-10-0-41-207" EKS ".");
    assert_false(short_names_in(cluster, &text));
    text_truncate(&text, 0);
    short_add_whole(cluster, "41-207/0", &text);
    assert_string_equal(text.bytes, "ip-10-0-41-207" EKS "/0");
    text_free(&text);
    cluster_free(cluster);
}

static void a_few_new_names_among_many_stay_apart(void **state)
{
    (void)state;
    enum { MANY = 1200, WIDTH = 12 };
    static const char *const added[] = {"dev/" TEI "-6d5b87f9c4-x7", "ml/" TEI "-58b7d9c6f4-x8",
                                        "ml/" TEI "-6d5b87f9c4-new", TEI "…x9"};
    Cluster *cluster = cluster_new();
    Text name = {0};
    for (int i = 0; i < MANY; i++) {
        text_truncate(&name, 0);
        text_addf(&name, "ml/" TEI "-6d5b87f9c4-x%d", i);
        add_workload(cluster, name.bytes);
    }
    short_prepare(cluster);
    for (int i = 0; i < COUNT_OF(added); i++) {
        const int w = add_workload(cluster, added[i]);
        assert_in_range(unicode_width(short_workload(cluster, w, WIDTH)), 1, WIDTH);
        for (int other = 0; other < w; other++)
            assert_string_not_equal(short_workload(cluster, w, ANY_WIDTH),
                                    short_workload(cluster, other, ANY_WIDTH));
    }
    assert_string_equal(short_workload(cluster, MANY + 2, ANY_WIDTH), "ml/" TEI "…new");
    text_free(&name);
    cluster_free(cluster);
}

int main(void)
{
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "en_US.UTF-8");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nodes_lose_what_they_share),
        cmocka_unit_test(pods_keep_their_service_and_last_part),
        cmocka_unit_test(a_cut_keeps_what_differs),
        cmocka_unit_test(any_names_stay_apart_and_within_their_width),
        cmocka_unit_test(replicas_that_differ_anywhere_look_different),
        cmocka_unit_test(a_new_name_is_told_from_the_old_ones),
        cmocka_unit_test(a_few_new_names_among_many_stay_apart),
        cmocka_unit_test(sentences_are_shortened_but_not_commands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
