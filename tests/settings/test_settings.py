import os
import random
from dataclasses import dataclass

import pytest

from ncode.errors import InputError, UsageError
from ncode.settings.config_file import read_config
from ncode.settings.schema import Settings
from ncode.systems.registry import default_settings, families


@dataclass(frozen=True, slots=True)
class Section:
    truth: bool = False
    whole: int = 1
    real: float = 0.5
    text: str = ""
    some: tuple[int, ...] = (1,)


DEFAULTS = Settings.defaults({"a": Section})


@pytest.mark.parametrize(
    ("field", "given", "expected"),
    [
        ("truth", "True", True),
        ("truth", "off", False),
        ("whole", " 12", 12),
        ("real", 2, 2.0),
        ("real", "1e-3", 0.001),
        ("text", "a=b, c", "a=b, c"),
        ("some", "3, 4", (3, 4)),
        ("some", [5], (5,)),
        ("some", "", ()),
    ],
)
def test_a_value_takes_the_type_of_its_default(field, given, expected):
    value = DEFAULTS.changed({f"a.{field}": given})[f"a.{field}"]
    assert value == expected and type(value) is type(expected)


@pytest.mark.parametrize(
    ("field", "given"),
    [
        *(("whole", value) for value in ("1.5", 1.5, True, "", 2**40, None, [1])),
        *(("real", value) for value in ("nan", float("nan"), "0,5", 10**400)),
        *(("truth", "maybe"), ("truth", 2), ("text", 3), ("some", "a"), ("some", 1)),
    ],
)
def test_a_value_of_another_type_is_refused(field, given):
    with pytest.raises(UsageError, match=f"a.{field} cannot be .*; give "):
        DEFAULTS.changed({f"a.{field}": given})


@pytest.mark.parametrize("key", ["a.hwole", "whole", "b.whole"])
def test_an_unknown_setting_names_the_nearest(key):
    with pytest.raises(UsageError, match=r"did you mean 'a\.whole'"):
        DEFAULTS.changed({key: 1})


def test_every_preset_is_valid_and_has_a_beam():
    presets = [(family, preset) for family in families() for preset in family.presets.values()]
    assert all(default_settings(family).changed(preset)["search.beam"] > 0 for family, preset in presets) and presets


CONFIG = '# café\nlm.order = 3\n[search]\nbeam = 10\n[text]\nsource_lang = "fr"\n'


@pytest.mark.parametrize(
    "data",
    [
        CONFIG.encode(),
        CONFIG.replace("\n", "\r\n").encode("utf-8-sig"),
        CONFIG.replace(" ", "\xa0").encode("utf-16"),
        CONFIG.replace("\n", "\r").strip().encode(),
    ],
)
def test_a_settings_file_is_read_however_it_was_saved(tmp_path, data):
    (path := tmp_path / "a.toml").write_bytes(data)
    assert read_config(path) == {"lm.order": 3, "search.beam": 10, "text.source_lang": "fr"}


@pytest.mark.parametrize(
    ("line", "remedy"),
    [("a = “fr”", "straight quotes"), ("beam: 3", "beam = 10"), (r'a = "C:\Users"', "single quotes")],
)
def test_a_wrong_settings_file_is_refused_with_its_line(tmp_path, line, remedy):
    (path := tmp_path / "a.toml").write_text(f"[search]\n{line}\n", "utf-8")
    with pytest.raises(InputError, match=f"a.toml, line 2: .*{remedy}"):
        read_config(path)


def test_fuzzed_settings_files_give_settings_or_our_error(tmp_path):
    pieces = ["[a]\n", "whole", "real", "some", "truth", "=", " = ", "1", "9" * 5000, "inf", "[" * 600, "]", "{", "}"]
    pieces += ['"', "\n", ".", "1979-05-27", "[[a]]\n", "true", "\0", "a.whole = ", "a.some = [", "a.real = "]
    outcomes, path = set(), tmp_path / "a.toml"
    for seed in range(int(os.environ.get("NCODE_FUZZ_ROUNDS", 300))):
        chance = random.Random(seed)
        path.write_text("".join(chance.choices(pieces, k=chance.randint(1, 4))))
        try:
            outcomes.add(type(DEFAULTS.changed(read_config(path))))
        except (InputError, UsageError) as error:
            outcomes.add(type(error))
    assert outcomes >= {Settings, InputError}
