"""What the chart does with the constraints of faithful output."""

import re
from random import Random

import pytest
from grammars import UNPRUNED, exhaustive, random_pair, rules_of, train, write_lines

import ncode
from ncode.systems.family import EVIDENCE

WORDS = ["red", "cat", "dog", "old", "big", "sun", "hat", "sea"]
ORDERED = re.compile(r"%[sd]")


def test_a_zone_and_numbered_placeholders_move_as_the_rules_say(tmp_path):
    pairs = [([word, "cat"], ["catak", f"{word}ak"], [(0, 1), (1, 0)]) for word in WORDS[2:]]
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
