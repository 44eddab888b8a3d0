/* N-Triples and Turtle. */
#include "tests/fuzz/data.h"

static void run(Context *context, const Source *input)
{
    const TableOptions options[] = {{"t", .format = TABLE_NTRIPLES, .width = 3, .triples = true},
                                    {"t", .format = TABLE_TURTLE, .width = 3}};
    fuzz_data(context, input, options, COUNT_OF(options));
}

static const Seed seeds[] = {
    SEED("# note\n<e:a> <e:p> \"e\\u0301\"@fr .\n"
         "_:b1 <e:p> \"+07\"^^<http://www.w3.org/2001/XMLSchema#int> .\n"),
    SEED("@prefix : <http://e/> . @base <http://b/c/> .\nPREFIX x: <d#>\n"
         ":a a <../b>, x:c ; :p [ :q (1 -2.5 3e1 true) ], '''long\n''', \"\"^^x:t .")};

const FuzzTarget rdf_target = {run, seeds, COUNT_OF(seeds)};
