"""From users' files to an aligned corpus of integer shards, which are the same for every system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ncode.corpus.bitext import under_prefix
from ncode.corpus.vocabulary import Vocabulary
from ncode.errors import InputError
from ncode.execution.runner import Runner, Stored
from ncode.formats.pairs import MAX_RATIO, MAX_TRAINING_WORDS
from ncode.io.streams import name_of
from ncode.settings.sections import TextSettings, TrainingSettings
from ncode.text.preprocessing import Preprocessor
from ncode.training import encode_corpus, raw_shards
from ncode.training.alignment_stage import align_shards
from ncode.training.corpus import Corpus
from ncode.training.plan import Plan, annotated
from ncode.training.repair_stage import repair_shards
from ncode.training.stages import stems_of

READING, PARSING, TOKENISING = "reading", "parsing", "tokenising"


@dataclass(frozen=True)
class Prepared:
    corpus: Corpus
    words: Stored  # the four vocabularies, as a part of the model
    text: Stored  # the preprocessor, likewise
    evidence: Stored  # of the reliable words, likewise
    skipped: Mapping[str, int]
    raw: Sequence[Stored]  # the pairs as they were read

    @property
    def preprocessor(self) -> Preprocessor:
        return Preprocessor.from_bytes(self.text.load()["json"].data)


def prepare(runner: Runner, plan: Plan) -> Prepared:
    files, settings = plan.pairs, plan.settings
    text, training = settings.section(TextSettings), settings.section(TrainingSettings)
    raw = runner.stream(READING, raw_shards.read_parallel, files, training.shard_pairs)
    if not raw:
        raise InputError(name_of(files.source), None, "there are no sentences in it", "give one sentence a line")
    for side in ("source", "target"):
        raw = parsed(runner, raw, side, text)
    annotations: list[bool] = np.any([shard.load()["annotations"] for shard in raw], axis=0).tolist()
    inputs = replace(annotated(plan.inputs, annotations), pairs=sum(int(shard.load()["count"][0]) for shard in raw))
    plan.family.check(inputs, settings)
    preprocessor, numbered = _numbered(runner, raw, plan, annotations)
    skipped = encode_corpus.skipped_pairs(shard.load() for shard in numbered)
    sizes = [len(shard.load()["numbers"]) for shard in numbered]
    if not any(sizes):
        remedy = f"give pairs of 1 to {MAX_TRAINING_WORDS} words, neither side over {MAX_RATIO} times the other"
        raise InputError(name_of(files.source), None, f"every pair is {' or '.join(skipped)}", remedy)
    shards, merged = renumbered(runner, [shard for shard, size in zip(numbered, sizes, strict=True) if size], None)
    words = under_prefix("words", merged.load())
    source, target, tags, relations = (Vocabulary.from_bytes(words[name].data) for name in encode_corpus.VOCABULARIES)
    stems = stems_of(runner, source, target) if settings["alignment.stems"] else None
    aligner = training.align_shards, training.seed, settings["alignment.monotone"], stems
    aligned = shards if files.alignment else align_shards(runner, shards, *aligner)
    repair = settings["alignment.repair"]
    shards, evidence = repair_shards(runner, aligned, shards, (source, target), not text.tokenized, repair)
    corpus = Corpus(shards, sum(sizes), source, target, tags, relations, inputs, raw, preprocessor)
    return Prepared(corpus, runner.store(words), preprocessor, evidence, skipped, raw)


def _numbered(runner: Runner, raw: list[Stored], plan: Plan, annotations: list[bool]) -> tuple[Stored, list[Stored]]:
    """The preprocessor, and each shard in its own numbers."""
    settings, done = plan.settings, {}
    spans = settings["faithful.verbatim"], settings["faithful.pattern"]
    if settings["text.tokenized"] or plan.pairs.characters:
        text = runner.store(encode_corpus.as_part(Preprocessor(characters=plan.pairs.characters)))
    else:
        sample = raw_shards.sample_shards(raw, settings["training.shard_pairs"])
        writing = settings["text.compounds"] and not plan.pairs.alignment, settings["text.follow_case"]
        learnt = runner.run(TOKENISING, encode_corpus.learn_and_number, sample, annotations, spans, *writing).load()
        text = runner.store({"json": learnt["json"]})
        done = {shard: runner.store(under_prefix(str(index), learnt)) for index, shard in enumerate(sample)}
    if rest := [shard for shard in raw if shard not in done]:
        done.update(
            zip(rest, runner.map(TOKENISING, encode_corpus.number_pairs, rest, text, annotations, spans), strict=True)
        )
    encode_corpus.segmenters.cache_clear()
    return text, [done[shard] for shard in raw]


def parsed(runner: Runner, raw: list[Stored], side: str, text: TextSettings) -> list[Stored]:
    if language := text.stanza_language(side):
        return runner.map(PARSING, raw_shards.parse_side, raw, side, language, text.stanza_folder, text.tokenized)
    return raw


def renumbered(runner: Runner, numbered: list[Stored], known: Stored | None) -> tuple[list[Stored], Stored]:
    """The shards in common numbers, and the result of `merge_vocabularies`."""
    merged = runner.run(TOKENISING, encode_corpus.merge_vocabularies, numbered, known or {})
    return runner.map(TOKENISING, encode_corpus.renumber, enumerate(numbered), merged), merged
