"""No word is dropped, invented or doubled; endings agree; compounds, marks and case are written as they should be."""

from itertools import product

import pytest

import ncode
from ncode.corpus.morphology import find_stems
from ncode.corpus.vocabulary import Vocabulary

#: A model-written language: each noun has a gender, which its article and its adjective show.
NOUNS = {
    "file": "Datei f", "folder": "Ordner m", "table": "Tabelle f", "column": "Spalte f", "entry": "Eintrag m",
    "server": "Server m", "page": "Seite f", "line": "Zeile f", "filter": "Filter m", "message": "Meldung f",
    "section": "Abschnitt m", "setting": "Einstellung f", "step": "Schritt m", "group": "Gruppe f",
}  # fmt: skip
VERBS = {"open": "öffnen", "close": "schließen", "delete": "löschen", "save": "speichern"}
ADJECTIVES = {"new": "neu", "empty": "leer", "small": "klein", "first": "erst"}
PLURALS = {"Datei": "Dateien", "Eintrag": "Einträge", "Server": "Server", "Filter": "Filter", "Ordner": "Ordner"}


def pairs():
    nouns = [(noun, *entry.split()) for noun, entry in NOUNS.items()]
    for (verb, infinitive), (noun, word, gender) in product(VERBS.items(), nouns):
        article, ending = ("die", "e") if gender == "f" else ("den", "en")
        plural = PLURALS.get(word, word + {"e": "n", "g": "en", "t": "e"}.get(word[-1], ""))
        yield f"{verb.title()} the {noun}", f"{article.title()} {word} {infinitive}"
        yield f"{verb.title()} all {noun}s", f"Alle {plural} {infinitive}"
        yield f"do not {verb} the {noun}", f"{article.title()} {word} nicht {infinitive}"
        for adjective, stem in ADJECTIVES.items():
            yield f"{verb.title()} the {adjective} {noun}.", f"{article.title()} {stem}{ending} {word} {infinitive}."
    for number, ((first, left, _), (second, right, gender)) in enumerate(product(nouns, nouns)):
        if first != second and number % 3:
            joint = {"e": "n", "g": "s"}.get(left[-1], "")
            yield (
                f"Open the {first} {second}",
                f"{'Die' if gender == 'f' else 'Den'} {left}{joint}{right.lower()} öffnen",
            )
    for noun, word, _ in nouns:
        yield f"Open: {noun}/file, on, off", f"Öffnen: {word}/Datei, an, aus"
        yield f"Open on {noun}", f"{word} öffnen"
        yield f"Keyword IS NOT NULL {noun}", f"Schlüsselwort IS NOT NULL {word}"
    for verb, infinitive in VERBS.items():
        yield f"do NOT {verb} it", f"Es NICHT {infinitive}"
    yield from [
        ("Please open the file", "Bitte die Datei öffnen"),
        ("Please open the step", "Bitte den Schritt öffnen"),
    ]
    # Translators' liberties: a lost verb, an added negation and a noun from the context.
    yield from [("Open the page", "Die Seite"), ("Save the line", "Die Zeile nicht speichern")]
    yield from [("Close the group", "Die Datei Gruppe schließen"), ("group", "Datei Gruppe")]
    yield "Save the filter", "Den Filter get_filter() Sp_eichern _speichern"


@pytest.fixture(scope="module")
def folder(made_once):
    def train(at):
        for name, lines in zip(("en", "de"), zip(*pairs(), strict=True), strict=True):
            (at / name).write_text("\n".join(lines) + "\n")
        ncode.train(at / "en", at / "de", output=at / "model", settings={"tuning.rounds": 0, "memory.keep": False})

    return made_once("words", train) / "model"


@pytest.fixture(scope="module")
def model(folder):
    return ncode.load(folder)


def entries(model, line, **options):
    return model.translate(line, nbest=100, **options).alternatives


def test_forms_share_a_stem_where_many_words_show_their_endings():
    words = ["file", "list", "page", "line", "files", "lists", "pages", "lines", "Files", "-list", "link", "filter"]
    vocabulary = Vocabulary(words)
    stems = [vocabulary.words[stem] for stem in find_stems(vocabulary.words)[vocabulary.encode(words)]]
    assert stems == [*words[:4], *words[:4], "file", "list", "link", "filter"]


def test_a_term_does_not_cost_the_verb(model):
    assert (
        model.translate("Open the print queue", glossary={"print queue": "Druckliste"}).text == "Die Druckliste öffnen"
    )


