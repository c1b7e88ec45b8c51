"""LibreTranslate's API, as its clients use it. The library's own translations are the oracle."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.parse import urlencode

import pytest

CAR, CAR_IN_FRENCH = "I see the red car.", "Je vois la voiture rouge."
PAIR = {"source": "en", "target": "fr"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
PARTS = {"Content-Type": "multipart/form-data; boundary=cut"}


def multipart(fields):
    parts = (f'--cut\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n' for name, value in fields)
    return ("".join(parts) + "--cut--\r\n").encode()


def test_libretranslates_own_client_works(server):
    client = pytest.importorskip("libretranslatepy").LibreTranslateAPI(server.url)
    assert client.translate(CAR, "en", "fr") == CAR_IN_FRENCH
    assert client.translate(CAR_IN_FRENCH, "auto", "en") == CAR
    assert [each["language"] for each in client.detect(CAR_IN_FRENCH)] == ["fr", "en"]
    assert client.languages() == [
        {"code": "en", "name": "English", "targets": ["fr"]},
        {"code": "fr", "name": "French", "targets": ["en-GB"]},
        {"code": "en-GB", "name": "English (United Kingdom)", "targets": []},
    ]
    with pytest.raises(HTTPError) as refusal:
        client.translate(CAR, "en", "de")
    assert refusal.value.code == 400
    assert json.load(refusal.value) == {"error": "no model translates en → de; choose from en → fr, fr → en-GB"}


def test_every_way_of_sending_gives_the_same(server, model):
    fields = {"q": "Zoë sees the red car + 1 & 猫.", **PAIR}
    answers = [
        server.ask("/translate", fields),
        server.ask("/translate", urlencode(fields), FORM),
        server.ask("/translate", json.dumps(fields), FORM),
        server.ask("/translate", "source=en&target=fr&q=Zoë sees the red car %2B 1 %26 猫.".encode(), FORM),
        server.ask("/translate", multipart(fields.items()), PARTS),
        server.ask(f"/translate?{urlencode(fields)}", method="POST"),
    ]
    assert [answer.content for answer in answers] == [{"translatedText": model.translate(fields["q"]).text}] * 6


def test_a_list_gives_lists(server, model):
    answer = server.translate([CAR, "", " "], source="auto", alternatives=2).content
    others = [other.text for other in model.translate(CAR, nbest=3).alternatives[1:]]
    assert others
    assert answer == {
        "translatedText": [CAR_IN_FRENCH, "", " "],
        "alternatives": [others, [], []],
        "detectedLanguage": [{"confidence": 100.0, "language": "en"}] * 3,
    }
    assert server.translate([CAR]).content == {"translatedText": [CAR_IN_FRENCH]}
    repeated = server.ask("/translate", urlencode({"q": [CAR, CAR], **PAIR}, doseq=True), FORM)
    assert repeated.content == {"translatedText": [CAR_IN_FRENCH] * 2}


def test_lines_keep_their_layout_and_an_alternative_changes_one(server):
    layout = "  {}\r\n\r\n\t{} \n"
    answer = server.translate(layout.format(CAR, CAR), alternatives=2).content
    (second,) = server.translate(CAR, alternatives="1").content["alternatives"]
    assert answer["translatedText"] == layout.format(CAR_IN_FRENCH, CAR_IN_FRENCH)
    assert answer["alternatives"] == [layout.format(second, CAR_IN_FRENCH), layout.format(CAR_IN_FRENCH, second)]


def test_details_are_the_worst_confidence_and_all_warnings(server, model):
    odd = "I see the red xyzzy."
    confidences = [model.translate(line).confidence for line in (CAR, odd)]
    assert confidences[0] > confidences[1]
    for text, format in ((f"{odd}\n{CAR}\n{odd}", "text"), (f"<p>{odd}<p>{CAR}", "html")):
        answer = server.translate([CAR, text], details=True, format=format).content
        assert answer["confidence"] == pytest.approx(confidences, abs=0.001)
        assert answer["warnings"] == [[], [{"kind": "unknown word", "words": ["xyzzy"]}]]


def test_a_glossary_holds(serve, folders, tmp_path):
    (tmp_path / "terms.tsv").write_text("car\tbagnole\n")
    server = serve(folders / "en-fr", "--glossary", tmp_path / "terms.tsv")
    assert "bagnole" in server.translate(CAR).content["translatedText"]


def test_html_keeps_its_markup_and_its_text_stays_text(server):
    page = '<p title="car">I see the <b>red</b> car.</p><code>red</code><p>&lt;img&gt;</p>'
    assert server.translate(page, format="html", alternatives=1).content == {
        "translatedText": '<p title="voiture">Je vois la voiture <b>rouge</b>.</p><code>red</code><p>&lt;img&gt;</p>',
        "alternatives": [],
    }


@pytest.mark.parametrize(("source", "target"), [("EN", "FR"), ("en-US", "fr_CA"), ("eng", "fra"), ("auto", "fr")])
def test_other_spellings_of_a_language_find_its_model(server, source, target):
    assert server.translate(CAR, source=source, target=target).content["translatedText"] == CAR_IN_FRENCH


def test_auto_chooses_the_model_that_knows_the_words(serve, folders):
    server = serve(f"en:de={folders / 'en-fr'}", f"fr:de={folders / 'fr-en'}")
    for text, language, translation in ((CAR, "en", CAR_IN_FRENCH), (CAR_IN_FRENCH, "fr", CAR)):
        answer = server.translate(text, source="auto", target="de").content
        assert answer == {"translatedText": translation, "detectedLanguage": {"confidence": 100, "language": language}}
    assert server.ask("/detect", {"q": "the red xyzzy car, 12"}).content[0] == {"confidence": 75, "language": "en"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"q": None}, "q is missing"),
        ({"q": ""}, "q is missing"),
        ({"q": []}, "other than text"),
        ({"q": [CAR, 3]}, "other than text"),
        ({"q": "\ud83d"}, "surrogate"),
        ({"q": "a" * 100_001}, "100,001 characters, and the limit is 100,000"),
        ({"q": ["a" * 60_000] * 2}, "--max-characters"),
        ({"q": ["a"] * 1001}, "--max-texts"),
        ({"source": None}, "source is missing"),
        ({"target": ["fr"]}, "other than text"),
        ({"target": "en"}, "no model translates en → en"),
        ({"source": "fr", "target": "en-US"}, "no model"),
        ({"format": "pdf"}, "give text or html"),
        ({"alternatives": "many"}, "whole number"),
        ({"alternatives": 21}, "up to 20"),
    ],
)
def test_a_wrong_parameter_is_named(server, changes, message):
    answer = server.ask("/translate", {"q": CAR, **PAIR, **changes})
    assert (answer.status, list(answer.content)) == (400, ["error"])
    assert message in answer.content["error"]


def test_a_wrong_request_gets_an_error_in_json(server):
    as_json = {"Content-Type": "application/json"}
    for route, body, headers, status, message in [
        ("/translate", b'{"q": ', as_json, 400, "not valid JSON"),
        ("/translate", b"[" * 100_000, as_json, 400, "not valid JSON"),
        ("/translate", b"[]", as_json, 400, "not an object"),
        ("/translate", b"q=caf%E9", FORM, 400, "UTF-8"),
        ("/translate", b"q=a&" * 2000, FORM, 400, "fields"),
        ("/translate", b"nonsense", PARTS, 400, "cannot be read"),
        ("/translate", b"a" * 5_000_000, FORM, 413, "5,000,000 bytes"),
        ("/translate", iter([b"a" * 500_000] * 4), FORM, 413, "2,000,000 bytes"),
        ("/explain", {"q": "a " * 1001, **PAIR}, {}, 400, "limit here is 2,000"),
        ("/explain", {"q": " ", **PAIR}, {}, 400, "nothing to explain"),
        ("/translate", None, {}, 405, "another method"),
        ("/explain", {"q": "a\n" * 1000, **PAIR}, {}, 400, "1,000 sentences, and the limit here is 20"),
        ("/explain", {"q": "I see. " * 21, **PAIR}, {}, 400, "21 sentences"),
        ("/translate_file", {"file": "text", **PAIR}, {}, 400, "holds no file"),
        ("/download_file/0.po", None, {}, 404, "no such file"),
        ("/translate_text", b"", {}, 404, "no such route"),
    ]:
        answer = server.ask(route, body, headers)
        assert answer.status == status and message in answer.content["error"], message


def test_no_request_makes_the_server_fail(server):
    chance = random.Random(1)
    bits = [
        CAR,
        "red",
        " ",
        "\n",
        "\0",
        "\x85",
        "<b>",
        "</b>",
        "<",
        "&",
        "%s",
        "(",
        '"',
        "猫",
        "😀",
        "\u200f",
        "\ufeff",
    ]
    odd = [None, True, -1, 1.5, 1e999, "", "auto", "x-", "\udc00", [], [[]], {}, {"a": 1}]
    statuses = set()
    for _ in range(300):
        text = "".join(chance.choices(bits, k=chance.randrange(1, 8)))
        fields = {"q": text, **PAIR, "format": chance.choice(["text", "html"]), "alternatives": 2, "details": True}
        fields |= {chance.choice([*fields, "api_key"]): chance.choice(odd)} if chance.random() < 0.5 else {}
        statuses.add(server.ask(chance.choices(["/translate", "/detect", "/explain"], [8, 1, 1])[0], fields).status)
    assert statuses == {200, 400}


def test_many_clients_each_get_their_own_translation(server, model, example):
    lines = (example / "test.en").read_text("utf-8").splitlines()[:100]
    with ThreadPoolExecutor(32) as clients:
        answers = [answer.content["translatedText"] for answer in clients.map(server.translate, lines)]
    assert answers == [translation.text for translation in model.translate_all(lines)]
