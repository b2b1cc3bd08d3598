#include "core/io/text/blocks.h"

#include <limits.h>
#include <string.h>

enum { MAX_BLOCK_BYTES = 16 * BLOCK_BYTES };

static bool read_block(FileBlocks *blocks)
{
    Text *bytes = &blocks->bytes;
    if (blocks->used) {
        memmove(bytes->bytes, bytes->bytes + blocks->used, bytes->length - blocks->used);
        text_truncate(bytes, bytes->length - blocks->used);
    }
    do {
        Error error;
        if (!file_read_more(blocks->file, BLOCK_BYTES, BLOCKS_MAX_BYTES, bytes, &error))
            return faults_add_at(blocks->faults, (FileLine){0}, "%s", error.message);
        if (bytes->length > MAX_BLOCK_BYTES || blocks->lines > INT_MAX - MAX_BLOCK_BYTES)
            return faults_add(blocks->faults, blocks->lines + 1,
                              "a line is too long, or there are too many; dump the objects again");
        blocks->used = blocks->file->has_ended ? bytes->length
                                               : decode_block_length(bytes->bytes, bytes->length);
    } while (!blocks->used && !blocks->file->has_ended);
    return true;
}

static Span next_block(void *context)
{
    FileBlocks *blocks = context;
    const size_t noted = blocks->notes ? blocks->notes->length : 0;
    Span text;
    blocks->failed =
        blocks->failed || !read_block(blocks) ||
        !decode_block(blocks->bytes.bytes, blocks->used, blocks->lines,
                      text_clear(&blocks->storage), &text, blocks->notes, blocks->faults);
    if (blocks->failed)
        return (Span){"", 0};
    /* One note on the encoding is enough. */
    if (blocks->notes && blocks->notes->length > noted)
        blocks->notes = NULL;
    blocks->lines += span_line_at(text, text.length) - 1;
    return text;
}

MoreText file_blocks_text(FileBlocks *blocks)
{
    return (MoreText){next_block, blocks};
}

void file_blocks_free(FileBlocks *blocks)
{
    text_free(&blocks->bytes);
    text_free(&blocks->storage);
}
