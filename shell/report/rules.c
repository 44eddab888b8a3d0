/* The table of rules, each with its counts and a proof in which it takes part. */
#include "base/hash.h"
#include "learn/network/inputs.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/proof_tree.h"
#include "shell/report/html.h"
#include "shell/report/witness.h"

/* The targets share these evenly, and each gives its share to its most important rules. */
enum { MOST_RULES = 2000, MOST_PROOFS = 1000 };
enum { FEW_RULES = 8, PROOF_DEPTH = 4, PROOF_LINES = 24, MOST_SEMANTICS = 3 };

typedef struct Listing {
    const Page *page;
    Text *out;
    Engine *premises;
    bool weighted;             /* some rule has a weight */
    Vec(const Proof *) proofs; /* each with just one step ... */
    Map by_rule;               /* ... by the hash of whose rule it is found */
    size_t shown;
} Listing;

/* The rules of invented predicates have no examples, and are met inside the proofs of others. */
static void file_proof(Listing *listing, const Proof *proof, uint32_t depth)
{
    Arena *arena = listing->page->arena;
    for (uint32_t i = 0; proof && depth < PROOF_DEPTH && i < proof->step_count; i++) {
        const ProofStep *step = &proof->steps[i];
        uint32_t *place = map_at(arena, &listing->by_rule, clause_hash(clause_source(step->rule)));
        if (*place == NONE) {
            Proof *part = COPY_ARRAY(arena, Proof, proof, 1);
            part->steps += i;
            part->step_count = 1;
            *place = (uint32_t)listing->proofs.count;
            vec_push(arena, &listing->proofs, part);
        }
        for (uint32_t k = 0; k < step->rule->body.count; k++)
            file_proof(listing, step->premises[k], depth + 1);
    }
}

static const Proof *proof_for(const Listing *listing, const Clause *rule)
{
    uint32_t place = map_get(&listing->by_rule, clause_hash(rule));
    return place < listing->proofs.count && rule->body.count > 0 ? listing->proofs.items[place]
                                                                 : NULL;
}

static bool prove_rules(Listing *listing, const LearnedRule *rules, size_t count)
{
    Rows examples;
    if (!page_examples(listing->page, rules->target, &examples))
        return false;
    for (size_t i = 0; i < count; i++) {
        const Clause *rule = rules[i].clause;
        const Proof *proof = NULL;
        if (rule->head.predicate == rules->target && rule->body.count > 0 &&
            !find_witness(listing->page, listing->premises, rule, &examples, &proof))
            return false;
        file_proof(listing, proof, 0);
    }
    return true;
}

static void draw_conclusion(const Listing *listing, const Proof *proof)
{
    const Page *page = listing->page;
    Text line = {.arena = page->arena};
    print_conclusion(&line, page->symbols, proof);
    html_code(listing->out, line.bytes);
    const Program *program = engine_program(page->engine);
    const Tensor *tensor = program_definition(program, proof->predicate)->neural
                               ? inputs_find(program, proof->row[0])
                               : NULL;
    if (tensor)
        html_image(listing->out, page->symbols, tensor);
}

static void draw_proof(const Listing *listing, const Proof *proof, uint32_t depth, size_t *lines)
{
    Text *out = listing->out;
    const ProofStep *step = proof->steps;
    draw_conclusion(listing, proof);
    if (proof->step_count == 0 || step->rule->body.count == 0)
        return;
    if (depth >= PROOF_DEPTH || *lines >= PROOF_LINES) {
        text_puts(out, " <small>derived</small>");
        return;
    }
    *lines += step->rule->body.count;
    text_puts(out, "<ul>");
    for (uint32_t i = 0; i < step->rule->body.count; i++) {
        text_puts(out, "<li>");
        if (step->premises[i]) {
            draw_proof(listing, step->premises[i], depth + 1, lines);
        } else {
            Text line = {.arena = listing->page->arena};
            print_literal(&line, listing->page->symbols, step->rule, &step->rule->body.literals[i],
                          step->bindings);
            html_code(out, line.bytes);
        }
        text_puts(out, "</li>");
    }
    text_puts(out, "</ul>");
}

