#include "core/io/text/decode.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "core/base/unicode.h"

enum { BYTE_ORDER_MARK = 0xFEFF, NO_BREAK_SPACE = 0xA0, DOS_END_OF_FILE = 0x1A };

static const char LEGACY[] = "WINDOWS-1252";

typedef struct {
    const unsigned char *at;
    const unsigned char *end;
} Bytes;

/* NULL for an encoding of single bytes. Without a byte-order mark, the first character's zero bytes
 * give the width: it is ASCII. */
static const char *wide_encoding(const unsigned char *bytes, size_t length)
{
    if (length < 2)
        return NULL;
    if (length >= 4 && !bytes[0] && !bytes[1] && bytes[3])
        return "UTF-32BE";
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]))
        return length >= 4 && !bytes[2] && !bytes[3] ? "UTF-32LE" : "UTF-16LE";
    return NULL;
}

/* Adds the bytes as UTF-8. It stops at one that is damaged, and ends with a byte that is no UTF-8,
 * so that `tidy` reports its line. False if the system does not know the encoding. */
static bool add_converted(Bytes bytes, const char *encoding, Text *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = (char *)bytes.at;
    size_t left = (size_t)(bytes.end - bytes.at);
    bool damaged = false;
    while (left && !damaged) {
        size_t room = left + sizeof(uint32_t);
        char *to = text_room(out, room);
        damaged = iconv(converter, &from, &left, &to, &room) == (size_t)-1 && errno != E2BIG;
        text_end_at(out, to);
    }
    if (damaged)
        text_add_char(out, '\xFF');
    iconv_close(converter);
    return true;
}

static uint32_t next_utf8(Bytes *bytes)
{
    if (*bytes->at < 0x80)
        return *bytes->at++;
    char terminated[5] = {0};
    const size_t left = (size_t)(bytes->end - bytes->at);
    memcpy(terminated, bytes->at, left < 4 ? left : 4);
    const char *cursor = terminated;
    const uint32_t character = unicode_next(&cursor);
    bytes->at += cursor - terminated;
    return character;
}

static bool is_fence(const char *line, size_t length)
{
    return span_starts_with((Span){line, length}, "```");
}

/* Takes the printable ASCII, which is most of any file, off the head of one-byte text. */
static Span take_ascii(Bytes *bytes)
{
    const unsigned char *first = bytes->at;
    const unsigned char *at = first;
    while (at < bytes->end && *at >= ' ' && *at < 0x80)
        at++;
    bytes->at = at;
    return (Span){(const char *)first, (size_t)(at - first)};
}

/* Skips printable ASCII and line ends, in blocks that the compiler checks at once. */
static void skip_clean_blocks(Bytes *bytes)
{
    enum { BLOCK = 64 };
    for (; bytes->end - bytes->at >= BLOCK; bytes->at += BLOCK) {
        unsigned char special = 0;
        for (int i = 0; i < BLOCK; i++)
            special |= ((signed char)bytes->at[i] < ' ') & (bytes->at[i] != '\n');
        if (special)
            break;
    }
    take_ascii(bytes);
}

/* True for UTF-8 that needs no change. Otherwise `legacy` says whether to read it as Windows-1252.
 */
static bool is_clean_utf8(Bytes bytes, bool *legacy)
{
    bool clean = !is_fence((const char *)bytes.at, (size_t)(bytes.end - bytes.at));
    bool multibyte = false;
    bool malformed = false;
    bool has_nul = false;
    for (skip_clean_blocks(&bytes); bytes.at < bytes.end; skip_clean_blocks(&bytes)) {
        const uint32_t character = next_utf8(&bytes);
        has_nul |= !character;
        malformed |= character == UNICODE_INVALID;
        multibyte |= character >= 0x80 && character != UNICODE_INVALID;
        if (!character || character == '\r' || character == BYTE_ORDER_MARK ||
            character == NO_BREAK_SPACE || character == DOS_END_OF_FILE ||
            (character == '\t' && (bytes.at == bytes.end || *bytes.at == '\n' || *bytes.at == ' ')))
            clean = false;
    }
    *legacy = malformed && !multibyte && !has_nul;
    return clean && !malformed;
}

/* Drops trailing blanks, since YAML refuses a line that holds only a tab, and empties a Markdown
 * fence that was copied along. */
