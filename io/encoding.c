#include "io/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>
#include <utf8proc.h>

typedef struct Signature {
    const char *bytes;
    size_t length;
    const char *meaning;
} Signature;

/* UTF-32's mark starts with that of UTF-16, so it goes first. */
static const Signature byte_order_marks[] = {
    {"\xef\xbb\xbf", 3, "UTF-8"}, {"\xff\xfe\0\0", 4, "UTF-32LE"}, {"\0\0\xfe\xff", 4, "UTF-32BE"},
    {"\xff\xfe", 2, "UTF-16LE"},  {"\xfe\xff", 2, "UTF-16BE"},     {NULL, 0, NULL}};

static const Signature binary_formats[] = {
    {"PK\3\4", 4, "a zip archive or a workbook; unpack it, or export the sheet as CSV"},
    {"\xd0\xcf\x11\xe0", 4, "an Office document; export the sheet as CSV"},
    {"\xfd\x37zXZ", 5, "packed with xz; unpack it, or use gzip"},
    {"\x28\xb5\x2f\xfd", 4, "packed with zstd; unpack it, or use gzip"},
    {"BZh91AY&SY", 10, "packed with bzip2; unpack it, or use gzip"},
    {"PAR1\x15", 5, "a Parquet file; export it as CSV"},
    {"SQLite format 3", 16, "an SQLite database; export a table as CSV"},
    {NULL, 0, NULL}};

static const Signature *find_signature(const Signature *known, const char *data, size_t size)
{
    for (; known->bytes; known++)
        if (size >= known->length && !memcmp(data, known->bytes, known->length))
            return known;
    return NULL;
}

bool encoding_has_signature(const char *text, size_t length)
{
    return find_signature(byte_order_marks, text, length) ||
           find_signature(binary_formats, text, length);
}

