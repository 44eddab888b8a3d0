"""dlp-mpi gives what dlp gives. All ranks run on this machine, over shared memory and loopback."""

import os
import random
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

from support import DLP, PATIENCE, DlpTest

DLP_MPI = DLP.with_name("dlp-mpi")
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1",
          "--mca", "btl", "self,vader", "--mca", "btl_vader_single_copy_mechanism", "none",
          "--mca", "oob_tcp_if_include", "lo", "--mca", "plm", "isolated", "--mca", "odls_base_sigkill_timeout", "0"]
# hwloc would look for X displays, and Open MPI does not free all that it allocates.
ENVIRONMENT = {**os.environ, "HWLOC_COMPONENTS": "-gl,-opencl", "LSAN_OPTIONS": "detect_leaks=0"}
LOAD = 'load triples from "train.tsv". load triples from "test.tsv" as test.\n'
CHAINS = "template chain: ?h(X, Z) :- ?p(X, Y), ?q(Y, Z). template turn: ?h(X, Y) :- ?p(Y, X).\n"
ENDLESS = "learn all with epochs = 100000000."


def family(people):
    """Triples with gaps, so that the rules for them need weights."""
    chance = random.Random(1)
    parents = [(chance.randrange(child), child) for child in range(1, people)]
    facts = [(a, "parent", b) for a, b in parents] + [(b, "child", a) for a, b in parents]
    facts += [(a, "grandparent", d) for a, b in parents for c, d in parents if b == c]
    facts += [(b, "sibling", d) for a, b in parents for c, d in parents if a == c and b != d]
    facts += [(chance.randrange(people), "knows", b) for _, b in parents]
    chance.shuffle(facts)
    return [f"p{a}\t{relation}\tp{b}\n" for a, relation, b in facts]


