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
