"""Resource files: what changes, what stays, plurals, an existing translation, and learning from twins."""

import json
import plistlib
import random
import re
from xml.etree import ElementTree

import pytest
from document_samples import QT, RESOURCES, XCSTRINGS, loud, plain
from models import is_refusal

from ncode.errors import InputError
from ncode.formats.pairs import ParallelFiles, read_pairs

fluent = pytest.importorskip("fluent.syntax", reason="the extra `documents` is not installed")
ruamel = pytest.importorskip("ruamel.yaml")
each_format = pytest.mark.parametrize("name", RESOURCES)


def pairs(folder, name, source, target=None, **options):
    paths = [folder / f"{side}.{name}" for side in ("source", "target")]
    for path, text in zip(paths, (source, target or ""), strict=True):
        path.write_text(text)
    return [(pair.source, pair.target) for pair in read_pairs(ParallelFiles(paths[0], target and paths[1], **options))]


@each_format
@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "utf-16")])
def test_only_text_changes(translated, name, line_end, encoding):
    source, expected = (f(RESOURCES[name]).replace("\n", line_end).encode(encoding) for f in (plain, loud))
    assert translated(name, source, language="de").decode(encoding) == expected.decode(encoding)
    assert translated(name, source, list, language="de") == source


@pytest.mark.parametrize("name", [name for name, text in RESOURCES.items() if "«one car»" in text])
@pytest.mark.parametrize(
    ("language", "forms"),
    [
        ("ja", {"other": "CARS"}),
        ("pl", {"one": "ONE CAR", "few": "CARS", "many": "CARS", "other": "CARS"}),
        ("uk", {"one": "CARS", "few": "CARS", "many": "CARS", "other": "CARS"}),  # `one` serves 21 too
    ],
)
def test_plurals_get_the_categories_of_the_target(translated, name, language, forms):
    result = translated(name, plain(RESOURCES[name]), language=language)
    assert re.findall(r"(?s)[\W_](one|few|many|other)\b.{1,40}?(ONE CAR|CARS)", result) == list(forms.items())
    assert translated(name, result, list, language=language) == result


@pytest.mark.parametrize(
    ("name", "source", "expected"),
    [
        ("a.json", '{"a": {"title": "red", "message": "red",}}', '{"a": {"title": "RED", "message": "RED",}}'),
        ("a.yml", "en:\n  a: red\n", "pt-BR:\n  a: RED\n"),
        ("a.yml", "&all 'en':\n  a: red\n", "&all pt-BR:\n  a: RED\n"),
        ("a.yml", "{en}\n", "{pt-BR}\n"),
        ("a.arb", '{"@@locale": "en", "a": "red"}', '{"@@locale": "pt_BR", "a": "RED"}'),
        ("a.json", '{"sex_other": "red", "to": {"other": "red"}}', '{"sex_other": "RED", "to": {"other": "RED"}}'),
    ],
)
def test_a_file_names_its_new_language(translated, name, source, expected):
    assert translated(name, source, language="pt-BR") == expected


@pytest.mark.parametrize(
    ("name", "source", "target", "expected"),
    [
        (
            "a.json",
            '{\n  "a": "aa",\n  "b": {\n    "c": "cc",\n    "d": "dd"\n  },\n  "e": "ee",\n  "f": {"g": "gg"}\n}',
            '{\n\t"b": {\n\t\t"c": "old"\n\t},\n\t"e": "",\n\t"z": "own"\n}',
            '{\n\t"a": "AA",\n\t"b": {\n\t\t"c": "old",\n\t\t"d": "DD"\n\t},\n\t"e": "EE",\n\t"f": {"g": "GG"},'
            '\n\t"z": "own"\n}',
        ),
        ("a.json", '{"a": "aa", "b": "bb"}', '{"a":"old"}', '{"a":"old", "b": "BB"}'),
        ("a.json", '{"a": ",", "b": "and"}', '{"a": "", "b": " "}', '{"a": "", "b": " "}'),
        ("a.json", '{"a": "aa", "a": "bb"}', '{"a": ""}', '{"a": "BB"}'),
        ("a.json", '{"a": "aa"}', "{}\n", '{"a": "AA"}\n'),
        (
            "a.yml",
            "en:\n  a: aa\n  # note\n  b:\n    c: |\n      cc\n  d: dd\n",
            "de:\n    a: old # why\n    d:\n",
            "de:\n    a: old # why\n    # note\n    b:\n      c: |\n        CC\n    d: DD\n",
        ),
        ("a.properties", "a=aa\n# note\nb=bb\n", "# own\na=old", "# own\na=old\n# note\nb=BB"),
        ("a.properties", "a=aa\n", "# own", "# own\na=AA\n"),
        ("a.strings", '"a"="aa";\n/* note */\n"b"="bb";', '"a"="x"; // y\n', '"a"="x"; // y\n/* note */\n"b"="BB";\n'),
        ("a.ftl", "a = aa\n  .b = bb\nc = cc\n", "a = old\n", "a = old\n  .b = BB\nc = CC\n"),
        (
            "strings.xml",
            '<resources>\n  <string name="a">aa</string>\n  <string name="b" translatable="false">bb</string>\n'
            '  <string name="c">cc</string>\n</resources>',
            '<resources>\n <string name="a">é</string>\n</resources>',
            '<resources>\n <string name="a">é</string>\n <string name="c">CC</string>\n</resources>',
        ),
    ],
)
def test_an_existing_translation_gets_only_its_missing_keys(translated, name, source, target, expected):
    assert translated(name, source, language="de", existing=target) == expected


