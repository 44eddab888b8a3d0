"""The method `paths`, `predict`, `save predictions`, and the rule files of other systems."""

import signal
import subprocess
import unittest
from random import Random

from support import DLP, DlpTest

CHAIN = "speaks(X, Y) :- lives(X, A), language(A, Y)."
LOAD = 'load triples from "graph.tsv".\n'


def people(prefix="", count=60):
    """Everybody speaks the language of their town. Returns the facts, and six that are kept back."""
    random = Random(count)
    towns = {f"{prefix}town{i}": f"{prefix}tongue{i % 7}" for i in range(20)}
    homes = {f"{prefix}p{i}": random.choice(list(towns)) for i in range(count)}
    spoken = [(person, "speaks", towns[town]) for person, town in homes.items()]
    facts = [(town, "language", tongue) for town, tongue in towns.items()]
    return facts + [(person, "lives", town) for person, town in homes.items()] + spoken[6:], spoken[:6]


def noise(entities, count):
    random = Random(0)
    return [(f"e{random.randrange(entities)}", f"r{i % 4}", f"e{random.randrange(entities)}") for i in range(count)]


class GraphTest(DlpTest):
    def table(self, name, rows):
        self.write(name, "".join("\t".join(row) + "\n" for row in rows))

    def setUp(self):
        super().setUp()
        facts, self.missing = people()
        self.table("graph.tsv", facts)
        self.table("test.tsv", self.missing)

    def learned(self, text, *flags):
        return [result for result in self.results(text, *flags) if "learn" in result][-1]["rules"]

    def mrr(self, text, examples="test.tsv"):
        return self.results(f'{text}\nload triples from "{examples}" as test.\nevaluate all.')[-1]["mrr"]


