#include "io/image.h"

#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

/* jpeglib.h needs stdio.h before it. */
#include <jerror.h>
#include <jpeglib.h>
#include <png.h>

/* One file on its way to a tensor. */
typedef struct Decoding {
    Arena *arena;   /* for the pixels */
    Arena *scratch; /* ends the library's work */
    const Bytes *bytes;
    uint32_t channels;
    Tensor image;
    char fault[JMSG_LENGTH_MAX];
} Decoding;

static bool fail(Decoding *decoding, const char *fault)
{
    snprintf(decoding->fault, sizeof decoding->fault, "%s", fault);
    return false;
}

/* NULL if the image is too large. */
static uint8_t *make_room(Decoding *decoding, bool colour, uint32_t height, uint32_t width)
{
    Shape shape = {decoding->channels ? decoding->channels : colour ? 3 : 1, height, width};
    if (!shape_in_range(shape)) {
        snprintf(decoding->fault, sizeof decoding->fault,
                 "it is %u by %u pixels, and a tensor holds at most %d numbers", width, height,
                 MAX_TENSOR_SIZE);
        return NULL;
    }
    uint8_t *pixels = NEW_ARRAY(decoding->arena, uint8_t, shape_size(shape));
    decoding->image = (Tensor){NO_VALUE, shape, true, pixels};
    return pixels;
}

static void end_png(void *png)
{
    png_image_free(png);
}

static bool decode_png(Decoding *decoding)
{
    png_image *png = NEW(decoding->scratch, png_image);
    png->version = PNG_IMAGE_VERSION;
    arena_defer(decoding->scratch, end_png, png);
    if (!png_image_begin_read_from_memory(png, decoding->bytes->data, decoding->bytes->size))
        return fail(decoding, png->message);
    uint8_t *pixels =
        make_room(decoding, png->format & PNG_FORMAT_FLAG_COLOR, png->height, png->width);
    if (!pixels)
        return false;
    png->format = decoding->image.shape.channels == 3 ? PNG_FORMAT_RGB : PNG_FORMAT_GRAY;
    png->flags |= PNG_IMAGE_FLAG_16BIT_sRGB; /* or deep images would be brightened */
    const png_color black = {0};
    return png_image_finish_read(png, &black, pixels, 0, NULL) || fail(decoding, png->message);
}

typedef struct Jpeg {
    struct jpeg_decompress_struct reader; /* first, so that its callbacks can find the rest */
    struct jpeg_error_mgr errors;
    jmp_buf escape;
} Jpeg;

static void abandon_jpeg(j_common_ptr reader)
{
    longjmp(((Jpeg *)reader)->escape, 1);
}

/* After a warning about damaged or missing data, libjpeg would make up the rest of the image. */
static void judge_jpeg_message(j_common_ptr reader, int level)
{
    int code = reader->err->msg_code;
    if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR)
        abandon_jpeg(reader);
}

static void end_jpeg(void *reader)
{
    jpeg_destroy_decompress(reader);
}

static bool read_jpeg(Decoding *decoding, struct jpeg_decompress_struct *reader)
{
    jpeg_create_decompress(reader);
    arena_defer(decoding->scratch, end_jpeg, reader);
    jpeg_mem_src(reader, (const uint8_t *)decoding->bytes->data, decoding->bytes->size);
    jpeg_read_header(reader, TRUE);
    uint8_t *pixels =
        make_room(decoding, reader->num_components > 1, reader->image_height, reader->image_width);
    if (!pixels)
        return false;
    Shape shape = decoding->image.shape;
    reader->out_color_space = shape.channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
    jpeg_start_decompress(reader);
    for (size_t y = 0; y < shape.height; y++) {
        JSAMPROW row = pixels + y * shape.width * shape.channels;
        jpeg_read_scanlines(reader, &row, 1);
    }
    jpeg_finish_decompress(reader);
    return true;
}

static bool decode_jpeg(Decoding *decoding)
{
    Jpeg *jpeg = NEW(decoding->scratch, Jpeg);
    jpeg->reader.err = jpeg_std_error(&jpeg->errors);
    jpeg->errors.error_exit = abandon_jpeg;
    jpeg->errors.emit_message = judge_jpeg_message;
    if (setjmp(jpeg->escape) == 0)
        return read_jpeg(decoding, &jpeg->reader);
    jpeg->errors.format_message((j_common_ptr)&jpeg->reader, decoding->fault);
    return false;
}

