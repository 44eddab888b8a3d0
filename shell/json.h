/* Writes JSON. Commas are put in by looking at what the text ends with. */
#ifndef DLP_SHELL_JSON_H
#define DLP_SHELL_JSON_H

#include "base/symbols.h"
#include "base/text.h"

/* `bracket` is '{' or '[', and '}' or ']'. */
void json_open(Text *out, char bracket);
void json_close(Text *out, char bracket);
void json_key(Text *out, const char *key);
void json_string(Text *out, const char *string);
/* null if it is not finite. */
void json_number(Text *out, double number);
void json_flag(Text *out, bool flag);
void json_value(Text *out, const Symbols *symbols, Value value);
/* Closes the object of a result, and its line. */
void json_end(Text *out);

#endif