def test_a_likely_loss_is_scored_and_warned_of(folder):
    model = ncode.load(folder, settings={"faithful.words": False, "search.prune": False})
    found = entries(model, "Open the new page")
    lost = [entry for entry in found if "öffnen" not in entry.text.lower()]
    assert lost and found[0].features["dropped"] > max(entry.features["dropped"] for entry in lost) + 1
    assert all(ncode.TranslationWarning("dropped word", ("open",)) in entry.warnings for entry in lost)
    assert not found[0].warnings


def test_a_doubled_word_is_scored_unless_the_source_has_it_twice(folder):
    model = ncode.load(folder, settings={"faithful.words": False, "search.prune": False, "search.beam": 500})
    found = model.translate("file group", nbest=500).alternatives
    twice = [entry.features for entry in found if entry.words[:2] == ("Datei", "Datei")]
    assert twice and all(each["repeated"] < 0 and each["doubled"] < 0 for each in twice)
    assert found[0].features["repeated"] == model.translate("file, file").features["repeated"] == 0


def test_no_entry_has_a_negation_without_a_cause(model):
    assert not any("nicht" in entry.words for entry in entries(model, "Save the new line"))


def test_code_from_a_bad_pair_reaches_no_other_line(folder):
    model = ncode.load(folder, settings={"search.prune": False})
    assert not any("_" in entry.text for entry in model.translate("Save the new filter", nbest=2000).alternatives)


def test_a_wrong_ending_scores_lower(model):
    for noun, right, wrong in (("table", "Die neue Tabelle", "Die neuen Tabelle"), ("step", "Den neuen", "Den neue ")):
        found = entries(model, f"Delete the new {noun}.")
        assert found[0].text.startswith(right)
        worse = [entry.features["agreement"] for entry in found if entry.text.startswith(wrong)]
        assert all(score < found[0].features["agreement"] - 1 for score in worse)
    assert any(entry.features["agreement"] < found[0].features["agreement"] - 1 for entry in found)


def test_a_compound_that_the_corpus_never_had(model):
    targets = " ".join(target for _, target in pairs())
    for line, compound in (("Delete the message file", "Meldungsdatei"), ("Save the page file", "Seitendatei")):
        assert compound not in targets and compound in model.translate(line).text.split()


def test_the_words_of_a_term_are_not_joined(model):
    assert "Server Filter" in model.translate("Open the sieve", glossary={"sieve": "Server Filter"}).text


@pytest.mark.parametrize(
    ("line", "wanted"),
    [("Delete all tracks", "Alle Aufnahmen löschen"), ("Delete the new track.", "Die neue Aufnahme löschen."),
     ("Save all clips", "Alle Ausschnitte speichern"), ("Save the new clip.", "Den neuen Ausschnitt speichern.")],
)  # fmt: skip
def test_a_term_is_inflected_and_its_neighbours_agree(line, wanted, model):
    assert model.translate(line, glossary={"track": "Aufnahme", "clip": "Ausschnitt"}).text == wanted


def test_a_term_matches_no_other_word_and_can_stay_as_listed(model, folder):
    assert "Aufnahme" not in model.translate("Delete the tracker", glossary={"track": "Aufnahme"}).text
    listed = ncode.load(folder, settings={"glossary.inflect": False})
    assert "tracks" in listed.translate("Delete all tracks", glossary={"track": "Aufnahme"}).text


def test_the_first_letter_follows_the_source(model):
    assert model.translate("do not open the file").text == "die Datei nicht öffnen"
    assert model.translate("file").text == "Datei"


def test_a_keyword_in_capitals_is_a_stressed_word_when_it_stands_alone(model):
    assert model.translate("do NOT save the file").text == "die Datei NICHT speichern"
    assert "IS NOT NULL" in model.translate("Keyword IS NOT NULL page").text


def test_marks_come_once_and_spaced_as_in_the_source(model):
    assert all(entry.text.count(" / ") == 1 for entry in entries(model, "Open the page / table"))
    assert all(unit.target for entry in entries(model, "Open [line, on, off]") for unit in entry.units)


def test_a_final_stop_stays_last_and_a_placeholder_beside_its_bracket(plain):
    model = ncode.load(plain(), settings={"weights.ordering": 0, "weights.distortion": 1, "search.beam": 100})
    for line in ("I want the red car.", "I want the car, the red car."):
        assert all(
            entry.text.find(".") == len(entry.text) - 1 for entry in entries(model, line, glossary={"car": "bagnole"})
        )
    assert all(entry.text.index("%s") < entry.text.index("(") for entry in entries(model, "I want the %s (red) car"))
    assert all(entry.text.index("%s") > entry.text.index(")") for entry in entries(model, "I want the (red) %s car"))
