/* JSON Lines: a row is an array, an object or a lone value. The rows may also be spread over
 * several lines, or be the items of one array. */
#ifndef DLP_IO_JSON_LINES_H
#define DLP_IO_JSON_LINES_H

#include "io/collector.h"

/* Whether a text starts with a JSON object or array that ends its line. */
bool json_lines_detect(const Source *source);
/* The feed must be complete. */
bool json_lines_collect(Collector *collector, Arena *scratch);

/* A string in quotes, with the escapes that JSON and N-Triples share. */
void json_lines_write_string(Text *out, const char *text, size_t length);

#endif
