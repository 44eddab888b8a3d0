/* `show matrices.` */
#include "io/field.h"
#include "shell/answers.h"
#include "shell/json.h"
#include "shell/labelled.h"
#include "shell/statements.h"

#include <string.h>

/* A matrix within these bounds is drawn in full. Of a larger one, only the ones are listed. */
enum { MOST_GRID_ROWS = 50, MOST_GRID_WIDTH = 100, GAP = 2 };

typedef struct Display {
    Session *session;
    const Labelled *labelled;
    Text out;
    Text label; /* scratch */
} Display;

static const char *label_of(Display *display, Axis axis, uint32_t index)
{
    text_truncate(&display->label, 0);
    print_label(&display->label, display->labelled, axis, index);
    return text_string(&display->label);
}

static const char *meaning_of(Display *display, Axis axis, uint32_t index)
{
    text_truncate(&display->label, 0);
    print_meaning(&display->label, display->labelled, axis, index);
    return text_string(&display->label);
}

/* In characters of UTF-8. */
static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

static int widest_label(Display *display, Axis axis, uint32_t count)
{
    int widest = 1;
    for (uint32_t i = 0; i < count; i++) {
        int width = width_of(label_of(display, axis, i));
        widest = MAX(widest, width);
    }
    return widest;
}

static void print_padded(Text *out, const char *text, int width)
{
    text_printf(out, "%s%*s", text, MAX(width - width_of(text), 0), "");
}

static bool fits_in_grid(Display *display, const Matrix *matrix)
{
    const uint32_t *sizes = display->labelled->sizes;
    if (sizes[matrix->rows] > MOST_GRID_ROWS)
        return false;
    int width = widest_label(display, matrix->rows, sizes[matrix->rows]);
    for (uint32_t i = 0; i < sizes[matrix->columns] && width <= MOST_GRID_WIDTH; i++)
        width += GAP + width_of(label_of(display, matrix->columns, i));
    return width <= MOST_GRID_WIDTH;
}

static void print_grid(Display *display, const Matrix *matrix)
{
    Text *out = &display->out;
    const uint32_t *sizes = display->labelled->sizes;
    int margin = widest_label(display, matrix->rows, sizes[matrix->rows]);
    print_padded(out, matrix->name, margin);
    for (uint32_t column = 0; column < sizes[matrix->columns]; column++)
        text_printf(out, "%*s%s", GAP, "", label_of(display, matrix->columns, column));
    text_putc(out, '\n');
    for (uint32_t row = 0; row < sizes[matrix->rows]; row++) {
        SparseRow ones = sparse_row(&matrix->ones, row);
        print_padded(out, label_of(display, matrix->rows, row), margin);
        for (uint32_t column = 0, next = 0; column < sizes[matrix->columns]; column++) {
            bool one = next < ones.count && ones.columns[next] == column;
            text_printf(out, "%*d", GAP + width_of(label_of(display, matrix->columns, column)),
                        one);
            next += one;
        }
        text_putc(out, '\n');
    }
}

/* The text of a rule or a constraint names the ones of its row. */
static void print_listed_row(Display *display, const Matrix *matrix, uint32_t row, int margin)
{
    Text *out = &display->out;
    SparseRow ones = sparse_row(&matrix->ones, row);
    bool heads = matrix->rows == AXIS_ATOMS;
    print_padded(out, label_of(display, matrix->rows, row), heads && ones.count == 0 ? 0 : margin);
    if (!heads)
        text_printf(out, "%*s%s", GAP, "", meaning_of(display, matrix->rows, row));
    for (uint32_t i = 0; heads && i < ones.count; i++)
        text_printf(out, "%*s%s", i == 0 ? GAP : 1, "",
                    label_of(display, matrix->columns, ones.columns[i]));
    text_putc(out, '\n');
}

static bool print_list(Display *display, const Matrix *matrix)
{
    size_t limit = display->session->line_limit;
    uint32_t count = display->labelled->sizes[matrix->rows];
    uint32_t shown = limit > 0 && limit < count ? (uint32_t)limit : count;
    int margin = MIN(widest_label(display, matrix->rows, shown), MOST_GRID_WIDTH / 2);
    for (uint32_t row = 0; row < shown; row++) {
        print_listed_row(display, matrix, row, margin);
        if (!session_spill(display->session, &display->out))
            return false;
    }
    print_cut(&display->out, count - shown, "row");
    return true;
}

