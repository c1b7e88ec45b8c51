"""The network's vocabulary: its own subwords, and after them our symbols and the characters that it lacked."""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sentencepiece import SentencePieceProcessor

from ncode.text.memo import Memo

SPACE = "▁"  # as SentencePiece spells it
LONGEST = 256  # subwords of a source or a target; what is longer is left to the lattice
SPAN_KINDS = ("placeholder", "number", "option", "address", "name", "sign")
MOST_SPANS = 12  # of one kind in one sentence
#: Each symbol, and the text whose embedding it starts from. A network that was never fine-tuned copies numbers well.
SYMBOLS = {
    f"⟨{kind} {index}⟩": f" {21 + MOST_SPANS * row + index}"
    for row, kind in enumerate(SPAN_KINDS)
    for index in range(MOST_SPANS)
} | {"⟨(⟩": " (", "⟨)⟩": ")", "⟨[⟩": " [", "⟨]⟩": "]", "⟨{⟩": " (", "⟨}⟩": ")", "⟨“⟩": ' "', "⟨”⟩": '"'}
FEWEST_OCCURRENCES = 3  # of a character that is added
# Appended to a model, this protocol buffer turns off `add_dummy_prefix` and `remove_extra_whitespaces`. A word is then
# cut as it would be inside a sentence: with the space before it, or with none.
_KEEP_SPACES = b"\x1a\x04\x18\x00\x20\x00"


class Frame(NamedTuple):
    """What surrounds a sentence."""

    prefix: tuple[int, ...]  # of the source, which may name the languages
    start: tuple[int, ...]  # of the target, which the decoder is given
    end: int  # of both


class Subwords:
    """`models` are SentencePiece's, for the `source` and the `target`. `pieces` spells each row of the embeddings."""

    def __init__(self, models: Mapping[str, bytes], pieces: Sequence[str], own_count: int, frame: Frame) -> None:
        self.models, self.pieces, self.own_count, self.frame = models, pieces, own_count, frame
        self.numbers = {piece: number for number, piece in enumerate(pieces)}
        self._processors = {side: _processor(model) for side, model in models.items()}
        added = "".join(piece for piece in pieces[own_count:] if piece not in SYMBOLS)
        self._added = re.compile(f"([{re.escape(added)}])" if added else "($^)")
        #: The numbers of a word, which a space may precede; or None if the vocabulary cannot spell it.
        self.source, self.target = Memo(self._encode_source), Memo(self._encode_target)

    def _encode_source(self, text: str) -> tuple[int, ...] | None:
        return self._encode("source", text)

    def _encode_target(self, text: str) -> tuple[int, ...] | None:
        return self._encode("target", text)

    def _encode(self, side: str, text: str) -> tuple[int, ...] | None:
        pieces: list[str] = []
        for place, part in enumerate(self._added.split(text)):
            pieces += [part] if place % 2 else self._processors[side].encode(part, out_type=str)
        # SentencePiece rewrites some characters, such as ² to 2, which would lose them too.
        if "".join(pieces).replace(SPACE, " ") != text or not all(piece in self.numbers for piece in pieces):
            return None
        return tuple(self.numbers[piece] for piece in pieces)

    def is_symbol(self, number: int) -> bool:
        return 0 <= number - self.own_count < len(SYMBOLS)

    def text(self, numbers: Iterable[int]) -> str:
        return "".join(self.pieces[number] for number in numbers).replace(SPACE, " ")

    def extended(self, texts: Iterable[str]) -> Subwords:
        """With the symbols, and the characters that these texts need."""
        counts = Counter(character for text in texts for character in text if not character.isspace())
        lacking = [c for c, count in counts.items() if count >= FEWEST_OCCURRENCES and self.target[c] is None]
        return Subwords(
            self.models, [*self.pieces, *SYMBOLS, *sorted(set(lacking) - {SPACE})], self.own_count, self.frame
        )

    def stand_ins(self) -> list[tuple[int, ...]]:
        """For each added row, the network's own subwords that are most like it, if any."""
        plain = Subwords(self.models, self.pieces[: self.own_count], self.own_count, self.frame)
        found = []
        for piece in self.pieces[self.own_count :]:
            unaccented = "".join(c for c in unicodedata.normalize("NFKD", piece) if not unicodedata.combining(c))
            numbers = plain.target[SYMBOLS.get(piece, unaccented)] or ()
            found.append(tuple(number for number in numbers if self.pieces[number] != SPACE))
        return found

    def to_arrays(self) -> dict[str, bytes]:
        listing = json.dumps({"pieces": self.pieces, "own": self.own_count, "frame": self.frame}, ensure_ascii=False)
        return {"pieces": listing.encode(), **{f"{side}_model": model for side, model in self.models.items()}}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, memoryview]) -> Subwords:
        listing = json.loads(bytes(arrays["pieces"]))
        models = {side: bytes(arrays[f"{side}_model"]) for side in ("source", "target")}
        prefix, start, end = listing["frame"]
        return cls(models, listing["pieces"], listing["own"], Frame(tuple(prefix), tuple(start), end))


def _processor(model: bytes) -> SentencePieceProcessor:
    try:
        return SentencePieceProcessor(model_proto=model + _KEEP_SPACES)
    except RuntimeError as error:
        raise ValueError("a SentencePiece model is damaged") from error
