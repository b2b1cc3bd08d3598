#include "core/io/text/decode.h"

#include <string.h>

#include "core/base/unicode.h"

enum { BYTE_ORDER_MARK = 0xFEFF, NO_BREAK_SPACE = 0xA0, DOS_END_OF_FILE = 0x1A };

typedef struct {
    int unit; /* bytes: 1, 2 or 4 */
    bool big_endian;
    bool legacy; /* Windows-1252 */
} Encoding;

typedef struct {
    const unsigned char *at;
    const unsigned char *end;
} Bytes;

/* Without a byte-order mark, the first character's zero bytes give the width: it is ASCII. */
static Encoding detect_width(const unsigned char *bytes, size_t length)
{
    if (length < 2)
        return (Encoding){.unit = 1};
    if (length >= 4 && !bytes[0] && !bytes[1] && bytes[3])
        return (Encoding){.unit = 4, .big_endian = true};
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]))
        return (Encoding){.unit = 2, .big_endian = true};
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]))
        return (Encoding){.unit = length >= 4 && !bytes[2] && !bytes[3] ? 4 : 2};
    return (Encoding){.unit = 1};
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

static uint32_t next_legacy(Bytes *bytes)
{
    static const uint16_t from_0x80[32] = {
        0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178};
    const uint32_t byte = *bytes->at++;
    if (byte < 0x80 || byte >= 0xA0)
        return byte;
    return from_0x80[byte - 0x80] ? from_0x80[byte - 0x80] : UNICODE_INVALID;
}

static uint32_t next_unit(Bytes *bytes, Encoding encoding)
{
    if (bytes->end - bytes->at < encoding.unit)
        return UNICODE_INVALID;
    uint32_t unit = 0;
    for (int i = 0; i < encoding.unit; i++)
        unit = unit << 8 | bytes->at[encoding.big_endian ? i : encoding.unit - 1 - i];
    bytes->at += encoding.unit;
    return unit;
}

uint32_t decode_surrogates(uint32_t high, uint32_t low)
{
    if (high < 0xD800 || high > 0xDBFF || low < 0xDC00 || low > 0xDFFF)
        return UNICODE_INVALID;
    return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

static uint32_t next_character(Bytes *bytes, Encoding encoding)
{
    if (encoding.unit == 1)
        return encoding.legacy ? next_legacy(bytes) : next_utf8(bytes);
    const uint32_t first = next_unit(bytes, encoding);
    if (first < 0xD800 || first > 0xDFFF)
        return first;
    return decode_surrogates(first, next_unit(bytes, encoding));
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

/* True for UTF-8 that needs no change. Otherwise `legacy` says whether to read it as Windows-1252.
 */
static bool is_clean_utf8(Bytes bytes, bool *legacy)
{
    bool clean = !is_fence((const char *)bytes.at, (size_t)(bytes.end - bytes.at));
    bool multibyte = false;
    bool malformed = false;
    for (take_ascii(&bytes); bytes.at < bytes.end; take_ascii(&bytes)) {
        const uint32_t character = next_utf8(&bytes);
        malformed |= character == UNICODE_INVALID;
        multibyte |= character >= 0x80 && character != UNICODE_INVALID;
        if (!character || character == '\r' || character == BYTE_ORDER_MARK ||
            character == NO_BREAK_SPACE || character == DOS_END_OF_FILE ||
            (character == '\t' && (bytes.at == bytes.end || *bytes.at == '\n' || *bytes.at == ' ')))
            clean = false;
    }
    *legacy = malformed && !multibyte;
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

static bool refuse(const Text *decoded, bool has_nul, Faults *faults)
{
    const int line = span_line_at((Span){text_string(decoded), decoded->length}, decoded->length);
    if (has_nul)
        return faults_add(faults, line,
                          "this is not a text file: it holds a NUL byte; unpack it first if it "
                          "is compressed");
    return faults_add(faults, line,
                      "a character here is damaged, or the file mixes encodings; retype it and "
                      "save the file as UTF-8");
}

static bool convert(Bytes bytes, Encoding encoding, Text *out, Faults *faults)
{
    bool after_return = false;
    size_t line_start = 0;
    while (bytes.at < bytes.end) {
        const Span ascii = encoding.unit == 1 ? take_ascii(&bytes) : (Span){0};
        if (ascii.length) {
            text_add_bytes(out, ascii.bytes, ascii.length);
            after_return = false;
            continue;
        }
        const uint32_t character = next_character(&bytes, encoding);
        if (!character)
            return refuse(out, true, faults);
        if (character >= UNICODE_INVALID)
            return refuse(out,
                          encoding.unit == 1 && memchr(bytes.at, 0, (size_t)(bytes.end - bytes.at)),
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

bool decode_text(const char *bytes, size_t length, Text *storage, Span *text, Text *notes,
                 Faults *faults)
{
    *text = (Span){length ? bytes : "", length};
    const Bytes all = {(const unsigned char *)text->bytes,
                       (const unsigned char *)text->bytes + length};
    Encoding encoding = detect_width(all.at, length);
    if (encoding.unit == 1 && is_clean_utf8(all, &encoding.legacy))
        return true;
    if (!convert(all, encoding, storage, faults))
        return false;
    if (encoding.legacy)
        note_add(
            notes, (FileLine){faults->path, 0},
            "not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8");
    *text = (Span){text_string(storage), storage->length};
    return true;
}