static bool print_matrix(Display *display, const Matrix *matrix)
{
    const uint32_t *sizes = display->labelled->sizes;
    text_printf(&display->out, "%s: %s by %s, %u x %u\n", matrix->name, axis_name(matrix->rows),
                axis_name(matrix->columns), sizes[matrix->rows], sizes[matrix->columns]);
    if (sizes[matrix->rows] == 0)
        return true;
    bool grid = fits_in_grid(display, matrix);
    if ((!grid || matrix->rows != AXIS_ATOMS) && !print_list(display, matrix))
        return false;
    if (grid)
        print_grid(display, matrix);
    return true;
}

static bool print_text(Display *display)
{
    for (size_t i = 0; i < MATRIX_COUNT; i++) {
        text_puts(&display->out, i > 0 ? "\n" : "");
        if (!print_matrix(display, &display->labelled->matrices[i]))
            return false;
    }
    return true;
}

static void print_cell(Display *display, char separator, Axis axis, uint32_t index)
{
    const char *label = label_of(display, axis, index);
    text_putc(&display->out, separator);
    field_write_text(&display->out, label, strlen(label), separator);
}

/* A line for each one: its matrix, its row and its column. */
static bool print_table(Display *display, const Matrix *matrix, char separator)
{
    for (uint32_t row = 0; row < sparse_row_count(&matrix->ones); row++) {
        SparseRow ones = sparse_row(&matrix->ones, row);
        for (uint32_t i = 0; i < ones.count; i++) {
            text_puts(&display->out, matrix->name);
            print_cell(display, separator, matrix->rows, row);
            print_cell(display, separator, matrix->columns, ones.columns[i]);
            text_putc(&display->out, '\n');
        }
        if (!session_spill(display->session, &display->out))
            return false;
    }
    return true;
}

static bool print_tables(Display *display, char separator)
{
    for (size_t i = 0; i < MATRIX_COUNT; i++)
        if (!print_table(display, &display->labelled->matrices[i], separator))
            return false;
    return true;
}

static bool print_json_axis(Display *display, Axis axis)
{
    json_key(&display->out, axis_name(axis));
    json_open(&display->out, '[');
    for (uint32_t i = 0; i < display->labelled->sizes[axis]; i++) {
        json_string(&display->out, meaning_of(display, axis, i));
        if (!session_spill(display->session, &display->out))
            return false;
    }
    json_close(&display->out, ']');
    return true;
}

static bool print_json_matrix(Display *display, const Matrix *matrix)
{
    Text *out = &display->out;
    json_key(out, matrix->name);
    json_open(out, '[');
    for (uint32_t row = 0; row < sparse_row_count(&matrix->ones); row++) {
        SparseRow ones = sparse_row(&matrix->ones, row);
        json_open(out, '[');
        for (uint32_t i = 0; i < ones.count; i++)
            json_number(out, ones.columns[i]);
        json_close(out, ']');
        if (!session_spill(display->session, out))
            return false;
    }
    json_close(out, ']');
    return true;
}

static bool print_json(Display *display)
{
    Text *out = &display->out;
    json_open(out, '{');
    json_key(out, "matrices");
    json_open(out, '{');
    for (Axis axis = 0; axis < AXIS_COUNT; axis++)
        if (!print_json_axis(display, axis))
            return false;
    json_key(out, "weights");
    json_open(out, '[');
    for (uint32_t rule = 0; rule < display->labelled->sizes[AXIS_RULES]; rule++)
        json_number(out, labelled_weight(display->labelled, rule));
    json_close(out, ']');
    for (size_t i = 0; i < MATRIX_COUNT; i++)
        if (!print_json_matrix(display, &display->labelled->matrices[i]))
            return false;
    json_close(out, '}');
    json_end(out);
    return true;
}

static bool print_all(Display *display)
{
    Format format = display->session->format;
    if (format == FORMAT_TSV || format == FORMAT_CSV)
        return print_tables(display, format == FORMAT_TSV ? '\t' : ',');
    return format == FORMAT_JSON ? print_json(display) : print_text(display);
}

bool run_show_matrices(Session *session, const Statement *statement)
{
    if (statement->predicates.count > 0)
        return report_error(session->context, statement->predicates.items[0].where,
                            "`show matrices.` shows the whole program, and takes no predicates");
    Display display = {.session = session,
                       .labelled = labelled_new(session),
                       .out.arena = session->scratch,
                       .label.arena = session->scratch};
    return display.labelled && print_all(&display) && session_print(session, &display.out);
}
