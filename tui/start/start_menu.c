#include "tui/start/start_menu.h"

#include "core/io/scenario/read.h"
#include "tui/start/embedded.h"

Cluster *start_menu_example(int index, Error *error)
{
    const Embedded *file = &embedded_examples[index];
    return scenario_parse(file->name, (const char *)file->bytes, file->length, error);
}

static void add_example(Menu *menu, int index)
{
    Error error;
    AUTO_CLUSTER Cluster *cluster = start_menu_example(index, &error);
    const bool named = cluster && cluster->name && cluster->description;
    MenuItem *item =
        menu_add(menu, index, "%s", named ? cluster->name : embedded_examples[index].name);
    if (named) {
        menu_set_detail(item, "%s, %d workloads", count_text(cluster->gpu_count, "GPU").text,
                        cluster->workload_count);
        item->about = alloc_string(cluster->description);
    }
}

static void add_entry(Menu *menu, int value, const char *label, const char *detail,
                      const char *about)
{
    MenuItem *item = menu_add(menu, value, "%s", label);
    menu_set_detail(item, "%s", detail);
    item->about = alloc_string(about);
}

void start_menu_fill(Menu *menu)
{
    menu_free(menu);
    menu_add_heading(menu, "Examples");
    for (int i = 0; embedded_examples[i].name; i++)
        add_example(menu, i);
    menu_add_heading(menu, "Your own cluster");
    add_entry(
        menu, ENTRY_OPEN, "Open a file…", "a scenario, or a dump of a cluster",
        "A scenario, the output of nvidia-smi mig -lgi, Kubernetes DRA or InstaSlice objects, "
        "or a mig-parted config.");
    add_entry(menu, ENTRY_EMPTY, "Start empty…", "any GPU model",
              "Choose the nodes, then add workloads and see what fits.");
    add_entry(menu, ENTRY_GENERATE, "Generate…", "seeded, of any size",
              "A random cluster, by the recipe of the paper's evaluation.");
    menu_add_heading(menu, "New to MIG?");
    add_entry(menu, ENTRY_LEARN, "Learn", "short lessons, then puzzles",
              "A course played on the real board. It explains every mistake, and scores each "
              "answer against the proved optimum.");
    menu_select_value(menu, 0);
}
