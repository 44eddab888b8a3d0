/* For each hole, the weights that descent left on its candidates. */
#include "base/sort.h"
#include "shell/report/html.h"
#include "shell/report/page.h"

enum { MOST_HOLES = 300, MOST_CANDIDATES = 12 };

/* The heaviest candidates keep their order, so that the holes of a template line up. */
static void draw_hole(const Page *page, const HoleWeights *hole, Text *out)
{
    const uint32_t *order = sort_descending(page->arena, hole->weights, hole->count);
    bool *shown = NEW_ARRAY(page->arena, bool, hole->count);
    for (uint32_t i = 0; i < MIN(hole->count, MOST_CANDIDATES); i++)
        shown[order[i]] = true;
    text_puts(out, "<div class=\"strip\">");
    html_code(out, hole->name);
    for (uint32_t i = 0; i < hole->count; i++) {
        if (!shown[i])
            continue;
        text_puts(out, "<span");
        html_heat(out, "", hole->weights[i] / MAX(hole->weights[order[0]], 1));
        text_putc(out, '>');
        html_text(out, hole->candidates[i]);
        text_printf(out, "<b>%.2f</b></span>", hole->weights[i]);
    }
    if (hole->count > MOST_CANDIDATES)
        text_printf(out, "<span class=\"note\">and %u lighter</span>",
                    hole->count - MOST_CANDIDATES);
    text_puts(out, "</div>\n");
}

bool draw_holes(const Page *page, Text *out)
{
    const HoleWeights *holes = page->model->holes.items;
    size_t count = page->model->holes.count, shown = MIN(count, MOST_HOLES);
    if (count == 0)
        return true;
    text_puts(out, "<p class=\"note\">Where descent left each hole, before it was rounded to a "
                   "rule. A strong runner-up is a choice that the examples hardly settle.</p>\n"
                   "<div class=\"scroll\">\n");
    for (size_t i = 0; i < shown; i++) {
        if (i == 0 || holes[i].shape != holes[i - 1].shape) {
            text_printf(out, "%s<div class=\"template\"><p>", i > 0 ? "</div>\n" : "");
            html_code(out, holes[i].shape);
            text_puts(out, "</p>\n");
        }
        draw_hole(page, &holes[i], out);
    }
    text_puts(out, "</div></div>\n");
    if (shown < count)
        text_printf(out, "<p class=\"note\"><code>show holes.</code> lists %zu more.</p>\n",
                    count - shown);
    return true;
}
