"""One round's n-best lists as plain arrays, which can be cached and sent between processes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncode.decoder.constraints import spellings_of
from ncode.decoder.decoding import number_spellings
from ncode.decoder.engine import Engine
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import Sentence

#: `counts` of candidates for each sentence, the best first; their `lengths`, their `words` (a copied token is
#: `~token`) and their `features`. All are flat.
Candidates = Mapping[str, NDArray[Any]]
TYPES = {"counts": np.int32, "lengths": np.int32, "words": np.int32, "features": np.float32}


def decode_candidates(
    engine: Engine, sources: Sequence[Sentence | Lattice], nbest: int, threads: int = 1
) -> Candidates:
    """The `nbest` distinct translations of each source."""
    nothing = {"counts": [1], "lengths": [0], "words": [], "features": [0.0] * len(engine.weights)}

    def decode(source: Sentence | Lattice) -> Mapping[str, Any]:
        if not (tokens := spellings_of(source)):
            return nothing
        words, lengths, features = engine.search(source, alternatives=True).candidates(nbest, number_spellings(tokens))
        return {"counts": [len(lengths)], "lengths": lengths, "words": words, "features": features}

    if threads == 1:
        return concatenate(map(decode, sources))
    with ThreadPoolExecutor(threads) as pool:
        return concatenate(pool.map(decode, sources))


def concatenate(shards: Iterable[Mapping[str, Any]]) -> Candidates:
    parts = list(shards)
    return {
        name: np.concatenate([np.empty(0, kind), *(np.asarray(part[name], kind) for part in parts)])
        for name, kind in TYPES.items()
    }
