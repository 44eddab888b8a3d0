/* An image that decodes can be scaled, and comes back the same from a PNG file. */
#include "io/image.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void run(Context *context, const Source *input)
{
    enum { SMALL = 1 << 16 };
    Arena *arena = context->arena;
    Bytes bytes = {arena_string(arena, input->text, input->length), input->length};
    Tensor image, again;
    if (!image_decode(context, arena, "input", NOWHERE, &bytes, 0, &image) ||
        shape_is_vector(image.shape) || shape_size(image.shape) > SMALL)
        return;
    fuzz_require(input, image_resize(arena, &image, 3, 5).shape.width == 5);
    bytes = image_encode(arena, &image);
    fuzz_require(input, image_decode(context, arena, "again", NOWHERE, &bytes, 0, &again));
    fuzz_require(input, shape_equal(image.shape, again.shape) &&
                            memcmp(image.data, again.data, shape_size(image.shape)) == 0);
}

/* A grey PNG, one with colour and transparency, and a JPEG of one flat block. */
static const Seed seeds[] = {
    SEED("\211PNG\015\012\032\012\000\000\000\015IHDR\000\000\000\002\000\000\000\002\010\000"
         "\000\000\000W\335R\370\000\000\000\016IDATx\234c\140p\140h\370\017\000\003\005\001"
         "\300N\063\133\351\000\000\000\000IEND\256B\140\202"),
    SEED("\211PNG\015\012\032\012\000\000\000\015IHDR\000\000\000\002\000\000\000\001\010\006"
         "\000\000\000\364\042\177\212\000\000\000\017IDATx\234c\370\317\300\360\037\010\033"
         "\000\020y\003\176\175c\316\327\000\000\000\000IEND\256B\140\202"),
    SEED("\377\330\377\333\000C\000AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"
         "AAAAA\377\300\000\013\010\000\010\000\010\001\001\021\000\377\304\000\024\000\001"
         "\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\377\304\000\024\020"
         "\001\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\377\332\000\010"
         "\001\001\000\000\077\000\077\377\331")};

const FuzzTarget image_target = {run, seeds, COUNT_OF(seeds)};
