#include "shell/proof_graph.h"

#include "base/hash.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/json.h"
#include "shell/proof_tree.h"

typedef struct Node {
    const Proof *proof;
    uint32_t depth;
    uint32_t step_count; /* 0 where the proof is cut */
} Node;

typedef struct Graph {
    const Symbols *symbols;
    Vec(Node) nodes; /* breadth first */
    Map numbers;     /* from the address of a proof */
    Text label;      /* for one use at a time */
} Graph;

static void add_node(Graph *graph, const Proof *proof, uint32_t depth, uint32_t limit)
{
    Arena *arena = graph->label.arena;
    uint32_t *number = map_at(arena, &graph->numbers, (uintptr_t)proof);
    if (*number != NONE)
        return;
    *number = (uint32_t)graph->nodes.count;
    vec_push(arena, &graph->nodes, (Node){proof, depth, depth < limit ? proof->step_count : 0});
}

static Graph graph_of(Session *session, const Proof *proof, uint32_t limit)
{
    Graph graph = {.symbols = session->context->symbols, .label.arena = session->scratch};
    add_node(&graph, proof, 0, limit);
    for (size_t next = 0; next < graph.nodes.count; next++) {
        Node node = graph.nodes.items[next];
        for (uint32_t i = 0; i < node.step_count; i++) {
            const ProofStep *step = &node.proof->steps[i];
            for (uint32_t k = 0; k < step->rule->body.count; k++)
                if (step->premises[k])
                    add_node(&graph, step->premises[k], node.depth + 1, limit);
        }
    }
    return graph;
}

static uint32_t number_of(const Graph *graph, const Proof *proof)
{
    return map_get(&graph->numbers, (uintptr_t)proof);
}

static Text *new_label(Graph *graph)
{
    text_truncate(&graph->label, 0);
    return &graph->label;
}

static const char *rule_label(Graph *graph, const ProofStep *step)
{
    print_clause(new_label(graph), graph->symbols, clause_source(step->rule));
    return text_string(&graph->label);
}

static const char *condition_label(Graph *graph, const ProofStep *step, uint32_t index)
{
    print_condition(new_label(graph), graph->symbols, step, index);
    return text_string(&graph->label);
}

static void print_step_json(Graph *graph, Text *out, const ProofStep *step, bool scored)
{
    json_open(out, '{');
    json_key(out, "rule");
    json_string(out, rule_label(graph, step));
    if (scored) {
        json_key(out, "share");
        json_number(out, step->share);
    }
    json_key(out, "premises");
    json_open(out, '[');
    for (uint32_t i = 0; i < step->rule->body.count; i++)
        if (step->premises[i])
            json_number(out, number_of(graph, step->premises[i]));
    json_close(out, ']');
    json_key(out, "conditions");
    json_open(out, '[');
    for (uint32_t i = 0; i < step->rule->body.count; i++)
        if (!step->premises[i])
            json_string(out, condition_label(graph, step, i));
    json_close(out, ']');
    json_close(out, '}');
}

static void print_node_json(Graph *graph, Text *out, Node node)
{
    const Proof *proof = node.proof;
    print_fact(new_label(graph), graph->symbols, proof->predicate, proof->row);
    json_open(out, '{');
    json_key(out, "fact");
    json_string(out, text_string(&graph->label));
    json_key(out, "stated");
    json_flag(out, proof->stated);
    if (proof->scored) {
        json_key(out, "score");
        json_number(out, proof->score);
    }
    json_key(out, "steps");
    json_open(out, '[');
    for (uint32_t i = 0; i < node.step_count; i++)
        print_step_json(graph, out, &proof->steps[i], proof->scored);
    json_close(out, ']');
    uint32_t omitted = proof->omitted + proof->step_count - node.step_count;
    if (omitted > 0) {
        json_key(out, "omitted");
        json_number(out, omitted);
    }
    json_close(out, '}');
}

bool print_proof_json(Session *session, Text *out, const Proof *proof, uint32_t depth)
{
    Graph graph = graph_of(session, proof, depth);
    json_open(out, '[');
    for (size_t i = 0; i < graph.nodes.count; i++) {
        print_node_json(&graph, out, graph.nodes.items[i]);
        if (!session_spill(session, out))
            return false;
    }
    json_close(out, ']');
    return true;
}

static const char DOT_HEADING[] = "digraph proof {\n"
                                  "  rankdir = BT;\n"
                                  "  node [shape = box, fontname = \"Helvetica\"];\n";

/* Ends the line of a node. Graphviz reads entities in a label, as well as backslashes. */
static void print_attributes(Text *out, const char *label, const char *more)
{
    text_puts(out, " [label = \"");
    for (; *label; label++) {
        if (*label == '"' || *label == '\\')
            text_putc(out, '\\');
        text_putc(out, *label);
        if (*label == '&')
            text_puts(out, "amp;");
    }
    text_printf(out, "\"%s];\n", more);
}

static void print_step_dot(Graph *graph, Text *out, uint32_t fact, uint32_t index)
{
    const Proof *proof = graph->nodes.items[fact].proof;
    const ProofStep *step = &proof->steps[index];
    text_printf(out, "  r%u_%u", fact, index);
    print_attributes(out, rule_label(graph, step), ", shape = plaintext, fontsize = 11");
    text_printf(out, "  r%u_%u -> f%u", fact, index, fact);
    if (proof->scored) {
        print_score(new_label(graph), step->share);
        print_attributes(out, text_string(&graph->label), "");
    } else {
        text_puts(out, ";\n");
    }
    for (uint32_t i = 0; i < step->rule->body.count; i++) {
        if (step->premises[i]) {
            text_printf(out, "  f%u", number_of(graph, step->premises[i]));
        } else {
            text_printf(out, "  c%u_%u_%u", fact, index, i);
            print_attributes(out, condition_label(graph, step, i), ", style = dashed");
            text_printf(out, "  c%u_%u_%u", fact, index, i);
        }
        text_printf(out, " -> r%u_%u [arrowhead = none];\n", fact, index);
    }
}

void print_proof_dot(Session *session, Text *out, const Proof *proof, uint32_t depth)
{
    Graph graph = graph_of(session, proof, depth);
    text_puts(out, DOT_HEADING);
    for (uint32_t fact = 0; fact < graph.nodes.count; fact++) {
        Node node = graph.nodes.items[fact];
        text_printf(out, "  f%u", fact);
        print_conclusion(new_label(&graph), graph.symbols, node.proof);
        print_attributes(out, text_string(&graph.label),
                         node.proof->stated ? ", style = filled" : ", style = rounded");
        for (uint32_t i = 0; i < node.step_count; i++)
            print_step_dot(&graph, out, fact, i);
    }
    text_puts(out, "}\n");
}

void print_remark_dot(Text *out, const char *remark)
{
    text_printf(out, "%s  f0", DOT_HEADING);
    print_attributes(out, remark, ", style = dashed");
    text_puts(out, "}\n");
}
