/* Tells what separates the fields of a file. */
#ifndef DLP_IO_SEPARATOR_H
#define DLP_IO_SEPARATOR_H

#include "io/records.h"
#include "io/table_options.h"

/* Sets the separator and the quoting of `records`, and moves it past a line such as `sep=;`. */
void separator_detect(Context *context, const TableOptions *options, Records *records);

#endif