@each_format
def test_a_complete_translation_stays_as_it_is(translated, shout, name):
    target = loud(RESOURCES[name])
    assert translated(name, plain(RESOURCES[name]), language="de", existing=target) == target and not shout.seen


def android_value(text):
    raw = ElementTree.fromstring(text).findtext("string")
    assert not re.search(r"""^[@?]|['"]""", re.sub(r"\\.", "x", raw))
    return re.sub(r"\\(u0020|.)", lambda found: " " if found[1] == "u0020" else found[1], raw)


def fluent_value(text):
    (message,) = fluent.parse(text).body
    return "".join(getattr(part, "expression", part).value for part in message.value.elements)


READERS = [
    ("a.json", '{"a": "red"}', lambda text: json.loads(text)["a"]),
    ("a.xml", '<resources><string name="a">red</string></resources>', android_value),
    ("a.xml", '<resources><string name="a"><![CDATA[red]]></string></resources>', android_value),
    ("a.resx", '<root><data name="a"><value>red</value></data></root>', lambda t: ElementTree.XML(t)[0][0].text),
    (
        "a.stringsdict",
        "<plist><dict><key>a</key><string>red</string></dict></plist>",
        lambda text: plistlib.loads(text.encode())["a"],
    ),
    ("a.strings", '"a" = "red";', lambda text: json.loads(text[6:-1])),
    (
        "a.properties",
        "a = red",
        lambda text: re.sub(r"\\([:= ])|(\\.)", r"\1\2", text[4:]).encode().decode("unicode_escape"),
    ),
    ("a.ftl", "a =\n    red", fluent_value),
    *(
        ("a.yml", source, lambda text: ruamel.YAML(typ="safe").load(text)["a"])
        for source in ("a: red", "a: 'red'", "{a: red}", "a: |-\n  red\n", "a: >-\n  red\n")
    ),
]


@pytest.mark.parametrize(("name", "source", "read"), READERS)
def test_text_stays_text(translated, name, source, read):
    chance, signs = random.Random(1), [*"\\\"'<>&#:=@?*[].,|!-é😀 ", ": ", " #", "]]>", "null", "no", "1", "  ", "x"]
    for _ in range(60):
        text = "".join(chance.choices(signs, k=chance.randint(1, 4))).strip() or "x"
        text = text.replace("😀", "") or "x" if name == "a.properties" else text
        assert read(translated(name, source, lambda _, text=text: [text])) == text


def test_properties_keep_their_encoding(translated):
    assert translated("a.properties", b"# caf\xe9\na=red", lambda _: ["é😀"]) == b"# caf\xe9\na=\\u00e9\\ud83d\\ude00"
    assert translated("a.properties", "# é\na=red {0}", lambda _: ["l'é {0}"]) == "# é\na=l''é {0}"


def test_qt_gets_unfinished_translations(translated):
    root = ElementTree.fromstring(translated("a.ts", QT, language="pl"))
    found = [(each.get("type"), list(each.itertext())) for each in root.iter("translation")]
    assert root.get("language") == "pl"
    assert found == [
        ("unfinished", ["RED & CAR"]),
        ("unfinished", ["%n CARS"] * 3),
        (None, ["le chien"]),
        ("vanished", []),
    ]


@pytest.mark.parametrize("source", [XCSTRINGS, json.dumps(json.loads(XCSTRINGS)), XCSTRINGS.replace("  ", "\t")])
def test_a_string_catalogue_gains_a_language(translated, source):
    def unit(value):
        return {"stringUnit": {"state": "needs_review", "value": value}}

    result, expected = translated("a.xcstrings", source, language="fr"), json.loads(XCSTRINGS)
    forms = {"many": unit("%d CARS"), "one": unit("ONE CAR"), "other": unit("%d CARS")}
    expected["strings"]["cars"]["localizations"]["fr"] = {"variations": {"plural": forms}}
    expected["strings"]["red"] = {"localizations": {"fr": unit("RED")}}
    assert json.loads(result) == expected
    both = json.loads(translated("a.xcstrings", source, language="de", existing=result))
    assert list(both["strings"]["red"]["localizations"]) == ["de", "fr"]


