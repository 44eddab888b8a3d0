/* N-Triples and Turtle. An IRI is a symbol, in full; a blank node is the symbol `_:label`; and a
 * literal is its text, or its value if it is a number. */
#ifndef DLP_IO_RDF_H
#define DLP_IO_RDF_H

#include "io/collector.h"

/* Whether a text starts as N-Triples or Turtle do. */
bool rdf_detect(const Source *source);
/* Rows of subject, predicate and object. The feed must be complete. */
bool rdf_collect(Collector *collector, Arena *scratch);

/* Why a constant cannot stand at this place, 0 to 2, of a triple; or NULL. */
const char *rdf_obstacle(const Symbols *symbols, Value value, uint32_t place);
void rdf_write_value(Text *out, const Symbols *symbols, Value value);

#endif
