"""What a model knows of each word, whatever its sentence: its class, its usual tag, and whether it can be split."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Ints
from ncode.corpus.table import Table
from ncode.corpus.vocabulary import RESERVED, UNKNOWN


def word_attributes(
    tagged_words: Table, classes: Ints, target_classes: Ints, splittable: NDArray[np.bool_], classes_as_tags: int
) -> Arrays:
    """`classes_as_tags` is the number of source classes if they are to stand in for tags, else 0."""
    (words, tags), counts = tagged_words.keys.T, tagged_words.values[:, 0]
    usual_tags = np.zeros_like(classes)
    by_count = np.lexsort((tags, counts))
    usual_tags[words[by_count]] = tags[by_count]  # the last assignment, the commonest tag, stays
    return {
        "classes": _with_unknown(classes),
        "usual_tags": _with_unknown(classes if classes_as_tags else usual_tags),
        "splittable": splittable.astype(np.uint8),
        "target_classes": _with_unknown(target_classes),
        "classes_as_tags": np.array([classes_as_tags], np.int32),
    }


def _with_unknown(values: Ints) -> Ints:
    """Unknown words get the commonest value of the rarer half of the vocabulary, which they resemble most."""
    result = values.copy()
    result[UNKNOWN] = np.bincount(values[(RESERVED + len(values)) // 2 :], minlength=1).argmax()
    return result
