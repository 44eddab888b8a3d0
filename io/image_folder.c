#include "io/image_folder.h"

#include "base/rows.h"
#include "base/unicode.h"
#include "io/file.h"
#include "io/image.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_DEPTH = 16, MAX_SIDE = 2048 };

typedef struct Folder {
    Context *context;
    Arena *arena, *scratch;
    const char *path;
    Location where;
    const char *prefix;
    bool keep_extension;
    uint32_t channels;      /* 0 unless given */
    uint32_t height, width; /* likewise */
    Vec(const char *) files;
    size_t others; /* files that are not images */
} Folder;

static bool is_side(const Symbols *symbols, const Term *term, uint32_t *out)
{
    if (term->kind != TERM_CONSTANT || value_kind(symbols, term->value) != VALUE_INTEGER)
        return false;
    int64_t side = value_integer(symbols, term->value);
    *out = (uint32_t)side;
    return side >= 1 && side <= MAX_SIDE;
}

static bool read_size(Folder *folder, const Option *option)
{
    const Symbols *symbols = folder->context->symbols;
    const Term *size = &option->value;
    bool pair = size->kind == TERM_LIST && size->count == 2;
    if (is_side(symbols, pair ? &size->args[0] : size, &folder->height) &&
        is_side(symbols, pair ? &size->args[1] : size, &folder->width))
        return true;
    return report_error(folder->context, size->where,
                        "size is a number of pixels from 1 to %d, or [height, width]", MAX_SIDE);
}

static bool read_options(Folder *folder, const Options *options)
{
    Context *context = folder->context;
    const Option *size = option_find(options, "size");
    if (!options_allow(context, options, "loading a folder of images",
                       "prefix size channels extension") ||
        !option_text(context, options, "prefix", &folder->prefix) ||
        !option_flag(context, options, "extension", &folder->keep_extension) ||
        !option_count(context, options, "channels", 1, 3, &folder->channels))
        return false;
    if (folder->channels == 2)
        return report_error(context, option_find(options, "channels")->where,
                            "an image has 1 channel, for grey, or 3");
    return !size || read_size(folder, size);
}

static void close_folder(void *stream)
{
    closedir(stream);
}

static bool list_files(Folder *folder, const char *path, int depth);

static bool list_entry(Folder *folder, const char *path, int depth)
{
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return list_files(folder, path, depth + 1);
    if (file_has_extension(path, IMAGE_EXTENSIONS))
        vec_push(folder->scratch, &folder->files, path);
    else
        folder->others++;
    return true;
}

static bool list_files(Folder *folder, const char *path, int depth)
{
    if (depth > MAX_DEPTH)
        return report_error(folder->context, folder->where, "%s lies more than %d folders deep",
                            path, MAX_DEPTH);
    Arena *visit = arena_new(folder->scratch);
    DIR *stream = opendir(path);
    if (!stream)
        return report_error(folder->context, folder->where, "cannot read %s: %s", path,
                            strerror(errno));
    arena_defer(visit, close_folder, stream);
    bool listed = context_proceed(folder->context, folder->where);
    for (const struct dirent *entry; listed && (entry = readdir(stream));)
        if (entry->d_name[0] != '.')
            listed = list_entry(folder, text_format(folder->scratch, "%s/%s", path, entry->d_name),
                                depth);
    arena_free(visit);
    return listed;
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool name_image(const Folder *folder, Arena *scratch, const char *file, Value *out)
{
    const char *name = file + strlen(folder->path) + 1;
    size_t length = folder->keep_extension ? strlen(name) : (size_t)(strrchr(name, '.') - name);
    if (encoding_valid_length(name, length) < length)
        return report_error(folder->context, folder->where, "the name of %s is not UTF-8", file);
    name = unicode_compose(&(Text){.arena = scratch}, name, &length);
    *out = tensor_name(folder->context->symbols, &(Text){.arena = scratch}, folder->prefix,
                       (Span){name, length});
    return true;
}

static bool read_image(const Folder *folder, Arena *scratch, const char *file, Tensor *out)
{
    Context *context = folder->context;
    Bytes bytes;
    if (!context_proceed(context, folder->where) ||
        !file_read(context, scratch, file, folder->where, &bytes) ||
        !image_decode(context, folder->height ? scratch : folder->arena, file, folder->where,
                      &bytes, folder->channels, out))
        return false;
    if (folder->height)
        *out = image_resize(folder->arena, out, folder->height, folder->width);
    return name_image(folder, scratch, file, &out->name);
}

static bool read_images(const Folder *folder, Tensors *out)
{
    Arena *scratch = arena_new(folder->scratch);
    RowSet names = {.rows.arity = 1};
    for (size_t i = 0; i < folder->files.count; i++, arena_clear(scratch)) {
        Tensor image;
        if (!read_image(folder, scratch, folder->files.items[i], &image))
            return false;
        uint32_t first = row_set_add(folder->scratch, &names, &image.name);
        if (first < i) {
            report_error(folder->context, folder->where, "%s and %s would have the same name",
                         folder->files.items[first], folder->files.items[i]);
            return report_hint(folder->context, "`with extension = true` keeps them apart");
        }
        vec_push(folder->arena, out, image);
    }
    return true;
}

static void make_colour(Arena *arena, Tensor *image)
{
    const uint8_t *grey = image->data;
    image->shape.channels = 3;
    uint8_t *pixels = RAW_ARRAY(arena, uint8_t, shape_size(image->shape));
    for (size_t i = 0; i < shape_size(image->shape); i++)
        pixels[i] = grey[i / 3];
    image->data = pixels;
}

/* A grey image among colour ones is one of them that its encoder could save more cheaply. */
static void unify_channels(Arena *arena, Tensors *images)
{
    bool colour = false;
    for (size_t i = 0; i < images->count; i++)
        colour |= images->items[i].shape.channels == 3;
    for (size_t i = 0; colour && i < images->count; i++)
        if (images->items[i].shape.channels == 1)
            make_colour(arena, &images->items[i]);
}

static void warn_of_sizes(const Folder *folder, const Tensors *images)
{
    for (size_t i = 1; i < images->count; i++) {
        if (!shape_equal(images->items[i].shape, images->items[0].shape)) {
            report_warning(folder->context, folder->where,
                           "%s and %s differ in size, so no network can read both",
                           folder->files.items[0], folder->files.items[i]);
            report_hint(folder->context, "`with size = [height, width]` scales all alike");
            return;
        }
    }
}

static bool read_folder(Folder *folder, Tensors *out)
{
    if (!list_files(folder, folder->path, 0))
        return false;
    if (folder->files.count == 0)
        return report_error(folder->context, folder->where, "%s holds no PNG or JPEG file",
                            folder->path);
    qsort(folder->files.items, folder->files.count, sizeof *folder->files.items, compare_paths);
    if (!read_images(folder, out))
        return false;
    if (folder->others > 0)
        report_note(folder->context, folder->where,
                    "passed over %zu of the files in %s, as neither PNG nor JPEG", folder->others,
                    folder->path);
    unify_channels(folder->arena, out);
    warn_of_sizes(folder, out);
    return true;
}

bool image_folder_read(Context *context, Arena *arena, const char *path, Location where,
                       const Options *options, Tensors *out)
{
    Folder folder = {.context = context,
                     .arena = arena,
                     .scratch = arena_new(arena),
                     .path = path,
                     .where = where};
    bool read = read_options(&folder, options) && read_folder(&folder, out);
    arena_free(folder.scratch);
    return read;
}
