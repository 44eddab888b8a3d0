#include "learn/evaluate.h"

#include "eval/score.h"
#include "learn/examples.h"
#include "parser/print.h"

typedef struct Examiner {
    Engine *engine;
    Context *context;
    Arena *arena;
    const Examination *examination;
    Evaluation *out;
    Scored pooled[MEASURE_COUNT];
} Examiner;

static double *scores_of(Examiner *examiner, Predicate predicate, const Rows *rows)
{
    double *scores = NEW_ARRAY(examiner->arena, double, rows->count);
    return rows->count == 0 || score_atoms(examiner->engine, predicate, rows, scores) ? scores
                                                                                      : NULL;
}

static bool measure_labels(Examiner *examiner, Figures *figures, const RowSet *examples)
{
    Scored own = {0};
    for (Label label = 0; label < LABEL_COUNT; label++) {
        const double *scores = scores_of(examiner, figures->predicate, &examples[label].rows);
        if (!scores)
            return false;
        for (size_t i = 0; i < examples[label].rows.count; i++) {
            scored_add(examiner->arena, &own, scores[i], label == LABEL_POSITIVE);
            scored_add(examiner->arena, &examiner->pooled[figures->measure], scores[i],
                       label == LABEL_POSITIVE);
        }
    }
    figures->classes = measure_classes(examiner->arena, &own);
    return true;
}

/* The contest between the right label of each example and the others. */
typedef struct Contest {
    const double *own;
    uint32_t *tied; /* other labels that score the same, or NONE once one scores more */
    size_t count;
} Contest;

static void contest_add(Contest *contest, size_t example, double score)
{
    if (score > contest->own[example])
        contest->tied[example] = NONE;
    else if (score == contest->own[example] && contest->tied[example] != NONE)
        contest->tied[example]++;
}

/* A network gives no class any score where it has no tensor to read. */
static void fail_unread(Examiner *examiner, const Rows *rows, const double *scores,
                        uint32_t classes, Contest *contest)
{
    size_t unread = 0;
    Text first = {.arena = examiner->arena};
    for (size_t i = 0; i < contest->count; i++) {
        double total = 0;
        for (uint32_t k = 0; k < classes; k++)
            total += scores[i * classes + k];
        if (total > 0)
            continue;
        contest->tied[i] = NONE;
        if (unread++ == 0)
            print_value(&first, examiner->context->symbols, rows_at(rows, i * classes)[0]);
    }
    if (unread > 0)
        report_warning(examiner->context, examiner->examination->where,
                       "%zu of the examples count as wrong, for want of a tensor that the network "
                       "can read, such as one for %s",
                       unread, text_string(&first));
}

static bool contest_classes(Examiner *examiner, Predicate predicate, const Neural *neural,
                            const Rows *positives, Contest *contest)
{
    Rows rivals = {.arity = 2};
    for (size_t i = 0; i < positives->count; i++)
        for (uint32_t k = 0; k < neural->class_count; k++)
            rows_push(examiner->arena, &rivals,
                      (Value[]){rows_at(positives, i)[0], neural->classes[k]});
    const double *scores = scores_of(examiner, predicate, &rivals);
    if (scores)
        fail_unread(examiner, &rivals, scores, neural->class_count, contest);
    for (size_t i = 0; scores && i < rivals.count; i++)
        if (rows_at(&rivals, i)[1] != rows_at(positives, i / neural->class_count)[1])
            contest_add(contest, i / neural->class_count, scores[i]);
    return scores != NULL;
}

/* The labels are all predicates of that arity with examples, be it only for training. */
static bool contest_predicates(Examiner *examiner, Predicate predicate, const Rows *positives,
                               Contest *contest)
{
    const Program *program = engine_program(examiner->engine);
    for (Predicate rival = 0; rival < predicate_count(examiner->context->symbols); rival++) {
        bool is_label = false;
        for (Split split = 0; split < SPLIT_COUNT; split++)
            is_label |= examples_exist(program, rival, split, LABEL_POSITIVE);
        if (!is_label || rival == predicate ||
            predicate_arity(examiner->context->symbols, rival) != positives->arity)
            continue;
        const double *scores = scores_of(examiner, rival, positives);
        if (!scores)
            return false;
        for (size_t i = 0; i < positives->count; i++)
            contest_add(contest, i, scores[i]);
    }
    return true;
}

