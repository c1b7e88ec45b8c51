"""The promises of faithful output, for every n-best entry and under any weights."""

import re
from random import Random

import pytest
from grammars import train

import ncode
from ncode.translation.translator import Translator

WORDS = ["red", "cat", "dog", "old", "big", "sun", "hat", "sea"]
SPANS = ["%s", "%d", "%.2f", "{name}", "%1$s", "--force", "17", "https://example.org/red", "Zyx", "🎉"]
WORD = rf"(?<!/)\b({'|'.join(WORDS)})\b"
ORDERED = re.compile(r"%[sd]|%\.2f")
PAIRS = [("(", ")"), ("[", "]"), ("<b>", "</b>"), ("<i>", "</i>")]
PROTECTION = {"faithful.pattern": r"red \w+", "faithful.verbatim": False}
FREE = {"extraction.consecutive_nonterminals": True, "extraction.abstract_rules": True}
SYSTEMS = {
    "tuples": ("ncode", {}),
    "tuples and a beam of one": ("ncode", {"search.beam": 1}),
    "tuples and rules alone": ("ncode", {"rules.ordering_passes": 0, "rules.min_count": 1, "rules.subtrees": False}),
    "hiero": ("hiero", {}),
    "abstract rules": ("hiero", {**FREE, "extraction.unaligned_rules": True}),
    "two passes and short cells": ("hiero", {"search.history": 1, "search.max_span": 3}),
    "a beam of one": ("hiero", {"search.beam": 1}),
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


def shuffled(random):
    return (random.sample(each, len(each)) for each in (WORDS, SPANS, PAIRS))


def things(text):
    """The words and spans of either language, as the source spells them."""
    return {word for word in WORDS if re.search(rf"(?<!/)\b{word}", text.lower())} | {s for s in SPANS if s in text}


def held(text, opening, closing):
    return text[text.index(opening) + len(opening) : text.index(closing)]


@pytest.mark.parametrize("system", SYSTEMS)
def test_spans_brackets_and_tags_are_kept(system, tmp_path):
    random = Random(system)
    pairs = [careless_pair(random) for _ in range(300)]
    name, settings = SYSTEMS[system]
    # The memory would give back the careless translations as they are.
    trained = train(
        tmp_path, pairs, name, settings={"search.beam": 20, "memory.recall": False, **settings}, tokenized=False
    )
    entries = moved = 0
    for round_ in range(8):
        if round_ == 5:  # from now on with the phrases of corrections too
            careful = [marked_up(random, *shuffled(random)) for _ in range(100)]
            trained = ncode.learn(trained.path, [(line, re.sub(WORD, r"\g<0>ak", line)) for line in careful])
        model = ncode.load(trained.path, settings={f"weights.{n}": random.uniform(-1, 1) for n in trained.weights})
        for _ in range(10):
            line = marked_up(random, *shuffled(random))
            for text in (each.text for each in model.translate(line, nbest=15).alternatives):
                marks = [*SPANS, *(mark for pair in PAIRS for mark in pair)]
                assert [text.count(mark) for mark in marks] == [line.count(mark) for mark in marks], (line, text)
                assert ORDERED.findall(text) == ORDERED.findall(line), (line, text)
                assert re.search(r"ak\b|zu|zyx|" + "|".join(WORDS), text.lower()), (line, text)
                for pair in (pair for pair in PAIRS if pair[0] in line):
                    inside = held(text, *pair)
                    assert inside.strip(), (line, text)
                    assert things(inside) & things(line) == things(held(line, *pair)) & things(text), (line, text)
                entries += 1
                order = [[w for w in re.findall("|".join(WORDS), each) if w in text] for each in (line, text)]
                moved += order[0] != order[1]
    assert entries >= 80
    assert moved > entries / 10


@pytest.mark.parametrize(
    "span",
    [
        *("%1$s", "%'d", "%.*s", "%(count)d", "{{user.name}}", "{0:>8}", "$USER", "${HOME}", "&nbsp;", "/%s"),
        *("example.org/red/car", "https://a.org/?q=the+car", "/usr/the/car", "C:\\the\\car", "--delete", "-M"),
        "'.red'",
        *("the_car", "getCar()", "red|green", "1 200", ".75", "12%", "-5 °C", "北京大学", "🎉🎂🎁", ":-)", "O'Rourke"),
    ],
)
def test_a_span_that_training_never_had_comes_out_once(span, raw_model):
    for entry in raw_model.translate(f"I want the red {span} car.", nbest=10).alternatives:
        assert entry.text.count(span.strip("'")) == 1 and "voiture" in entry.text


def test_a_letter_in_quotation_marks_is_a_key(raw_model):
    assert re.search(r"\WI\W.*\Wa\W", raw_model.translate("You want 'I' and 'a'.").text)


def test_own_patterns_and_no_protection(raw_model):
    own, none = (ncode.load(raw_model.path, settings={key: value}) for key, value in PROTECTION.items())
    assert "red car" in own.translate("I want the red car.").text
    assert "red" not in none.translate("I want the red/car/red.").text


def test_sentences_and_columns_are_translated_alone_and_keep_their_spaces(raw_model):
    parts = ["I want the red car.", "Do you see the green house?", "My sister eats"]
    alone = [raw_model.translate(part).text for part in parts]
    assert raw_model.translate("  {} {}\t\t{} ".format(*parts)).text == "  {} {}\t\t{} ".format(*alone)


def test_capitals_give_capitals(raw_model):
    assert raw_model.translate("I WANT THE RED CAR.").text == raw_model.translate("I want the red car.").text.upper()


def test_a_line_with_a_word_is_never_empty(raw_model, example):
    model = ncode.load(raw_model.path, settings={"weights.words": -10, "memory.recall": False})
    for word in sorted(set(re.findall("[a-z]+", (example / "train.en").read_text()))):
        assert all(re.search(r"\w", entry.text) for entry in model.translate(word, nbest=5).alternatives), word


def test_a_negation_is_neither_dropped_nor_invented(raw_model):
    for weight in (-5, 5):
        model = ncode.load(raw_model.path, settings={"weights.words": weight, "memory.recall": False})
        for line in ("We don't sell the house.", "I don't see the green car.", "I see the green car."):
            found = {"pas" in entry.words for entry in model.translate(line, nbest=50).alternatives}
            assert found == {"n't" in line}, line


@pytest.mark.parametrize(
    "text", ["4.2BSD", "2.5x", "3,5km", "10:30am", "10-15km", "1,5x2,5cm", "$1.5M", "-.5dB", "v1.2.3a", "GPL-2.0a"]
)
def test_a_number_that_touches_letters_is_copied_whole(raw_model, text):
    translation = raw_model.translate(f"I see the {text} car.")
    assert text in translation.source and text in translation.text


def test_a_batch_gives_what_each_line_gives_alone(raw_model, example):
    lines = [*(example / "test.en").read_text().splitlines(), "", "I see <b>%s</b>. You eat.", "xyzzy " * 300]
    assert [(each.text, each.score) for each in raw_model.translate_all(lines)] == [
        (each.text, each.score) for each in map(raw_model.translate, lines)
    ]
    found = raw_model.translate_all([*lines[:3], 7])
    assert len([next(found) for _ in range(3)]) == 3
    with pytest.raises(TypeError):
        next(found)


def test_short_lines_are_searched_together(raw_model, monkeypatch):
    lines = ["I see the car.", "", "I see <b>%s</b>. You eat.", "  We don't sell the xyzzy. "]
    alone = [(each.text, each.score, each.features) for each in map(raw_model.translate, lines)]
    monkeypatch.setattr(Translator, "translate", None)  # which a batch that fails falls back on
    assert [(each.text, each.score, each.features) for each in raw_model.translate_all(lines)] == alone


def test_a_list_is_filled_where_pruning_leaves_it_short(raw_model):
    narrow = ncode.load(raw_model.path, settings={"search.beam": 1, "memory.recall": False})
    first, *others = narrow.translate("I want the red car.", nbest=10).alternatives
    assert first.text == narrow.translate("I want the red car.").text
    assert len({each.text for each in (first, *others)}) == 10 and all(each.score <= first.score for each in others)


@pytest.mark.parametrize("escape", ["\\'", "''"])
def test_escaped_apostrophes_are_read_and_written(escape, raw_model):
    glossary = {"orange": "l'orange"}
    plain = raw_model.translate("I don't want the orange.", glossary=glossary).text
    assert "'" in plain and raw_model.translate(
        f"I don{escape}t want the orange.", glossary=glossary
    ).text == plain.replace("'", escape)


def test_escaped_quotation_marks_stay_whole(raw_model):
    assert '\\"voiture rouge\\"' in raw_model.translate('I want the \\"red car\\".').text


def test_an_optional_ending_stays_with_its_word(raw_model):
    assert re.search(r"voiture\(\w+\) rouge", raw_model.translate("I want the red car(s).").text)
