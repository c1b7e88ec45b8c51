"""Requests in the form that Weblate 2026.10 sends, and language codes as LibreTranslate 1.9.6 has them."""

import pytest

from ncode.server.languages import listed_code, meant

HEADERS = {"Accept": "application/json; charset=utf-8", "Referer": "https://weblate.example/"}


def weblate(server, texts, source, target):
    return server.ask("/translate", {"api_key": "", "q": texts, "source": source, "target": target}, HEADERS)


def test_its_settings_form_is_satisfied_without_a_false_translation(server):
    assert "de" not in [language["code"] for language in server.ask("/languages", None, HEADERS).content]
    probe = weblate(server, ["test"], "en", "de")
    assert (probe.status, probe.content["translatedText"]) == (200, [""])
    assert [weblate(server, *each).status for each in [(["car"], "en", "de"), (["test"], "en", "es")]] == [400, 400]


def test_a_batch_keeps_its_masked_placeholders(server):
    answer = weblate(server, ["I see the red car.", "I see the [X10X] car [X21X]."] * 10, "en", "fr")
    plain, masked = answer.content["translatedText"][-2:]
    assert plain == "Je vois la voiture rouge." and masked.count("[X10X]") == masked.count("[X21X]") == 1


def test_a_model_is_listed_and_found_by_libretranslates_codes(serve, folders):
    server = serve(f"pt_br:zh={folders / 'en-fr'}")
    assert [language["code"] for language in server.ask("/languages").content] == ["pt-BR", "zh-Hans"]
    pairs = [("pt-BR", "zh-Hans"), ("pb", "zh"), ("pt", "zh-CN"), ("pb", "zt"), ("pt-PT", "zh")]
    assert [weblate(server, ["car"], *pair).status for pair in pairs] == [200, 200, 200, 400, 400]


@pytest.mark.parametrize(
    ("code", "found"),
    {
        "zh": "zh_CN",
        "zh-hans": "zh_CN",
        "ZT": "zh_TW",
        "zh-Hant": "zh_TW",
        "zh-HK": "zh_TW",
        "pb": "pb",
        "pt": "pt",
    }.items(),
)
def test_a_code_finds_its_own_variant(code, found):
    served = ["zh_TW", "zh_CN", "pb", "pt"]
    assert [served[place] for place in meant(code, list(map(listed_code, served)))] == [found]
