"""The promises of faithful output, for every n-best entry and under any weights."""

import re
from random import Random

import pytest
from grammars import UNPRUNED, exhaustive, random_pair, rules_of, train, write_lines

import ncode
from ncode.systems.family import EVIDENCE

WORDS = ["red", "cat", "dog", "old", "big", "sun", "hat", "sea"]
SPANS = ["%s", "%d", "%.2f", "{name}", "%1$s", "--force", "17", "https://example.org/red", "Zyx", "🎉"]
ORDERED = re.compile(r"%[sd]|%\.2f")
PAIRS = [("(", ")"), ("[", "]"), ("<b>", "</b>"), ("<i>", "</i>")]
FREE = {"extraction.consecutive_nonterminals": True, "extraction.abstract_rules": True}
SYSTEMS = {
    "hiero": {},
    "abstract rules": {**FREE, "extraction.unaligned_rules": True},
    "two passes and short cells": {"search.history": 1, "search.max_span": 3},
    "a beam of one": {"search.beam": 1},
}


def translated(word):
    return f"{word}ak" if word in WORDS else word


def careless_pair(random):
    """The translator moves, drops and adds words, placeholders and brackets alike."""
    source = random.choices([*WORDS * 3, "%s", "%s", "%d", "--force", "17"], k=random.randint(2, 5))
    if random.random() < 0.4:
        start = random.randrange(len(source))
        source.insert(random.randint(start + 1, len(source)), ")")
        source.insert(start, "(")
    kept = [i for i, word in enumerate(source) if random.random() < (0.95 if word in SPANS else 0.85)]
    order = sorted(kept, key=lambda i: i + random.uniform(0, 4))
    order.insert(random.randint(0, len(order)), None)
    target = [random.choice(["zu", "zu", "%s", "(", "17"]) if i is None else translated(source[i]) for i in order]
    return source, target, [(i, j) for j, i in enumerate(order) if i is not None]


def marked_up(random, words, spans, pairs):
    """A line that uses each of its words, spans and pairs once at most."""
    parts = [words.pop()]
    while words and random.random() < 0.7:
        if pairs and random.random() < 0.4:
            opening, closing = pairs.pop()
            parts.append(opening + marked_up(random, words, spans, pairs) + closing)
        else:
            parts.append((spans if spans and random.random() < 0.6 else words).pop())
    return " ".join(random.sample(parts, len(parts)))


def things(text):
    """The words and spans of either language, as the source spells them."""
    return {word for word in WORDS if re.search(rf"(?<!/)\b{word}", text.lower())} | {s for s in SPANS if s in text}


def held(text, opening, closing):
    return text[text.index(opening) + len(opening) : text.index(closing)]


@pytest.mark.parametrize("system", SYSTEMS)
def test_spans_brackets_and_tags_are_kept(system, tmp_path):
    random = Random(system)
    pairs = [careless_pair(random) for _ in range(300)]
    trained = train(tmp_path, pairs, settings={"search.beam": 20, **SYSTEMS[system]}, tokenized=False)
    entries = moved = 0
    for _ in range(8):
        model = ncode.load(trained.path, settings={f"weights.{n}": random.uniform(-1, 1) for n in trained.weights})
        for _ in range(10):
            line = marked_up(random, *(random.sample(each, len(each)) for each in (WORDS, SPANS, PAIRS)))
            for text in (each.text for each in model.translate(line, nbest=15).alternatives):
                marks = [*SPANS, *(mark for pair in PAIRS for mark in pair)]
                assert [text.count(mark) for mark in marks] == [line.count(mark) for mark in marks], (line, text)
                assert ORDERED.findall(text) == ORDERED.findall(line), (line, text)
                assert re.search(r"ak\b|zu|" + "|".join(WORDS), text.lower()), (line, text)
                for pair in (pair for pair in PAIRS if pair[0] in line):
                    inside = held(text, *pair)
                    assert inside.strip(), (line, text)
                    assert things(inside) == things(held(line, *pair)) & things(text), (line, text)
                entries += 1
                order = [[w for w in re.findall("|".join(WORDS), each) if w in text] for each in (line, text)]
                moved += order[0] != order[1]
    assert entries >= 80
    assert moved > entries / 10


