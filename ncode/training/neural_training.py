"""The stages that train `ncode+neural`: those of the tuple system, then a chain of rounds for the networks."""

from __future__ import annotations

import math
from dataclasses import replace

from ncode.corpus.bitext import Arrays, Bitext
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.execution.runner import Runner, Stored
from ncode.neural.examples import Examples
from ncode.neural.export import export_networks
from ncode.neural.schedule import Schedule, affordable_words, make_lexicon
from ncode.neural.settings import NeuralSettings
from ncode.settings.schema import Settings
from ncode.training import tuple_stages
from ncode.training.corpus import Corpus
from ncode.training.tuple_training import _unfold, train_tuples
from ncode.tuples.settings import TupleSettings
from ncode.tuples.unfolding import Unfolded

STAGE = "networks"
PATIENCE = 3  # rounds without a better held-out loss


def train_neural(corpus: Corpus, settings: Settings, runner: Runner) -> dict[str, Stored]:
    parts = train_tuples(corpus, settings, runner)
    given = settings.section(NeuralSettings)
    neural = replace(given, beam=NeuralSettings.beam, nbest=NeuralSettings.nbest)  # these do not shape the networks
    shards = _affordable(_cut_into_tuples(corpus, settings, runner), neural)
    examples = runner.run(STAGE, _examples, shards)
    lexicon = runner.run(STAGE, _lexicon, examples, corpus.source, corpus.target)
    checkpoint = _best_round(runner, examples, lexicon, parts["tuples"], neural, settings.seed)
    return parts | {"networks": runner.run(STAGE, export_networks, checkpoint, lexicon)}


def _cut_into_tuples(corpus: Corpus, settings: Settings, runner: Runner) -> list[tuple[Stored, Stored, Stored]]:
    tuples = settings.section(TupleSettings)
    links = runner.count("lexicon", tuple_stages.count_links, corpus.shards)
    lexicon = runner.run("lexicon", tuple_stages.pair_counts, links, len(corpus.source), len(corpus.target))
    pairs = list(zip(corpus.shards, _unfold(corpus, lexicon, tuples, runner), strict=True))
    counts = runner.count("tuples", tuple_stages.count_tuples, pairs)
    inventory = runner.run("tuples", tuple_stages.inventory, counts, lexicon, tuples.choices)
    numbered = runner.map("tuples", tuple_stages.number_tuples, pairs, inventory)
    return [(*pair, numbers) for pair, numbers in zip(pairs, numbered, strict=True)]


def _affordable(
    shards: list[tuple[Stored, Stored, Stored]], settings: NeuralSettings
) -> list[tuple[Stored, Stored, Stored]]:
    """No more shards than there is time to read once, from all over the corpus."""
    words = sum(len(shard[0].load()[f"{side}.words"]) for shard in shards for side in ("source", "target")) / 2
    count = min(math.ceil(len(shards) * affordable_words(settings) / words), len(shards))
    return [shards[number * len(shards) // count] for number in range(count)]


def _best_round(
    runner: Runner, examples: Stored, lexicon: Stored, tuples: Stored, settings: NeuralSettings, seed: int
) -> Stored:
    """Each round is a stage, so a training that was killed goes on after the last that it finished."""
    rounds = Schedule.of(Examples(**examples.load()), settings, seed).rounds
    last = best = runner.store({})
    least, best_number = math.inf, 0
    for number in range(rounds):
        last = runner.run(STAGE, _round, last, number, examples, lexicon, tuples, settings, seed)
        loss = float(last.load()["losses"][:2].mean())
        runner.progress.note(f"Networks, round {number + 1} of {rounds}: held-out loss {loss:.3f}")
        if loss <= least:
            best, least, best_number = last, loss, number
        elif number - best_number >= PATIENCE:
            break
    return best


def _examples(shards: list[tuple[Arrays, Arrays, Arrays]]) -> Arrays:
    opened = [
        (Bitext.from_arrays(shard), Unfolded.from_arrays(unfolded), numbered["words"] - RESERVED)
        for shard, unfolded, numbered in shards
    ]
    return vars(Examples.of(opened))


def _lexicon(examples: Arrays, source: Vocabulary, target: Vocabulary) -> Arrays:
    return make_lexicon(Examples(**examples), source, target)


def _round(
    before: Arrays, number: int, examples: Arrays, lexicon: Arrays, tuples: Arrays, settings: NeuralSettings, seed: int
) -> Arrays:
    from ncode.neural.learning import learn_round

    schedule = Schedule.of(Examples(**examples), settings, seed)
    return learn_round(before, schedule, number, dict(lexicon), dict(tuples), settings)
