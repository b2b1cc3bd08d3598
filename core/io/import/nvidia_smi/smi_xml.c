/* The output of `nvidia-smi -q -x`, which describes one node. */
#include "core/io/import/nvidia_smi/smi.h"

#define ROOT "<nvidia_smi_log>"

bool smi_xml_recognise(Span text)
{
    return span_contains(text, ROOT);
}

#ifdef HAVE_EXPAT

#include <expat.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/nvidia_smi/smi_devices.h"
#include "core/io/text/scan.h"

#define GPU "/nvidia_smi_log/gpu"
#define DEVICE GPU "/mig_devices/mig_device"
#define ENGINES DEVICE "/device_attributes/shared"

enum { MAX_NUMBER = 9999999 };

typedef struct {
    Inventory *inventory;
    InventoryNode *node;
    XML_Parser parser;
    int first_line;
    Text path;    /* of the element that is open */
    Text content; /* since the last tag */
    const char *product;
    const char *uuid;
    SmiDevices gpu;
    SmiDevice device;
    bool lists_processes;
    bool has_ended;
} Reading;

static FileLine here(const Reading *reading)
{
    return inventory_origin(reading->inventory, reading->first_line +
                                                    (int)XML_GetCurrentLineNumber(reading->parser) -
                                                    1);
}

static void open_element(void *context, const char *name, const char **attributes)
{
    Reading *reading = context;
    (void)attributes;
    text_addf(&reading->path, "/%s", name);
    text_clear(&reading->content);
    if (strcmp(reading->path.bytes, DEVICE) == 0)
        reading->device = (SmiDevice){.origin = here(reading)};
}

static void add_content(void *context, const char *bytes, int length)
{
    text_add_bytes(&((Reading *)context)->content, bytes, (size_t)length);
}

static void finish_gpu(Reading *reading)
{
    InventoryNode *node = reading->node;
    InventoryGpu *gpu = inventory_gpu(reading->inventory, node, node->gpu_count, here(reading));
    if (gpu) {
        gpu->product = reading->product;
        gpu->uuid = reading->uuid;
        smi_devices_apply(reading->inventory, node, gpu, &reading->gpu, reading->lists_processes);
    }
    reading->gpu = (SmiDevices){0};
    reading->product = reading->uuid = NULL;
    reading->lists_processes = false;
}

static void read_number(Reading *reading, const char *path, int number)
{
    SmiDevice *device = &reading->device;
    const struct {
        const char *path;
        int *field;
    } numbers[] = {
        {GPU "/fb_memory_usage/total", &reading->gpu.mib},
        {DEVICE "/gpu_instance_id", &device->id},
        {DEVICE "/fb_memory_usage/total", &device->mib},
        {DEVICE "/fb_memory_usage/used", &device->used_mib},
        {ENGINES "/multiprocessor_count", &device->multiprocessors},
        {ENGINES "/copy_engine_count", &device->copy_engines},
        {ENGINES "/decoder_count", &device->decoders},
        {ENGINES "/ofa_count", &device->flow_engines},
    };
    for (int i = 0; i < COUNT_OF(numbers); i++) {
        if (strcmp(path, numbers[i].path) == 0)
            *numbers[i].field = number;
    }
    if (strcmp(path, GPU "/processes/process_info/gpu_instance_id") == 0 && number < 64)
        reading->gpu.busy |= (uint64_t)1 << number;
}

static void close_element(void *context, const char *name)
{
    Reading *reading = context;
    const char *path = reading->path.bytes;
    const char *text = text_string(&reading->content);
    text += strspn(text, " \t\n");
    const long number = *text >= '0' && *text <= '9' ? strtol(text, NULL, 10) : -1;
    if (strcmp(path, GPU "/product_name") == 0)
        reading->product = inventory_string(reading->inventory, text);
    else if (strcmp(path, GPU "/uuid") == 0)
        reading->uuid = inventory_string(reading->inventory, text);
    else if (strcmp(path, GPU "/mig_mode/current_mig") == 0)
        reading->gpu.mode = scan_word(&text, "Enabled") ? MODE_ENABLED : MODE_DISABLED;
    else if (strcmp(path, GPU "/processes") == 0)
        reading->lists_processes = !*text;
    else if (strcmp(path, DEVICE) == 0)
        smi_devices_add(&reading->gpu, reading->device);
    else if (strcmp(path, GPU) == 0)
        finish_gpu(reading);
    else if (number >= 0 && number <= MAX_NUMBER)
        read_number(reading, path, (int)number);
    text_truncate(&reading->path, reading->path.length - strlen(name) - 1);
    text_clear(&reading->content);
    reading->has_ended = !reading->path.length;
    if (reading->has_ended || faults_full(reading->inventory->faults))
        XML_StopParser(reading->parser, XML_FALSE);
}

/* It begins at the root element, so neither a prompt nor a declaration of entities is read. */
void smi_xml_read(Inventory *inventory, Span text)
{
    const size_t root = span_find(text, ROOT);
    Reading reading = {.inventory = inventory,
                       .parser = XML_ParserCreate("UTF-8"),
                       .first_line = span_line_at(text, root)};
    if (!reading.parser)
        alloc_exhausted();
    reading.node =
        inventory_node(inventory, inventory_name_after_file(inventory, inventory->faults->path),
                       inventory_origin(inventory, reading.first_line));
    reading.node->lists_all_gpus = true;
    inventory_begin_node(inventory);
    XML_SetUserData(reading.parser, &reading);
    XML_SetElementHandler(reading.parser, open_element, close_element);
    XML_SetCharacterDataHandler(reading.parser, add_content);
    XML_Parse(reading.parser, text.bytes + root, (int)(text.length - root), XML_TRUE);
    if (!reading.has_ended)
        faults_add_at(inventory->faults, here(&reading),
                      "the XML is cut short or damaged (%s); run 'nvidia-smi -q -x' again",
                      XML_ErrorString(XML_GetErrorCode(reading.parser)));
    inventory_end_node(inventory, reading.node->name);
    const Span rest = {text.bytes + root + 1, text.length - root - 1};
    if (smi_xml_recognise(rest))
        faults_add(inventory->faults, span_line_at(text, root + 1 + span_find(rest, ROOT)),
                   "a second node's XML begins here; keep each node in a file of its own");
    XML_ParserFree(reading.parser);
    text_free(&reading.path);
    text_free(&reading.content);
}

#else

void smi_xml_read(Inventory *inventory, Span text)
{
    faults_add(inventory->faults, span_line_at(text, span_find(text, ROOT)),
               "this migplan was built without expat, so it cannot read XML; install "
               "libexpat1-dev (Debian, Ubuntu) or expat-devel (Fedora, RHEL) and configure it "
               "again, or run " SMI_COMMAND);
}

#endif
