#!/usr/bin/env python3
"""Trains LeNet through rules on the tasks of Takemura and Inoue (2024), and tests it on single images.

DATA holds the folders mnist/ and operators/, each with gzipped IDX files: train-images-*, train-labels-*, and the
same for t10k or test. No image's own label reaches the learner. Times are those of the whole process that trains.
"""

from __future__ import annotations

import argparse
import gzip
import operator
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import mean

from harness import Run, dlp, measure, print_table

Image = tuple[str, int]  # its constant and its class
OPERATORS = {"plus": operator.add, "minus": operator.sub, "times": operator.mul}
LENET = "conv(6, 5), maxpool(2), relu, conv(16, 5), maxpool(2), relu, linear(120), relu, linear(84), relu"

SUM = "t(A, B, S) :- class(A, X), class(B, Y), S = X + Y."
SUM_OF_TENS = "t(A, B, C, D, S) :- class(A, W), class(B, X), class(C, Y), class(D, Z), S = 10 * (W + Y) + X + Z."
APPLY = """
step(plus, A, B, A + B) :- A in -9..81, B in 0..9.
step(minus, A, B, A - B) :- A in -9..81, B in 0..9.
step(times, A, B, A * B) :- A in -9..81, B in 0..9.
t(I, J, A, B, C, R) :- class(I, P), class(J, Q), step(P, A, B, T), step(Q, T, C, R).
"""
CARRY = """
adder(C, X, Y, S mod 10, S // 10) :- C in 0..1, X in 0..9, Y in 0..9, S = C + X + Y.
carry(E, 0, 0) :- column(E, 0, _, _, _).
carry(E, I + 1, D) :- carry(E, I, C), column(E, I, A, B, R), adder(C, X, Y, R, D), class(A, X), class(B, Y).
t(E, C) :- carry(E, N, C), length(N).
"""

# Prints the CPU seconds that an epoch of 30,000 sums would take, going by a part of one.
TORCH = """
import sys, time, torch
from torch import nn
torch.set_num_threads(1)
batch, sums = map(int, sys.argv[1:])
net = nn.Sequential(nn.Conv2d(1, 6, 5), nn.MaxPool2d(2), nn.ReLU(), nn.Conv2d(6, 16, 5), nn.MaxPool2d(2), nn.ReLU(),
                    nn.Flatten(), nn.Linear(256, 120), nn.ReLU(), nn.Linear(120, 84), nn.ReLU(), nn.Linear(84, 10))
adam = torch.optim.Adam(net.parameters(), 0.001)
heads = nn.functional.one_hot((torch.arange(10)[:, None] + torch.arange(10)).flatten()).float()
images, labels = torch.rand(sums // batch, 2 * batch, 1, 28, 28), torch.randint(19, (sums // batch, batch, 1))
for step, (pairs, answers) in enumerate(zip(images, labels)):
    if step == 5:
        start = time.process_time()
    digits = net(pairs).softmax(1).view(batch, 2, 10)
    scores = (digits[:, 0, :, None] * digits[:, 1, None, :]).flatten(1) @ heads
    adam.zero_grad()
    (-scores.gather(1, answers).log().mean()).backward()
    adam.step()
print((time.process_time() - start) * 30000 / ((sums // batch - 5) * batch))
"""


def example(images: Sequence[Image], *rest: int, true: bool = True) -> str:
    return f"{'pos' if true else 'neg'}(t({', '.join([*(name for name, _ in images), *map(str, rest)])}))."


def add(images: Sequence[Image], _random: Random) -> Iterator[str]:
    text, half = "".join(str(digit) for _, digit in images), len(images) // 2
    yield example(images, int(text[:half]) + int(text[half:]))


def rows_and_columns(grid: Sequence[Image]) -> list[Sequence[Image]]:
    return [grid[:2], grid[2:], grid[::2], grid[1::2]]


def add_in_grid(images: Sequence[Image], random: Random) -> Iterator[str]:
    for pair in rows_and_columns(images):
        yield from add(pair, random)


def apply_in_grid(images: Sequence[Image], random: Random) -> Iterator[str]:
    a, b, c = random.choices(range(10), k=3)
    for pair in rows_and_columns(images):
        first, second = (list(OPERATORS.values())[label] for _, label in pair)
        yield example(pair, a, b, c, second(first(a, b), c))


def ask_for_member(images: Sequence[Image], random: Random) -> Iterator[str]:
    digit = random.randrange(10)
    yield example(images, digit, true=digit in (label for _, label in images))


def add_in_columns(images: Sequence[Image], random: Random) -> Iterator[str]:
    name, carry = f"sum{random.getrandbits(64)}", 0
    for place, ((a, x), (b, y)) in enumerate(zip(images[::2], images[1::2])):
        carry, digit = divmod(x + y + carry, 10)
        yield f"column({name}, {place}, {a}, {b}, {digit})."
    yield f"pos(t({name}, {carry}))."


def member_rules(names: str) -> str:
    inputs = ", ".join(f"class({name}, _)" for name in names)
    return "\n".join(f"t({', '.join(names)}, N) :- {inputs}, class({name}, N)." for name in names)


