"""Whether the lattice, the model or the search loses the better translation, measured on `dev`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from sacrebleu import BLEU

import ncode
from benchmarks.accuracy.trials import Trial, bleu, lines_of, references
from ncode.corpus.table import PAD
from ncode.rules.reordering_lattice import ReorderingArc
from ncode.tuples.extraction import MAX_SOURCE

WIDE_BEAM, CANDIDATES = 160, 100


def losses(trial: Trial) -> dict[str, float]:
    usual, wide, corpus = trial.model(), trial.model({"search.beam": WIDE_BEAM}), trial.corpus
    sources = [ncode.Sentence(tuple(line.split())) for line in lines_of(trial.source("dev"))]
    wanted = list(zip(*map(lines_of, references(corpus, "dev")), strict=True))
    found, better = list(usual.translate_all(sources, nbest=CANDIDATES)), list(wide.translate_all(sources))
    sentence_bleu = BLEU(tokenize="none", smooth_method="add-k", effective_order=True).sentence_score
    oracles = [
        max((other.text for other in (each, *each.alternatives)), key=lambda text: sentence_bleu(text, texts).score)
        for each, texts in zip(found, wanted, strict=True)
    ]

    def share(hits: Sequence[bool]) -> float:
        return 100 * sum(hits) / len(hits)

    def forced(model: ncode.Model) -> float:
        reaches = _forced_decoder(model)
        return share(
            [
                any(reaches(source, text.split()) for text in texts)
                for source, texts in zip(sources, wanted, strict=True)
            ]
        )

    return {
        "BLEU": bleu([each.text for each in found], corpus, "dev"),
        f"BLEU at beam {WIDE_BEAM}": bleu([each.text for each in better], corpus, "dev"),
        "… which finds a higher score, %": share(
            [b.score > a.score + 1e-3 for a, b in zip(found, better, strict=True)]
        ),
        f"oracle BLEU of the {CANDIDATES} best": bleu(oracles, corpus, "dev"),
        "the translation is a reference, %": share(
            [each.text in texts for each, texts in zip(found, wanted, strict=True)]
        ),
        "a reference can be forced, %": forced(usual),
        f"… in the lattice of beam {WIDE_BEAM}, %": forced(wide),
    }


def _forced_decoder(model: ncode.Model) -> Callable[[ncode.Sentence, list[str]], bool]:
    """Whether any path of a source's lattice can be cut into tuples that spell these target words."""
    engine, arrays = model._translator.engine, model._translator.folder.parts["tuples"]
    targets: dict[tuple[int, ...], set[tuple[str, ...]]] = {}
    for side in range(len(arrays["side_starts"]) - 1):
        symbols = tuple(
            symbol for symbol in arrays["sides"][side * MAX_SOURCE : (side + 1) * MAX_SOURCE] if symbol != PAD
        )
        for length in range(1, len(symbols) + 1):
            targets.setdefault(symbols[:length], set())
        for number in range(*arrays["side_starts"][side : side + 2]):
            words = arrays["target_words"][slice(*arrays["target_starts"][number : number + 2])]
            targets[symbols].add(tuple(engine.target_words[word] for word in words))

    def reaches(source: ncode.Sentence, wanted: list[str]) -> bool:
        words, leaving = engine.names.word.encode(source.words), defaultdict[int, list[ReorderingArc]](list)
        for arc in engine.orders(source).arcs:
            leaving[arc.start].append(arc)
        waiting, seen = [(0, 0, ())], set()  # lattice state, target words spelt, source symbols of the open tuple
        while waiting:
            if (item := waiting.pop()) in seen:
                continue
            seen.add(item)
            state, done, read = item
            if not leaving[state] and not read and done == len(wanted):
                return True
            for arc in leaving[state]:
                symbols = (*read, 3 * words[arc.token] + arc.part)
                copy = () if read or arc.part else [(source.words[arc.token],)]
                for target in targets.get(symbols) or copy:
                    if tuple(wanted[done : done + len(target)]) == target:
                        waiting.append((arc.end, done + len(target), ()))
                if symbols in targets:
                    waiting.append((arc.end, done, symbols))
        return False

    return reaches
