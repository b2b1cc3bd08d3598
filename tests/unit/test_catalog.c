/* GPU models, profile names and the sizing of LLMs. */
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
    llm = (Llm){7e9, PRECISION_FP16, 32, 4096, 8192};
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_a100_has_the_known_number_of_layouts),
        cmocka_unit_test(every_model_would_pass_as_a_users_own),
        cmocka_unit_test(finds_models_by_product_and_pci_id),
        cmocka_unit_test(refuses_a_model_that_cannot_exist),
        cmocka_unit_test(reads_every_spelling_of_a_profile),
        cmocka_unit_test(sizes_an_llm_with_a_margin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
