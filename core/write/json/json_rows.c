#include "core/write/json/json_rows.h"

#include "core/base/thread.h"

enum { BATCH_ROWS = 4096, BATCHES_AT_ONCE = 3 };

typedef struct {
    JsonRow *row;
    const void *context;
    JsonWriter json; /* within the array */
    int first;
    int end;
    Text text;
    Thread thread;
} Batch;

static void *write_batch(void *context)
{
    Batch *batch = context;
    /* Copies, since threads that write to neighbouring memory slow each other down. */
    Text text = batch->text;
    JsonWriter json = json_branch(&batch->json, &text);
    text_truncate(&text, 0);
    for (int i = batch->first; i < batch->end; i++)
        batch->row(&json, batch->context, i);
    batch->text = text;
    return NULL;
}

static void write_batches(JsonWriter *json, int count, JsonRow *row, const void *context)
{
    Batch ring[BATCHES_AT_ONCE];
    for (int i = 0; i < BATCHES_AT_ONCE; i++)
        ring[i] = (Batch){row, context, .json = *json};
    const int batches = (count + BATCH_ROWS - 1) / BATCH_ROWS;
    for (int i = 0; i < batches + BATCHES_AT_ONCE; i++) {
        Batch *batch = &ring[i % BATCHES_AT_ONCE];
        thread_wait(&batch->thread);
        json_merge(json, &batch->text);
        if (i < batches) {
            batch->first = i * BATCH_ROWS;
            batch->end = min_int(count, batch->first + BATCH_ROWS);
            thread_start(&batch->thread, STACK_SMALL, write_batch, batch);
        } else {
            text_free(&batch->text);
        }
    }
}

void json_rows(JsonWriter *json, const char *key, int count, JsonRow *row, const void *context)
{
    json_array(json, key, JSON_BLOCK);
    if (count > BATCH_ROWS) {
        write_batches(json, count, row, context);
    } else {
        for (int i = 0; i < count; i++)
            row(json, context, i);
    }
    json_end(json);
}
