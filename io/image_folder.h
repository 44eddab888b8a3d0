/* A folder of images as tensors. Each is named by its path within the folder, less its extension.
 */
#ifndef DLP_IO_IMAGE_FOLDER_H
#define DLP_IO_IMAGE_FOLDER_H

#include "io/tensor.h"
#include "parser/options.h"

#define IMAGE_EXTENSIONS "png jpg jpeg"

/* Reads the folders inside it too, and passes over hidden files and those of other kinds. */
bool image_folder_read(Context *context, Arena *arena, const char *path, Location where,
                       const Options *options, Tensors *out);

#endif
