"""Each branch is a sentence, and plurals get the target's categories."""

import pytest

from ncode.text.choices import translate_choices
from ncode.text.message import Choice, Message, Placeholder

COUNT = Placeholder("#")


def plural(kind="plural", **branches):
    return Choice("n", kind, {key.replace("is", "="): Message(parts) for key, parts in branches.items()})


def translated(parts, language):
    def shout(messages):
        return [Message([message.text.upper()]) for message in messages]

    return translate_choices([Message(parts)], shout, language)[0]


def texts(choice):
    return {key: branch.text for key, branch in choice.branches.items()}


@pytest.mark.parametrize(
    ("language", "wanted"),
    [
        ("de", {"one": "A FILE", "other": "# FILES"}),
        ("", {"one": "A FILE", "other": "# FILES"}),
        ("ja-JP", {"other": "# FILES"}),
        ("uk", dict.fromkeys(["one", "few", "many", "other"], "# FILES")),  # `one` serves 21 too
    ],
)
def test_categories(language, wanted):
    (choice,) = translated([plural(is0=["none"], one=["a file"], other=[COUNT, " files"])], language)
    assert texts(choice) == {"=0": "NONE", **wanted}


def test_the_text_around_a_choice_is_part_of_each_sentence():
    (choice,) = translated(["see ", plural(one=[COUNT, " file"], other=[COUNT, " files"]), "."], "uk")
    assert texts(choice) == {"one": "SEE # FILE."} | dict.fromkeys(["few", "many", "other"], "SEE # FILES.")


def test_a_number_stays_with_its_own_plural():
    inner = plural("select", a=["x"], other=["y"])
    (outer,) = translated([plural(other=[COUNT, " of ", inner])], "ja")
    before, choice = outer.branches["other"]
    assert (before, texts(choice)) == ("# OF ", {"a": "X", "other": "Y"})


def test_ordinals_come_from_the_general_form():
    (choice,) = translated([plural("selectordinal", one=["st"], two=["nd"], other=["th"])], "fr")
    assert texts(choice) == {"one": "TH", "other": "TH"}
