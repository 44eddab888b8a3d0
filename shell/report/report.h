/* The option `report` of `learn`: one HTML page that shows a model, and needs no other file. */
#ifndef DLP_SHELL_REPORT_REPORT_H
#define DLP_SHELL_REPORT_REPORT_H

#include "io/file.h"
#include "learn/model.h"
#include "shell/session.h"

typedef struct Report {
    OutputFile *file; /* NULL if none was asked for */
    const Statement *statement;
} Report;

/* Comes before learning, so that a path that cannot be written costs no time. */
bool report_open(Session *session, const Statement *statement, Report *out);
/* A model is worth more than its picture, so whatever goes wrong here is only a warning. */
void report_write(Session *session, const Report *report, const Model *model);

#endif