static void end_line(Text *out, size_t line_start)
{
    const char *bytes = text_string(out);
    size_t length =
        is_fence(bytes + line_start, out->length - line_start) ? line_start : out->length;
    while (length > line_start && (bytes[length - 1] == ' ' || bytes[length - 1] == '\t'))
        length--;
    text_truncate(out, length);
}

static bool refuse(const Text *decoded, int lines_before, bool has_nul, Faults *faults)
{
    const int line =
        lines_before + span_line_at((Span){text_string(decoded), decoded->length}, decoded->length);
    if (has_nul)
        return faults_add(faults, line,
                          "this is not a text file: it holds a NUL byte; unpack it first if it "
                          "is compressed");
    return faults_add(faults, line,
                      "a character here is damaged, or the file mixes encodings; retype it and "
                      "save the file as UTF-8");
}

static bool tidy(Bytes bytes, int lines_before, Text *out, Faults *faults)
{
    bool after_return = false;
    size_t line_start = 0;
    while (bytes.at < bytes.end) {
        const Span ascii = take_ascii(&bytes);
        if (ascii.length) {
            text_add_bytes(out, ascii.bytes, ascii.length);
            after_return = false;
            continue;
        }
        const uint32_t character = next_utf8(&bytes);
        if (!character || character == UNICODE_INVALID)
            return refuse(out, lines_before,
                          !character || memchr(bytes.at, 0, (size_t)(bytes.end - bytes.at)),
                          faults);
        if (character == '\r' || character == '\n') {
            end_line(out, line_start);
            if (character == '\r' || !after_return)
                text_add_char(out, '\n');
            line_start = out->length;
        } else if (character == NO_BREAK_SPACE) {
            text_add_char(out, ' ');
        } else if (character != BYTE_ORDER_MARK &&
                   (character != DOS_END_OF_FILE || bytes.at < bytes.end)) {
            unicode_add(out, character);
        }
        after_return = character == '\r';
    }
    end_line(out, line_start);
    return true;
}

static Bytes bytes_of(const char *bytes, size_t length)
{
    return (Bytes){(const unsigned char *)bytes, (const unsigned char *)bytes + length};
}

/* The offset after the last line end, or of the last other such ASCII character; or 0. */
static size_t find_last(const char *bytes, size_t length, const char *encoding, char character)
{
    const size_t width = !encoding ? 1 : strstr(encoding, "32") ? 4 : 2;
    char unit[4] = {0};
    unit[encoding && strstr(encoding, "BE") ? width - 1 : 0] = character;
    for (size_t end = length - length % width; end; end -= width) {
        if (memcmp(bytes + end - width, unit, width) == 0)
            return end - (character == '\n' ? 0 : width);
    }
    return 0;
}

size_t decode_block_length(const char *bytes, size_t length)
{
    const char *encoding = wide_encoding((const unsigned char *)bytes, length);
    const size_t lines = find_last(bytes, length, encoding, '\n');
    return lines ? lines : find_last(bytes, length, encoding, ',');
}

bool decode_text(const char *bytes, size_t length, Text *storage, Span *text, Text *notes,
                 Faults *faults)
{
    return decode_block(bytes, length, 0, storage, text, notes, faults);
}

bool decode_block(const char *bytes, size_t length, int lines_before, Text *storage, Span *text,
                  Text *notes, Faults *faults)
{
    *text = (Span){length ? bytes : "", length};
    const Bytes all = bytes_of(text->bytes, length);
    const char *encoding = wide_encoding(all.at, length);
    bool legacy = false;
    if (!encoding && is_clean_utf8(all, &legacy))
        return true;
    encoding = legacy ? LEGACY : encoding;
    AUTO(text_free) Text utf8 = {0};
    if (encoding && !add_converted(all, encoding, &utf8))
        return faults_add(faults, 0, "this system cannot read %s; save the file as UTF-8",
                          encoding);
    const bool sound = tidy(encoding ? bytes_of(text_string(&utf8), utf8.length) : all,
                            lines_before, storage, faults);
    if (sound && legacy)
        note_add(
            notes, (FileLine){faults->path, 0},
            "not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8");
    *text = (Span){text_string(storage), storage->length};
    return sound;
}
