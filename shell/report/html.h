/* Users' text and images as HTML. Nothing that passes through here can become markup. */
#ifndef DLP_SHELL_REPORT_HTML_H
#define DLP_SHELL_REPORT_HTML_H

#include "io/tensor.h"

/* For an element's content, or a value in double quotes. */
void html_text(Text *out, const char *text);
/* Printed dlp, with its variables and holes marked. */
void html_code(Text *out, const char *code);
void html_value(Text *out, const Symbols *symbols, Value value);
void html_predicate(Text *out, const Symbols *symbols, Predicate predicate);
/* 12,345 */
void html_count(Text *out, size_t count);
/* 1 rule; 2 rules */
void html_amount(Text *out, size_t count, const char *singular);
/* A cell of a table that shows a share from 0 to 1 as a bar behind its figure. */
void html_share_cell(Text *out, double share);
/* The attributes of an element that is as dark as `share` is large. */
void html_heat(Text *out, const char *classes, double share);
/* A thumbnail, held in the page itself. */
void html_image(Text *out, const Symbols *symbols, const Tensor *tensor);

#endif
