"""What mixing the corrections into the target n-gram model would add to its scores, as an n-gram model of its own.

It is never negative, and zero for a word that no correction has.
"""

from __future__ import annotations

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


def reward_model(sentences: Sequence[Sequence[str]], folder: Folder) -> Arrays:
    """The arrays of the model, and the `words` that it numbers after the target vocabulary."""
    vocabulary = Vocabulary.from_bytes(folder.vocabulary("target").to_bytes())
    known, base = len(vocabulary), folder.language_models[TARGET_LM]
    text = np.array([word for words in sentences for word in (BEGIN, *map(vocabulary.add, words), END)], np.int32)
    # Of the order below: where its n-grams start in the text, which one starts at each place, and their states.
    starts, ngram_at, states = np.arange(len(text)), np.zeros(len(text) + 1, np.int64), [base.empty]
    lists, probabilities = [], np.zeros(1)
    for order in range(1, ORDER + 1):
        keys = ngram_at[starts] * len(vocabulary) + text[starts + order - 1]
        _, first, which, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        contexts, suffixes = ngram_at[starts[first]], ngram_at[starts[first] + 1]
        words = text[starts[first, None] + np.arange(order)]
        counts[words[:, -1] == BEGIN] = 0
        rest = ESCAPE * np.bincount(contexts)[contexts] if order > 1 else UNSEEN_WORDS  # as in Witten-Bell smoothing
        probabilities = (counts + rest * probabilities[suffixes]) / (np.bincount(contexts, counts)[contexts] + rest)
        steps = list(map(base.step, map(states.__getitem__, contexts.tolist()), words[:, -1].tolist()))
        states = [state for _, state in steps]
        rewards = np.log1p(MIXTURE_WEIGHT * probabilities / np.exp([score for score, _ in steps]))
        if order == 1:
            states = [base.begin if word == BEGIN else state for word, state in zip(words[:, 0], states, strict=True)]
            words, rewards = np.append(words, np.array([[UNKNOWN], [END]], np.int32), 0), np.append(rewards, [0, 0])
        lists.append(NgramList(words, rewards.astype(np.float32), np.zeros(len(words), np.float32)))
        ngram_at[starts] = which
        starts = starts[text[starts + order - 1] != END]
    spelt = np.frombuffer("\n".join(vocabulary.words[known:]).encode(), np.uint8)
    return {**pack(to_levels(lists, len(vocabulary))), "words": spelt}
