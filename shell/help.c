#include "shell/help.h"

#include "io/table_options.h"
#include "io/table_writer.h"
#include "parser/words.h"

#include <string.h>

enum { PAGE_WIDTH = 80 };

const char HELP_OVERVIEW[] =
    "Statements end with a full stop, and may take several lines:\n"
    "  parent(ann, bob).                             a fact\n"
    "  child(X, Y) :- parent(Y, X).                  a rule\n"
    "  ?- child(Who, ann).                           a question\n"
    "  pos(uncle(al, bob)).  learn uncle/2.          an example, and rules for it\n"
    "Tab completes. Ctrl-C drops the line, or stops the work and keeps the session.\n\n";

const Topic TOPICS[] = {
    {"facts terms symbols numbers retract",
     "A fact states that a predicate holds of some constants.\n"
     "  lives(ann, 'New York').  age(ann, 41).  digit(0..9).\n"
     "  retract lives(ann, _).        removes the stated facts that match\n"
     "Names that begin with a capital or _ are variables. Quotes only spell: ann and\n"
     "\"ann\" are one constant. There are no compound terms. % begins a comment.\n",
     ""},
    {"rules not negation recursion",
     "A rule derives its head wherever every literal of its body holds.\n"
     "  reach(X, Z) :- reach(X, Y), edge(Y, Z).\n"
     "  root(X) :- node(X), not edge(_, X).\n"
     "The order of rules and literals never matters. Each variable must be bound by\n"
     "an atom, by `X = ...` or by `X in ...`.\n",
     ""},
    {"arithmetic comparisons functions in",
     "  cost(X, C) :- price(X, P), P > 0, C = P * 1.2.\n"
     "Compare with  = != < <= > >=  and with  X in 1..5  or  X in {a, b}.\n"
     "Compute with  + - * / // mod  and the functions of numbers\n"
     "  abs sign min max floor ceil ceiling truncate round sqrt exp log pow gcd\n"
     "and of text\n"
     "  concat length upper lower trim substring index_of contains starts_with\n"
     "  ends_with replace split to_number to_symbol type_of\n"
     "Overflow and division by zero are errors.\n",
     ""},
    {"aggregates count sum min max mean",
     "  fanout(X, N) :- node(X), N = count { edge(X, _) }.\n"
     "  total(S) :- S = sum { P : price(_, P) }.      also min, max and mean\n"
     "A variable that occurs outside the braces too groups the rows.\n",
     ""},
    {"questions query ?-",
     "  ?- reach(a, X), X != a.\n"
     "prints a line for each answer, in order; answers with scores come best first.\n"
     "Without variables it prints true or false. It computes only what it needs.\n",
     ""},
    {"why proof",
     "  why reach(a, d).              a proof, down to stated facts\n"
     "  why not reach(d, a).          rule by rule, the literal that fails\n"
     "  why reach(a, d) with format = dot.            for Graphviz\n",
     "format depth"},
    {"constraints check",
     "A constraint is a body that must never hold.\n"
     "  :- edge(X, X).\n"
     "  check.                        lists the bindings that violate each\n"
     "`learn` and `models` respect constraints too.\n",
     ""},
    {"show",
     "  show predicates.              each with its numbers of facts and rules\n"
     "  show rules.  show rules reach/2.\n"
     "  show templates.               each hole's candidates\n"
     "  show holes.                   their weights, after `learn`\n"
     "  show matrices.                the ground program as Q, D and C\n",
     ""},
    {"load data tensors triples popper",
     "  load edge/2 from \"edge.tsv\".                  CSV, TSV or JSON Lines, or .gz\n"
     "  load person/2 from \"people.csv\" with columns = [name, age].\n"
     "  load triples from \"test.txt\" as test.         as examples of that split\n"
     "  load popper from \"trains\".                    bk.pl, exs.pl and bias.pl\n"
     "  load tensors from \"images.gz\" with prefix = train.\n"
     "  load weights from \"net.safetensors\" with network = net.\n"
     "  load rules from \"rules-100\".                  of AnyBURL or AMIE\n",
     TABLE_KEYS " prefix scores size channels extension network semantics"},
    {"save",
     "  save reach/2 to \"reach.csv\".\n"
     "  save rules to \"model.dlp\".                    what was learned, to include\n"
     "  save predictions to \"new.tsv\" with top = 10.\n"
     "  save triples to \"graph.tsv\".\n"
     "  save matrices to \"folder\".\n",
     TABLE_WRITER_KEYS " top queries"},
    {"include use modules",
     "  include \"background.pl\".                      runs more statements\n"
     "  include \"more.pl\" as test.                    its examples join that split\n"
     "  use graph.                                    a module of the standard library\n"
     "The modules are graph, math, string, templates and grammar.\n"
     "A path is looked up here, beside the script, and in each folder of -I.\n",
     ""},
    {"semantics weights scores probability",
     "  0.8 :: friend(ann, bob).\n"
     "  ? :: smokes(X) :- friend(X, Y), smokes(Y).    a weight to learn\n"
     "  0.3 :: colour(b, red); 0.7 :: colour(b, blue).\n"
     "  semantics sum_product for smokes/1 with steps = 3.\n"
     "Scores combine by max_product unless told otherwise: sum_product, vote,\n"
     "logistic, max_min, lukasiewicz, lnn or probability.\n",
     "steps distinct bias"},
    {"templates template holes where",
     "A hole stands for a predicate, and `learn` fills it.\n"
     "  uncle(X, Y) :- ?a(X, Z), ?b(Z, Y) where ?b in {mother, inverse child}.\n"
     "  template chain: ?h(X, Z) :- ?p(X, Y), ?q(Y, Z).       for `using chain`\n",
     ""},
    {"examples pos neg test valid",
     "  pos(even(2)).  neg(even(3)).                  for training\n"
     "  test pos(even(12)).  valid neg(even(9)).      held out\n"
     "  pos(churn(C)) :- account(C, closed).          from a rule\n"
     "Examples are not facts: questions do not see them.\n",
     ""},
    {"learn methods using report",
     "  learn grandparent/2.          from its templates, or else with none\n"
     "  learn even/1, odd/1 using chain with rules = 4.\n"
     "  learn all with seconds = 60, report = \"model.html\".\n"
     "prints the rules that it finds, and adds them to the program. Ctrl-C keeps the\n"
     "best so far. The methods are fill, perceptron, paths, neural_lp, max_neural_lp,\n"
     "lnn and ntp; each takes some of the options: see METHODS in `man 5 dlp`.\n",
     "method seed seconds report epochs rate batch rules depth semantics negatives literals "
     "recursion effort descent refine shape alpha beta constants against threshold top_k all_paths "
     "restarts loss shift temperature"},
    {"evaluate",
     "  evaluate all.                 every predicate with test examples\n"
     "  evaluate even/1 on valid.\n"
     "gives accuracy, F1 and AUC-PR, or without negative examples MRR and Hits@k.\n",
     "negatives"},
    {"predict",
     "  predict speaks(ann, L) with top = 5.\n"
     "lists the best-scoring facts that are not stated.\n",
     "top"},
    {"neural network layers",
     "  network net = [linear(64), relu, linear(10)].\n"
     "  neural digit/2 = net over 0..9.\n"
     "The first argument is a constant with a tensor: see :help load. `learn` trains\n"
     "the networks that its target depends on. The layers are input, linear, conv,\n"
     "maxpool, relu, tanh, sigmoid, dropout and scale.\n",
     ""},
    {"models",
     "  models.                       the stable models, stratified or not\n"
     "  models with kind = supported, limit = 5.\n",
     "kind limit show"},
    {"foreign",
     "  foreign hypot(float, float) -> float from \"libm.so.6\".\n"
     "makes a C function one of the language's. The types are int, int32, float, bool\n"
     "and symbol.\n",
     ""},
    {NULL, NULL, NULL}};

const Topic *topic_find(const char *name)
{
    for (const Topic *topic = TOPICS; topic->names; topic++)
        if (words_find(topic->names, name, strcspn(name, " .")) >= 0)
            return topic;
    return NULL;
}

/* Adds a word to the last line of `out`, or to a new one if it would not fit. */
static void fill(Text *out, const char *word, size_t length)
{
    const char *end = strrchr(out->bytes, '\n');
    size_t column = strlen(end ? end + 1 : out->bytes);
    text_puts(out, column + 1 + length > PAGE_WIDTH ? "\n  " : " ");
    text_append(out, word, length);
}

void print_topic(Text *out, const Topic *topic)
{
    text_puts(out, topic->text);
    if (!*topic->options)
        return;
    text_puts(out, "Options after `with`:");
    for (const char *word = topic->options; *word; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        fill(out, word, length);
        word += length;
    }
    text_putc(out, '\n');
}

void print_topic_names(Text *out)
{
    text_puts(out, "Topics for :help:");
    for (const Topic *topic = TOPICS; topic->names; topic++)
        fill(out, topic->names, strcspn(topic->names, " "));
    text_putc(out, '\n');
}
