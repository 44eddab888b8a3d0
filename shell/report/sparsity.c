/* The shapes of Q, D and C, and where their entries lie. */
#include "parser/print.h"
#include "shell/report/excerpt.h"
#include "shell/report/html.h"

/* A larger matrix shares its cells out among this many a side. */
enum { SIDE = 160, MOST_NAMED_ENTRIES = 600 };

typedef struct Picture {
    const char *name, *row_word, *column_word;
    const Sparse *matrix;
    size_t columns;
    bool of_literals; /* its columns are the atoms, and after them their negations */
} Picture;

static size_t column_of(const Excerpt *excerpt, const Picture *picture, uint32_t entry)
{
    if (!picture->of_literals)
        return entry;
    return ground_literal_atom(entry) +
           ground_literal_negated(entry) * excerpt->ground->atoms.count;
}

static void name_atom(const Page *page, const Excerpt *excerpt, GroundLiteral literal, Text *out)
{
    uint32_t atom = ground_literal_atom(literal);
    Predicate predicate = excerpt->ground->atoms.items[atom].predicate;
    Predicate original = map_get(&excerpt->originals, predicate);
    Text name = {.arena = page->arena};
    if (original == NONE && predicate_is_hidden(page->symbols, predicate))
        return;
    text_puts(&name, ground_literal_negated(literal) ? "not " : "");
    print_fact(&name, page->symbols, original == NONE ? predicate : original,
               ground_row(excerpt->ground, atom));
    text_puts(out, "<title>");
    html_text(out, name.bytes);
    text_puts(out, "</title>");
}

static void draw_entries(const Page *page, const Excerpt *excerpt, const Picture *picture,
                         Text *out)
{
    size_t rows = sparse_row_count(picture->matrix);
    size_t height = MIN(rows, SIDE), width = MIN(picture->columns, SIDE);
    bool named = picture->matrix->columns.count <= MOST_NAMED_ENTRIES;
    bool *drawn = NEW_ARRAY(page->arena, bool, height *width);
    text_printf(out,
                "<svg class=\"%s\" viewBox=\"0 0 %zu %zu\" preserveAspectRatio=\"none\" "
                "role=\"img\" aria-label=\"the entries of %s\">\n%s",
                picture->name, width, height, picture->name, named ? "" : "<path d=\"");
    for (uint32_t row = 0; row < rows; row++) {
        SparseRow entries = sparse_row(picture->matrix, row);
        for (uint32_t i = 0; i < entries.count; i++) {
            uint32_t entry = entries.columns[i];
            size_t x = column_of(excerpt, picture, entry) * width / picture->columns;
            size_t y = row * height / rows;
            if (drawn[y * width + x])
                continue;
            drawn[y * width + x] = true;
            text_printf(out, named ? "<path d=\"M%zu %zuh1v1h-1z\">" : "M%zu %zuh1v1h-1z", x, y);
            if (!named)
                continue;
            name_atom(page, excerpt, picture->of_literals ? entry : ground_literal(row, false),
                      out);
            text_puts(out, "</path>\n");
        }
    }
    text_printf(out, "%s</svg>\n", named ? "" : "\"/>");
}

static void draw_picture(const Page *page, const Excerpt *excerpt, Picture picture, Text *out)
{
    size_t rows = sparse_row_count(picture.matrix), entries = picture.matrix->columns.count;
    text_printf(out, "<figure class=\"matrix\"><figcaption><b class=\"%s\">%s</b> ", picture.name,
                picture.name);
    html_amount(out, rows, picture.row_word);
    text_puts(out, " &times; ");
    html_amount(out, picture.columns, picture.column_word);
    text_puts(out, "<br>");
    html_amount(out, entries, "nonzero");
    if (entries > 0)
        text_printf(out, ", %.3g%% full",
                    100.0 * (double)entries / (double)rows / (double)picture.columns);
    text_puts(out, "</figcaption>\n");
    if (entries > 0)
        draw_entries(page, excerpt, &picture, out);
    text_puts(out, "</figure>\n");
}

/* Negations get no columns where there are none, or half of the picture would be blank. */
static size_t count_literals(const Ground *ground)
{
    const Indices *entries[] = {&ground->program_matrix.columns,
                                &ground->constraint_matrix.columns};
    for (size_t k = 0; k < COUNT_OF(entries); k++)
        for (size_t i = 0; i < entries[k]->count; i++)
            if (ground_literal_negated(entries[k]->items[i]))
                return 2 * ground->atoms.count;
    return ground->atoms.count;
}

bool draw_matrices(const Page *page, Text *out)
{
    Excerpt excerpt;
    if (!excerpt_ground(page, &excerpt))
        return false;
    const Ground *ground = excerpt.ground;
    if (ground->rules.count == 0)
        return true;
    size_t literals = count_literals(ground);
    const Picture pictures[] = {
        {"Q", "rule", "literal", &ground->program_matrix, literals, true},
        {"D", "atom", "rule", &ground->head_matrix, ground->rules.count, false},
        {"C", "constraint", "literal", &ground->constraint_matrix, literals, true}};
    text_puts(out, "<p class=\"note\">The ground program behind ");
    html_amount(out, excerpt.examples, "positive example");
    text_printf(out,
                "%s. Q holds the bodies of its rules, in which a fact is an empty row; D their "
                "heads; C %s.</p>\n<div class=\"figures\">\n",
                excerpt.abridged ? ", for the first rules of the first targets" : "",
                ground->constraints.count > 0 ? "its constraints"
                                              : "would hold constraints, but has no row");
    for (size_t i = 0; i < COUNT_OF(pictures); i++)
        if (sparse_row_count(pictures[i].matrix) > 0)
            draw_picture(page, &excerpt, pictures[i], out);
    text_puts(out, "</div>\n");
    return true;
}
