/* Writes the fields of CSV and TSV. The caller puts separators and line ends between them.
 *
 * With a tab for `separator` the field is TSV: it stands as it is, but for a tab, a line end or a
 * NUL, which are shown as \t, \n, \r and \0. With any other it is CSV: quoted where it must be, and
 * with an apostrophe before what a spreadsheet would run as a formula. */
#ifndef DLP_IO_FIELD_H
#define DLP_IO_FIELD_H

#include "base/symbols.h"
#include "base/text.h"

void field_write_text(Text *out, const char *text, size_t length, char separator);
void field_write_value(Text *out, const Symbols *symbols, Value value, char separator);

/* Why the field would not read back as this text, such as "holds a tab"; or NULL. */
const char *field_obstacle(const char *text, size_t length, char separator);
/* Whether CSV guards the text. It guards what looks guarded too, so that loading can undo it. */
bool field_needs_guard(const char *text, size_t length);

#endif
