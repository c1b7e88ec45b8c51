"""Unknown words get guesses by their stems, their parts and their sound, in corpora whose rules are known."""

import json
from random import Random

import pytest
from grammars import train
from plain_readings import KnownWords, Reader

import ncode
from ncode._native import WordReader

LATIN, CYRILLIC = "abdegiklmnoprstuvz", "абдегиклмнопрстувз"
IN_LATIN = str.maketrans(CYRILLIC + CYRILLIC.upper(), LATIN + LATIN.upper())


def words(random, count, consonants, vowels):
    found = {"".join(random.choice(consonants) + random.choice(vowels) for _ in range(3)) for _ in range(2 * count)}
    return random.sample(sorted(found), count)


@pytest.fixture(scope="module")
def language(tmp_path_factory):
    """Nouns take an ending that the target lacks and make compounds; names are respelt letter for letter."""
    random = Random(1)
    stems, names = words(random, 240, "бдгклмн", "аеи"), words(random, 150, "бдгклмнпрствз", "аеиоу")
    meaning = dict(zip(stems, words(random, 240, "fhjwxy", "aeiou"), strict=True))
    names = [name.title() for name in names if name not in meaning]
    items = [(stem, [meaning[stem]]) for stem in stems * 4] + [(stem + "ов", [meaning[stem]]) for stem in stems[20:]]
    items += [(a + b, [meaning[a], meaning[b]]) for a, b in zip(stems[20:120], stems[120:], strict=False)]
    items += [(name, [name.translate(IN_LATIN)]) for name in names[20:]]
    pairs = [(["вот", s], ["see", *t], [(0, 0), *((1, j + 1) for j in range(len(t)))]) for s, t in items]
    return train(tmp_path_factory.mktemp("guesses"), pairs, "ncode"), meaning, stems[:20], names[:20]


def guessed(model, word):
    translation = model.translate(f"вот {word}")
    return translation.text.removeprefix("see "), translation.units[-1].details["kind"]


def test_a_new_form_is_read_as_its_stem(language):
    model, meaning, stems, _ = language
    assert [guessed(model, stem + "ов") for stem in stems] == [(meaning[stem], "stem") for stem in stems]


def test_a_new_compound_is_cut_into_known_words(language):
    model, meaning, stems, _ = language
    for first, second in zip(stems[:10], stems[10:], strict=True):
        assert guessed(model, first + second) == (f"{meaning[first]} {meaning[second]}", "parts")


def test_a_new_name_is_respelt(language):
    model, _, _, names = language
    assert sum(guessed(model, name) == (name.translate(IN_LATIN), "transliteration") for name in names) >= 18


@pytest.mark.parametrize("word", ["Berlin", "x86", "ГОСТ"])
def test_what_is_no_word_of_the_source_stays(word, language):
    assert guessed(language[0], word) == (word, "unknown")


def test_a_guess_is_named_and_can_be_turned_off(language, cli, tmp_path):
    model, _, (stem, *_), _ = language
    assert [(each.kind, each.words) for each in model.translate(f"вот {stem}ов").warnings] == [
        ("guessed word", (f"{stem}ов",))
    ]
    assert guessed(ncode.load(model.path, settings={"unknown.guesses": []}), f"{stem}ов") == (f"{stem}ов", "unknown")
    (tmp_path / "in").write_text(f"вот {stem}ов\n", "utf-8")
    assert "stem" in cli("explain", model.path, tmp_path / "in").out


def test_the_native_reader_reads_as_plain_python_does(tmp_path):
    random = Random(2)
    pieces = [*words(random, 25, "bdk", "aeé"), *"山川木火水", "s", "en", "un"]
    meaning = {piece: [word] for piece, word in zip(pieces, words(random, len(pieces), "fhjw", "aeiou"), strict=True)}

    def compound(joints):
        parts = random.choices(pieces, k=random.randint(1, 3))
        return random.choice(joints).join(parts), [word for part in parts for word in meaning[part]]

    items = [compound([""]) for _ in range(400)]
    pairs = [([s], t, [(0, j) for j in range(len(t))]) for s, t in items]
    folder = train(tmp_path, pairs, "monotone")._translator.folder
    arrays, source, target = folder.parts["guesses"], folder.vocabulary("source"), folder.words("target")
    reliability = json.loads(bytes(arrays["json"]))["reliability"]
    plain = Reader(KnownWords(arrays, source, target), reliability, frozenset(target))
    native = WordReader(arrays, source.words, source.numbers, target, frozenset(target), reliability)
    found = 0
    for text, _ in (compound(["", "", "s", "-"]) for _ in range(300)):
        assert native.by_stem(text) == plain.by_stem(text)
        assert native.by_parts(text) == plain.by_parts(text)
        found += bool(native.by_stem(text)) + bool(native.by_parts(text))
    assert found > 150
