"""KenLM as the judge of our ARPA files, and as the reader of its own binary files."""

import gzip
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from ngrams import as_text, numbered_vocabulary, random_sentences, walk

from ncode.corpus.vocabulary import Vocabulary
from ncode.errors import InputError, NcodeError
from ncode.lm.arpa_writing import arpa_lines
from ncode.lm.estimation import estimate
from ncode.lm.importing import check_model_file, import_model
from ncode.lm.model import load
from ncode.lm.spelling import spellings
from ncode.storage.array_file import map_views
from ncode.storage.stored import store

kenlm = pytest.importorskip("kenlm", reason="the extra `kenlm` is not installed")

DATA = Path(__file__).parent / "data"
VOCABULARY = numbered_vocabulary(20)
SENTENCES = random_sentences(2, 300, 22)


@pytest.mark.parametrize("keep", [None, range(3, 30)])
@pytest.mark.parametrize("order", [2, 3, 5])
def test_kenlm_gives_our_scores_from_our_arpa_file(tmp_path, order, keep):
    vocabulary = Vocabulary(["<s>", "</s>", "<unk>", *map(str, range(200))])
    arrays = estimate([as_text(random_sentences(1, 400, len(vocabulary)))], order, len(vocabulary))
    path = tmp_path / "model.arpa"
    path.write_text("\n".join(arpa_lines(arrays, vocabulary, keep)) + "\n")
    ours, theirs, names = load(arrays), kenlm.Model(str(path)), spellings(vocabulary)
    for sentence in random_sentences(2, 100, 30 if keep else len(vocabulary)):
        scores = [score * math.log(10) for score, _, _ in theirs.full_scores(" ".join(names[w] for w in sentence))]
        assert walk(ours, sentence) == pytest.approx(scores, abs=1e-5)


@pytest.mark.parametrize("name", ["small.probing", "small.trie"])
def test_a_binary_file_scores_as_its_arpa_file(name):
    binary, text = (import_model(DATA / file, VOCABULARY) for file in (name, "small.arpa"))
    assert binary["known_words"] == text["known_words"]
    model, expected = load({key: memoryview(array) for key, array in binary.items()}), load(text)
    for sentence in [*SENTENCES, [-1, 3, 2**31 - 1]]:
        assert walk(model, sentence) == pytest.approx(walk(expected, sentence), abs=1e-5)
    state = model.step(model.begin, 3)[1]
    assert (model.order, model.length(state), model.length(2**32 - 1)) == (3, 2, 0)
    assert model.shorter(state) == model.step(model.empty, 3)[1]


def test_threads_share_a_binary_model():
    arrays = import_model(DATA / "small.probing", VOCABULARY)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(load(arrays).score, SENTENCES)) == list(map(load(arrays).score, SENTENCES))


@pytest.mark.parametrize("length", [40, 100, 150, 600])
def test_a_truncated_binary_file_is_refused(tmp_path, length):
    path = tmp_path / "cut.bin"
    path.write_bytes((DATA / "small.probing").read_bytes()[:length])
    with pytest.raises(InputError, match="KenLM cannot read it") as refusal:
        check_model_file(path)
    assert "\n" not in str(refusal.value)


def test_a_binary_file_without_the_extra_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "kenlm", None)
    with pytest.raises(NcodeError, match=r"pip install 'ncode-smt\[kenlm\]'"):
        check_model_file(DATA / "small.trie")


def test_a_binary_model_cannot_be_exported():
    with pytest.raises(NcodeError, match="ARPA file instead"):
        list(arpa_lines(import_model(DATA / "small.trie", VOCABULARY), VOCABULARY))


@pytest.mark.parametrize("name", ["small.probing", "small.trie"])
def test_a_stored_binary_file_is_mapped_where_it_lies(name, tmp_path, monkeypatch):
    arrays = import_model(DATA / name, VOCABULARY)
    expected, stored = load(arrays), store(tmp_path, arrays)
    monkeypatch.delattr("tempfile.TemporaryDirectory")
    model = load(map_views(stored.path), stored.path)
    assert list(map(model.score, SENTENCES)) == list(map(expected.score, SENTENCES))


def test_a_part_with_the_binary_file_after_its_signature_still_opens(tmp_path, monkeypatch):
    arrays = import_model(DATA / "small.trie", VOCABULARY)
    with monkeypatch.context() as patch:
        patch.setattr("ncode.storage.array_file.KENLM_FILE", "none")
        stored = store(tmp_path, arrays)
    assert load(map_views(stored.path), stored.path).score([3, 4]) == load(arrays).score([3, 4])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("start", "message"),
    [
        (b"iARPA\n\n", "iARPA; .*compile-lm --text yes"),
        (b"\niARPA\r\n", "iARPA; .*compile-lm --text yes"),
        (b"qARPA 3 256 256 256\n", "qARPA"),
        (b"blmt 3 5 7 9\n\xff", "IRSTLM binary file; .*compile-lm --text yes"),
        (b"Qblmt 3 5 7 9\n\xff", "IRSTLM binary"),
        (b"SRILM_BINARY_NGRAM_002\n", "SRILM binary"),
    ],
)
def test_other_toolkits_formats_are_refused_by_name(tmp_path, start, message, pack):
    (tmp_path / "lm").write_bytes(pack(start + (DATA / "small.arpa").read_bytes()))
    with pytest.raises(InputError, match=message):
        check_model_file(tmp_path / "lm")


def test_a_compressed_binary_file_is_refused_by_name(tmp_path):
    (tmp_path / "lm").write_bytes(gzip.compress((DATA / "small.trie").read_bytes()))
    with pytest.raises(InputError, match=r"compressed KenLM binary.*unpack it"):
        check_model_file(tmp_path / "lm")