class Paths(GraphTest):
    def test_finds_the_chain_and_counts_it(self):
        first = self.learned(LOAD + "learn speaks/2.")[0]
        self.assertEqual((first["rule"], first["wrong"]), (CHAIN, 0))
        self.assertEqual(first["right"], 54 - 5)  # a tenth is set aside to validate

    def test_a_saved_model_gives_the_same_scores(self):
        question = "?- speaks(X, Y)."
        before = self.answers(f'{LOAD}learn all.\nsave rules to "model.dlp".\n{question}')
        self.assertEqual(before, self.answers(f'{LOAD}include "model.dlp".\n{question}'))

    def test_a_saved_model_applies_to_other_entities(self):
        self.script(LOAD + 'learn all with constants = false.\nsave rules to "model.dlp".')
        facts, missing = people("new_", 40)
        self.table("graph.tsv", facts)
        self.table("test.tsv", missing)
        self.assertGreater(self.mrr(LOAD + 'include "model.dlp".'), 0.95)

    def test_threads_do_not_matter(self):
        self.assertEqual(*(self.learned(LOAD + "learn all.", "--threads", count) for count in (1, 3)))

    def test_rules_and_depth_are_limits(self):
        self.assertEqual([rule["rule"] for rule in self.learned(LOAD + "learn speaks/2 with rules = 1.")], [CHAIN])
        for rule in self.learned(LOAD + "learn speaks/2 with depth = 1."):
            self.assertNotIn("A", rule["rule"])

    def test_weights_can_be_kept_positive(self):
        self.table("graph.tsv", noise(30, 400))
        least = [min(rule["weight"] for rule in self.learned(f"{LOAD}learn r0/2 with depth = 2, against = {flag}."))
                 for flag in ("true", "false")]
        self.assertTrue(least[0] < 0 < least[1], least)

    def test_rules_with_constants(self):
        facts = [(f"p{i}", "job", f"job{i % 5}") for i in range(100)]
        self.table("graph.tsv", facts + [(f"p{i}", "wears", f"hat{i % 5}") for i in range(10, 100)])
        rules = [rule["rule"] for rule in self.learned(LOAD + "learn wears/2 with depth = 1.")]
        self.assertIn("wears(X, hat3) :- job(X, job3).", rules[:5])

    def test_facts_that_join_an_entity_to_itself(self):
        facts = [(f"s{i}", "kind", "school") for i in range(30)] + [(f"s{i}", "campus", f"s{i}") for i in range(1, 30)]
        self.table("graph.tsv", facts)
        self.assertEqual(self.rows(LOAD + "learn campus/2.\npredict campus(s0, X) with top = 1.")[0][0], "s0")

    def test_a_fact_is_hidden_from_its_own_proof(self):
        self.table("graph.tsv", [(f"a{i}", "r", f"b{i}") for i in range(40)])
        self.assertEqual(self.learned(LOAD + "learn all."), [])

    def test_learning_relation_by_relation(self):
        self.assertGreater(self.mrr(LOAD + "learn lives/2.\nlearn speaks/2.\nlearn language/2.\nlearn speaks/2."), 0.95)

    def test_positive_examples(self):
        facts, _ = people()
        self.table("graph.tsv", [fact for fact in facts if fact[1] != "speaks"])
        self.table("train.tsv", [fact for fact in facts if fact[1] == "speaks"])
        script = LOAD + 'load triples from "train.tsv" as train.\nlearn speaks/2 with method = paths.'
        self.assertEqual(self.learned(script)[0]["rule"], CHAIN)

    def test_negative_examples_give_a_threshold(self):
        facts, missing = people()
        self.table("graph.tsv", [fact for fact in facts if fact[1] != "speaks"])
        examples = "".join(f"{split} pos(speaks({a}, {b})). {split} neg(speaks({a}, tongue{(int(b[-1]) + 1) % 7})).\n"
                           for split, rows in (("", facts), ("test", missing)) for a, r, b in rows if r == "speaks")
        result = self.results(f"{LOAD}{examples}learn speaks/2 with method = paths.\nevaluate speaks/2.")[-1]
        self.assertEqual(result["accuracy"], 1)

    def test_no_time_still_gives_a_model(self):
        self.assertIsInstance(self.learned(LOAD + "learn all with seconds = 0.001."), list)

    def test_an_interrupt_keeps_the_model_so_far(self):
        self.table("graph.tsv", people()[0] + noise(3000, 40000))
        with subprocess.Popen([DLP, "-q", "-e", LOAD + "?- lives(p0, town99).", "-e", "learn all."], cwd=self.folder,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
            self.assertEqual(process.stdout.readline(), "false\n")
            with self.assertRaises(subprocess.TimeoutExpired):
                process.wait(0.3)
            process.send_signal(signal.SIGINT)
            process.communicate()
        self.assertEqual(process.returncode, 130)

    def test_says_what_it_leaves_out(self):
        errors = self.script(LOAD + "0.7 :: language(town1, tongue2).\nlearn speaks/2.").stderr
        self.assertIn("leave out what has scores: language/2", errors)

    def test_what_it_cannot_do(self):
        self.refused("p(a). p(b). learn p/1 with method = paths.", "between two arguments")
        self.refused(LOAD + "learn all with depth = 9.", "depth must be from 1 to 8")
        self.refused(LOAD + "learn all with semantics = max_min.", "vote")


class Predictions(GraphTest):
    RULES = "a(1, 2). a(1, 3). a(1, 4). a(5, 2). b(1, 4). r(1, 3).\n0.5 :: r(X, Y) :- a(X, Y).\n"
    LIFTED, GROUND = RULES + "0.7 :: r(X, Y) :- b(X, Y).\n", RULES + "0.7 :: r(X, Y) :- b(X, Y), X < Y.\n"

    def test_predict_leaves_out_what_is_stated(self):
        for program in (self.LIFTED, self.GROUND):
            self.assertEqual(self.rows(program + "predict r(1, Y)."), [(4, 0.7), (2, 0.5)])
            self.assertEqual(self.rows(program + "predict r(X, Y) with top = 2."), [(1, 4, 0.7), (1, 2, 0.5)])
            self.assertEqual(self.rows(program + "predict r(X, _)."), [(1, 0.7), (5, 0.5)])
            self.assertEqual(self.rows(program + "predict r(1, 3)."), [])
            self.assertEqual(self.rows(program + "predict r(1, 1 + 1)."), [(0.5,)])

    def test_predict_a_plain_predicate(self):
        self.assertEqual(self.rows("p(1). q(1). q(2). p(X) :- q(X). predict p(X)."), [(2,)])

    def test_save_the_best_for_each_head(self):
        for program in (self.LIFTED, self.GROUND):
            self.script(program + 'save predictions to "new.tsv" with top = 1.')
            self.assertEqual(self.read("new.tsv"), "1\tr\t4\t0.7\n5\tr\t2\t0.5\n")

    def test_save_for_the_test_queries(self):
        self.script(self.LIFTED + 'test pos(r(5, 2)). save predictions to "new.tsv" with queries = test.')
        self.assertEqual(self.read("new.tsv"), "5\tr\t2\t0.5\n1\tr\t2\t0.5\n")

    def test_save_another_arity(self):
        self.script('q(a). q(b). p(a). 0.25 :: p(X) :- q(X). save predictions to "new.tsv".')
        self.assertEqual(self.read("new.tsv"), "p\tb\t0.25\n")

    def test_check_reads_the_options(self):
        for statement in ("predict r(1, Y)", 'save predictions to "new.tsv"', 'load rules from "graph.tsv"'):
            self.script(f"{self.LIFTED}{statement}.", "--check")
            self.refused(f"{self.LIFTED}{statement} with tops = 1.", "tops", "--check")

    def test_nothing_to_predict_with(self):
        self.refused('p(a). save predictions to "new.tsv".', "no rules")
        self.refused(self.LIFTED + "predict r(1, Y) with top = 0.", "top")


class Exchange(GraphTest):
    ANYBURL = ("4\t3\t0.75\th(X,Y) <= b(X,A), c(Y,A)\n" "10\t5\t0.5\th(X,Paris,_(Texas)) <= b(X,7)\n"
               "8\t2\t0.25\th(007,Y) <= c(A,Y)\n" "5\t1\t0.2\th(X,me_myself_i) <= b(X,A)\n")

    def loaded(self, content, facts=""):
        self.write("rules.txt", content)
        self.script(f'{facts}load rules from "rules.txt".\nsave rules to "model.dlp".')
        return [line.split("  %")[0] for line in self.read("model.dlp").splitlines() if line and line[0] != "%"]

    def test_anyburl(self):
        self.assertEqual(self.loaded(self.ANYBURL + "9\t1\t0.1\th(X,c) <= \n"), [
            "semantics max_product for h/2 with steps = 1, distinct = true.", "0.75 :: h(X, Y) :- b(X, Z), c(Y, Z).",
            "0.5 :: h(X, 'Paris,_(Texas)') :- b(X, 7).", "0.25 :: h('007', X) :- c(_, X).",
            "0.2 :: h(X, X) :- b(X, _)."])

    def test_amie(self):
        text = ("Loading files...\nRule\tHead Coverage\tStd Confidence\tPCA Confidence\tPositive Examples\tBody size\n"
                "?b  <child>  ?a   => ?a  <parent>  ?b\t0.5\t0,4\t0,8\t4\t10\t5\t?a\n"
                "?a  <born>  <oslo>  ?a  likes  ?b   => ?a  <parent>  ?b\t0.1\t0.3\t-inf\t3\t10\n2 rules mined.\n")
        self.assertEqual(self.loaded(text), [
            "semantics max_product for parent/2 with steps = 1.", "0.8 :: parent(X, Y) :- child(Y, X).",
            "0.3 :: parent(X, Y) :- born(X, oslo), likes(X, Y)."])
        self.assertIn("0.8 :: parent(X, Y) :- '<child>'(Y, X).", self.loaded(text, "'<child>'(a, b).\n"))

    def test_round_trip(self):
        self.write("rules.txt", self.ANYBURL)
        self.script('load rules from "rules.txt".\nsave rules to "again.txt" with format = anyburl.')
        self.assertEqual(self.read("again.txt"), self.ANYBURL)

    def test_learned_rules_survive_the_export(self):
        self.script(LOAD + 'learn all.\nsave rules to "rules.txt" with format = anyburl.')
        self.assertIn("49\t49\t1\tspeaks(X,Y) <= lives(X,A), language(A,Y)\n", self.read("rules.txt"))
        self.assertGreater(self.mrr(LOAD + 'load rules from "rules.txt".'), 0.9)

    def test_written_rules_are_counted(self):
        run = self.script("a(1, 2). a(1, 3). r(1, 2). 0.9 :: r(X, Y) :- a(X, Y), not r(X, _). s(X) :- a(X, _).\n"
                          'save rules to "rules.txt" with format = anyburl.')
        self.assertEqual(self.read("rules.txt"), "2\t1\t0.5\tr(X,Y) <= a(X,Y)\n")
        self.assertIn("left out 1 rule", run.stderr)

    def test_bad_files(self):
        for content, message in (("4\t3\t0.75\th(X,Y) <= b(X,Y)\n4\t3\t0.75\th(X,Y) <= b(X\n", "rules.txt:2:1"),
                                 ("4\t3\t7\th(X,Y) <= b(X,Y)\n", "confidence"), ("?a  b  => ?a  h  ?b\t1\t1\n", "AMIE"),
                                 ("h(X, Y) :- b(X, Y).\n", "include"), ("", "has no rule")):
            self.write("rules.txt", content)
            self.refused('load rules from "rules.txt".', message)


if __name__ == "__main__":
    unittest.main()
