"""A layer as two parts of a model: its aligned pairs, and an n-gram model of their targets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ncode._native import NgramModel
from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import BEGIN, END, UNKNOWN, Vocabulary
from ncode.decoder.layers import AlignedPair, layer_arrays
from ncode.lm.levels import pack
from ncode.lm.ngram_lists import NgramList, to_levels
from ncode.storage.folder import TARGET_LM
from ncode.translation.translator import Translator

ORDER = 4
MIXTURE_WEIGHT = 0.6  # of the layer; the base's is 1
UNSEEN_WORDS = 10_000  # so that the words of a few pairs do not pass for common ones
USUAL_REWARD = 2.0  # of a word under a large layer. It is taken off, or translations would grow longer
ESCAPE = 3.0  # the pseudo-count for backing off, for each different word that follows a context


def layer_parts(
    pairs: Sequence[AlignedPair], targets: Vocabulary, known: int, below: Translator
) -> tuple[Arrays, Arrays]:
    """The aligned pairs, and the n-gram model. `targets` gets the new target words, after the `known` ones."""
    views = layer_arrays(pairs, targets, known, not below.settings["text.tokenized"])
    mixture = _mixture((pair.target for pair in pairs), targets, below.folder.language_models[TARGET_LM])
    return {name: np.asarray(view) for name, view in views.items()}, mixture


def _mixture(sentences: Iterable[Sequence[str]], vocabulary: Vocabulary, base: NgramModel) -> Arrays:
    """What mixing the sentences into the base's model would add to its scores.

    A Kneser-Ney model of them alone did as well after tuning, but without tuning it shortened every translation.
    """
    text = np.array([word for words in sentences for word in (BEGIN, *vocabulary.encode(words), END)], np.int32)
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
        rewards -= USUAL_REWARD * len(text) / (len(text) + UNSEEN_WORDS)
        lists.append(NgramList(words, rewards.astype(np.float32), np.zeros(len(words), np.float32)))
        ngram_at[starts] = which
        starts = starts[text[starts + order - 1] != END]
    return pack(to_levels(lists, len(vocabulary)))
