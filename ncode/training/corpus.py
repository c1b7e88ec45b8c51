"""What a family's trainer is given."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ncode.corpus.vocabulary import Vocabulary
from ncode.execution.runner import Runner, Stored
from ncode.settings.schema import Settings
from ncode.systems.family import Inputs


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


#: Returns the model's parts, by names of letters, digits, `_` and `-`. `runner.progress` takes notes and warnings.
Trainer = Callable[[Corpus, Settings, Runner], Mapping[str, Stored]]