static bool starts_with(const Bytes *bytes, const char *magic)
{
    return bytes->size >= strlen(magic) && memcmp(bytes->data, magic, strlen(magic)) == 0;
}

bool image_decode(Context *context, Arena *arena, const char *name, Location where,
                  const Bytes *bytes, uint32_t channels, Tensor *out)
{
    Decoding decoding = {
        .arena = arena, .scratch = arena_new(arena), .bytes = bytes, .channels = channels};
    bool decoded = starts_with(bytes, "\x89PNG")    ? decode_png(&decoding)
                   : starts_with(bytes, "\xff\xd8") ? decode_jpeg(&decoding)
                                                    : fail(&decoding, "it is neither PNG nor JPEG");
    arena_free(decoding.scratch);
    *out = decoding.image;
    return decoded || report_error(context, where, "cannot read %s: %s", name, decoding.fault);
}

/* A stretch of one axis, in old pixels times the new size, so that its ends are whole. */
typedef struct Stretch {
    uint64_t start, end, unit;
} Stretch;

static double overlap(Stretch stretch, uint64_t pixel)
{
    return (double)(MIN(stretch.end, (pixel + 1) * stretch.unit) -
                    MAX(stretch.start, pixel * stretch.unit));
}

static uint8_t mean_over(const Tensor *image, Stretch down, Stretch across, uint32_t channel)
{
    const uint8_t *pixels = image->data;
    Shape shape = image->shape;
    double sum = 0;
    for (uint64_t y = down.start / down.unit; y * down.unit < down.end; y++)
        for (uint64_t x = across.start / across.unit; x * across.unit < across.end; x++)
            sum += overlap(down, y) * overlap(across, x) *
                   pixels[(y * shape.width + x) * shape.channels + channel];
    return (uint8_t)lround(sum / shape.height / shape.width);
}

Tensor image_resize(Arena *arena, const Tensor *image, uint32_t height, uint32_t width)
{
    Shape old = image->shape, shape = {old.channels, height, width};
    uint8_t *pixels = RAW_ARRAY(arena, uint8_t, shape_size(shape)), *next = pixels;
    for (uint64_t y = 0; y < height; y++) {
        Stretch down = {y * old.height, (y + 1) * old.height, height};
        for (uint64_t x = 0; x < width; x++) {
            Stretch across = {x * old.width, (x + 1) * old.width, width};
            for (uint32_t channel = 0; channel < old.channels; channel++)
                *next++ = mean_over(image, down, across, channel);
        }
    }
    return (Tensor){image->name, shape, true, pixels};
}

static const uint8_t *visible_bytes(Arena *arena, const Tensor *tensor)
{
    if (tensor->bytes)
        return tensor->data;
    const float *numbers = tensor->data;
    size_t size = shape_size(tensor->shape);
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < size; i++) {
        least = fmin(least, numbers[i]);
        most = fmax(most, numbers[i]);
    }
    uint8_t *bytes = NEW_ARRAY(arena, uint8_t, size);
    for (size_t i = 0; most > least && i < size; i++)
        bytes[i] = (uint8_t)lround(UINT8_MAX * (numbers[i] - least) / (most - least));
    return bytes;
}

Bytes image_encode(Arena *arena, const Tensor *tensor)
{
    Shape shape = tensor->shape;
    if (shape_is_vector(shape))
        shape = (Shape){1, 1, MIN(shape.channels, PNG_USER_WIDTH_MAX)};
    const uint8_t *bytes = visible_bytes(arena, tensor);
    size_t step = shape.channels == 3 ? 1 : shape.channels, size = shape_size(shape) / step;
    uint8_t *pixels = RAW_ARRAY(arena, uint8_t, size);
    for (size_t i = 0; i < size; i++)
        pixels[i] = bytes[i * step];
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = shape.width,
                     .height = shape.height,
                     .format = shape.channels == 3 ? PNG_FORMAT_RGB : PNG_FORMAT_GRAY};
    png_alloc_size_t length = PNG_IMAGE_PNG_SIZE_MAX(png);
    char *data = NEW_ARRAY(arena, char, length + 1);
    if (!png_image_write_to_memory(&png, data, &length, 0, pixels, 0, NULL))
        arena_exhausted();
    return (Bytes){data, length};
}
