#include "io/rdf.h"

#include "base/hash.h"
#include "io/encoding.h"
#include "io/json_lines.h"

#include <ctype.h>
#include <inttypes.h>
#include <serd/serd.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define XSD "http://www.w3.org/2001/XMLSchema#"

/* Serd descends on the stack for each level of brackets. This many bytes allow for hundreds. */
enum { STACK_LIMIT = 1 << 18 };

typedef struct RdfReader {
    Collector *collector;
    const Source *source;
    size_t offset; /* of the next byte for Serd, which takes them one by one */
    bool turtle, failed;
    bool has_capital_labels; /* such as _:B1 */
    uint32_t digest;         /* of the source */
    SerdReader *serd;
    SerdEnv *names;
    SerdNode expanded; /* the latest name that was written out in full */
    uintptr_t stack;   /* an address in the frame that started the reading */
    Text label;
    Sighting languages;
} RdfReader;

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

bool rdf_detect(const Source *source)
{
    const char *line = source->text + strspn(source->text, " \t\r\n");
    while (*line == '#') {
        line += strcspn(line, "\r\n");
        line += strspn(line, " \t\r\n");
    }
    size_t length = strcspn(line, "\r\n");
    if (starts_with(line, "@prefix ") || starts_with(line, "@base ") ||
        starts_with(line, "prefix ") || starts_with(line, "base "))
        return memchr(line, '<', length) != NULL;
    while (length > 0 && isblank((unsigned char)line[length - 1]))
        length--;
    return (*line == '<' || starts_with(line, "_:")) && length > 2 && line[length - 1] == '.' &&
           strchr("> \t\"", line[length - 2]);
}

static void release(void *resource)
{
    RdfReader *reader = resource;
    serd_node_free(&reader->expanded);
    serd_reader_free(reader->serd);
    serd_env_free(reader->names);
}

static Location here(const RdfReader *reader)
{
    size_t offset = reader->offset - (reader->offset > 0);
    while (offset > 0 && (reader->source->text[offset] & 0xc0) == 0x80)
        offset--;
    return (Location){reader->source, offset};
}

static SerdStatus fail(RdfReader *reader, const char *message)
{
    if (!reader->failed)
        report_error(reader->collector->context, here(reader), "this is not %s: %.*s",
                     reader->turtle ? "Turtle" : "N-Triples", (int)strcspn(message, "\n"), message);
    reader->failed = true;
    return SERD_ERR_BAD_SYNTAX;
}

static SerdStatus on_error(void *handle, const SerdError *error)
{
    char message[256];
    va_list arguments;
    va_copy(arguments, *error->args);
    vsnprintf(message, sizeof message, error->fmt, arguments);
    va_end(arguments);
    message[encoding_valid_length(message, strlen(message))] = '\0';
    return fail(handle, message);
}

static size_t supply(void *buffer, size_t size, size_t count, void *stream)
{
    RdfReader *reader = stream;
    (void)size;
    (void)count;
    uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
    if (MAX(frame, reader->stack) - MIN(frame, reader->stack) > STACK_LIMIT)
        fail(reader, "brackets are nested too deeply");
    if (reader->failed || reader->offset == reader->source->length)
        return 0;
    *(char *)buffer = reader->source->text[reader->offset++];
    return 1;
}

static int supply_error(void *stream)
{
    (void)stream;
    return 0;
}

static SerdStatus on_base(void *handle, const SerdNode *iri)
{
    return serd_env_set_base_uri(((RdfReader *)handle)->names, iri);
}

static SerdStatus on_prefix(void *handle, const SerdNode *name, const SerdNode *iri)
{
    return serd_env_set_prefix(((RdfReader *)handle)->names, name, iri);
}

static Span text_of(const SerdNode *node)
{
    return (Span){(const char *)node->buf, node->n_bytes};
}

