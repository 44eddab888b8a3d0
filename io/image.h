/* PNG and JPEG, through libpng and libjpeg. An image is a tensor of bytes. */
#ifndef DLP_IO_IMAGE_H
#define DLP_IO_IMAGE_H

#include "io/encoding.h"
#include "io/tensor.h"

/* `bytes` is the content of the file `name`. `channels` is 1 for grey, 3 for colour, or 0 for
 * whichever the file has. What is transparent comes out black. */
bool image_decode(Context *context, Arena *arena, const char *name, Location where,
                  const Bytes *bytes, uint32_t channels, Tensor *out);

/* Each new pixel is the mean of the area that it covers. */
Tensor image_resize(Arena *arena, const Tensor *image, uint32_t height, uint32_t width);

/* Any tensor as a PNG file, for showing: in colour if it has three channels, else its first in
 * grey, and a vector as one row. Floats are stretched from their least to their greatest. */
Bytes image_encode(Arena *arena, const Tensor *tensor);

#endif