def test_a_zone_and_numbered_placeholders_move_as_the_rules_say(tmp_path):
    pairs = [([word, "cat"], ["catak", translated(word)], [(0, 1), (1, 0)]) for word in WORDS[2:]]
    pairs += [(["%1$s", "old", "%2$s"], ["%2$s", "oldak", "%1$s"], [(0, 2), (1, 1), (2, 0)])] * 3
    model = train(tmp_path, pairs * 2, tokenized=False)
    assert model.translate("<b>big</b> cat").text == "catak <b>bigak</b>"
    texts = [
        {each.text for each in model.translate(line, nbest=50).alternatives} for line in ("{a} old {b}", "%d old %s")
    ]
    assert "{b} oldak {a}" in texts[0]
    assert {tuple(ORDERED.findall(text)) for text in texts[1]} == {("%d", "%s")}
    (copy,) = (unit.details for unit in model.translate("cat --force").units if unit.source == ("--force",))
    assert (copy["kind"], copy["span"]) == ("verbatim", [1, 2])


def test_capitals_go_to_the_word_that_had_them(tmp_path):
    pairs = [(["red", "cat", "dog"], ["rotwangig", "katz", "hund"], [(0, 0), (1, 1), (2, 2)])] * 3
    model = ncode.load(train(tmp_path, pairs, tokenized=False).path, settings={"weights.rules": -10})
    assert model.translate("red CAT dog").text == "rotwangig KATZ hund"


def test_an_imported_grammar_needs_no_links_and_may_know_more_words(tmp_path):
    rules = [
        "[X] ||| opens [X,1] ||| [X,1] öffnet ||| words=0",
        "[X] ||| ⟨placeholder⟩ door ||| tür ⟨placeholder⟩ ||| words=0",
    ]
    pairs = [(["%s", "cat"], ["%s", "catak"], [(0, 0), (1, 1)])]
    model = train(tmp_path, pairs, settings={"grammar.file": write_lines(tmp_path / "rules", rules)}, tokenized=False)
    assert model.translate("opens %d door").text == "tür %d öffnet"


def test_a_filtered_grammar_keeps_the_rules_of_symbols(cli, tmp_path):
    model = train(tmp_path, [(["%s", "cat"], ["catak", "%s"], [(0, 1), (1, 0)])], tokenized=False)
    exported = cli("rules", "export", model.path, "--input", write_lines(tmp_path / "input", ["{name} cat"]))
    assert "[X] ||| ⟨placeholder⟩ cat ||| catak ⟨placeholder⟩ |||" in exported.out
    refused = cli("rules", "export", model.path, "--input", write_lines(tmp_path / "plf", ["((('cat',0,1),),)"]))
    assert (refused.status, "not for lattices" in refused.err) == (2, True)


def test_the_chart_keeps_exactly_the_rules_that_the_evidence_allows(tmp_path):
    random = Random(1)
    pairs = [random_pair(random, 2, "abcdefgh") for _ in range(60)]
    for source, target, links in pairs[:20]:  # a negation, which the alignment often gives to its neighbour
        links.append((len(source) - (random.random() < 0.4), len(target)))
        source.append("not"), target.append("NOT")
    model = train(tmp_path, pairs, settings={**UNPRUNED, "faithful.words": True})
    folder, rules = model._translator.folder, [rule for rule, _ in rules_of(model)]
    evidence, sources, targets = folder.parts[EVIDENCE], folder.vocabulary("source").numbers, folder.words("target")

    def listed(name, word):
        starts, number = evidence[f"{name}_starts"], sources.get(word, 0)
        return {targets[each] for each in evidence[f"{name}s"][starts[number] : starts[number + 1]]}

    refused = 0
    for words in (["a", "not", "b"], ["c", "d", "e"], ["not", "f"], ["g", "h", "not"]):
        invented = {word for word, reliable in zip(targets, evidence["reliable"], strict=True) if reliable}
        invented = invented.difference(*(listed("licence", word) for word in words))
        allowed = [
            rule
            for rule in rules
            if invented.isdisjoint(rule.target)
            and all(known & {*rule.target} for word in rule.source if (known := listed("translation", word)))
        ]
        expected = exhaustive(model, words, allowed)
        found = model.translate(" ".join(words), nbest=len(expected) + 1).alternatives
        assert {each.words: each.score for each in found} == pytest.approx(expected, abs=1e-3)
        assert {"NOT" in each.words for each in found} == {"not" in words}
        refused += len(exhaustive(model, words)) - len(expected)
    assert refused > 10