/* In Turtle, Serd numbers the nodes that have no label b1, b2, ..., and renames a label of that
 * form to B1. The former get a name that no other file gives, and the latter their own back. */
static Span blank_name(RdfReader *reader, const char *label)
{
    const char *prefix = reader->collector->options->blank_prefix;
    Text *name = &reader->label;
    bool numbered = reader->turtle && label[0] && is_digit(label[1]);
    text_truncate(name, 0);
    text_printf(name, "_:%s", prefix ? prefix : "");
    if (numbered && label[0] == 'b')
        text_printf(name, "anon%08" PRIx32 "-%s", reader->digest, label + 1);
    else if (numbered && label[0] == 'B' && !reader->has_capital_labels)
        text_printf(name, "b%s", label + 1);
    else
        text_puts(name, label);
    return (Span){name->bytes, name->length};
}

/* The full name of an IRI or a blank node, until the next call. Its bytes are NULL on failure. */
static Span name_of(RdfReader *reader, const SerdNode *node)
{
    if (node->type == SERD_BLANK)
        return blank_name(reader, (const char *)node->buf);
    if (node->type == SERD_URI &&
        (serd_uri_string_has_scheme(node->buf) || !serd_env_get_base_uri(reader->names, NULL)->buf))
        return text_of(node);
    serd_node_free(&reader->expanded);
    reader->expanded = serd_env_expand_node(reader->names, node);
    if (!reader->expanded.buf)
        fail(reader, text_format(reader->label.arena, "the prefix of %s is not declared",
                                 (const char *)node->buf));
    return text_of(&reader->expanded);
}

/* An escape may spell half of a surrogate pair. */
static bool check_text(RdfReader *reader, Span text)
{
    if (text.bytes && encoding_valid_length(text.bytes, text.length) < text.length)
        fail(reader, "an escape names no character");
    return !reader->failed;
}

static bool collect_name(RdfReader *reader, uint32_t column, const SerdNode *node)
{
    Span name = name_of(reader, node);
    return check_text(reader, name) &&
           collector_symbol(reader->collector, column, name, here(reader).offset);
}

static bool is_numeric_type(const char *type)
{
    static const char *const endings[] = {"integer", "decimal", "double", "float",
                                          "long",    "int",     "short",  "byte"};
    size_t length = strlen(type);
    for (size_t i = 0; i < COUNT_OF(endings) && starts_with(type, XSD); i++)
        if (strcasecmp(type + length - strlen(endings[i]), endings[i]) == 0)
            return true;
    return false;
}

static bool collect_literal(RdfReader *reader, const SerdNode *node, const SerdNode *datatype)
{
    Collector *collector = reader->collector;
    size_t offset = here(reader).offset;
    Span text = text_of(node);
    const char *type = datatype && datatype->buf ? name_of(reader, datatype).bytes : "";
    if (!check_text(reader, text))
        return false;
    Number number;
    if (is_numeric_type(type) && collector->tallies[2].type != COLUMN_SYMBOL &&
        number_loose(text.bytes, text.length, &number))
        return collector_number(collector, 2, &number, offset);
    if (text.length == 0 || strcmp(type, XSD "string") == 0)
        return collector_symbol(collector, 2, text, offset);
    return collector_field(collector, 2, text, offset);
}

static SerdStatus on_triple(void *handle, SerdStatementFlags flags, const SerdNode *graph,
                            const SerdNode *subject, const SerdNode *predicate,
                            const SerdNode *object, const SerdNode *datatype,
                            const SerdNode *language)
{
    RdfReader *reader = handle;
    (void)flags;
    (void)graph;
    if (language && language->buf)
        sight(&reader->languages, here(reader).offset);
    reader->failed = reader->failed || !collector_add_row(reader->collector) ||
                     !collect_name(reader, 0, subject) || !collect_name(reader, 1, predicate) ||
                     !(object->type == SERD_LITERAL ? collect_literal(reader, object, datatype)
                                                    : collect_name(reader, 2, object));
    return reader->failed ? SERD_ERR_BAD_ARG : SERD_SUCCESS;
}

