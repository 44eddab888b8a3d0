#include "shell/proof_tree.h"

#include "base/hash.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/answers.h"

/* Also bounds the recursion. */
enum { DEEPEST_INDENT = 12 };

typedef enum Drawn { DRAWN_ABOVE, DRAWN_BELOW } Drawn;

typedef struct Branch {
    const Proof *proof;
    uint32_t depth; /* under the root of the whole proof */
} Branch;

typedef struct Tree {
    Session *session;
    const Symbols *symbols;
    Text *out;
    uint32_t depth_limit;
    Map drawn;                     /* from the address of a proof to a Drawn */
    Vec(Branch) postponed;         /* each starts a tree */
    bool open[DEEPEST_INDENT + 2]; /* for each level, whether more siblings follow */
    uint32_t level;
    size_t lines;
    bool failed;
} Tree;

void print_conclusion(Text *out, const Symbols *symbols, const Proof *proof)
{
    if (proof->scored) {
        print_score(out, proof->score);
        text_puts(out, " :: ");
    }
    print_fact(out, symbols, proof->predicate, proof->row);
}

/* A rewrite keeps literals in their places, but may point an aggregate at a nameless copy. */
void print_condition(Text *out, const Symbols *symbols, const ProofStep *step, uint32_t index)
{
    const Clause *rule = step->rule, *source = clause_source(rule);
    if (index < source->body.count && source->body.literals[index].kind == LITERAL_AGGREGATE)
        rule = source;
    print_literal(out, symbols, rule, &rule->body.literals[index], step->bindings);
}

static size_t start_line(Tree *tree)
{
    size_t start = tree->out->length;
    for (uint32_t i = 0; i + 1 < tree->level; i++)
        text_puts(tree->out, tree->open[i] ? "│  " : "   ");
    if (tree->level > 0)
        text_puts(tree->out, tree->open[tree->level - 1] ? "├─ " : "└─ ");
    return start;
}

/* Lines past the session's limit are only counted. */
static void end_line(Tree *tree, size_t start)
{
    size_t limit = tree->session->line_limit;
    text_putc(tree->out, '\n');
    if (++tree->lines > limit && limit > 0)
        text_truncate(tree->out, start);
    tree->failed = tree->failed || !session_spill(tree->session, tree->out);
}

static void draw_fact(Tree *tree, Branch branch);

static void draw_body(Tree *tree, const ProofStep *step, uint32_t depth)
{
    const Body *body = &step->rule->body;
    tree->level++;
    for (uint32_t i = 0; i < body->count && !tree->failed; i++) {
        tree->open[tree->level - 1] = i + 1 < body->count;
        if (step->premises[i]) {
            draw_fact(tree, (Branch){step->premises[i], depth + 1});
            continue;
        }
        size_t start = start_line(tree);
        print_condition(tree->out, tree->symbols, step, i);
        end_line(tree, start);
    }
    tree->level--;
}

static void print_rule(Tree *tree, const ProofStep *step)
{
    text_puts(tree->out, "by ");
    print_clause(tree->out, tree->symbols, clause_source(step->rule));
}

/* Where several rules add up to a score, each has a line with its share. */
static void draw_shares(Tree *tree, Branch branch)
{
    const Proof *proof = branch.proof;
    tree->level++;
    for (uint32_t i = 0; i < proof->step_count && !tree->failed; i++) {
        tree->open[tree->level - 1] = i + 1 < proof->step_count || proof->omitted > 0;
        size_t start = start_line(tree);
        print_score(tree->out, proof->steps[i].share);
        text_puts(tree->out, "  % ");
        print_rule(tree, &proof->steps[i]);
        end_line(tree, start);
        draw_body(tree, &proof->steps[i], branch.depth);
    }
    if (proof->omitted > 0) {
        tree->open[tree->level - 1] = false;
        size_t start = start_line(tree);
        text_printf(tree->out, "... and %u more rule%s", proof->omitted,
                    proof->omitted == 1 ? "" : "s");
        end_line(tree, start);
    }
    tree->level--;
}

static bool is_leaf(const Proof *proof)
{
    return proof->step_count == 0 ||
           (proof->step_count == 1 && proof->omitted == 0 && proof->steps->rule->body.count == 0);
}

/* Why the subtree does not follow at this place, or NULL if it does. */
static const char *reason_to_cut(Tree *tree, Branch branch)
{
    Arena *arena = tree->session->scratch;
    uint32_t *drawn = map_at(arena, &tree->drawn, (uintptr_t)branch.proof);
    if (*drawn == DRAWN_ABOVE)
        return "see above";
    if (branch.depth >= tree->depth_limit)
        return "derived";
    if (tree->level == 0 || (*drawn == NONE && tree->level < DEEPEST_INDENT)) {
        *drawn = DRAWN_ABOVE;
        return NULL;
    }
    if (*drawn == NONE)
        vec_push(arena, &tree->postponed, branch);
    *drawn = DRAWN_BELOW;
    return "see below";
}

static void draw_fact(Tree *tree, Branch branch)
{
    const Proof *proof = branch.proof;
    size_t start = start_line(tree);
    print_conclusion(tree->out, tree->symbols, proof);
    const char *remark = is_leaf(proof) ? "stated" : reason_to_cut(tree, branch);
    if (remark) {
        if (tree->lines == 0 || !is_leaf(proof))
            text_printf(tree->out, "  %% %s", remark);
        end_line(tree, start);
    } else if (proof->step_count == 1 && proof->omitted == 0) {
        text_puts(tree->out, proof->stated ? "  % stated, and " : "  % ");
        print_rule(tree, proof->steps);
        end_line(tree, start);
        draw_body(tree, proof->steps, branch.depth);
    } else {
        text_puts(tree->out, proof->stated ? "  % stated, and" : "");
        end_line(tree, start);
        draw_shares(tree, branch);
    }
}

bool print_proof_tree(Session *session, Text *out, const Proof *proof, uint32_t depth)
{
    Tree tree = {session, session->context->symbols, out, .depth_limit = depth};
    draw_fact(&tree, (Branch){proof, 0});
    for (size_t i = 0; i < tree.postponed.count && !tree.failed; i++) {
        end_line(&tree, out->length);
        draw_fact(&tree, tree.postponed.items[i]);
    }
    if (session->line_limit > 0 && tree.lines > session->line_limit)
        print_cut(out, tree.lines - session->line_limit, "line");
    return !tree.failed;
}
