/* A neural predicate: the softmax of a network, over a list of classes. */
#ifndef DLP_LEARN_NETWORK_CLASSIFIER_H
#define DLP_LEARN_NETWORK_CLASSIFIER_H

#include "learn/network/network.h"

enum { MAX_CLASSES = 100000 };

typedef struct Classifier {
    Neural neural; /* first, so that one leads to the other */
    Predicate predicate;
    Value network; /* its name, which is looked up anew at each use */
    Location where;
} Classifier;

/* `classes` is the range or the set after `over`. NULL after an error. */
Classifier *classifier_new(Context *context, Arena *arena, Predicate predicate, Value network,
                           const Term *classes);
/* NULL unless the predicate is neural. */
const Classifier *classifier_of(const Program *program, Predicate predicate);
/* Its network, or NULL after an error if that has not one output for each class. */
const Network *classifier_network(const Classifier *classifier, const Program *program,
                                  Arena *scratch);
/* The statement that declares it. */
void classifier_print(Text *out, const Symbols *symbols, const Classifier *classifier);

#endif