bool rdf_collect(Collector *collector, Arena *scratch)
{
    const TableOptions *options = collector->options;
    if (options->width != 3 || options->columns) {
        report_error(collector->context, options->where, "\"%s\" holds triples", options->path);
        return report_hint(collector->context, "`load triples` reads it, with no `columns`");
    }
    RdfReader *reader = NEW(scratch, RdfReader);
    *reader = (RdfReader){collector, &collector->feed->window,
                          .turtle = options->format != TABLE_NTRIPLES,
                          .stack = (uintptr_t)__builtin_frame_address(0), .label.arena = scratch};
    reader->has_capital_labels = strstr(reader->source->text, "_:B") != NULL;
    reader->digest = (uint32_t)hash_bytes(reader->source->text, reader->source->length);
    arena_defer(scratch, release, reader);
    reader->names = serd_env_new(NULL);
    reader->serd = serd_reader_new(reader->turtle ? SERD_TURTLE : SERD_NTRIPLES, reader, NULL,
                                   on_base, on_prefix, on_triple, NULL);
    if (!reader->names || !reader->serd)
        arena_exhausted();
    serd_reader_set_strict(reader->serd, true);
    serd_reader_set_error_sink(reader->serd, on_error, reader);
    SerdStatus status = serd_reader_read_source(reader->serd, supply, supply_error, reader,
                                                (const uint8_t *)options->path, 1);
    if (status > SERD_FAILURE || reader->offset < reader->source->length)
        fail(reader, "a triple was expected");
    if (!reader->failed && reader->languages.count > 0)
        report_note(collector->context, (Location){reader->source, reader->languages.offset},
                    "a literal is read as its text, without its language (%zu in this file)",
                    reader->languages.count);
    return !reader->failed;
}

static bool is_iri(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)text[i] <= ' ' || strchr("<>\"{}|^`\\\x7f", text[i]))
            return false;
    size_t scheme = 0;
    while (isalnum((unsigned char)text[scheme]) || (text[scheme] && strchr("+-.", text[scheme])))
        scheme++;
    return isalpha((unsigned char)text[0]) && text[scheme] == ':';
}

static bool is_blank_node(const char *text, size_t length)
{
    for (size_t i = 2; i < length; i++)
        if (!isalnum((unsigned char)text[i]) && text[i] != '_' && (text[i] != '-' || i == 2))
            return false;
    return length > 2 && text[0] == '_' && text[1] == ':';
}

const char *rdf_obstacle(const Symbols *symbols, Value value, uint32_t place)
{
    if (place == 2)
        return NULL;
    if (value_kind(symbols, value) == VALUE_SYMBOL) {
        const char *text = value_text(symbols, value);
        size_t length = value_length(symbols, value);
        if (is_iri(text, length) || (place == 0 && is_blank_node(text, length)))
            return NULL;
    }
    return place == 0 ? "is a subject, and not an IRI" : "is a relation, and not an IRI";
}

void rdf_write_value(Text *out, const Symbols *symbols, Value value)
{
    ValueKind kind = value_kind(symbols, value);
    if (kind != VALUE_SYMBOL) {
        text_putc(out, '"');
        number_write(out, symbols, value);
        text_puts(out, kind == VALUE_INTEGER ? "\"^^<" XSD "integer>" : "\"^^<" XSD "double>");
        return;
    }
    const char *text = value_text(symbols, value);
    size_t length = value_length(symbols, value);
    if (is_iri(text, length)) {
        text_printf(out, "<%s>", text);
    } else if (is_blank_node(text, length)) {
        text_puts(out, text);
    } else {
        json_lines_write_string(out, text, length);
        if (number_printed(text, length, &(Number){0}))
            text_puts(out, "^^<" XSD "string>");
    }
}
