import gc
import math
import subprocess
import sys

import numpy as np
import pytest
from ngrams import as_text, random_sentences, walk

from ncode.corpus.vocabulary import END, UNKNOWN
from ncode.lm.estimation import count_ngrams, estimate, estimate_from_counts
from ncode.lm.filtering import filter_levels
from ncode.lm.levels import Level, pack
from ncode.lm.model import load
from ncode.lm.unpacking import unpack

SIZE = 60
SENTENCES = random_sentences(1, 200, SIZE - 5)
ARRAYS = estimate([as_text(SENTENCES)], 4, SIZE)
QUANTISED = pack(unpack(ARRAYS), quantised=True)


def state_after(model, words):
    state = model.empty
    for word in words:
        state = model.step(state, word)[1]
    return state


def test_states_keep_only_the_history_that_matters():
    model = load(estimate([as_text([[3, 4, 5, 6], [7, 8]])], 4, 10))
    assert state_after(model, [8, 4, 5]) == state_after(model, [4, 5]) != state_after(model, [3, 4, 5])
    assert state_after(model, [3, 9]) == state_after(model, [6, END]) == model.empty
    assert [model.length(state_after(model, [3, 4, 5, 6][:n])) for n in range(5)] == [0, 1, 2, 3, 3]
    assert model.shorter(state_after(model, [3, 4, 5])) == state_after(model, [4, 5])
    assert model.shorter(model.begin) == model.shorter(model.empty) == model.empty


@pytest.mark.parametrize("word", [SIZE - 1, SIZE, 2**31 - 1, -1, -(2**31)])
def test_unseen_and_impossible_words_are_unknown(word):
    model = load(ARRAYS)
    assert model.step(model.begin, word) == model.step(model.begin, UNKNOWN)


def test_a_model_keeps_its_buffer_alive():
    arrays = {"cells": memoryview(ARRAYS["cells"].tobytes()).cast("I")}
    model = load(arrays)
    arrays.clear()
    gc.collect()
    assert model.score(SENTENCES[0]) == load(ARRAYS).score(SENTENCES[0])


def test_loading_needs_no_numpy():
    check = "import sys, ncode.lm.model, ncode.lm.kenlm_binary; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.parametrize("name", ["cells", "quantised"])
def test_damaged_cells_are_refused_or_harmless(name):
    rng = np.random.default_rng(1)
    refused = 0
    for _ in range(300):
        cells = (ARRAYS | QUANTISED)[name][: rng.choice([None, rng.integers(400)])].copy()
        halves = cells.view(np.uint32)
        damaged = rng.random(len(halves)) < rng.choice([0.01, 0.3])
        halves[damaged] = rng.integers(rng.choice([4, len(cells) + 9, 2**32]), size=damaged.sum())
        try:
            model = load({name: cells})
        except ValueError:
            refused += 1
            continue
        for state in [*range(max(0, len(cells) - 9), len(cells) + 2), 2**32 - 1]:
            model.step(state, 3)
            assert model.shorter(state) < state and model.length(state) < model.order
        model.score([word for sentence in SENTENCES[:40] for word in sentence])
    assert 0 < refused < 250


@pytest.mark.parametrize("contexts, words", [([5, 0], [3, 3]), ([3, 3], [3, 5]), ([3, 3], [4, 4]), ([-1, 0], [3, 3])])
def test_levels_that_do_not_fit_are_refused(contexts, words):
    zeros = np.zeros(5, np.float32)
    bigrams = Level(np.array(contexts, np.int32), np.array(words, np.int32), zeros[:2], zeros[:2])
    with pytest.raises(ValueError, match="n-gram"):
        pack([Level.of_words(zeros, zeros), bigrams])


@pytest.mark.parametrize("arrays", [ARRAYS, QUANTISED])
def test_unpacking_loses_nothing(arrays):
    model, again = load(arrays), load(pack(unpack(arrays)))
    for sentence in random_sentences(2, 100, SIZE):
        assert walk(again, sentence) == walk(model, sentence)


def test_filtering_keeps_the_scores_of_the_kept_words():
    keep = {3, 4, 6, 9, 21, 28, SIZE - 1}
    filtered = pack(filter_levels(unpack(ARRAYS), keep))
    model, small = load(ARRAYS), load(filtered)
    for sentence in SENTENCES + random_sentences(2, 100, SIZE):
        assert walk(small, sentence) == walk(model, [word if word in keep else UNKNOWN for word in sentence])
    assert len(filtered["cells"]) < len(ARRAYS["cells"]) / 2


@pytest.mark.parametrize("followers", [3, 63, 64, 113, 127, 5000])
def test_quantised_scores_are_within_half_a_step(followers):
    sentences = SENTENCES + [[3, word] for word in range(SIZE, SIZE + followers)]
    exact = estimate([as_text(sentences)], 4, SIZE + followers)
    quantised = pack(unpack(exact), quantised=True)
    assert quantised["quantised"].nbytes < 0.7 * exact["cells"].nbytes
    model, rounded = load(exact), load(quantised)
    for sentence in sentences + random_sentences(2, 100, SIZE):
        assert walk(rounded, sentence) == pytest.approx(walk(model, sentence), abs=1 / 256 + 3 / 128)


def test_ngrams_of_the_unknown_word_stay_exact():
    assert "cells" in pack(unpack(estimate([as_text([[3, UNKNOWN]])], 2, 5)), quantised=True)


@pytest.mark.parametrize("threshold", [0.1, 1, 1000])
def test_a_pruned_model_is_normalised_and_every_part_of_a_state_is_a_state(threshold, monkeypatch):
    monkeypatch.setattr("ncode.lm.estimation.LARGE_MODEL", 1)
    pruned = estimate_from_counts([count_ngrams(as_text(SENTENCES), 4)], SIZE, pruning=threshold)
    model, words = load(pruned), {UNKNOWN, END}.union(*SENTENCES)
    assert len(pruned["cells"]) < len(ARRAYS["cells"])
    for sentence in SENTENCES[:40]:
        state = state_after(model, sentence)
        assert sum(math.exp(model.step(state, word)[0]) for word in words) == pytest.approx(1, abs=1e-5)
        history = sentence[len(sentence) - model.length(state) :]
        for part in (history[1:], history[:-1]):
            assert model.length(state_after(model, part)) == len(part)