@unittest.skipUnless(DLP_MPI.exists() and shutil.which("mpirun.openmpi"), "needs dlp-mpi and Open MPI")
class ClusterTest(DlpTest):
    def setUp(self):
        super().setUp()
        triples = family(40)
        self.write("train.tsv", "".join(triples[30:]))
        self.write("test.tsv", "".join(triples[:30]))

    def start(self, *groups):
        """Each group is a number of ranks, the folder that they run in, and their arguments."""
        command = MPIRUN + ["--allow-run-as-root"] * (os.geteuid() == 0)
        for i, (ranks, folder, *arguments) in enumerate(groups):
            command += [":"] * (i > 0) + ["-n", str(ranks), "--wdir", self.folder / folder, DLP_MPI, "-q", *arguments]
        job = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                               encoding="utf-8", env=ENVIRONMENT)
        self.addCleanup(job.communicate)
        self.addCleanup(job.terminate)
        return job

    def finish(self, job, status=0):
        output, errors = job.communicate(timeout=PATIENCE)
        self.assertEqual(job.returncode, status, errors)
        return output, errors

    def rank_at_work(self, job, rank):
        """The process of a rank, once the script has saved "begun.tsv" and gone on."""
        deadline = time.monotonic() + PATIENCE
        while not (self.folder / "begun.tsv").exists():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)
        time.sleep(0.3)
        for child in Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split():
            if f"OMPI_COMM_WORLD_RANK={rank}".encode() in Path(f"/proc/{child}/environ").read_bytes().split(b"\0"):
                return int(child)
        self.fail(f"no rank {rank}")

    def test_any_number_of_ranks_gives_the_same_bytes(self):
        self.write("script.dlp", LOAD + CHAINS + """
            learn all using chain, turn with rules = 3. show holes. evaluate all. save rules to "fill.dlp".
            age(p1, 30). age(p2, 1.5). older(X, Y) :- parent(X, Y), age(X, A), B = A * 1.1, B > 2.
            learn all with depth = 2. evaluate all. save rules to "paths.dlp".
            save older/2 to "older.tsv". load copy/3 from "older.tsv". evaluate sibling/2.""")
        alone = self.dlp("-q", "--format", "json", "script.dlp")
        saved = {name: self.read(name) for name in ("fill.dlp", "paths.dlp", "older.tsv")}
        self.assertIn("::", saved["fill.dlp"])
        for ranks in 1, 2, 3:
            for name in saved:
                (self.folder / name).unlink()
            job = self.start((ranks, ".", "--format", "json", "script.dlp"))
            self.assertEqual(self.finish(job), (alone.stdout, alone.stderr))
            self.assertEqual({name: self.read(name) for name in saved}, saved)

    def test_exact_rules_and_invented_predicates(self):
        self.write("script.dlp", """
            next(X, Y) :- X in 0..9, Y = X + 1. back(1, 0). back(2, 1). back(3, 2). forth(0, 1). forth(1, 2).
            forth(2, 3). two(0, 2). two(1, 3). three(0, 3).
            back(X, Y) :- ?p(Y, X), ?q(Y, _). forth(X, Y) :- ?p(Y, X). two(X, Z) :- ?p(X, Y), ?q(Y, Z).
            three(X, Z) :- leap(X, Y), forth(Y, Z). leap(X, Z) :- ?p(X, Y), ?q(Y, Z) where ?p in {forth, back}.
            learn back/2, forth/2, three/2, two/2.""")
        alone = self.dlp("-q", "script.dlp")
        self.assertIn("leap(X, Z) :-", alone.stdout)
        self.assertEqual(self.finish(self.start((2, ".", "script.dlp"))), (alone.stdout, alone.stderr))

    def test_an_error_of_all_ranks_is_reported_once(self):
        _, errors = self.finish(self.start((2, ".", "-e", 'load p/1 from "absent.tsv".')), status=1)
        self.assertEqual(errors.count("error:"), 1)

    def test_only_the_leader_writes_and_it_can_go_on_alone(self):
        script = LOAD + 'save parent/2 to "copy.tsv". save matrices to "matrices". learn all with depth = 2.'
        alone = self.dlp("-q", "-e", script).stdout
        self.write("stale/train.tsv", self.read("test.tsv"))
        self.write("stale/test.tsv", self.read("test.tsv"))
        (self.folder / "empty").mkdir()
        for folder, reason in ("stale", "holds another program"), ("empty", "has stopped: cannot find"):
            before = sorted((self.folder / folder).iterdir())
            output, errors = self.finish(self.start((1, ".", "-e", script), (1, folder, "-e", script)))
            self.assertEqual(output, alone)
            self.assertIn("rank 0 goes on alone, since rank 1 " + reason, errors)
            self.assertEqual(sorted((self.folder / folder).iterdir()), before)

    def test_an_error_of_the_leader_stops_the_others(self):
        job = self.start((1, ".", "-e", "oops"), (1, ".", "-e", "n(0). n(Y) :- n(X), Y = X + 1. ?- n(X), X < 0."))
        self.assertIn("error:", self.finish(job, status=1)[1])

    def test_an_interrupt_of_one_rank_stops_all(self):
        job = self.start((2, ".", "-e", LOAD + 'save parent/2 to "begun.tsv".' + ENDLESS))
        os.kill(self.rank_at_work(job, 1), signal.SIGINT)
        self.finish(job, status=130)

    def test_a_lost_rank_leaves_the_old_model(self):
        self.write("model.dlp", "old.\n")
        job = self.start((2, ".", "-e", LOAD + f'save parent/2 to "begun.tsv". {ENDLESS} save rules to "model.dlp".'))
        os.kill(self.rank_at_work(job, 1), signal.SIGKILL)
        self.finish(job, status=128 + signal.SIGKILL)
        self.assertEqual(self.read("model.dlp"), "old.\n")
        self.assertEqual(sorted(os.listdir(self.folder)), ["begun.tsv", "model.dlp", "test.tsv", "train.tsv"])
