"""The n-gram models of the target language that every system scores with."""

from __future__ import annotations

from collections.abc import Iterator

from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.errors import InputError
from ncode.execution.runner import Runner, Stored
from ncode.io.streams import FilePath, name_of
from ncode.lm.importing import import_model
from ncode.settings.schema import Settings
from ncode.settings.sections import TextSettings
from ncode.storage.folder import MONO_LM, USER_LM
from ncode.training import encode_corpus, raw_shards
from ncode.training.corpus import Corpus
from ncode.training.plan import Plan
from ncode.training.preparation import READING, TOKENISING, Prepared, parsed, renumbered
from ncode.training.stages import ngram_model


def target_model(runner: Runner, corpus: Corpus, settings: Settings) -> Stored:
    return ngram_model(
        runner, "target n-grams", corpus.shards, settings["lm.order"], len(corpus.target), settings, side="target"
    )


def further_models(runner: Runner, plan: Plan, prepared: Prepared) -> dict[str, Stored]:
    """One for each `--mono` and each `--lm` file, by feature name."""
    models = {}
    for number, path in enumerate(plan.files.mono, 1):
        models[f"{MONO_LM}_{number}"] = _from_text(runner, path, plan, prepared)
    for number, path in enumerate(plan.files.lm, 1):
        vocabulary = prepared.corpus.target
        (model,) = runner.stream("reading language models", _imported, path, vocabulary, plan.files.encoding)
        known, total = int(model.load()["known_words"][0]), len(vocabulary) - RESERVED
        if known < total / 2:
            cause = f"{name_of(path)} has only {known:,} of the {total:,} target words"
            runner.progress.warn(f"{cause}; check that it is tokenised and cased like the model's target text")
        models[f"{USER_LM}_{number}"] = model
    return models


def _from_text(runner: Runner, path: FilePath, plan: Plan, prepared: Prepared) -> Stored:
    """Its own words are numbered after the target's, so that they stay distinct in its counts."""
    size = plan.settings["training.shard_pairs"]
    raw = runner.stream(READING, raw_shards.read_target_only, path, plan.files.encoding, size)
    raw = parsed(runner, raw, "target", plan.settings.section(TextSettings))
    numbered = runner.map(TOKENISING, encode_corpus.number_targets, raw, prepared.text)
    numbered = [shard for shard in numbered if len(shard.load()["target.words"])]
    if not numbered:
        raise InputError(name_of(path), None, "there are no sentences in it", "give --mono one sentence a line")
    shards, merged = renumbered(runner, numbered, prepared.words)
    words = int(merged.load()["size.target"][0])
    return ngram_model(
        runner, "further n-grams", shards, plan.settings["lm.order"], words, plan.settings, side="target"
    )


def _imported(path: FilePath, vocabulary: Vocabulary, encoding: str | None) -> Iterator[Arrays]:
    yield import_model(path, vocabulary, encoding)