@dataclass(frozen=True)
class Task:
    rules: str
    width: int  # images in an instance
    instances: int
    statements: Callable[[Sequence[Image], Random], Iterator[str]]
    folder: str = "mnist"
    classes: Sequence[str] = "0123456789"


TASKS = {
    "addition1": Task(SUM, 2, 30000, add),
    "addition2": Task(SUM_OF_TENS, 4, 15000, add),
    "add2x2": Task(SUM, 4, 10000, add_in_grid),
    "apply2x2": Task(APPLY, 4, 10000, apply_in_grid, "operators", list(OPERATORS)),
    "member3": Task(member_rules("ABC"), 3, 10000, ask_for_member),
    "member5": Task(member_rules("ABCDE"), 5, 10000, ask_for_member),
}


def draw(labels: bytes, count: int, random: Random) -> list[Image]:
    """Goes through the images in random orders, with those of rare classes repeated."""
    sizes = Counter(labels)
    pool = [(f"image{row}", label) for row, label in enumerate(labels)
            for _ in range(max(sizes.values()) // sizes[label])]
    return [image for _ in range(count // len(pool) + 1) for image in random.sample(pool, len(pool))][:count]


def train_and_test(task: Task, data: Path, seed: int, options: str) -> tuple[float, Run]:
    def find(pattern: str) -> Path:
        return next((data / task.folder).glob(pattern)).resolve()

    random = Random(seed)
    images = draw(gzip.decompress(find("train-labels-*").read_bytes())[8:], task.width * task.instances, random)
    statements = "\n".join(statement for at in range(0, len(images), task.width)
                           for statement in task.statements(images[at:at + task.width], random))
    with tempfile.TemporaryDirectory() as folder:
        run = dlp(f"""load tensors from "{find('train-images-*')}" with prefix = image.
            network lenet = [{LENET}, linear({len(task.classes)})].
            neural class/2 = lenet over {{{", ".join(task.classes)}}}.
            {task.rules} {statements}
            learn all with {options}. save rules to "model.dlp".""", "--seed", str(seed), folder=Path(folder))
        test = dlp(f"""include "model.dlp". load tensors from "{find('t[1e]*-images-*')}".
            load class/2 from "{find('t[1e]*-labels-*')}" as test. evaluate class/2.""", folder=Path(folder))
    return test.results("evaluate")[0]["accuracy"], run


def figures(task: Task, args: argparse.Namespace, options: str = "") -> list[float]:
    """The means of accuracy, CPU seconds and wall seconds, and the peak of memory."""
    runs = [train_and_test(task, args.data, seed, f"epochs = {args.epochs}{options}") for seed in range(args.seeds)]
    return [mean(accuracy for accuracy, _ in runs), mean(run.cpu for _, run in runs), mean(run.wall for _, run in runs),
            max(run.megabytes for _, run in runs)]


def print_figures(title: str, tasks: dict[str, Task], args: argparse.Namespace) -> None:
    rows = ((name, figures(task, args)) for name, task in tasks.items())
    print_table([title, "accuracy", "CPU s", "wall s", "MB"], ([name, f"{row[0]:.4f}", *row[1:]] for name, row in rows))


def show_tasks(args: argparse.Namespace) -> None:
    print_figures("task", {name: TASKS[name] for name in args.tasks}, args)


def show_modes(args: argparse.Namespace) -> None:
    modes = ["rules", "constraints", "both"]
    print_table(["task", *modes], ([name, *(
        f"{figures(TASKS[name], args, f', semantics = lukasiewicz, loss = {mode}')[0]:.4f}" for mode in modes)]
        for name in args.tasks))


def show_carry(args: argparse.Namespace) -> None:
    tasks = {str(length): Task(f"{CARRY} length({length}).", 2 * length, 2000, add_in_columns)
             for length in args.lengths}
    print_figures("digits, in 2,000 sums", tasks, args)


def show_torch(args: argparse.Namespace) -> None:
    found = Path(args.python).exists() and subprocess.run([args.python, "-c", "import torch"], check=False,
                                                          stderr=subprocess.DEVNULL).returncode == 0
    rows = []
    for batch, sums in (1, 1500), (32, 6400):
        ours = train_and_test(TASKS["addition1"], args.data, 0, f"epochs = 1, batch = {batch}")[1].cpu
        theirs = float(measure([args.python, "-c", TORCH, str(batch), str(sums)]).output) if found else None
        rows.append([batch, ours, theirs, theirs and theirs / ours])
    print_table(["batch", "dlp, in all: CPU s", "PyTorch, training alone: CPU s", "ratio"], rows)


def main() -> None:
    tables = {"tasks": show_tasks, "modes": show_modes, "carry": show_carry, "torch": show_torch}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--lengths", nargs="+", type=int, default=[5, 10, 15], help="of the numbers added with a carry")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--epochs", type=int, default=1)
    parser.add_argument("--python", default="/usr/bin/python3", help="one that can import torch")
    args = parser.parse_args()
    for name in args.tables:
        tables[name](args)
        print()


if __name__ == "__main__":
    main()
