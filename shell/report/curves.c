/* The loss and the validation figure, epoch by epoch. */
#include "shell/report/page.h"

#include <math.h>

/* The plot, within a picture of WIDTH by HEIGHT. */
enum { WIDTH = 520, HEIGHT = 250, LEFT = 56, RIGHT = 504, TOP = 12, BOTTOM = 210 };
enum { MOST_POINTS = 1000, FEW_POINTS = 30 };

/* From `first` to `last` times `step`. */
typedef struct Axis {
    double step;
    long first, last;
} Axis;

typedef struct Point {
    double x, y;
} Point;

typedef struct Chart {
    const char *name;
    Vec(Point) points;
    Axis x, y;
} Chart;

/* About five steps, of 1, 2 or 5 times a power of ten. */
static Axis axis_over(double least, double most)
{
    double span = fmax(most - least, fmax(fabs(most) * 1e-3, 1e-9));
    double unit = pow(10, floor(log10(span / 5))), steps = span / unit;
    double step = unit * (steps <= 6 ? 1 : steps <= 12 ? 2 : steps <= 30 ? 5 : 10);
    Axis axis = {step, lround(floor(least / step)), lround(ceil(most / step - 1e-9))};
    axis.first -= axis.first >= axis.last;
    return axis;
}

static double place(const Axis *axis, double value, double from, double to)
{
    double share = (value / axis->step - (double)axis->first) / (double)(axis->last - axis->first);
    return from + (to - from) * share;
}

static Point on_screen(const Chart *chart, Point point)
{
    return (Point){place(&chart->x, point.x, LEFT, RIGHT), place(&chart->y, point.y, BOTTOM, TOP)};
}

static void fit_axes(Chart *chart)
{
    double last = 0, least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < chart->points.count; i++) {
        last = fmax(last, chart->points.items[i].x);
        least = fmin(least, chart->points.items[i].y);
        most = fmax(most, chart->points.items[i].y);
    }
    chart->x = axis_over(0, last);
    chart->y = least < most ? axis_over(least, most) : axis_over(fmin(least, 0), fmax(most, 0));
}

static void draw_axes(const Chart *chart, Text *out)
{
    for (long i = chart->y.first; i <= chart->y.last; i++) {
        double value = (double)i * chart->y.step, y = place(&chart->y, value, BOTTOM, TOP);
        text_printf(out, "<path class=\"grid\" d=\"M%d %.1fH%d\"/>", LEFT, y, RIGHT);
        text_printf(out, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%.5g</text>\n", LEFT - 8,
                    y + 4, value);
    }
    for (long i = chart->x.first; i <= chart->x.last; i++) {
        double value = (double)i * chart->x.step;
        text_printf(out, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%.6g</text>\n",
                    place(&chart->x, value, LEFT, RIGHT), BOTTOM + 18, value);
    }
    text_printf(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">epoch</text>\n",
                (LEFT + RIGHT) / 2, HEIGHT - 4);
}

/* Where the epochs start again, so does the line. */
static void draw_line(const Chart *chart, Text *out)
{
    const Point *points = chart->points.items;
    text_puts(out, "<path class=\"curve\" d=\"");
    for (size_t i = 0; i < chart->points.count; i++) {
        Point at = on_screen(chart, points[i]);
        text_printf(out, "%c%.1f %.1f", i > 0 && points[i].x >= points[i - 1].x ? 'L' : 'M', at.x,
                    at.y);
    }
    text_puts(out, "\"/>\n");
    for (size_t i = 0; i < chart->points.count; i++) {
        Point at = on_screen(chart, points[i]);
        text_printf(out,
                    "<circle%s cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\"><title>epoch %.4g: %.4g</title>"
                    "</circle>\n",
                    chart->points.count > FEW_POINTS ? " class=\"spot\"" : "", at.x, at.y,
                    points[i].x, points[i].y);
    }
}

static void draw_chart(Chart *chart, Text *out)
{
    if (chart->points.count == 0)
        return;
    fit_axes(chart);
    text_printf(out, "<figure class=\"chart\"><figcaption><b class=\"%s\">%s</b>", chart->name,
                chart->name);
    if (chart->points.count > 1)
        text_printf(out, " from %.3g to", chart->points.items[0].y);
    text_printf(out, " %.3g", vec_last(&chart->points).y);
    text_printf(out, "</figcaption>\n<svg class=\"%s\" viewBox=\"0 0 %d %d\" role=\"img\"",
                chart->name, WIDTH, HEIGHT);
    text_printf(out, " aria-label=\"%s by epoch\">\n", chart->name);
    draw_axes(chart, out);
    draw_line(chart, out);
    text_puts(out, "</svg></figure>\n");
}

bool draw_curves(const Page *page, Text *out)
{
    const Trace *trace = &page->model->trace;
    Chart loss = {.name = "loss"}, validation = {.name = "validation"};
    for (size_t i = 0; i < trace->count; i += 1 + trace->count / MOST_POINTS) {
        TracePoint point = trace->items[i];
        if (isfinite(point.loss))
            vec_push(page->arena, &loss.points, (Point){point.epoch, point.loss});
        if (isfinite(point.validation))
            vec_push(page->arena, &validation.points, (Point){point.epoch, point.validation});
    }
    if (loss.points.count == 0)
        return true;
    text_puts(out, "<div class=\"figures\">\n");
    draw_chart(&loss, out);
    draw_chart(&validation, out);
    text_puts(out, "</div>\n");
    if (validation.points.count > 0)
        text_puts(out, "<p class=\"note\">Validation is the method's own figure on examples that "
                       "it held out. Higher is better.</p>\n");
    return true;
}
