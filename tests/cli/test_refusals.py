"""A call that cannot succeed does no work and harms no file."""

import pytest
from inspected import model_of


@pytest.fixture
def files(tmp_path):
    contents = {"TEXT": b"a\n", "BROKEN": b"((('a',1,2),),)\n", "LATIN1": b"caf\xe9 noir\n"}
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    return {name: tmp_path / name for name in (*contents, "NEW")} | {"MODEL": model_of("hiero").path}


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ("train - - -o NEW", "standard input can be read only once"),
        ("train TEXT TEXT --dev - --dev-ref - -o NEW", "standard input can be read only once"),
        ("tune MODEL - -", "standard input can be read only once"),
        ("compare --systems MODEL --test - --test-ref - -o NEW", "standard input can be read only once"),
        ("train TEXT TEXT --columns 1,2 -o NEW", "--columns chooses from one file"),
        ("compare --systems MODEL --test TEXT --test-ref TEXT -o NEW --set weights.words=1", "`ncode translate`"),
        ("rules list MODEL --kinds pos", "did you mean '--kind'?"),
    ],
)
def test_wrong_calls_are_refused_before_any_work(call, said, cli, files):
    result = cli(*(files.get(word, word) for word in call.split()))
    assert (result.status, "..." in result.err, files["NEW"].exists()) == (2, False, False)
    assert said in result.err


@pytest.mark.parametrize("call", ["translate MODEL BROKEN", "translate MODEL LATIN1 --threads 2", "lattice MODEL TEXT"])
def test_a_refusal_before_the_first_result_leaves_the_output_alone(call, cli, files):
    files["NEW"].write_text("earlier\n")
    assert cli(*(files.get(word, word) for word in call.split()), "-o", files["NEW"]).status
    assert files["NEW"].read_text() == "earlier\n"


def test_rules_are_drawn_as_a_picture_and_not_imported_from_an_archive(cli, tmp_path):
    pytest.importorskip("pynini")
    model = model_of("ncode").path
    assert cli("rules", "draw", model, 1, "-o", tmp_path / "rule.png").status == 0
    assert (tmp_path / "rule.png").read_bytes().startswith(b"\x89PNG")
    assert cli("rules", "export", model, "-o", tmp_path / "rules.far").status == 0
    assert "an OpenFst archive" in cli("rules", "import", model, tmp_path / "rules.far").err


@pytest.mark.parametrize(("wanted", "warns"), [("de", True), ("fr", False), ("fr_CA", False), ("qaa", False)])
def test_a_target_language_that_the_model_does_not_write_gets_a_warning(cli, files, wanted, warns):
    result = cli("translate", files["MODEL"], files["TEXT"], "--target-lang", wanted)
    assert result.status == 0 and (f"is {wanted}, but the model seems to write fr" in result.err) == warns