size_t encoding_ascii_length(const char *text, size_t length)
{
    size_t at = 0;
    for (uint64_t words[4]; at + sizeof words <= length; at += sizeof words) {
        memcpy(words, text + at, sizeof words);
        if ((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080U)
            break;
    }
    while (at < length && (unsigned char)text[at] < 0x80)
        at++;
    return at;
}

/* The bytes of the first character, or 0 if they are not UTF-8. */
static size_t character_length(const char *text, size_t length)
{
    utf8proc_int32_t code;
    utf8proc_ssize_t size =
        utf8proc_iterate((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)MIN(length, 4), &code);
    return size > 0 ? (size_t)size : 0;
}

size_t encoding_valid_length(const char *text, size_t length)
{
    size_t at = 0, step = 1;
    while (at < length && step > 0) {
        bool ascii = (unsigned char)text[at] < 0x80;
        step = (ascii ? encoding_ascii_length : character_length)(text + at, length - at);
        at += step;
    }
    return at;
}

/* A legacy code page forms UTF-8 sequences only by rare accident. `valid` bytes are UTF-8. */
static bool is_damaged_utf8(const Bytes *bytes, size_t valid)
{
    if (encoding_ascii_length(bytes->data, valid) < valid)
        return true;
    size_t whole = 0, broken = 0;
    for (size_t at = 0; at < bytes->size;) {
        size_t step = character_length(bytes->data + at, bytes->size - at);
        whole += step > 1;
        broken += step == 0;
        at += MAX(step, 1);
    }
    return whole >= broken;
}

/* Without a mark, UTF-16 shows by the zero halves of its separators, digits and Latin letters. */
static const char *unmarked_utf16(const Bytes *bytes)
{
    size_t sample = MIN(bytes->size, 4096), zeros[2] = {0, 0};
    for (size_t i = 0; i < sample; i++)
        zeros[i % 2] += bytes->data[i] == '\0';
    size_t most = MAX(zeros[0], zeros[1]), least = MIN(zeros[0], zeros[1]);
    if (bytes->size % 2 || most * 10 <= sample || least * 8 > most)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

typedef struct Decoding {
    Context *context;
    Arena *arena;
    const char *name;
    Location where;
    Bytes *bytes;
} Decoding;

/* `text` is all that lies before the fault, in UTF-8. */
static bool report_undecodable(const Decoding *decoding, const char *encoding, const char *text,
                               size_t length)
{
    Source source = {decoding->name, arena_string(decoding->arena, text, length), length};
    report_error(decoding->context, (Location){&source, length}, "what follows is not %s text",
                 encoding);
    return report_hint(decoding->context, "save the file as UTF-8, or name its encoding, as in "
                                          "`with encoding = \"windows-1250\"`");
}

static void close_converter(void *converter)
{
    iconv_close(converter);
}

static bool convert(const Decoding *decoding, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        if (errno == ENOMEM)
            arena_exhausted();
        report_error(decoding->context, decoding->where, "unknown encoding \"%s\"", encoding);
        return report_hint(decoding->context, "`iconv --list` names those that this system knows");
    }
    arena_defer(decoding->arena, close_converter, converter);
    Bytes *bytes = decoding->bytes;
    Text text = {.arena = decoding->arena};
    char *next = bytes->data, piece[1 << 14];
    size_t left = bytes->size;
    for (bool flushed = false; !flushed;) {
        char *end = piece;
        size_t room = sizeof piece;
        flushed = left == 0;
        bool failed = iconv(converter, flushed ? NULL : &next, &left, &end, &room) == (size_t)-1 &&
                      errno != E2BIG;
        text_append(&text, piece, (size_t)(end - piece));
        if (failed)
            return report_undecodable(decoding, encoding, text.bytes, text.length);
    }
    size_t valid = encoding_valid_length(text.bytes, text.length);
    if (valid < text.length)
        return report_undecodable(decoding, encoding, text.bytes, valid);
    arena_release(decoding->arena, bytes->data, bytes->size + 1);
    *bytes = (Bytes){arena_resize(decoding->arena, text.bytes, text.capacity, text.length + 1),
                     text.length};
    return true;
}

static bool decode_unnamed(const Decoding *decoding, bool marked_as_utf8)
{
    const Bytes *bytes = decoding->bytes;
    const char *wide = unmarked_utf16(bytes);
    if (wide && !marked_as_utf8)
        return convert(decoding, wide);
    size_t valid = encoding_valid_length(bytes->data, bytes->size);
    if (valid == bytes->size)
        return true;
    if (memchr(bytes->data, '\0', bytes->size))
        return report_error(decoding->context, decoding->where, "\"%s\" is not a text file",
                            decoding->name);
    if (marked_as_utf8 || is_damaged_utf8(bytes, valid))
        return report_undecodable(decoding, "UTF-8", bytes->data, valid);
    if (!convert(decoding, "WINDOWS-1252"))
        return false;
    Source source = {decoding->name, bytes->data, bytes->size};
    report_note(decoding->context, (Location){&source, valid},
                "this is not UTF-8, so the file is read as Windows-1252; "
                "`with encoding = ...` names another code page");
    return true;
}

static void drop_marks(Bytes *bytes)
{
    const Signature *mark = &byte_order_marks[0];
    size_t skip = 0;
    while (bytes->size - skip >= mark->length &&
           !memcmp(bytes->data + skip, mark->bytes, mark->length))
        skip += mark->length;
    if (skip > 0) {
        bytes->size -= skip;
        memmove(bytes->data, bytes->data + skip, bytes->size + 1);
    }
}

bool encoding_decode(Context *context, Arena *arena, const char *name, const char *encoding,
                     Location where, Bytes *bytes)
{
    const Signature *binary = find_signature(binary_formats, bytes->data, bytes->size);
    if (binary)
        return report_error(context, where, "\"%s\" is not text: it is %s", name, binary->meaning);
    const Decoding decoding = {context, arena, name, where, bytes};
    const Signature *mark = find_signature(byte_order_marks, bytes->data, bytes->size);
    if (!encoding && mark && mark != byte_order_marks)
        encoding = mark->meaning;
    if (!(encoding ? convert(&decoding, encoding) : decode_unnamed(&decoding, mark != NULL)))
        return false;
    drop_marks(bytes);
    return true;
}

void encoding_unify_line_ends(Bytes *bytes)
{
    char *end = bytes->data + bytes->size, *from = memchr(bytes->data, '\r', bytes->size);
    if (!from)
        return;
    char *to = from;
    for (; from < end; from++)
        if (*from != '\r')
            *to++ = *from;
        else if (from[1] != '\n')
            *to++ = '\n';
    *to = '\0';
    bytes->size = (size_t)(to - bytes->data);
}
