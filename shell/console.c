#include "shell/console.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <utf8proc.h>

/* A long line is shown from so many characters before the caret to so many after it. */
enum { WINDOW_BEFORE = 60, WINDOW_AFTER = 40, WHOLE_LINE = 120, TAB_WIDTH = 4 };

static const double PROGRESS_INTERVAL = 0.1;

/* A character as it is shown. */
typedef struct Glyph {
    char bytes[16];
    size_t size; /* in the text */
    int width;
} Glyph;

static bool is_continuation(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

/* Control characters, and those that reorder the text around them. */
static bool is_unsafe(int32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

static Glyph glyph_at(const char *at, const char *end)
{
    Glyph glyph = {.size = 1};
    int32_t code;
    utf8proc_ssize_t size = utf8proc_iterate((const uint8_t *)at, end - at, &code);
    if (size <= 0) {
        glyph.width = snprintf(glyph.bytes, sizeof glyph.bytes, "\\x%02x", (unsigned char)*at);
        return glyph;
    }
    glyph.size = (size_t)size;
    if (code == '\t') {
        glyph.width = snprintf(glyph.bytes, sizeof glyph.bytes, "%*s", TAB_WIDTH, "");
    } else if (is_unsafe(code)) {
        glyph.width = snprintf(glyph.bytes, sizeof glyph.bytes, "\\u%04x", (unsigned)code);
    } else {
        memcpy(glyph.bytes, at, glyph.size);
        glyph.width = utf8proc_charwidth(code);
    }
    return glyph;
}

/* Writes as much as fits in `room` columns, and returns how many it took. */
static size_t write_glyphs(FILE *stream, const char *at, const char *end, size_t room)
{
    size_t width = 0;
    while (at < end) {
        Glyph glyph = glyph_at(at, end);
        if (width + (size_t)glyph.width > room)
            break;
        fputs(glyph.bytes, stream);
        width += (size_t)glyph.width;
        at += glyph.size;
    }
    return width;
}

static void write_string(FILE *stream, const char *string)
{
    write_glyphs(stream, string, string + strlen(string), SIZE_MAX);
}

/* A message may have several lines; the further ones are indented, so none passes for a report. */
static void write_message(FILE *stream, const char *message)
{
    for (const char *end; (end = strchr(message, '\n')); message = end + 1) {
        write_glyphs(stream, message, end, SIZE_MAX);
        fputs("\n    ", stream);
    }
    write_string(stream, message);
    fputc('\n', stream);
}

static const char *place_of(Location where)
{
    return where.source->text + MIN(where.offset, where.source->length);
}

static bool is_line_end(char byte)
{
    return byte == '\n' || byte == '\r';
}

static const char *line_start(Location where)
{
    const char *at = place_of(where);
    while (at > where.source->text && !is_line_end(at[-1]))
        at--;
    return at;
}

/* A data file keeps its line ends, which may be LF, CRLF or CR. */
Position position_of(Location where)
{
    Position position = {1, 1};
    const char *start = line_start(where), *text = where.source->text;
    for (const char *at = text; at < start; at++)
        position.line += is_line_end(*at) && !(*at == '\n' && at > text && at[-1] == '\r');
    for (const char *at = start; at < place_of(where); at++)
        position.column += !is_continuation(*at);
    return position;
}

void print_harmless(Text *out, const char *text)
{
    for (const char *end = text + strlen(text); text < end;) {
        Glyph glyph = glyph_at(text, end);
        if (*text == '\n' || *text == '\t')
            text_putc(out, *text);
        else
            text_puts(out, glyph.bytes);
        text += glyph.size;
    }
}

void print_location(Text *out, Location where)
{
    if (!where.source)
        return;
    print_harmless(out, where.source->name);
    if (where.source->text) {
        Position position = position_of(where);
        text_printf(out, ":%zu:%zu", position.line, position.column);
    }
}

static void paint(const Console *console, const char *code)
{
    if (console->colour)
        fprintf(console->stream, "\033[%sm", code);
}

/* Moves by `count` characters towards `limit`, which may lie on either side. */
static const char *advance(const char *at, const char *limit, size_t count)
{
    int step = limit < at ? -1 : 1;
    for (; at != limit && count > 0; count--) {
        int bytes = 0;
        do
            at += step;
        while (at != limit && is_continuation(*at) && ++bytes < 4);
    }
    return at;
}

static void write_excerpt(const Console *console, Location where, const char *colour)
{
    FILE *stream = console->stream;
    const char *at = place_of(where), *start = line_start(where);
    const char *limit = where.source->text + where.source->length;
    const char *end = at;
    while (end < limit && !is_line_end(*end))
        end++;
    if (start == end)
        return;
    const char *from = start, *to = end;
    if (advance(start, end, WHOLE_LINE) != end) {
        from = advance(at, start, WINDOW_BEFORE);
        to = advance(at, end, WINDOW_AFTER);
    }
    int indent = fprintf(stream, "    %s", from > start ? "..." : "");
    indent += (int)write_glyphs(stream, from, at, SIZE_MAX);
    write_glyphs(stream, at, to, SIZE_MAX);
    fprintf(stream, "%s\n%*s", to < end ? "..." : "", indent, "");
    paint(console, colour);
    fputc('^', stream);
    paint(console, "0");
    fputc('\n', stream);
}

static void write_place(const Console *console, Location where)
{
    paint(console, "1");
    write_string(console->stream, where.source ? where.source->name : "dlp");
    if (where.source && where.source->text) {
        Position position = position_of(where);
        fprintf(console->stream, ":%zu:%zu", position.line, position.column);
    }
    fputs(": ", console->stream);
}

static void write_report(const Console *console, Severity severity, Location where,
                         const char *message)
{
    static const struct {
        const char *word, *colour;
    } styles[] = {[SEVERITY_ERROR] = {"error", "1;31"},
                  [SEVERITY_WARNING] = {"warning", "1;35"},
                  [SEVERITY_NOTE] = {"note", "1;36"},
                  [SEVERITY_HINT] = {"hint", "1;32"}};
    if (severity != SEVERITY_HINT)
        write_place(console, where);
    paint(console, styles[severity].colour);
    fprintf(console->stream, "%s:", styles[severity].word);
    paint(console, "0");
    fputc(' ', console->stream);
    write_message(console->stream, message);
    if (where.source && where.source->text)
        write_excerpt(console, where, styles[severity].colour);
}

static size_t terminal_width(FILE *stream)
{
    struct winsize size;
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

static void write_progress(Console *console, const char *message)
{
    double now = clock_seconds();
    if (!console->shows_progress || now - console->progress_time < PROGRESS_INTERVAL)
        return;
    console->progress_time = now;
    console->progress_showing = true;
    fputc('\r', console->stream);
    write_glyphs(console->stream, message, message + strlen(message),
                 terminal_width(console->stream) - 1);
    fputs("\033[K", console->stream);
}

void console_clear_progress(Console *console)
{
    if (!console->progress_showing)
        return;
    console->progress_showing = false;
    fputs("\r\033[K", console->stream);
    fflush(console->stream);
}

void console_report(void *data, Severity severity, Location where, const char *message)
{
    Console *console = data;
    if (severity == SEVERITY_PROGRESS) {
        write_progress(console, message);
    } else {
        console_clear_progress(console);
        write_report(console, severity, where, message);
    }
    fflush(console->stream);
}

static bool takes_escapes(FILE *stream)
{
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(terminal && strcmp(terminal, "dumb") == 0);
}

bool stream_takes_colour(FILE *stream)
{
    const char *no_colour = getenv("NO_COLOR");
    return takes_escapes(stream) && !(no_colour && *no_colour);
}

Console console_on(FILE *stream, bool quiet)
{
    return (Console){.stream = stream,
                     .colour = stream_takes_colour(stream),
                     .shows_progress = !quiet && takes_escapes(stream)};
}
