/* GPU models, profile names and the sizing of LLMs. */
#include <math.h>

#include "core/model/catalog.h"
#include "core/model/custom_model.h"
#include "core/model/profile_name.h"
#include "core/model/rules.h"
#include "tests/unit/support.h"

static int count_layouts(const GpuModel *model, Occupancy occupancy, int slice, bool media)
{
    if (slice >= model->memory)
        return 1;
    int layouts = count_layouts(model, occupancy, slice + 1, media);
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        if ((!media && profile->media != MEDIA_PLAIN) ||
            rules_check(model, &occupancy, profile, slice * model->unit, NULL) != REFUSAL_NONE)
            continue;
        Occupancy fuller = occupancy;
        occupancy_add(&fuller, model, profile, slice * model->unit);
        layouts += count_layouts(model, fuller, slice + profile->memory, media);
    }
    return layouts;
}

static void an_a100_has_the_known_number_of_layouts(void **state)
{
    (void)state;
    assert_int_equal(count_layouts(catalog_find("A100-80GB"), (Occupancy){0}, 0, true), 2319);
    assert_int_equal(count_layouts(catalog_find("A100-80GB"), (Occupancy){0}, 0, false), 723);
}

static void every_model_would_pass_as_a_users_own(void **state)
{
    (void)state;
    for (int m = 0; m < catalog_count(); m++) {
        const GpuModel *model = catalog_model(m);
        GpuModel copy = *model;
        Error error = {0};
        if (!model_complete(&copy, &error))
            fail_msg("%s: %s", model->name, error.message);
        assert_int_equal(copy.compute_mask, model->compute_mask);
        assert_ptr_equal(catalog_find(model->name), model);
        for (int p = 0; p < model->profile_count; p++) {
            ProfileName name;
            assert_true(profile_name_parse(model->profiles[p].name, &name));
            assert_string_equal(name.canonical, model->profiles[p].name);
            assert_int_equal(name.compute, model->profiles[p].compute);
            assert_int_equal(profile_name_media(name.canonical), model->profiles[p].media);
        }
    }
}

static void finds_models_by_product_and_pci_id(void **state)
{
    (void)state;
    assert_string_equal(catalog_find("NVIDIA H100 80GB HBM3")->name, "H100-80GB");
    assert_string_equal(catalog_find("nvidia-a100-sxm4-40gb")->name, "A100-40GB");
    assert_string_equal(catalog_find("NVIDIA H100 NVL")->name, "H100-94GB");
    assert_null(catalog_find("A300"));
    assert_null(catalog_find("A100"));
    assert_string_equal(model_profile_or_alias(catalog_find("A100-80GB"), "7g.79gb")->name,
                        "7g.80gb");
}

static void refuses_a_model_that_cannot_exist(void **state)
{
    (void)state;
    GpuModel model = {"own",
                      4,
                      4,
                      1,
                      .profile_count = 1,
                      .profiles = {{"2g.20gb", PROFILE_NO_ID, 2, 2, MEDIA_PLAIN, 1, {3}}}};
    Error error = {0};
    assert_false(model_complete(&model, &error));
    support_expect_text(error.message, "2g.20gb cannot start at 3");
}

static void reads_every_spelling_of_a_profile(void **state)
{
    (void)state;
    static const char *const same[][2] = {{"MIG 3g.40gb", "3g.40gb"},
                                          {" nvidia.com/mig-3G.40GB ", "3g.40gb"},
                                          {"1g.10gb.me", "1g.10gb+me"},
                                          {"1g.24gb.me.all", "1g.24gb+me.all"},
                                          {"1g.24gb-ME", "1g.24gb-me"}};
    ProfileName name;
    for (int i = 0; i < COUNT_OF(same); i++) {
        assert_true(profile_name_parse(same[i][0], &name));
        assert_string_equal(name.canonical, same[i][1]);
    }
    static const char *const bad[] = {"", "3g", "3g.40", "1c.3g.40gb", "1g.10gb+x", "99999g.1gb"};
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_false(profile_name_parse(bad[i], &name));
}

