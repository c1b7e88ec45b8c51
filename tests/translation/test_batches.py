"""One path for every source: alone or in a batch, as text or as a message with typed parts."""

import random

import pytest

import ncode
from ncode.decoder.formats import format_translation
from ncode.decoder.tuple_engine import TupleEngine
from ncode.errors import NcodeError
from ncode.lattice.lattice import Arc, Lattice
from ncode.text.message import ClosingTag, Inline, Message, OpeningTag, Placeholder

WORDS = ["I", "see", "the", "dog", "don't", "red", "house", "gnu", "%s", "(", ")", ".", "<b>", "</b>", "_Open", "42"]


def random_parts(chance, depth=0):
    for _ in range(chance.randrange(1, 6)):
        if (roll := chance.random()) < 0.6:
            yield "".join(
                chance.choice(["", " ", " ", "\n"]) + chance.choice(WORDS) for _ in range(chance.randrange(4))
            )
        elif roll < 0.8 or depth > 2:
            yield Placeholder(chance.choice(["{x}", "dog", "<br/>", "%s", " "]))
        else:
            yield from (OpeningTag(chance.choice(["**", "<i>"])), *random_parts(chance, depth + 1), ClosingTag("**"))


def nesting(message):
    """Each inline part, by its identity, with the tag that it closes."""
    found, opened = {}, []
    for part in message:
        if isinstance(part, Inline):
            assert id(part) not in found
            found[id(part)] = id(opened.pop()) if isinstance(part, ClosingTag) else None
            opened += [part] * isinstance(part, OpeningTag)
    return found


def assert_inlines_come_back(model, **options):
    chance = random.Random(1)
    messages = [Message(random_parts(chance)) for _ in range(150)]
    for message, translation in zip(messages, model.translate_all(messages, nbest=3, **options), strict=True):
        for each in translation.alternatives:
            assert nesting(each._message) == nesting(message), message
            assert each._message.text == each.text


def test_a_messages_inline_parts_come_back_once_and_nested(any_model):
    assert_inlines_come_back(any_model, glossary={"dog": "toutou", "the dog": "le cabot"})


def test_they_also_come_back_from_a_model_of_tokenised_text(example, tmp_path):
    files = example / "dev.en", example / "dev.fr"
    assert_inlines_come_back(ncode.train(*files, output=tmp_path / "m", tokenized=True, settings={"tuning.rounds": 0}))


def test_tags_hold_the_translation_of_what_they_held(raw_model):
    message = Message(["I see the ", OpeningTag("*"), "red", ClosingTag("*"), " house."])
    assert "*rouge*" in raw_model.translate(message).text


def test_a_recalled_message_keeps_its_parts(own_model):
    model = ncode.learn(own_model, [("Kick *$a* now", "$a, *allez* !"), ("Kick $a", "Allez !")])
    message = Message(["Kick ", OpeningTag("*"), Placeholder("$a"), ClosingTag("*"), " now"])
    recalled = model.translate(message)
    assert (recalled.text, recalled.origin) == ("$a, *allez* !", "correction")
    assert nesting(recalled._message) == nesting(message)
    assert model.translate(Message(["Kick ", Placeholder("$a")])).origin == "search"  # the correction lacks the part


@pytest.mark.parametrize("nbest", [0, 3])
def test_a_batch_gives_what_its_lines_give_alone(any_model, example, nbest):
    lines = [*(example / "dev.en").read_text().splitlines()[:8], "", "<br>", "My gnu (red) sees %s.  I see the dog."]
    lines += [(example / "train.en").read_text().splitlines()[0], "the dog , " * 45]
    together = [format_translation(each, "jsonl", 0) for each in any_model.translate_all(lines, nbest=nbest)]
    assert together == [format_translation(any_model.translate(line, nbest=nbest), "jsonl", 0) for line in lines]


def test_a_recalled_line_is_searched_only_for_its_details(raw_model, example, monkeypatch):
    searched, search_all = [], TupleEngine.search_all

    def counting(engine, sources, **options):
        searched.extend(sources := list(sources))
        return search_all(engine, sources, **options)

    monkeypatch.setattr(TupleEngine, "search_all", counting)
    translation = raw_model.translate((example / "train.en").read_text().splitlines()[0])
    assert (translation.origin, translation.confidence, searched) == ("memory", 1.0, [])
    assert translation.alignment and len(searched) == 1


def test_an_error_in_the_search_comes_after_the_translations_before_it(raw_model):
    hopeless = Lattice((Arc(0, 1, "dog", (-3e38,)),))
    translations = raw_model._translator.translate_batch(["I see the gnu.", hopeless, "the dog"])
    assert "gnu" in next(translations).text
    with pytest.raises(NcodeError):
        next(translations)
