"""Classes and gappy units in `ncode rules`, against counts taken from the corpus's own files."""

import json
import re
from collections import Counter

import pytest
from inspected import CORPUS, model_of

import ncode


@pytest.fixture(scope="module")
def untagged(tmp_path_factory):
    """Trained on the words of the CoNLL-U files alone, so that its rules match classes."""
    folder = tmp_path_factory.mktemp("untagged")
    for language in ("en", "fr"):
        (folder / language).write_text("".join(" ".join(words) + "\n" for words in sentences(language)), "utf-8")
    options = {"alignment": CORPUS / "train.en-fr.align", "tokenized": True, "settings": {"training.set_aside": 0}}
    return ncode.train(folder / "en", folder / "fr", output=folder / "model", **options).path


def sentences(language):
    return [sentence.words for sentence in ncode.read_inputs(CORPUS / f"train.{language}.conllu")]


def rows(cli, *words):
    result = cli("rules", *words, "--format", "jsonl")
    assert result.status == 0, result.err
    return [json.loads(line) for line in result.out.splitlines()]


def test_every_word_is_in_one_class_and_the_commonest_come_first(cli, untagged):
    counts = Counter(word for words in sentences("en") for word in words)
    classes = rows(cli, "classes", untagged)
    assert sorted(word for row in classes for word in row["words"]) == sorted(counts)
    assert all(row["words"] == sorted(row["words"], key=lambda word: -counts[word]) for row in classes)
    (red,) = rows(cli, "classes", untagged, "--word", "red")
    assert "red" in red["words"] and red["size"] == len(red["words"]) > 1
    assert cli("rules", "classes", untagged, red["class"]).out.splitlines() == red["words"]
    assert cli("rules", "classes", untagged, red["class"], "--limit", 1).out.splitlines() == red["words"][:1]
    table = [line.split() for line in cli("rules", "classes", untagged).out.splitlines()[1:]]
    assert table == [[row["class"], str(row["size"]), *row["words"][:8]] for row in classes]


def test_a_rule_names_the_words_of_its_classes(cli, untagged):
    members = {row["class"]: row["words"] for row in rows(cli, "classes", untagged)}
    rules, lines = rows(cli, "list", untagged), cli("rules", "list", untagged).out.splitlines()[1:]
    assert rules
    for rule, line in zip(rules, lines, strict=True):
        names = re.findall("C[0-9]+", rule["rule"])
        assert rule["classes"] == {name: members[name][:8] for name in names}
        assert all(f"{name} = {' '.join(members[name][:3])}" in line for name in names)
        if names and "→" in rule["example"]:  # the example's words lie in the classes that matched them
            matched = zip(rule["rule"].split(" → ")[0].split(), rule["example"].split(" → ")[0].split(), strict=True)
            assert all(word in members.get(symbol.rstrip("₁₂₃₄"), [word]) for symbol, word in matched)
    shown = cli("rules", "show", untagged, rules[0]["number"]).out
    assert all(re.search(f"^{name} +{re.escape(words[0])}", shown, re.M) for name, words in rules[0]["classes"].items())


def test_a_split_word_is_one_unit_with_its_count(cli):
    model, expected = model_of("pos+split").path, Counter()
    for english, french in zip(sentences("en"), sentences("fr"), strict=True):
        if "don't" in english:
            expected["ne … pas" if "ne" in french else "n' … pas"] += 1
    units = rows(cli, "units", model, "--word", "don't")
    assert [(unit["target"], unit["count"]) for unit in units] == expected.most_common()
    assert {unit["source"] for unit in rows(cli, "units", model, "--word", "pas")} == {"don't", "doesn't"}
    first = cli("rules", "units", model, "--word", "don't", "--limit", 1).out.splitlines()[1:]
    assert [line.split() for line in first] == [["split", str(expected["ne … pas"]), "don't", "ne", "…", "pas"]]

    rule = rows(cli, "list", model, "--kind", "split", "--word", "don't")[0]
    assert (rule["units"], rule["classes"]) == ({"don't": ["ne … pas", "n' … pas"]}, {})
    assert "don't = ne … pas" in cli("rules", "list", model).out
    assert "ne … pas | n' … pas" in cli("rules", "show", model, rule["number"]).out


def test_an_expression_is_one_unit(cli, untagged):
    (unit,) = [row for row in rows(cli, "units", untagged, "--word", "ne") if row["kind"] == "expression"]
    assert (unit["target"], unit["opener"], unit["closers"]) == ("ne … pas | jamais", "ne", ["pas", "jamais"])
    assert 0.9 < unit["probability"] < 1


def test_tags_can_be_listed_too_and_what_is_not_there_is_refused(cli, untagged):
    assert "red" in cli("rules", "classes", model_of("pos+split").path, "ADJ").out.split()
    assert "unknown class 'c1'" in cli("rules", "classes", untagged, "c1").err
    assert "no word 'xyzzy'" in cli("rules", "classes", untagged, "--word", "xyzzy").err
    grammar = CORPUS.parents[1] / "tests" / "formats" / "grammars-1"
    assert [cli("rules", action, grammar).status for action in ("classes", "units")] == [2, 2]
