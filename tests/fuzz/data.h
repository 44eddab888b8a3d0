/* What the targets for data files share. */
#ifndef DLP_TESTS_FUZZ_DATA_H
#define DLP_TESTS_FUZZ_DATA_H

#include "io/table_options.h"
#include "tests/fuzz/fuzz.h"

/* Reads an input that is UTF-8 with each of `count` options. Either that reports an error, or every
 * cell is a constant, and every symbol is in NFC. */
void fuzz_data(Context *context, const Source *input, const TableOptions *options, size_t count);

#endif
