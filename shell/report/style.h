/* The look of a report, and the little that it does: sorting and filtering tables. */
#ifndef DLP_SHELL_REPORT_STYLE_H
#define DLP_SHELL_REPORT_STYLE_H

#include "base/text.h"

void style_write(Text *out);
/* The page reads the same without it. */
void style_write_script(Text *out);

#endif
