"""What mixing the corrections into the target n-gram model would add to its scores, as an n-gram model of its own.

It is never negative, and zero for a word that no correction has.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import BEGIN, END, UNKNOWN, Vocabulary
from ncode.lm.levels import pack
from ncode.lm.ngram_lists import NgramList, to_levels
from ncode.storage.folder import TARGET_LM, Folder

ORDER = 4
MIXTURE_WEIGHT = 0.6  # of the corrections; the training text's is 1
UNSEEN_WORDS = 10_000  # so that the words of a few corrections do not pass for common ones
ESCAPE = 3.0  # the pseudo-count for backing off, for each different word that follows a context

Ngram = tuple[int, ...]


def reward_model(sentences: Sequence[Sequence[str]], folder: Folder) -> Arrays:
    """The arrays of the model, and the `words` that it numbers after the target vocabulary."""
    vocabulary = Vocabulary.from_bytes(folder.vocabulary("target").to_bytes())
    known, base = len(vocabulary), folder.language_models[TARGET_LM]
    texts = [(BEGIN, *map(vocabulary.add, words), END) for words in sentences]
    lists, probabilities, states = [], dict[Ngram, float](), {(): base.empty, (BEGIN,): base.begin}
    for order in range(1, ORDER + 1):
        counts = Counter(text[i : i + order] for text in texts for i in range(order == 1, len(text) - order + 1))
        totals, kinds = Counter[Ngram](), Counter(ngram[:-1] for ngram in counts)
        for ngram, count in counts.items():
            totals[ngram[:-1]] += count
        rewards: dict[Ngram, float] = {(UNKNOWN,): 0.0, (END,): 0.0} if order == 1 else {}
        for ngram, count in counts.items():
            context = ngram[:-1]
            rest = ESCAPE * kinds[context] if context else UNSEEN_WORDS  # as in Witten-Bell smoothing
            probabilities[ngram] = (count + rest * probabilities.get(ngram[1:], 0)) / (totals[context] + rest)
            score, states[ngram] = base.step(states[context], ngram[-1])
            rewards[ngram] = math.log1p(MIXTURE_WEIGHT * probabilities[ngram] / math.exp(score))
        words, scores = np.array(list(rewards), np.int32).reshape(-1, order), np.array([*rewards.values()], np.float32)
        lists.append(NgramList(words, scores, np.zeros_like(scores)))
    spelt = np.frombuffer("\n".join(vocabulary.words[known:]).encode(), np.uint8)
    return {**pack(to_levels(lists, len(vocabulary))), "words": spelt}