static void sizes_an_llm_with_a_margin(void **state)
{
    (void)state;
    const GpuModel *model = catalog_find("A100-80GB");
    Llm llm = {.precision = PRECISION_FP16};
    assert_true(sizing_parse_parameters("7B", &llm.parameters));
    assert_float_equal(sizing_gigabytes(&llm), 14, 1e-6);
    assert_string_equal(sizing_profile(&llm, model)->name, "1g.20gb");

    /* 18.3 GB is under the 20 of the name, but over what the instance has. */
    llm = (Llm){7e9, PRECISION_FP16, 32, 4096, .tokens = 8192};
    assert_float_equal(sizing_gigabytes(&llm), 18.295, 1e-3);
    assert_string_equal(sizing_profile(&llm, model)->name, "3g.40gb");
    Text text = {0};
    sizing_explain(&llm, model, &text);
    support_expect_text(text.bytes, "2 x 32 layers x 4096 x 2 bytes x 8192 tokens = 4.3 GB");
    support_expect_text(text.bytes, "3g.40gb holds 35.2 GB");
    text_free(&text);

    assert_null(sizing_profile(&(Llm){.parameters = 70e9, .precision = PRECISION_FP16}, model));
    assert_false(sizing_parse_parameters("7", &llm.parameters));
    assert_false(sizing_parse_parameters("nan", &llm.parameters));
}

static void lists_the_cards_that_a_name_fits(void **state)
{
    (void)state;
    const GpuModel *models[CATALOG_MAX_MODELS];
    assert_int_equal(catalog_find_all("nvidia h100", models), 4);
    assert_string_equal(models[1]->name, "H100-80GB");
    assert_int_equal(catalog_find_all("A100", models), 2);
    assert_int_equal(catalog_find_all("H200", models), 1);
    assert_int_equal(catalog_find_all("A300", models), 0);
    assert_int_equal(catalog_find_all("NVIDIA RTX PRO 4500 Blackwell Server Edition", models), 1);
    assert_string_equal(models[0]->name, "RTX-PRO-4500");
    assert_int_equal(count_layouts(catalog_find("NVIDIA Thor"), (Occupancy){0}, 0, true), 14);
}

static void knows_the_name_that_dcgm_gives_each_measured_profile(void **state)
{
    (void)state;
    const Llm served = {.vllm.used = true};
    for (int m = 0; m < catalog_count(); m++) {
        const GpuModel *model = catalog_model(m);
        for (const Profile *p = model->profiles; p < model->profiles + model->profile_count; p++) {
            if (sizing_margin(&served, model, p))
                continue;
            Text name = {0};
            text_addf(&name, "%dg.%.0fgb", p->compute,
                      ceil(model->real_gib[slice_first((SliceMask)p->memory)]));
            const Profile *found = model_profile_or_alias(model, name.bytes);
            if (!found || found->memory != p->memory)
                fail_msg("%s: %s", model->name, name.bytes);
            text_free(&name);
        }
    }
}

static void expect_within_two_percent(double computed, double measured)
{
    if (fabs(computed / measured - 1) > 0.02)
        fail_msg("%g is more than 2%% from %g", computed, measured);
}

/* Measured by llm-d-planner with vLLM 0.19 on an H100 of 79.19 GiB, at a utilization of 0.95. CUDA
 * graphs were outside that version's budget. */
