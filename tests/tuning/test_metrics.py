import math
import random

import numpy as np
import pytest
from sacrebleu.metrics import BLEU, CHRF

from ncode.tuning.metrics import METRICS, Lists, score_of

SPELLINGS = ["a", "the", "cat", "猫", "|||", "thé", "cats", "a"]


def corpus_score(name, hypotheses, references):
    """Each hypothesis goes in twice, as a n-best list would have several."""
    metric = METRICS[name]([[text.split() for text in texts] for texts in references], SPELLINGS)
    texts = [[SPELLINGS.index(word) for word in text.split()] for text in hypotheses for _ in range(2)]
    rows = [[word for text in texts for word in text], list(map(len, texts)), [2] * len(hypotheses)]
    statistics = metric.statistics(Lists(*(np.array(row, np.int32) for row in rows)))
    return score_of(metric.formula, statistics[1::2].sum(axis=0))


@pytest.mark.parametrize(("name", "oracle"), [("bleu", BLEU(tokenize="none", effective_order=True)), ("chrf", CHRF())])
def test_scores_equal_sacrebleus(name, oracle):
    rng = random.Random(1)

    def text(words):
        return " ".join(rng.choices(words, k=rng.randint(0, 9)))

    for _ in range(60):
        hypotheses = [text(SPELLINGS[:5]) for _ in range(rng.randint(1, 8))]
        references = [[text([*SPELLINGS[:3], "thé", "dog"]) for _ in range(rng.randint(1, 3))] for _ in hypotheses]
        streams = [[texts[index] if index < len(texts) else None for texts in references] for index in range(3)]
        expected = oracle.corpus_score(hypotheses, streams).score
        assert corpus_score(name, hypotheses, references) == pytest.approx(expected)


def test_nist_weighs_matches_by_their_information():
    # `the` is 2 of 4 words and `cat` 1 of 4; `cat` follows `the` half of the time.
    assert corpus_score("nist", ["the cat the the"], [["the cat the dog"]]) == pytest.approx((1 + 2 + 1) / 4 + 1 / 3)


def test_nist_is_halved_at_two_thirds_of_the_length():
    assert corpus_score("nist", ["the cat"], [["the cat a"]]) == pytest.approx(math.log2(3) / 2)
