"""The stages that train `ncode+pretrained`: those of the tuple system, and fine-tuning."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.execution.fingerprint import fingerprint
from ncode.execution.progress import Progress
from ncode.execution.runner import Runner, Stored
from ncode.formats.pairs import Pair
from ncode.pretrained.hub import Pretrained
from ncode.pretrained.masking import encode_pair, is_span
from ncode.pretrained.settings import PretrainedSettings
from ncode.settings.schema import Settings
from ncode.systems.pretrained_family import NETWORK, SUBWORDS, chosen_network
from ncode.text.preprocessing import Preprocessor, given_words
from ncode.text.segments import concatenate
from ncode.text.sentence import text_of
from ncode.text.tokens import WORD, Token
from ncode.training.corpus import Corpus
from ncode.training.raw_shards import unpack
from ncode.training.tuple_training import train_tuples

STAGE = "fine-tuning"
LONGEST_EXAMPLE = 128  # subwords of a side
#: Of a larger corpus the network sees a sample, as there is no time to read more. A GPU reads more by this factor.
PAIRS_PER_MINUTE, GPU_FACTOR = 5000, 30


@dataclass(frozen=True)
class _Place:
    """Where fine-tuning works. None of it shapes the result."""

    network: Pretrained = field(compare=False)
    checkpoint: Path = field(compare=False)
    progress: Progress = field(compare=False)


def train_pretrained(corpus: Corpus, settings: Settings, runner: Runner) -> dict[str, Stored]:
    parts = train_tuples(corpus, settings, runner)
    if NETWORK in corpus.earlier_parts:
        return parts | {name: corpus.earlier_parts[name] for name in (NETWORK, SUBWORDS)}
    network = chosen_network(corpus.inputs, settings)
    own = replace(settings.section(PretrainedSettings), model="", beam=1, insistence=0)  # these do not shape the result
    kept = np.concatenate([shard.load()["numbers"] for shard in corpus.shards])  # not those set aside for tuning
    spans = settings["faithful.verbatim"], settings["faithful.pattern"]
    given = corpus.raw, kept, corpus.text, spans, own, settings.seed, network.files(), tuple(network.subwords.frame)
    place = _Place(network, runner.cache.folder / f"{fingerprint(given)}.checkpoint", runner.progress)
    return parts | dict(zip((SUBWORDS, NETWORK), runner.stream(STAGE, _fine_tuned, place, *given), strict=True))


def _fine_tuned(
    place: _Place,
    raw: Sequence[Stored],
    kept: Sequence[int],
    text: Stored,
    spans: tuple[bool, str],
    settings: PretrainedSettings,
    seed: int,
    *_: object,
) -> Iterator[Arrays]:
    from ncode.pretrained.export import export
    from ncode.pretrained.finetuning import Learner, device_of, fine_tune

    device = device_of(settings.device)
    affordable = settings.minutes * PAIRS_PER_MINUTE * (settings.threads if device.type == "cpu" else GPU_FACTOR)
    wanted = set(np.random.default_rng(seed).permutation(kept)[: int(np.ceil(affordable))].tolist())
    pairs = [pair for shard in raw for pair in unpack(shard.load()) if pair.number in wanted]
    sentences = list(_sentences(pairs, Preprocessor.from_bytes(text.load()["json"].data), spans))
    subwords = place.network.subwords.extended(t.text for _, target in sentences for t in target if not is_span(t))
    prefix, start, end = subwords.frame
    encoded = filter(None, (encode_pair(source, target, subwords) for source, target in sentences))
    examples = {
        ((*prefix, *source, end), (*start, *target, end)): None
        for source, target in encoded
        if max(len(source), len(target)) < LONGEST_EXAMPLE
    }
    if len(examples) < len(sentences) / 2:
        place.progress.warn("the pretrained model cannot spell most of the pairs; choose one that knows both languages")
    learner = Learner(place.network.load(), subwords.stand_ins()).to(device)
    if examples:
        fine_tune(learner, list(examples), settings, seed, place.checkpoint, place.progress.note)
    yield {name: np.frombuffer(data, np.uint8) for name, data in subwords.to_arrays().items()}
    yield export(learner)
    place.checkpoint.unlink(missing_ok=True)


def _sentences(
    pairs: Sequence[Pair], preprocessor: Preprocessor, spans: tuple[bool, str]
) -> Iterator[tuple[Sequence[Token], ...]]:
    """A pair is cut into its sentences if both sides have equally many, as the network will get them one by one."""
    source, target = (preprocessor.segmenter(side, *spans) for side in ("source", "target"))
    for items in dict.fromkeys((pair.source, pair.target) for pair in pairs):
        if preprocessor.tokenized:
            yield tuple([Token(word, WORD, " ", word) for word in given_words(item)] for item in items)
            continue
        texts = list(map(text_of, items))
        sides = source.line(texts[0], texts[1]).segments, target.line(texts[1], texts[0]).segments
        if len(sides[0]) == len(sides[1]):
            yield from ((one.tokens, other.tokens) for one, other in zip(*sides, strict=True))
        else:
            yield tuple(concatenate(side).tokens for side in sides)