static bool measure_choice(Examiner *examiner, Figures *figures, const Rows *positives)
{
    Predicate predicate = figures->predicate;
    const Neural *neural = program_definition(engine_program(examiner->engine), predicate)->neural;
    Contest contest = {scores_of(examiner, predicate, positives),
                       NEW_ARRAY(examiner->arena, uint32_t, positives->count), positives->count};
    if (!contest.own || !(neural ? contest_classes(examiner, predicate, neural, positives, &contest)
                                 : contest_predicates(examiner, predicate, positives, &contest)))
        return false;
    double right = 0;
    for (size_t i = 0; i < contest.count; i++)
        right += contest.tied[i] == NONE ? 0 : 1.0 / (1 + contest.tied[i]);
    figures->examples = contest.count;
    figures->classes.accuracy = right / (double)contest.count;
    examiner->out->totals[MEASURE_CHOICE].classes.accuracy += right;
    return true;
}

static bool measure_ranks(Examiner *examiner)
{
    Evaluation *out = examiner->out;
    Predicates ranked = {0};
    for (size_t i = 0; i < out->parts.count; i++)
        if (out->parts.items[i].measure == MEASURE_RANKS)
            vec_push(examiner->arena, &ranked, out->parts.items[i].predicate);
    Ranks *ranks = NEW_ARRAY(examiner->arena, Ranks, ranked.count);
    if (ranked.count > 0 && !rank_examples(examiner->engine, ranked.items, ranked.count, out->split,
                                           examiner->arena, ranks))
        return false;
    for (size_t i = 0; i < out->parts.count; i++) {
        if (out->parts.items[i].measure == MEASURE_RANKS) {
            out->parts.items[i].ranks = *ranks;
            ranks_merge(&out->totals[MEASURE_RANKS].ranks, ranks++);
        }
    }
    return true;
}

static Measure measure_for(const Examiner *examiner, Predicate predicate, const RowSet *examples)
{
    const Definition *definition = program_definition(engine_program(examiner->engine), predicate);
    if (examples[LABEL_POSITIVE].rows.count > 0 &&
        (definition->neural || examiner->examination->exclusive))
        return MEASURE_CHOICE;
    if (examples[LABEL_NEGATIVE].rows.count > 0)
        return MEASURE_CLASSES;
    return examples[LABEL_POSITIVE].rows.arity == 2 ? MEASURE_RANKS : MEASURE_RECALL;
}

/* Held-out examples that are also stated, or trained on, make the figures look better than they
 * are.
 */
typedef struct Leak {
    size_t count;
    Predicate predicate;
    const Value *row;
} Leak;

static void find_leaks(const Examiner *examiner, Predicate predicate, const RowSet *held_out,
                       Leak *leak)
{
    const Definition *definition = program_definition(engine_program(examiner->engine), predicate);
    const Rows *known[] = {&definition->facts, &definition->examples[SPLIT_TRAIN][LABEL_POSITIVE]};
    bool *seen = NEW_ARRAY(examiner->arena, bool, held_out->rows.count);
    for (size_t k = 0; k < COUNT_OF(known); k++) {
        for (size_t i = 0; i < known[k]->count; i++) {
            uint32_t index = row_set_find(held_out, rows_at(known[k], i));
            if (index == NONE || seen[index])
                continue;
            seen[index] = true;
            if (leak->count++ == 0)
                *leak = (Leak){1, predicate, rows_at(&held_out->rows, index)};
        }
    }
}

