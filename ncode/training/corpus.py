"""What a family's trainer is given."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ncode.corpus.vocabulary import Vocabulary
from ncode.execution.runner import Runner, Stored
from ncode.settings.schema import Settings
from ncode.systems.family import Inputs
from ncode.training.tuning_stage import TuningSet


@dataclass(frozen=True)
class Corpus:
    """The training pairs. Both sides number their tags and relations from the same two vocabularies."""

    shards: list[Stored]  # of aligned `Bitext`s; a side has tags, or a parse, in all of them or in none
    pairs: int
    source: Vocabulary  # commonest words first, as in the other three
    target: Vocabulary
    tags: Vocabulary
    relations: Vocabulary
    inputs: Inputs
    raw: Sequence[Stored]  # all pairs as they were read; those of the `shards` have their numbers there
    text: Stored  # the preprocessor
    #: The sentences that the weights will be tuned on. A trainer may stop early by them.
    dev: TuningSet | None = None
    #: The parts that were trained before the pairs set aside for tuning came back. A trainer may keep a costly one.
    earlier_parts: Mapping[str, Stored] = field(default_factory=dict)


#: Returns the model's parts, by names of letters, digits, `_` and `-`. `runner.progress` takes notes and warnings.
Trainer = Callable[[Corpus, Settings, Runner], Mapping[str, Stored]]
