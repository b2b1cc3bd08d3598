/* Adding a workload, and renaming, resizing or scaling one. */
#include <stdio.h>
#include <string.h>

#include "tui/board/cursor.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"

enum {
    NAME,
    SIZE_BY,
    PROFILE,
    PARAMETERS,
    PRECISION,
    USE,
    LAYERS,
    DIMENSION,
    TOKENS,
    REPLICAS,
    JOB,
    ENDS_IN
};
/* The choices of USE. One for each Tune follows, from TUNE_FULL on. */
enum { USE_PLAIN, USE_VLLM };
enum { NO_JOB, PLAIN_JOB, RESTARTABLE_JOB };
enum { MOST_REPLICAS = 100000, LARGEST_COUNT = 100000000 };

static bool sized_by_llm(const InputForm *form)
{
    return form->fields[SIZE_BY].chosen == 0;
}

static Tune tune_of(const InputForm *form)
{
    const int use = form->fields[USE].chosen;
    return sized_by_llm(form) && use > USE_VLLM ? (Tune)(use - USE_VLLM) : TUNE_NONE;
}

/* The settings of vLLM that have no field stay as the workload has them. */
static bool read_llm(const Dialog *dialog, Llm *llm, Error *error)
{
    const InputForm *form = &dialog->form;
    const Cluster *cluster = ((const Editor *)dialog->subject)->board->shown.cluster;
    *llm = (Llm){.precision = (Precision)form->fields[PRECISION].chosen, .tune = tune_of(form)};
    if (form->fields[USE].chosen == USE_VLLM) {
        if (dialog->argument != NO_WORKLOAD)
            llm->vllm = cluster_need(cluster, dialog->argument)->llm.vllm;
        llm->vllm.used = true;
    }
    if (!sizing_parse_parameters(form_string(form, PARAMETERS), &llm->parameters))
        return error_set(error, ERROR_INPUT, "Parameters must be a count such as 7B or 350M");
    if (llm->tune != TUNE_NONE)
        return true;
    if (!form_integer(form, LAYERS, 1, LARGEST_COUNT, &llm->layers, error) ||
        !form_integer(form, DIMENSION, 1, LARGEST_COUNT, &llm->dimension, error) ||
        !form_integer(form, TOKENS, 1, LARGEST_COUNT, &llm->tokens, error))
        return false;
    if (llm->vllm.used)
        return !llm->layers == !(llm->dimension || llm->vllm.kv_heads) ||
               error_set(error, ERROR_INPUT, "the KV cache needs both layers and dimension");
    const int given = (llm->layers > 0) + (llm->dimension > 0) + (llm->tokens > 0);
    return given % 3 == 0 ||
           error_set(error, ERROR_INPUT,
                     "the KV cache needs layers, dimension and tokens, all three");
}

static void explain_llm(const Cluster *cluster, Dialog *dialog)
{
    Llm llm;
    Error error;
    if (!read_llm(dialog, &llm, &error)) {
        if (!dialog->fault.length)
            page_add(&dialog->page, STYLE_MUTED, "%s", error.message);
        return;
    }
    bool first = true;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const GpuModel *model = cluster->registry->models[m];
        if (!(cluster->models_present >> m & 1) || !model->profile_count ||
            model->mode == MODE_WHOLE)
            continue;
        const Profile *profile = sizing_profile(&llm, model);
        Text text = {0};
        if (first)
            sizing_explain(&llm, model, &text);
        else
            text_addf(&text, "on %s: %s", model->name,
                      profile ? profile->name : "no profile holds it");
        page_take(&dialog->page, NULL, profile ? STYLE_PLAIN : STYLE_WARNING, &text);
        first = false;
    }
}

static void update_workload(Dialog *dialog)
{
    Editor *editor = dialog->subject;
    InputForm *form = &dialog->form;
    const bool llm = sized_by_llm(form);
    form->fields[PROFILE].hidden = llm;
    for (int field = PARAMETERS; field <= TOKENS; field++)
        form->fields[field].hidden =
            !llm || (tune_of(form) != TUNE_NONE && field != PARAMETERS && field != USE);
    if (tune_of(form) != TUNE_NONE && form->fields[JOB].chosen == NO_JOB)
        form->fields[JOB].chosen = PLAIN_JOB;
    form->fields[ENDS_IN].hidden = form->fields[JOB].chosen == NO_JOB;
    if (llm)
        explain_llm(editor->board->shown.cluster, dialog);
    for (int i = 0; !llm && i < editor->board->shown.headroom_count; i++) {
        const Headroom *room = &editor->board->shown.headroom[i];
        if (strcmp(room->profile, form_string(form, PROFILE)) == 0)
            page_add(&dialog->page, room->count ? STYLE_PLAIN : STYLE_WARNING,
                     "The cluster has room for %d more of %s.", room->count, room->profile);
    }
}

