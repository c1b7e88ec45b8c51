"""The stages that train `ncode+neural`: those of the tuple system, then a chain of rounds for the networks."""

from __future__ import annotations

import math
from dataclasses import replace

from ncode.corpus.bitext import Arrays, Bitext
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.decoder.constraints import ConstrainedSentence
from ncode.execution.runner import Runner, Stored
from ncode.lattice.lattice import Lattice
from ncode.lattice.pruning import best_path
from ncode.neural.examples import Examples
from ncode.neural.export import export_networks
from ncode.neural.schedule import Schedule, affordable_words, make_lexicon
from ncode.neural.settings import NeuralSettings
from ncode.settings.schema import Settings
from ncode.text.symbols import symbol_of
from ncode.training.corpus import Corpus
from ncode.training.tuple_training import cut_into_tuples, train_tuples
from ncode.tuples.settings import TupleSettings
from ncode.tuples.unfolding import Unfolded

STAGE = "networks"
PATIENCE = 2  # rounds without a better held-out loss
FEWEST_DEV_PAIRS = 30


def train_neural(corpus: Corpus, settings: Settings, runner: Runner) -> dict[str, Stored]:
    parts = train_tuples(corpus, settings, runner)
    if "networks" in corpus.earlier_parts:  # they know a tuple by its words, so they fit any inventory
        return parts | {"networks": corpus.earlier_parts["networks"]}
    given = settings.section(NeuralSettings)
    neural = replace(given, beam=NeuralSettings.beam, nbest=NeuralSettings.nbest)  # these do not shape the networks
    pairs, _, numbered = cut_into_tuples(corpus, settings.section(TupleSettings), runner)
    shards = _affordable([(*pair, numbers) for pair, numbers in zip(pairs, numbered, strict=True)], neural)
    examples, dev = runner.run(STAGE, _examples, shards), runner.store(_dev_examples(corpus))
    lexicon = runner.run(STAGE, _lexicon, examples, corpus.source, corpus.target)
    checkpoint = _best_round(runner, (examples, dev), lexicon, parts["tuples"], neural, settings.seed)
    return parts | {"networks": runner.run(STAGE, export_networks, checkpoint, lexicon)}


def _dev_examples(corpus: Corpus) -> Arrays:
    """The tuning set in the model's numbers, or nothing if it is too small to judge by."""
    sources, targets = [], []
    for source, references in zip(corpus.dev.sources, corpus.dev.references, strict=True) if corpus.dev else ():
        words = [arc.word for arc in best_path(source)] if isinstance(source, Lattice) else source.words
        lexical = source.lexical if isinstance(source, ConstrainedSentence) else ()
        symbols = {words[place]: symbol_of(kind, words[place]) for place, _, kind in lexical if kind}
        if words and references[0]:
            sources.append(corpus.source.encode(symbols.get(word, word) for word in words))
            targets.append(corpus.target.encode(symbols.get(word, word) for word in references[0]))
    return vars(Examples.unaligned(sources, targets)) if len(sources) >= FEWEST_DEV_PAIRS else {}


def _affordable(
    shards: list[tuple[Stored, Stored, Stored]], settings: NeuralSettings
) -> list[tuple[Stored, Stored, Stored]]:
    """No more shards than there is time to read once, from all over the corpus."""
    words = sum(len(shard[0].load()[f"{side}.words"]) for shard in shards for side in ("source", "target")) / 2
    count = min(math.ceil(len(shards) * affordable_words(settings) / words), len(shards))
    return [shards[number * len(shards) // count] for number in range(count)]


def _best_round(
    runner: Runner, texts: tuple[Stored, Stored], lexicon: Stored, tuples: Stored, settings: NeuralSettings, seed: int
) -> Stored:
    """Each round is a stage, so a training that was killed goes on after the last that it finished."""
    rounds = _schedule(texts[0].load(), texts[1].load(), settings, seed).rounds
    last = best = runner.store({})
    least, best_number = math.inf, 0
    for number in range(rounds):
        last = runner.run(STAGE, _round, last, number, texts, lexicon, tuples, settings, seed)
        loss = float(last.load()["loss"][0])
        runner.progress.note(f"Networks, round {number + 1} of {rounds}" + f": held-out loss {loss:.3f}" * bool(loss))
        if loss <= least:
            best, least, best_number = last, loss, number
        elif number - best_number >= PATIENCE:
            runner.progress.note(f"The loss has stopped falling, so the networks of round {best_number + 1} are kept.")
            break
    return best


def _schedule(examples: Arrays, dev: Arrays, settings: NeuralSettings, seed: int) -> Schedule:
    return Schedule.of(Examples(**examples), Examples(**dev) if dev else None, settings, seed)


def _examples(shards: list[tuple[Arrays, Arrays, Arrays]]) -> Arrays:
    opened = [
        (Bitext.from_arrays(shard), Unfolded.from_arrays(unfolded), numbered["words"] - RESERVED)
        for shard, unfolded, numbered in shards
    ]
    return vars(Examples.of(opened))


def _lexicon(examples: Arrays, source: Vocabulary, target: Vocabulary) -> Arrays:
    return make_lexicon(Examples(**examples), source, target)


def _round(
    before: Arrays,
    number: int,
    texts: tuple[Arrays, Arrays],
    lexicon: Arrays,
    tuples: Arrays,
    settings: NeuralSettings,
    seed: int,
) -> Arrays:
    from ncode.neural.learning import learn_round

    return learn_round(before, _schedule(*texts, settings, seed), number, dict(lexicon), dict(tuples), settings)
