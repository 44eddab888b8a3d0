/* Reads a large delimited file on several threads. The rows, the numbering of their constants and
 * the reports are those of one thread. */
#ifndef DLP_IO_STRETCHES_H
#define DLP_IO_STRETCHES_H

#include "io/reading.h"

/* Collects the rows from the reading's position to the end. */
bool stretches_collect(Reading *reading);

#endif
