/* Unicode's normal form C, in which all symbols are kept. */
#ifndef DLP_BASE_UNICODE_H
#define DLP_BASE_UNICODE_H

#include "base/text.h"

/* `text` must be UTF-8. Returns it as it is if it cannot change, or else its normal form,
 * terminated, in `buffer`. Updates `length`. */
const char *unicode_compose(Text *buffer, const char *text, size_t *length);

#endif
