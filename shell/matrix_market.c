/* `save matrices to "folder".`: Matrix Market files, and a file of labels for each axis. All are
 * written in full before the first takes the place of an old one. */
#include "base/cluster.h"
#include "io/file.h"
#include "shell/labelled.h"
#include "shell/statements.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_SIZE = 1 << 16 };

typedef struct Export {
    Context *context;
    Arena *arena; /* of the files */
    const Statement *statement;
    const Labelled *labelled;
    Vec(OutputFile *) files;
    Text out; /* what the last of them has yet to be given */
} Export;

static bool begin_file(Export *export, const char *name, const char *extension)
{
    const char *path =
        text_format(export->arena, "%s/%s.%s", export->statement->path, name, extension);
    OutputFile *file =
        file_create(export->context, export->arena, path, export->statement->path_where);
    if (file)
        vec_push(export->arena, &export->files, file);
    return file != NULL;
}

/* Passes the text on, if there is at least so much. */
static bool flush(Export *export, size_t least)
{
    if (export->out.length < least)
        return true;
    file_write(vec_last(&export->files), text_string(&export->out), export->out.length);
    text_truncate(&export->out, 0);
    return context_proceed(export->context, export->statement->where);
}

static bool write_matrix(Export *export, const Matrix *matrix)
{
    const uint32_t *sizes = export->labelled->sizes;
    if (!begin_file(export, matrix->name, "mtx"))
        return false;
    text_printf(&export->out,
                "%%%%MatrixMarket matrix coordinate integer general\n"
                "%% rows: %s.txt; columns: %s.txt\n%u %u %zu\n",
                axis_name(matrix->rows), axis_name(matrix->columns), sizes[matrix->rows],
                sizes[matrix->columns], matrix->ones.columns.count);
    for (uint32_t row = 0; row < sizes[matrix->rows]; row++) {
        SparseRow ones = sparse_row(&matrix->ones, row);
        for (uint32_t i = 0; i < ones.count; i++)
            text_printf(&export->out, "%u %u 1\n", row + 1, ones.columns[i] + 1);
        if (!flush(export, BUFFER_SIZE))
            return false;
    }
    return flush(export, 0);
}

static bool write_weights(Export *export)
{
    uint32_t count = export->labelled->sizes[AXIS_RULES];
    if (!begin_file(export, "weights", "mtx"))
        return false;
    text_printf(&export->out,
                "%%%%MatrixMarket matrix array real general\n%% rows: rules.txt\n%u 1\n", count);
    for (uint32_t rule = 0; rule < count; rule++) {
        text_real(&export->out, labelled_weight(export->labelled, rule));
        text_putc(&export->out, '\n');
        if (!flush(export, BUFFER_SIZE))
            return false;
    }
    return flush(export, 0);
}

static bool write_labels(Export *export, Axis axis)
{
    if (!begin_file(export, axis_name(axis), "txt"))
        return false;
    for (uint32_t i = 0; i < export->labelled->sizes[axis]; i++) {
        print_meaning(&export->out, export->labelled, axis, i);
        text_putc(&export->out, '\n');
        if (!flush(export, BUFFER_SIZE))
            return false;
    }
    return flush(export, 0);
}

static bool write_all(Export *export)
{
    bool written = write_weights(export);
    for (size_t i = 0; written && i < MATRIX_COUNT; i++)
        written = write_matrix(export, &export->labelled->matrices[i]);
    for (Axis axis = 0; written && axis < AXIS_COUNT; axis++)
        written = write_labels(export, axis);
    for (size_t i = 0; written && i < export->files.count; i++)
        written = file_commit(export->files.items[i]);
    return written;
}

static void remove_if_empty(void *folder)
{
    rmdir(folder);
}

/* A folder that this makes goes with `arena`, unless files have been committed to it. */
static bool make_folder(Context *context, Arena *arena, const Statement *statement)
{
    char *path = arena_string(arena, statement->path, strlen(statement->path));
    if (mkdir(path, 0777) == 0) {
        arena_defer(arena, remove_if_empty, path);
        return true;
    }
    int cause = errno;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return true;
    return report_error(context, statement->path_where, "cannot make the folder \"%s\": %s", path,
                        strerror(cause));
}

bool analyse_save_matrices(Session *session, const Statement *statement)
{
    return options_allow(session->context, &statement->options, "save matrices", "");
}

bool run_save_matrices(Session *session, const Statement *statement)
{
    Context *context = session->context;
    if (!analyse_save_matrices(session, statement))
        return false;
    if (context->safe)
        return report_error(context, statement->path_where,
                            "cannot write \"%s\": --safe allows no writing", statement->path);
    if (strcmp(statement->path, "-") == 0) {
        report_error(context, statement->path_where, "the matrices are several files in a folder");
        return report_hint(context, "`show matrices.` writes them to standard output");
    }
    if (cluster_follows(context->cluster))
        return true;
    Arena *arena = arena_new(session->scratch);
    Export export = {context, arena, statement, labelled_new(session), .out.arena = arena};
    bool saved = export.labelled && make_folder(context, arena, statement) && write_all(&export);
    arena_free(arena);
    return saved;
}
