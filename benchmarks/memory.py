"""Print what the memory, a glossary, corrections and the confidence do for a model of raw text, as Markdown."""

from __future__ import annotations

import argparse
import shutil
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import median

from sacrebleu import BLEU, CHRF
from scipy.stats import spearmanr

import ncode
from benchmarks.accuracy.trials import lines_of
from benchmarks.speed.programs import find_corpus

Pairs = Sequence[tuple[str, str]]
Row = tuple[str, float]
SEARCH_ONLY = {"memory.recall": False}
TERMS = 100_000


def bleu(texts: Sequence[str], pairs: Pairs) -> float:
    return BLEU().corpus_score(texts, [[target for _, target in pairs]]).score


def texts_of(model: ncode.Model, pairs: Pairs, glossary: Path | None = None) -> list[str]:
    return [each.text for each in model.translate_all([source for source, _ in pairs], glossary=glossary)]


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def recall(path: Path, training: Pairs) -> Iterator[Row]:
    targets = defaultdict[str, Counter[str]](Counter)
    for source, target in training:
        targets[source][target] += 1
    sample = Random(1).sample(training, 2000)
    for name, settings in (("with", {}), ("without", SEARCH_ONLY)):
        found = zip(texts_of(ncode.load(path, settings=settings), sample), sample, strict=True)
        right = sum(targets[source][text] == max(targets[source].values()) for text, (source, _) in found)
        yield f"training sentences that come back {name} the memory, %", 100 * right / len(sample)


def glossary(path: Path, training: Pairs, test: Pairs, work: Path) -> Iterator[Row]:
    """The terms are random pairs of the corpus's words, so most sentences hold the start of one."""
    words, random = sorted({word for source, _ in training for word in source.split() if word.isalpha()}), Random(1)
    terms = sorted({" ".join(random.sample(words, 2)) for _ in range(TERMS)})
    (file := work / "terms.tsv").write_text("".join(f"{term}\t{term[::-1]}\n" for term in terms), "utf-8")
    model = ncode.load(path)
    texts_of(model, test, file)
    ratios = [seconds(texts_of, model, test) / seconds(texts_of, model, test, file) for _ in range(7)]
    yield f"speed with {TERMS:,} terms, once read, %", 100 * median(ratios)


def corrections(path: Path, test: Pairs, work: Path) -> Iterator[Row]:
    def fresh() -> Path:
        shutil.rmtree(work / "model", ignore_errors=True)
        return shutil.copytree(path, work / "model")

    learnt, other = test[::2], test[1::2]
    yield "BLEU on half of the test set", bleu(texts_of(ncode.load(path), other), other)
    yield "… after learning the other half", bleu(texts_of(ncode.learn(fresh(), learnt), other), other)
    for count in (1, 1000):
        yield f"CPU seconds to learn {count:,}", seconds(ncode.learn, fresh(), test[:count])


def confidence(path: Path, test: Pairs) -> Iterator[Row]:
    found, chrf = list(ncode.load(path, settings=SEARCH_ONLY).translate_all([source for source, _ in test])), CHRF()
    scores = [chrf.sentence_score(each.text, [target]).score for each, (_, target) in zip(found, test, strict=True)]
    surest = sorted(range(len(test)), key=lambda i: -found[i].confidence)[: len(test) // 4]
    yield "BLEU without the memory", bleu([each.text for each in found], test)
    yield "… of the most confident quarter", bleu([found[i].text for i in surest], [test[i] for i in surest])
    yield "rank correlation of chrF with confidence", spearmanr([each.confidence for each in found], scores)[0]
    yield "… with shortness", spearmanr([-len(each.source) for each in found], scores)[0]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.memory", description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that holds the corpora")
    parser.add_argument("pair", metavar="CORPUS.SOURCE-TARGET")
    parser.add_argument("model", type=Path, help="trained on that corpus; it is not changed")
    arguments = parser.parse_args()
    corpus, path = find_corpus(arguments.corpora, arguments.pair), arguments.model
    training, test = (list(zip(*map(lines_of, corpus.sides(part)), strict=True)) for part in ("train", "test"))
    print(f"| | {corpus.name} |\n| --- | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        parts = recall(path, training), glossary(path, training, test, work), corrections(path, test, work)
        for name, value in (row for part in (*parts, confidence(path, test)) for row in part):
            print(f"| {name} | {value:.2f} |", flush=True)


if __name__ == "__main__":
    main()