static bool read_need(const Dialog *dialog, Cluster *cluster, int *index, Error *error)
{
    const InputForm *form = &dialog->form;
    Need need = {0};
    if (dialog->argument != NO_WORKLOAD)
        need.models = cluster_need(cluster, dialog->argument)->models;
    if (!sized_by_llm(form))
        need.profile = form_string(form, PROFILE);
    else if (!read_llm(dialog, &need.llm, error))
        return false;
    *index = registry_add_need(cluster->registry, &need);
    return true;
}

static bool read_job(const InputForm *form, Workload *workload, Error *error)
{
    const char *typed = form_string(form, ENDS_IN);
    workload->job = form->fields[JOB].chosen != NO_JOB;
    workload->restartable = form->fields[JOB].chosen == RESTARTABLE_JOB;
    workload->has_end = workload->job && typed[strspn(typed, " ")];
    return !workload->has_end ||
           duration_parse(form->fields[ENDS_IN].label, typed, true, &workload->ends_in, error);
}

static bool add_workload(WhatIf *edit, const Workload *like, int replicas, Error *error)
{
    return whatif_check_name(edit, like->name, error) &&
           (replicas > 1 ? replicas_add(edit, like, replicas, error)
                         : whatif_add_workload(edit, like, error));
}

/* A group is a job as a whole. More replicas of a workload without a service make one. */
static bool change_workload(WhatIf *edit, int workload, const Workload *like, int replicas,
                            Error *error)
{
    const Workload old = edit->board->workloads[workload];
    const Members members = cluster_members(edit->board, workload);
    const bool same_job = old.job == like->job && old.restartable == like->restartable &&
                          old.has_end == like->has_end &&
                          (!old.has_end || old.ends_in == like->ends_in);
    for (int m = members.first; !same_job && m < members.end; m++) {
        Workload *member = &edit->board->workloads[m];
        member->job = like->job;
        member->restartable = like->restartable;
        member->has_end = like->has_end;
        member->ends_in = like->ends_in;
    }
    if (!like->job && !slot_pending(edit->running->at[workload]) &&
        cluster_need_at(edit->running, workload, edit->running->at[workload])->llm.tune !=
            TUNE_NONE)
        return error_set(error, ERROR_INPUT, "%s is being fine-tuned, so it is a job", old.name);
    if (!whatif_rename(edit, workload, like->name, error) ||
        (like->need != old.need && !whatif_resize(edit, workload, like->need, error)))
        return false;
    if (replicas == max_int(1, replicas_count(edit->board, workload)))
        return true;
    return (old.service != NO_SERVICE || replicas_join(edit, workload, like->name, error)) &&
           replicas_scale(edit, workload,
                          old.service == NO_SERVICE
                              ? replicas_count(edit->board, workload) + replicas - 1
                              : replicas,
                          error);
}

static void finish(Editor *editor, const Dialog *dialog, WhatIf *edit, const char *name,
                   bool resized)
{
    const bool added = dialog->argument == NO_WORKLOAD;
    const int first_new = editor->board->shown.cluster->workload_count;
    editor_commit_whatif(editor, edit, added ? "adding" : "editing", name);
    const int workload =
        added ? first_new : cluster_find_workload(editor->board->shown.cluster, name);
    cursor_to_workload(editor->board, workload);
    AUTO(text_free) Text why = {0};
    if (added && editor->board->shown.misfits[workload].kind != MISFIT_NONE) {
        misfit_explain(editor->board->shown.cluster, workload,
                       editor->board->shown.misfits[workload], &why);
        message_set(editor->message, STYLE_WARNING, "Added %s, pending; %s.", name,
                    text_string(&why));
        return;
    }
    if (added)
        message_set(editor->message, STYLE_GOOD,
                    "Added %s, pending. Drag it to a GPU, or i places it.", name);
    else if (resized)
        message_set(editor->message, STYLE_PLAIN,
                    editor->board->shown.at[workload].mark == MARK_OLD_SIZE
                        ? "%s is to be resized. Drag it to its new slot, or i plans the step."
                    : slot_pending(editor->board->shown.at[workload])
                        ? "Resized %s, which is pending."
                        : "Resized %s.",
                    name);
    else
        message_set(editor->message, STYLE_PLAIN, "Changed %s.", name);
}

