"""One round's n-best lists as plain arrays, which can be cached and sent between processes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncode.decoder.constraints import own_words_of, spellings_of
from ncode.decoder.decoding import number_spellings
from ncode.decoder.engine import Engine
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.text.sentence import Sentence

#: `counts` of candidates for each sentence, the best first; their `lengths`, their `words` (a copied token is
#: `~token`) and their `features`. All are flat. `own_words` holds those of each sentence's graph, as a line of UTF-8.
Candidates = Mapping[str, NDArray[Any]]
TYPES = {"counts": np.int32, "lengths": np.int32, "words": np.int32, "features": np.float32, "own_words": np.uint8}


def decode_candidates(engine: Engine, sources: Sequence[Sentence | Lattice], nbest: int) -> Candidates:
    """The `nbest` distinct translations of each source."""
    graphs = engine.search_all(filter(tokens_of, sources), alternatives=True)

    def decode(source: Sentence | Lattice) -> Mapping[str, Any]:
        if not tokens_of(source):
            nothing = {"counts": [1], "lengths": [0], "words": [], "features": [0.0] * len(engine.weights)}
            return {**nothing, "own_words": list(b"\n")}
        own_words = own_words_of(graph := next(graphs))
        words, lengths, features = graph.candidates(nbest, number_spellings([*spellings_of(source), *own_words]))
        line = list("\t".join(own_words).encode() + b"\n")
        return {"counts": [len(lengths)], "lengths": lengths, "words": words, "features": features, "own_words": line}

    return concatenate(map(decode, sources))


def concatenate(shards: Iterable[Mapping[str, Any]]) -> Candidates:
    parts = list(shards)
    return {
        name: np.concatenate([np.empty(0, kind), *(np.asarray(part[name], kind) for part in parts)])
        for name, kind in TYPES.items()
    }
