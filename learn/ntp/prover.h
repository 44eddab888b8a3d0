/* A neural theorem prover (Rocktäschel and Riedel, 2017) as a weighted program under max_min. Every
 * weight in it is the similarity of two embeddings: of predicates, of holes, or of constants. */
#ifndef DLP_LEARN_NTP_PROVER_H
#define DLP_LEARN_NTP_PROVER_H

#include "learn/expansion.h"
#include "learn/sample.h"

enum { DIMENSIONS = 16 };

/* Two embeddings that are unified. */
typedef struct Unification {
    uint32_t a, b;
} Unification;

/* One copy of a template, as it serves one head. Copies that differ only in that share embeddings,
 * and `rule` then tells them from the others. */
typedef struct SoftRule {
    const Template *template;
    uint32_t rule;
    uint32_t head;   /* the unification of its head with the predicate; NONE if that is written */
    uint32_t *holes; /* for each hole, that with its first candidate; the others follow */
} SoftRule;

typedef struct Prover {
    Expansion expansion;
    Pupil *pupils; /* for each target */
    uint32_t embedding_count;
    Vec(Unification) unifications;
    Map weights; /* from the address of a clause to its unification */
    Vec(SoftRule) rules;
} Prover;

Prover *prover_new(Task *task, const Templates *templates, uint32_t copies, Arena *arena);

/* The unification that weighs a clause of the ground program, or NONE. */
uint32_t prover_unification(const Prover *prover, const Clause *clause);

#endif