static bool submit_workload(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    const int workload = dialog->argument;
    AUTO(whatif_free) WhatIf edit = editor_whatif(editor);
    AUTO_FREE char *name = form_trimmed(&dialog->form, NAME);
    int replicas = 1;
    Workload like = {.name = name, .service = NO_SERVICE};
    const bool valid =
        form_integer(&dialog->form, REPLICAS, 1, MOST_REPLICAS, &replicas, error) &&
        read_need(dialog, edit.board, &like.need, error) && read_job(&dialog->form, &like, error) &&
        (workload == NO_WORKLOAD ? add_workload(&edit, &like, replicas, error)
                                 : change_workload(&edit, workload, &like, replicas, error));
    if (valid && !cluster_equal(edit.board, editor->board->shown.cluster))
        finish(editor, dialog, &edit, name,
               workload != NO_WORKLOAD &&
                   like.need != editor->board->shown.cluster->workloads[workload].need);
    return valid;
}

static void add_fields(const PlacementInfo *info, InputForm *form, const char *name,
                       const Need *need, int replicas)
{
    form_add_text(form, "Name", name);
    Field *field = form_add_choice(form, "Size by");
    field_add_choice(field, "LLM", true);
    if (need->profile || info->headroom_count)
        field_add_choice(field, "profile", need->profile);
    field = form_add_choice(form, "Profile");
    for (int i = info->headroom_count - 1; i >= 0; i--)
        field_add_choice(field, info->headroom[i].profile, false);
    if (need->profile)
        field_add_choice(field, need->profile, true);

    AUTO(text_free) Text parameters = {0};
    sizing_add_parameters(&parameters, need->profile ? 7e9 : need->llm.parameters);
    form_add_text(form, "Parameters", text_string(&parameters));
    field = form_add_choice(form, "Precision");
    for (Precision each = 0; each < PRECISION_COUNT; each++)
        field_add_choice(field, sizing_precision_name(each),
                         each == (need->profile ? PRECISION_FP16 : need->llm.precision));
    static const char *const uses[] = {"serving", "serving with vLLM", "tuning: full",
                                       "tuning: lora", "tuning: qlora"};
    _Static_assert(COUNT_OF(uses) == USE_VLLM + TUNE_COUNT, "a choice for each Tune");
    const int use =
        need->llm.tune != TUNE_NONE ? USE_VLLM + (int)need->llm.tune : need->llm.vllm.used;
    field = form_add_choice(form, "Engine or tuning");
    for (int i = 0; i < COUNT_OF(uses); i++)
        field_add_choice(field, uses[i], i == use);
    form_add_number(form, "Layers", need->llm.layers, 1)->placeholder = "no KV cache";
    form_add_number(form, "Dimension", need->llm.dimension, 1)->placeholder = "no KV cache";
    form_add_number(form, "Tokens", need->llm.tokens, 1)->placeholder = "no KV cache";
    form_add_number(form, "Replicas", replicas, 1);
}

static void add_job_fields(InputForm *form, const Workload *workload)
{
    Field *field = form_add_choice(form, "Job");
    field_add_choice(field, "no", true);
    field_add_choice(field, "yes: it cannot move", workload->job);
    field_add_choice(field, "restartable", workload->restartable);
    AUTO(text_free) Text time = {0};
    if (workload->has_end)
        duration_add_exact(&time, workload->ends_in);
    form_add_text(form, "Ends in", text_string(&time))->placeholder = "not known; or, say, 90m";
}

static Dialog *open_form(Editor *editor, int workload, const char *name, const Need *need)
{
    const bool adding = workload == NO_WORKLOAD;
    Dialog *dialog =
        dialog_new_form(adding ? "Add a workload" : "Rename, resize or scale",
                        adding ? "Add" : "Apply", editor, update_workload, submit_workload);
    add_fields(&editor->board->shown, &dialog->form, name, need,
               adding ? 1 : max_int(1, replicas_count(editor->board->shown.cluster, workload)));
    add_job_fields(&dialog->form,
                   adding ? &(Workload){0} : &editor->board->shown.cluster->workloads[workload]);
    dialog->argument = workload;
    return dialog;
}

Dialog *dialog_add_workload(Editor *editor)
{
    const PlacementInfo *info = &editor->board->shown;
    char name[24];
    int number = info->cluster->workload_count;
    do
        snprintf(name, sizeof name, "w%d", ++number);
    while (cluster_find_workload(info->cluster, name) != NO_WORKLOAD);
    Need smallest = {0};
    for (int i = 0; i < info->headroom_count; i++) {
        if (!strpbrk(info->headroom[i].profile, "+-"))
            smallest.profile = info->headroom[i].profile;
    }
    if (smallest.profile)
        return open_form(editor, NO_WORKLOAD, name, &smallest);
    message_set(editor->message, STYLE_WARNING, "No GPU here can do MIG. A adds a node.");
    return NULL;
}

Dialog *dialog_edit_workload(Editor *editor)
{
    const int workload = edits_selected_workload(editor);
    if (workload == NO_WORKLOAD)
        return NULL;
    return open_form(editor, workload, editor->board->shown.cluster->workloads[workload].name,
                     cluster_need(editor->board->shown.cluster, workload));
}