static void draw_clause(const Listing *listing, const Clause *clause)
{
    Text *out = listing->out, text = {.arena = listing->page->arena};
    const Proof *proof = proof_for(listing, clause);
    print_unweighted_clause(&text, listing->page->symbols, clause);
    if (!proof) {
        text_puts(out, "<div class=\"bare\">");
        html_code(out, text.bytes);
        text_puts(out, "</div>");
        return;
    }
    size_t lines = 0;
    text_printf(out, "<details%s><summary>",
                listing->page->model->rules.count <= FEW_RULES ? " open" : "");
    html_code(out, text.bytes);
    text_puts(out, "</summary><ul class=\"proof\"><li>");
    draw_proof(listing, proof, 0, &lines);
    text_puts(out, "</li></ul></details>");
}

static void draw_counts(const LearnedRule *rule, Text *out)
{
    if (rule->right == UNCOUNTED) {
        text_puts(out, "<td></td><td></td><td></td>");
        return;
    }
    text_puts(out, "<td>");
    html_count(out, rule->right);
    text_puts(out, "</td><td>");
    html_count(out, rule->wrong);
    text_puts(out, "</td>");
    if (rule->right + rule->wrong > 0)
        html_share_cell(out, (double)rule->right / (double)(rule->right + rule->wrong));
    else
        text_puts(out, "<td></td>");
}

static void draw_rule(Listing *listing, const LearnedRule *rule)
{
    Text *out = listing->out;
    text_puts(out, "<tr><td class=\"left\">");
    draw_clause(listing, rule->clause);
    text_puts(out, "</td>");
    if (listing->weighted)
        text_printf(out, "<td>%.4g</td>", clause_weight(rule->clause));
    draw_counts(rule, out);
    text_puts(out, "</tr>\n");
    listing->shown++;
}

static bool draw_targets(Listing *listing)
{
    const Model *model = listing->page->model;
    size_t targets = MAX(model->targets.count, 1);
    size_t most = model->rules.count <= MOST_RULES ? MOST_RULES : MAX(MOST_RULES / targets, 1);
    size_t proved = model->rules.count <= MOST_PROOFS ? most : MAX(MOST_PROOFS / targets, 1);
    for (size_t start = 0, end; start < model->rules.count; start = end) {
        const LearnedRule *rules = &model->rules.items[start];
        end = page_rules_end(listing->page, start);
        if (!prove_rules(listing, rules, MIN(end - start, proved)))
            return false;
        for (size_t i = 0; i < MIN(end - start, most); i++)
            draw_rule(listing, &rules[i]);
    }
    return true;
}

/* Without the predicates that they name, of which there may be hundreds. */
static void draw_semantics(const Page *page, Text *out)
{
    for (size_t i = 0; i < MIN(page->model->semantics.count, MOST_SEMANTICS); i++) {
        Semantics semantics = page->model->semantics.items[i];
        Text text = {.arena = page->arena};
        semantics.count = semantics.count > MOST_SEMANTICS ? 0 : semantics.count;
        print_semantics(&text, page->symbols, &semantics);
        text_puts(out, "<p>");
        html_code(out, text.bytes);
        text_puts(out, "</p>\n");
    }
}

bool draw_rules(const Page *page, Text *out)
{
    const Model *model = page->model;
    if (model->rules.count == 0)
        return true;
    Listing listing = {page, out,
                       .premises = engine_fork(page->engine, page_premises(page), page->arena)};
    for (size_t i = 0; i < model->rules.count; i++)
        listing.weighted |= model->rules.items[i].clause->weight.kind != WEIGHT_NONE;
    text_puts(out, "<p class=\"note\">A rule is right for each positive training example that it "
                   "reaches, and wrong for each negative one or rival. Open a rule for a proof; "
                   "click a heading to sort.</p>\n");
    draw_semantics(page, out);
    if (model->rules.count > FEW_RULES)
        text_puts(out, "<input type=\"search\" placeholder=\"Filter the rules\">\n");
    text_printf(out,
                "<div class=\"scroll\"><table class=\"sortable\">\n<thead><tr>"
                "<th class=\"left\">rule</th>%s<th>right</th><th>wrong</th><th>precision</th>"
                "</tr></thead>\n<tbody>\n",
                listing.weighted ? "<th>weight</th>" : "");
    if (!draw_targets(&listing))
        return false;
    text_puts(out, "</tbody></table></div>\n");
    if (listing.shown < model->rules.count) {
        text_puts(out, "<p class=\"note\">These are the most important of each target. "
                       "<code>save rules</code> writes ");
        html_count(out, model->rules.count - listing.shown);
        text_puts(out, " more.</p>\n");
    }
    return true;
}
