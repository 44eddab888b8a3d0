/* What the sections of a report are drawn from, and the sections themselves. */
#ifndef DLP_SHELL_REPORT_PAGE_H
#define DLP_SHELL_REPORT_PAGE_H

#include "eval/datalog/engine.h"
#include "learn/model.h"

typedef struct Page {
    Context *context;
    Symbols *symbols;
    Arena *arena; /* lives as long as one section is drawn */
    Engine *engine;
    const Model *model;
    Location where;
} Page;

/* The positive training examples of a target: those stated, or else its facts. */
bool page_examples(const Page *page, Predicate target, Rows *out);
/* At most `most` of the rows, evenly spaced. */
Rows page_sample(const Page *page, const Rows *rows, size_t most);
/* Marks the targets, and all that they depend on. */
bool *page_beneath(const Page *page);
/* Where the model's rules for one target end, given where they start. */
size_t page_rules_end(const Page *page, size_t start);
/* Whether the rules of a predicate are applied once, to stated facts, as those of `paths` are. */
bool page_is_one_step(const Page *page, Predicate predicate);
/* A fork in which such predicates have only their facts: what the bodies of their rules see. */
Program *page_premises(const Page *page);

/* Each adds the content of a section, or nothing if the model has none of its kind. */
typedef bool Section(const Page *page, Text *out);

Section draw_metrics, draw_curves, draw_rules, draw_holes, draw_networks, draw_mistakes,
    draw_matrices;

#endif