def test_a_plural_keeps_a_key_that_is_no_category(translated):
    result = json.loads(translated("a.xcstrings", XCSTRINGS.replace('"one"', '"just one"'), language="ja"))
    assert list(result["strings"]["cars"]["localizations"]["ja"]["variations"]["plural"]) == ["just one", "other"]


@each_format
def test_twins_give_their_pairs(tmp_path, name):
    found = pairs(tmp_path, name, plain(RESOURCES[name]), loud(RESOURCES[name]))
    assert all(source.lower() == target.lower() and "note" not in source for source, target in found)
    first = re.findall(r"«(\w+)", RESOURCES[name])[0]
    assert first in found[0][0] + found[-1][0] + found[len(found) // 2][0] and any(s != t for s, t in found)


def test_twins_are_paired_by_key_and_branch(tmp_path):
    source = '{"a": "red", "b": "See {n, plural, one {a car} other {# cars}}.", "c": "only here", "d": "a copy"}'
    target = '{"d": "a copy", "b": "{n, plural, other {Vois # autos.}}", "a": "rouge"}'
    assert pairs(tmp_path, "json", source, target) == [("red", "rouge"), ("See # cars.", "Vois # autos.")]
    assert pairs(tmp_path, "yml", "en:\n  a: red", "fr:\n  a: rouge") == [("red", "rouge")]
    with pytest.raises(InputError, match="no key in common"):
        pairs(tmp_path, "json", source, '{"z": "rouge"}')
    with pytest.raises(InputError, match="a JSON file; give it with its translation"):
        pairs(tmp_path, "json", source)
    with pytest.raises(InputError, match="a Markdown file"):
        pairs(tmp_path, "md", "red", "rouge")
    assert pairs(tmp_path, "ts", "red", "tshwuka") == [("red", "tshwuka")]


@pytest.mark.parametrize(("name", "text"), [("ts", QT), ("xcstrings", XCSTRINGS)])
def test_a_file_with_both_sides_gives_its_finished_translations(translated, tmp_path, name, text):
    drafted = translated(f"a.{name}", text, language="fr")
    assert pairs(tmp_path, name, drafted) == [("the dog", "le chien")]
    assert set(pairs(tmp_path, name, text, drafted)) == {("the dog", "le chien")}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{\n"a": "b"\n"c"}', "line 3: it cannot be read as a JSON file"),
        ("a.json", "[" * 100_000, "deeper than the limit"),
        ("a.yml", "[" * 100_000, "nest"),
        ("a.yml", "a: b\n c: d", "line 2: it cannot be read as a YAML file"),
        ("a.yml", "a: b\n---\nc: d", "several documents"),
        ("a.ftl", "a = " + "{" * 100_000, "deeper than the limit"),
        ("a.ftl", "a = b\nc = {", "line 2: it cannot be read as a Fluent file"),
        ("a.strings", '"a" = "b";\n"c" = "d"', "line 2: it cannot be read as an Apple strings file"),
        ("a.resx", "<root>" + "<a>" * 200, "deeper than the limit"),
        ("a.ts", "let a = 1;", "a Qt translation file"),
        ("a.xcstrings", '{"strings": []}', "an Xcode string catalogue"),
        ("a.xml", "<project/>", "this is an XML file"),
        ("a", '<?xml version="1.0"?>\n<project/>', "this is an XML file"),
        ("a", '{"a": "b"}\n{"a": "c"}\n', "JSON Lines"),
        ("a.csv", "a,b", "CSV"),
        ("a.pptx", "PK\3\4", "a presentation"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused_by_name(translated, name, text, message):
    with pytest.raises(InputError, match=message):
        translated(name, text, language="de")


def test_aliases_are_not_expanded(translated):
    text = "a0: &a0 [red]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(99))
    assert translated("a.yml", text) == text.replace("red", "RED")


@pytest.mark.filterwarnings("ignore:the model was trained with tags")
def test_the_command_fills_its_output_or_leaves_it_alone(cli, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "en.json").write_text('{"a": "I see the car.", "b": "I see the red car."}')
    (target := tmp_path / "fr.json").write_text('{"a": "Mine"}')
    assert cli("translate", model, "en.json", "-o", target).status == 0
    assert json.loads(target.read_text()) == {"a": "Mine", "b": "Je vois la voiture rouge."}
    target.write_text('{"a": "Mine"')
    assert is_refusal(cli("translate", model, "en.json", "-o", target), 1, "fr.json, line 1")
    assert target.read_text() == '{"a": "Mine"'
    (tmp_path / "a.csv").write_text("I see the red car.\n")
    assert is_refusal(cli("translate", model, "a.csv"), 1, "CSV", "--input-format text")
    assert cli("translate", model, "a.csv", "--input-format", "text").out == "Je vois la voiture rouge.\n"
