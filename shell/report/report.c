#include "shell/report/report.h"

#include "parser/print.h"
#include "shell/report/html.h"
#include "shell/report/page.h"
#include "shell/report/style.h"

#include <string.h>

enum { TARGETS_NAMED = 4, FAULT_SIZE = 400 };

/* What a section that only illustrates may take, beyond what the program holds already. */
static const size_t ILLUSTRATION_MEMORY = (size_t)512 << 20;

static const struct {
    const char *title;
    Section *draw;
    bool illustrates;
} SECTIONS[] = {
    {"Metrics", draw_metrics, false},   {"Training", draw_curves, false},
    {"Networks", draw_networks, false}, {"Rules", draw_rules, false},
    {"Mistakes", draw_mistakes, false}, {"Holes", draw_holes, false},
    {"Matrices", draw_matrices, true},
};

typedef struct Writer {
    Session *session;
    const Report *report;
    Page page;
    Section *draw; /* the section under way ... */
    Text section;  /* ... and what it has drawn */
    bool drawn, committed;
    char fault[FAULT_SIZE]; /* the latest error */
} Writer;

bool report_open(Session *session, const Statement *statement, Report *out)
{
    const char *path = NULL;
    *out = (Report){.statement = statement};
    if (!option_text(session->context, &statement->options, "report", &path))
        return false;
    if (path)
        out->file = file_create(session->context, session->scratch, path,
                                option_find(&statement->options, "report")->value.where);
    return !path || out->file;
}

/* Takes the place of the session's sink while the page is made. */
static void keep_fault(void *data, Severity severity, Location where, const char *message)
{
    Writer *writer = data;
    (void)where;
    if (severity == SEVERITY_ERROR)
        snprintf(writer->fault, sizeof writer->fault, "%s", message);
}

static void draw_guarded(void *data)
{
    Writer *writer = data;
    writer->drawn = writer->draw(&writer->page, &writer->section);
}

/* A section that fails says why, and leaves the others as they are. */
static void draw_section(Writer *writer, size_t index)
{
    Budget *budget = &writer->page.context->budget;
    size_t limit = budget->memory_limit, cap = budget->memory_used + ILLUSTRATION_MEMORY;
    Arena *arena = writer->page.arena = arena_new(writer->session->scratch);
    writer->draw = SECTIONS[index].draw;
    writer->section = (Text){.arena = arena};
    writer->drawn = false;
    if (SECTIONS[index].illustrates && (limit == 0 || cap < limit))
        budget->memory_limit = cap;
    bool fitted = arena_guard(draw_guarded, writer);
    budget->memory_limit = limit;
    if (writer->drawn)
        return;
    arena_clear(arena);
    if (!fitted)
        engine_reset(writer->page.engine);
    writer->section = (Text){.arena = arena};
    text_puts(&writer->section, "<p class=\"note\">Left out: ");
    html_text(&writer->section, fitted ? writer->fault : "it would take too much memory");
    text_puts(&writer->section, ".</p>\n");
}

static const char *title_of(const Writer *writer)
{
    const Predicates *targets = &writer->page.model->targets;
    Text title = {.arena = writer->session->scratch};
    size_t named = targets->count > TARGETS_NAMED ? TARGETS_NAMED - 1 : targets->count;
    for (size_t i = 0; i < named; i++) {
        text_puts(&title, i > 0 ? ", " : "");
        print_predicate(&title, writer->page.symbols, targets->items[i]);
    }
    if (named < targets->count)
        text_printf(&title, " and %zu more", targets->count - named);
    return text_string(&title);
}

static void write_head(const Writer *writer, Text *out)
{
    text_puts(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                   "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                   "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                   "img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
                   "<title>dlp: ");
    html_text(out, title_of(writer));
    text_puts(out, "</title>\n");
    style_write(out);
    text_puts(out, "</head>\n<body>\n");
}

static void write_options(const Writer *writer, Text *out)
{
    const Options *options = &writer->report->statement->options;
    for (uint32_t i = 0; i < options->count; i++) {
        const Option *option = &options->items[i];
        if (strcmp(option->key, "report") == 0 || strcmp(option->key, "method") == 0)
            continue;
        Text text = {.arena = out->arena};
        text_printf(&text, "%s = ", option->key);
        print_term(&text, writer->page.symbols, NULL, &option->value, NULL);
        text_puts(out, "<span>");
        html_text(out, text.bytes);
        text_puts(out, "</span>");
    }
}

static void write_header(const Writer *writer, Text *out)
{
    const Model *model = writer->page.model;
    text_puts(out, "<header>\n<p class=\"brand\">dlp learned</p>\n<h1>");
    html_text(out, title_of(writer));
    text_printf(out, "</h1>\n<p class=\"chips\"><span>method %s</span><span>", model->method);
    html_amount(out, model->targets.count, "target");
    text_puts(out, "</span><span>");
    html_amount(out, model->rules.count, "rule");
    text_puts(out, "</span>");
    write_options(writer, out);
    text_puts(out, "</p>\n");
    for (size_t i = 0; i < model->remarks.count; i++) {
        text_puts(out, "<p class=\"remark\">");
        html_text(out, model->remarks.items[i]);
        text_puts(out, "</p>\n");
    }
    text_puts(out, "</header>\n");
}

static void write_page(void *data)
{
    Writer *writer = data;
    Text front = {.arena = writer->session->scratch}, body = {.arena = front.arena};
    write_head(writer, &front);
    write_header(writer, &front);
    text_puts(&front, "<nav>");
    for (size_t i = 0; i < COUNT_OF(SECTIONS); i++) {
        const char *title = SECTIONS[i].title;
        draw_section(writer, i);
        if (writer->section.length > 0) {
            text_printf(&front, "<a href=\"#%s\">%s</a>", title, title);
            text_printf(&body, "<section id=\"%s\">\n<h2>%s</h2>\n", title, title);
            text_append(&body, writer->section.bytes, writer->section.length);
            text_puts(&body, "</section>\n");
        }
        arena_free(writer->page.arena);
    }
    text_puts(&front, "</nav>\n<main>\n");
    text_puts(&body, "</main>\n");
    style_write_script(&body);
    text_puts(&body, "</body>\n</html>\n");
    file_write(writer->report->file, front.bytes, front.length);
    file_write(writer->report->file, body.bytes, body.length);
    writer->committed = file_commit(writer->report->file);
}

void report_write(Session *session, const Report *report, const Model *model)
{
    if (!report->file)
        return;
    Context *context = session->context;
    Location where = report->statement->where;
    Writer writer = {
        session,
        report,
        .page = {context, context->symbols, NULL, session->engine, model, where},
    };
    report_progress(context, "writing the report");
    ReportSink *sink = context->sink;
    void *sink_data = context->sink_data;
    context->sink = keep_fault;
    context->sink_data = &writer;
    /* The model that Ctrl-C has left gets its page too. A second one cuts the page short. */
    bool interrupted = atomic_exchange(&interrupt_requested, false);
    bool fitted = arena_guard(write_page, &writer);
    if (interrupted)
        interrupt_requested = true;
    context->sink = sink;
    context->sink_data = sink_data;
    if (!writer.committed)
        report_warning(context, where, "the model is kept, but has no report: %s",
                       fitted ? writer.fault : "out of memory");
}