static void matches_what_vllm_was_measured_to_take(void **state)
{
    (void)state;
    static const struct {
        double billions;
        Precision precision;
        int layers;
        int kv_heads;
        bool fp8_cache;
        double weights; /* GiB */
        double pool;
        double tokens;
    } rows[] = {
        {8.03, PRECISION_BF16, 32, 8, false, 14.99, 58.11, 476000}, /* Llama 3.1 */
        {8.03, PRECISION_BF16, 32, 8, true, 14.99, 58.11, 952032},
        {8.03, PRECISION_INT8, 32, 8, false, 8.49, 64.60, 529200},
        {8.03, PRECISION_INT4, 32, 8, false, 5.38, 67.71, 554704},
        {7.62, PRECISION_BF16, 28, 4, false, 14.25, 58.53, 1096000}, /* Qwen 2.5 */
        {7.62, PRECISION_FP8, 28, 4, false, 8.14, 64.64, 1210304},
        {30.53, PRECISION_BF16, 48, 4, false, 56.88, 15.41, 168288}, /* Qwen 3 */
    };
    Llm llm = {.vllm = {.used = true, .no_graphs = true, .head_size = 128, .utilization = 0.95}};
    for (int i = 0; i < COUNT_OF(rows); i++) {
        llm.parameters = rows[i].billions * 1e9;
        llm.precision = rows[i].precision;
        llm.layers = rows[i].layers;
        llm.vllm.kv_heads = rows[i].kv_heads;
        llm.vllm.fp8_cache = rows[i].fp8_cache;
        const VllmBudget budget = sizing_vllm_budget(&llm);
        expect_within_two_percent(budget.weights, rows[i].weights);
        expect_within_two_percent(sizing_vllm_pool(&budget, 79.19), rows[i].pool);
        expect_within_two_percent(sizing_vllm_pool(&budget, 79.19) / budget.token, rows[i].tokens);
    }

    /* Half of Llama 3.3 70B. Spanning two GPUs has an overhead of its own, which is given. */
    llm.parameters = 70.55e9;
    llm.precision = PRECISION_FP8;
    llm.layers = 80;
    llm.vllm.overhead_gb = 4.36;
    llm.vllm.weights_gb = sizing_vllm_budget(&llm).weights / 2 * 1.0737;
    const VllmBudget half = sizing_vllm_budget(&llm);
    expect_within_two_percent(half.weights, 33.88);
    expect_within_two_percent(sizing_vllm_pool(&half, 79.19), 37.28);
    expect_within_two_percent(sizing_vllm_pool(&half, 79.19) / half.token, 244304);
}

static void expect_sizing(const Llm *llm, const char *model, const char *part)
{
    Text text = {0};
    sizing_explain(llm, catalog_find(model), &text);
    support_expect_text(text.bytes, part);
    text_free(&text);
}

static void vllm_needs_room_for_itself_and_one_context(void **state)
{
    (void)state;
    Llm llm = {.parameters = 8e9, .precision = PRECISION_BF16};
    expect_sizing(&llm, "A100-80GB", "1g.20gb holds");
    llm.vllm.used = true;
    expect_sizing(&llm, "A100-80GB", "3g.40gb has 39.2 GiB\n");
    expect_sizing(&llm, "A100-80GB", "the context is assumed");
    expect_sizing(&llm, "B300", "1g.34gb has 27.9 GiB after a 12% margin");
    llm.tokens = 262144;
    expect_sizing(&llm, "A100-80GB", "7g.80gb has");
    expect_sizing(&llm, "A30", "no profile holds it");
}

static void sizes_fine_tuning_and_names_a_method_that_fits(void **state)
{
    (void)state;
    static const double at_14b[TUNE_COUNT] = {[TUNE_FULL] = 285, 53.2, 13.5};
    Llm llm = {.parameters = 14e9};
    for (llm.tune = TUNE_FULL; llm.tune < TUNE_COUNT; llm.tune++)
        assert_float_equal(sizing_gigabytes(&llm), at_14b[llm.tune], 1e-3);
    llm.tune = TUNE_FULL;
    expect_sizing(&llm, "A100-80GB", "20 GB x 14 billion parameters + 5 GB = 285.0 GB");
    expect_sizing(&llm, "A100-80GB", "an estimate");
    expect_sizing(&llm, "A100-80GB", "tune: lora would fit, with 53.2 GB on a 7g.80gb");
    expect_sizing(&llm, "A30", "tune: qlora would fit");
    llm.parameters = 70e9;
    expect_sizing(&llm, "A30", "no method");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_a100_has_the_known_number_of_layouts),
        cmocka_unit_test(every_model_would_pass_as_a_users_own),
        cmocka_unit_test(finds_models_by_product_and_pci_id),
        cmocka_unit_test(refuses_a_model_that_cannot_exist),
        cmocka_unit_test(reads_every_spelling_of_a_profile),
        cmocka_unit_test(sizes_an_llm_with_a_margin),
        cmocka_unit_test(lists_the_cards_that_a_name_fits),
        cmocka_unit_test(knows_the_name_that_dcgm_gives_each_measured_profile),
        cmocka_unit_test(matches_what_vllm_was_measured_to_take),
        cmocka_unit_test(vllm_needs_room_for_itself_and_one_context),
        cmocka_unit_test(sizes_fine_tuning_and_names_a_method_that_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
