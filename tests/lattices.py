"""Random lattices, and the plainest way to list what a lattice holds."""

import random
from collections import defaultdict

from ncode.lattice.formats.inputs import read_inputs
from ncode.lattice.lattice import Arc
from ncode.lattice.normal import normalise

ODD_WORDS = ["|||", "|", "[x]", "[]", "(((", "<s>", "</s>", "<unk>", "<eps>", "&amp;", '"', "\\", "a¹", "a_1", "#"]
ODD_WORDS += ["<script>", "'", "*EPS*", "\\N", "7", "钱", "{", "),("]


def random_graph(seed, words="abcd", states=6, width=1):
    """Arcs from state 0 to the last, with dead ends. Scores are eighths, which every format holds exactly."""
    chance = random.Random(seed)
    last = chance.randint(1, states)
    steps = [(state, min(last, state + chance.randint(1, 2))) for state in range(last)]
    steps += [sorted(chance.sample(range(last + 1), 2)) for _ in range(chance.randint(0, 2 * last))]
    scores = lambda: tuple(-chance.randint(1, 40) / 8 for _ in range(width))  # noqa: E731
    return [Arc(start, end, chance.choice(words), scores()) for start, end in steps], last


def random_lattice(seed, words="abcd", states=6, width=1):
    arcs, last = random_graph(seed, words, states, width)
    return normalise(arcs, 0, [(last, ())])


def walks(arcs, start=0, final=None):
    """Every path as a tuple of arcs."""
    final = max((arc.end for arc in arcs), default=0) if final is None else final
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[arc.start].append(arc)

    def onward(state):
        if state == final:
            yield ()
        for arc in leaving[state]:
            yield from ((arc, *rest) for rest in onward(arc.end))

    return list(onward(start))


def best_of(scored):
    best = {}
    for key, score in scored:
        best[key] = max(score, best.get(key, score))
    return best


def strings(arcs, start=0, final=None):
    """Each path's words, with the best score of any path that spells them."""
    paths = walks(arcs, start, final)
    return best_of((" ".join(a.word for a in path if a.word), sum(sum(a.scores) for a in path)) for path in paths)


def language(lattice):
    empty = {} if lattice.accepts_empty is None else {"": sum(lattice.accepts_empty)}
    return strings(lattice.arcs) | empty


def fst_language(fst):
    """The same, as OpenFst sees it."""
    paths = fst.paths(input_token_type=fst.input_symbols(), output_token_type=fst.output_symbols())
    return best_of((words, -float(cost)) for _, words, cost in paths.items())


def read(folder, content, input_format="auto", **options):
    path = folder / "input"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return list(read_inputs(path, input_format, **options))
