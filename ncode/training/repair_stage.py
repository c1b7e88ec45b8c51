"""After word alignment, as stages: the lexical constraints, and the repair of the links."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment import link_repair
from ncode.alignment.adequacy import Adequacy
from ncode.alignment.discontinuous_links import find_discontinuous, link_discontinuous
from ncode.alignment.lexical_constraints import find_constraints, with_exemptions, with_marks, without_varied_words
from ncode.alignment.missed_links import link_missed
from ncode.corpus.bitext import Arrays, Bitext, Ints
from ncode.corpus.lexicon import PairCounts
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.execution.runner import Runner, Stored
from ncode.text.symbols import SYMBOLS, has_letter
from ncode.training.stages import link_lexicon, sample_of, stems_of

STAGE = "alignment repair"
_IN_CODE = frozenset("_&\\=<>{}()$%@")  # a word with one of these is code, or has an access key


def repair_shards(
    runner: Runner,
    aligned: list[Stored],
    numbered: Sequence[Stored],
    words: tuple[Vocabulary, Vocabulary],
    raw: bool,
    repair: bool,
) -> tuple[list[Stored], Stored]:
    """The shards, and the model's lexical constraints. `numbered` are the same shards before alignment."""
    if repair and raw:
        symbols = np.array([side.encode(sorted(SYMBOLS)) for side in words], np.int32).T
        aligned = runner.map(STAGE, _link_copies, zip(aligned, numbered, strict=True), symbols)
    constraints = runner.run(STAGE, _find_constraints, sample_of(aligned), *map(len, words), raw)
    if repair:
        aligned = runner.map(STAGE, _link_usual_translations, aligned, constraints)
        lexicon = link_lexicon(runner, aligned, *map(len, words))
        aligned = runner.map(STAGE, _link_missed, aligned, lexicon, stems_of(runner, *words), words[1].to_bytes())
        patterns = runner.run(STAGE, _find_discontinuous, sample_of(aligned), lexicon)
        aligned = runner.map(STAGE, _link_discontinuous, aligned, lexicon, patterns)
    constraints = runner.run(STAGE, _with_exemptions, sample_of(aligned), constraints)
    if raw:
        constraints = runner.run(
            STAGE, _with_marks, constraints, link_lexicon(runner, aligned, *map(len, words)), *words
        )
    return aligned, constraints


def _with_marks(constraints: Arrays, lexicon: Arrays, source: Vocabulary, target: Vocabulary) -> Arrays:
    shared = [
        word for word in source.numbers if word in target.numbers and not has_letter(word) and word not in SYMBOLS
    ]
    marks = np.array([source.encode(shared), target.encode(shared)], np.int32).T
    code = target.encode(word for word in target.numbers if not _IN_CODE.isdisjoint(word) and has_letter(word))
    return with_marks(constraints, PairCounts.from_arrays(lexicon), marks, np.array(code, np.int32))


def _link_copies(shard: tuple[Arrays, Arrays], symbols: Ints) -> Arrays:
    aligned, numbered = shard
    bitext = Bitext.from_arrays(aligned)
    return link_repair.link_copies(bitext, numbered["copies"], numbered["copy_starts"], symbols).to_arrays()


def _find_constraints(shards: list[Arrays], source_size: int, target_size: int, raw: bool) -> Arrays:
    """Raw text is what users ship, so there a kept negation is worth a little BLEU."""
    return find_constraints([Bitext.from_arrays(shard) for shard in shards], source_size, target_size, cautious=raw)


def _with_exemptions(shards: list[Arrays], constraints: Arrays) -> Arrays:
    bitexts = [Bitext.from_arrays(shard) for shard in shards]
    return without_varied_words(bitexts, with_exemptions(bitexts, constraints))


def _link_usual_translations(shard: Arrays, constraints: Arrays) -> Arrays:
    return link_repair.link_usual_translations(Bitext.from_arrays(shard), constraints).to_arrays()


def _link_missed(shard: Arrays, lexicon: Arrays, stems: Arrays, target_words: bytes) -> Arrays:
    spellings = [""] * RESERVED + target_words.decode().split("\n")
    return link_missed(Bitext.from_arrays(shard), Adequacy.from_arrays(lexicon, stems), spellings).to_arrays()


def _find_discontinuous(shards: list[Arrays], lexicon: Arrays) -> Arrays:
    return find_discontinuous([Bitext.from_arrays(shard) for shard in shards], PairCounts.from_arrays(lexicon))


def _link_discontinuous(shard: Arrays, lexicon: Arrays, patterns: Arrays) -> Arrays:
    return link_discontinuous(Bitext.from_arrays(shard), PairCounts.from_arrays(lexicon), patterns).to_arrays()
