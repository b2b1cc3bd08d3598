/* Decoded text that is too large to hold at once. */
#ifndef CORE_IO_TEXT_BLOCKS_H
#define CORE_IO_TEXT_BLOCKS_H

#include "core/io/disk/file.h"
#include "core/io/text/decode.h"

#define BLOCKS_MAX_BYTES (UINT64_C(4000) * 1000 * 1000)

enum { BLOCK_BYTES = 1 << 20 };

/* Gives the block that follows, which lasts until the next call, and ends as decode_block_length
 * says. It is empty at the end, and after a fault. {0} has no blocks. */
typedef struct {
    Span (*next)(void *context);
    void *context;
} MoreText;

/* Start from the first three fields, which are borrowed, and release it with file_blocks_free. */
typedef struct {
    FileReader *file;
    Text *notes;
    Faults *faults;
    Text bytes;  /* read from the file; the caller may put its first bytes here */
    size_t used; /* of those, by the present block */
    Text storage;
    int lines;
    bool failed;
} FileBlocks;

/* The file's blocks, up to BLOCKS_MAX_BYTES in all. */
MoreText file_blocks_text(FileBlocks *blocks);
void file_blocks_free(FileBlocks *blocks);

#endif