static void warn_of_leak(const Examiner *examiner, const Leak *leak)
{
    Text fact = {.arena = examiner->arena};
    print_fact(&fact, examiner->context->symbols, leak->predicate, leak->row);
    report_warning(examiner->context, examiner->examination->where,
                   "%zu held-out %s also among the training facts or examples, such as %s, so "
                   "the figures are too good",
                   leak->count, leak->count == 1 ? "example is" : "examples are",
                   text_string(&fact));
}

static bool measure_predicate(Examiner *examiner, Predicate predicate, Leak *leak)
{
    Split split = examiner->examination->split;
    RowSet examples[LABEL_COUNT] = {0};
    for (Label label = 0; label < LABEL_COUNT; label++)
        if (!examples_collect(examiner->engine, predicate, split, label, examiner->arena,
                              &examples[label]))
            return false;
    Figures figures = {.predicate = predicate,
                       .measure = measure_for(examiner, predicate, examples),
                       .examples = examples[0].rows.count + examples[1].rows.count};
    if (figures.examples == 0)
        return true;
    if (split != SPLIT_TRAIN)
        find_leaks(examiner, predicate, &examples[LABEL_POSITIVE], leak);
    if (figures.measure == MEASURE_CHOICE
            ? !measure_choice(examiner, &figures, &examples[LABEL_POSITIVE].rows)
            : figures.measure != MEASURE_RANKS && !measure_labels(examiner, &figures, examples))
        return false;
    examiner->out->totals[figures.measure].examples += figures.examples;
    vec_push(examiner->arena, &examiner->out->parts, figures);
    return true;
}

bool evaluate(Engine *engine, const Examination *examination, Arena *arena, Evaluation *out)
{
    Examiner examiner = {.engine = engine,
                         .context = program_context(engine_program(engine)),
                         .arena = arena,
                         .examination = examination,
                         .out = out};
    *out = (Evaluation){.split = examination->split};
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++)
        out->totals[measure] = (Figures){.predicate = NO_PREDICATE, .measure = measure};
    Leak leak = {0};
    for (size_t i = 0; i < examination->predicates.count; i++)
        if (!measure_predicate(&examiner, examination->predicates.items[i], &leak))
            return false;
    if (leak.count > 0)
        warn_of_leak(&examiner, &leak);
    out->totals[MEASURE_CLASSES].classes =
        measure_classes(arena, &examiner.pooled[MEASURE_CLASSES]);
    out->totals[MEASURE_RECALL].classes = measure_classes(arena, &examiner.pooled[MEASURE_RECALL]);
    Figures *choice = &out->totals[MEASURE_CHOICE];
    choice->classes.accuracy /= (double)MAX(choice->examples, 1);
    return measure_ranks(&examiner);
}

size_t figures_list(const Figures *figures, Figure out[MOST_FIGURES])
{
    const Ranks *ranks = &figures->ranks;
    const Classes *classes = &figures->classes;
    if (figures->measure == MEASURE_RANKS) {
        out[0] = (Figure){"mrr", "MRR", ranks->reciprocal / ranks->queries};
        out[1] = (Figure){"mean_rank", "mean rank", ranks->rank / ranks->queries};
        out[2] = (Figure){"hits1", "Hits@1", ranks->hits1 / ranks->queries};
        out[3] = (Figure){"hits3", "Hits@3", ranks->hits3 / ranks->queries};
        out[4] = (Figure){"hits10", "Hits@10", ranks->hits10 / ranks->queries};
        return MOST_FIGURES;
    }
    out[0] = (Figure){"accuracy", "accuracy", classes->accuracy};
    out[1] = (Figure){"precision", "precision", classes->precision};
    out[2] = (Figure){"recall", "recall", classes->recall};
    out[3] = (Figure){"f1", "F1", classes->f1};
    out[4] = (Figure){"auc_pr", "AUC-PR", classes->auc_pr};
    if (figures->measure == MEASURE_RECALL)
        out[0] = out[2];
    return figures->measure == MEASURE_CLASSES ? MOST_FIGURES : 1;
}
