/* Any bytes are refused, or become valid UTF-8 that a NUL follows. */
#include "io/encoding.h"
#include "base/unicode.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void run(Context *context, const Source *input)
{
    Bytes bytes = {arena_string(context->arena, input->text, input->length), input->length};
    if (!encoding_decode(context, context->arena, input->name, NULL, NOWHERE, &bytes))
        return;
    encoding_unify_line_ends(&bytes);
    fuzz_require(input, bytes.data[bytes.size] == '\0' && !memchr(bytes.data, '\r', bytes.size));
    fuzz_require(input, encoding_valid_length(bytes.data, bytes.size) == bytes.size);
    const char *composed =
        unicode_compose(&(Text){.arena = context->arena}, bytes.data, &bytes.size);
    fuzz_require(input, encoding_valid_length(composed, bytes.size) == bytes.size);
}

static const Seed seeds[] = {SEED("\xef\xbb\xbfzoe\xcc\x88\r\n\xe1\xbe\x82\xea\xb0\x81\r"),
                             SEED("\xff\xfex\0\r\0\n\0\x3d\xd8\0\xde"), SEED("\0x\0,\0y\0\n"),
                             SEED("\0\0\xfe\xff\0\0\0x"), SEED("caf\xe9 \x80\n")};

const FuzzTarget encoding_target = {run, seeds, COUNT_OF(seeds)};
