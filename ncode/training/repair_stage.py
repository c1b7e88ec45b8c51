"""After word alignment, as stages: the evidence of reliable words, and the repair of the links."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment import link_repair
from ncode.alignment.evidence import find_evidence, with_exemptions, without_loose_words
from ncode.alignment.far_parts import find_far_parts, link_far_parts
from ncode.alignment.missed_links import link_compounds, link_far_translations
from ncode.corpus.bitext import Arrays, Bitext, Ints
from ncode.corpus.lexicon import PairCounts, link_counts
from ncode.corpus.vocabulary import Vocabulary
from ncode.execution.runner import Runner, Stored
from ncode.text.symbols import SYMBOLS
from ncode.training.stages import sample_of

STAGE = "alignment repair"


def repair_shards(
    runner: Runner,
    aligned: list[Stored],
    numbered: Sequence[Stored],
    words: tuple[Vocabulary, Vocabulary],
    raw: bool,
    repair: bool,
) -> tuple[list[Stored], Stored]:
    """The shards, and the model's part of evidence. `numbered` are the same shards before alignment."""
    if repair and raw:
        symbols = np.array([side.encode(sorted(SYMBOLS)) for side in words], np.int32).T
        aligned = runner.map(STAGE, _link_copies, zip(aligned, numbered, strict=True), symbols)
    evidence = runner.run(STAGE, _find_evidence, sample_of(aligned), *map(len, words), raw)
    if repair:
        aligned = runner.map(STAGE, _link_evidence, aligned, evidence)
        lexicon = runner.run(STAGE, _count_links, sample_of(aligned), *map(len, words))
        aligned = runner.map(STAGE, _link_missed, aligned, lexicon, words[1].to_bytes())
        far_parts = runner.run(STAGE, _find_far_parts, sample_of(aligned), *map(len, words))
        aligned = runner.map(STAGE, _link_far_parts, aligned, far_parts)
    return aligned, runner.run(STAGE, _with_exemptions, sample_of(aligned), evidence)


def _link_copies(shard: tuple[Arrays, Arrays], symbols: Ints) -> Arrays:
    aligned, numbered = shard
    bitext = Bitext.from_arrays(aligned)
    return link_repair.link_copies(bitext, numbered["copies"], numbered["copy_starts"], symbols).to_arrays()


def _find_evidence(shards: list[Arrays], source_size: int, target_size: int, raw: bool) -> Arrays:
    """Raw text is what users ship, so there a kept negation is worth a little BLEU."""
    return find_evidence([Bitext.from_arrays(shard) for shard in shards], source_size, target_size, cautious=raw)


def _with_exemptions(shards: list[Arrays], evidence: Arrays) -> Arrays:
    bitexts = [Bitext.from_arrays(shard) for shard in shards]
    return without_loose_words(bitexts, with_exemptions(bitexts, evidence))


def _link_evidence(shard: Arrays, evidence: Arrays) -> Arrays:
    return link_repair.link_evidence(Bitext.from_arrays(shard), evidence).to_arrays()


def _count_links(shards: list[Arrays], source_size: int, target_size: int) -> Arrays:
    return vars(link_counts(map(Bitext.from_arrays, shards), source_size, target_size))


def _link_missed(shard: Arrays, lexicon: Arrays, target_words: bytes) -> Arrays:
    counts, spellings = PairCounts.from_arrays(lexicon), Vocabulary.from_bytes(target_words).words
    return link_compounds(link_far_translations(Bitext.from_arrays(shard), counts), counts, spellings).to_arrays()


def _find_far_parts(shards: list[Arrays], source_size: int, target_size: int) -> Arrays:
    return find_far_parts([Bitext.from_arrays(shard) for shard in shards], source_size, target_size)


def _link_far_parts(shard: Arrays, far_parts: Arrays) -> Arrays:
    return link_far_parts(Bitext.from_arrays(shard), far_parts).to_arrays()
