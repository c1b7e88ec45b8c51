import random
import subprocess
import sys
from itertools import islice

import pytest

from ncode.formats.pairs import ParallelFiles, read_pairs
from ncode.io.reading import split_words
from ncode.text import preprocessing
from ncode.text.chunks import chunk_sentence
from ncode.text.orthography.tokenizer import Tokenizer
from ncode.text.preprocessing import Preprocessor
from ncode.text.sentence import Sentence
from ncode.text.symbols import COPIED

ENGLISH_FRENCH = [
    ("The man's dog isn't here.", "Le chien de l'homme n'est pas ici."),
    ('Is Mr. Brown in Paris? He said "yes".', "M. Brown est-il à Paris ? Il a dit « oui »."),
    ("We saw the woman's cat (and Mr. Brown).", "Nous avons vu le chat qu'elle a (et M. Brown), et il dort."),
    ('Paris is "big", he said.', 'Paris est "grand" : il l\'a dit.'),
]


class Text:
    """What a model would learn of the pairs, with the model's words as strings."""

    def __init__(self, pairs, tokenized=False):
        self.learnt = Preprocessor.from_bytes(Preprocessor.learn(pairs, tokenized).to_bytes())

    def cut(self, item, side="source"):
        return " ".join(self.learnt.model_words(side)(item))

    def write(self, words, line, copies=None):
        return self.learnt.writer().write(
            self.learnt.segmenter("source").whole(line), words, copies or {}, lambda _: ()
        )

    def restored(self, item):
        """The target through its model words, as the translation of itself."""
        segment = self.learnt.segmenter("target").whole(item)
        copies = {position: position for position, token in enumerate(segment.tokens) if token.kind in COPIED}
        return self.learnt.writer().write(segment, [token.word for token in segment.tokens], copies, lambda _: ())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("A well-known T-shirt, size 3.5!", "A well-known T-shirt , size 3.5 !"),
        ("1,000.50$ at 3:30, 50%, a,b", "1,000.50 $ at 3:30 , 50 % , a , b"),
        ("the U.S. won... 'really'?", "the U.S. won ... ' really ' ?"),
        ("hi👍🏽👨‍👩‍👧🇫🇷🇩🇪❤️", "hi 👍🏽 👨‍👩‍👧 🇫🇷 🇩🇪 ❤️"),
        ("मैं हिन्दी बोलता हूँ।", "मैं हिन्दी बोलता हूँ ।"),
        ("我有2个iPhone。", "我 有 2 个 iPhone 。"),
        ("コーヒーを飲む", "コ ー ヒ ー を 飲 む"),
        ("ที่นี่\u200bไง", "ที่ นี่ ไ ง"),
    ],
)
def test_cutting(line, words):
    assert Tokenizer()(line) == words.split(" ")


def test_apostrophes_abbreviations_and_case_are_learnt_for_each_side():
    text = Text(ENGLISH_FRENCH)
    assert text.cut("THE Dog's in PARIS, Mr. Brown.") == "the dog 's in Paris , Mr. Brown ."
    assert text.cut("L'eau d'Anne. Le Chien.", "target") == "l' eau d' Anne . le Chien ."


def test_the_training_text_is_restored():
    text = Text(ENGLISH_FRENCH)
    assert [text.restored(target) for _, target in ENGLISH_FRENCH] == [target for _, target in ENGLISH_FRENCH]


def test_signs_that_training_never_showed_are_spaced_as_usual():
    words = ["a", "[", "b", "]", ",", '"', "c", '"', "5", "%", "!"]
    assert Text([("A b", "A b")]).write(words, "Xy") == 'A [b], "c" 5%!'


def test_an_exclamation_mark_is_spaced_like_a_question_mark():
    assert Text(ENGLISH_FRENCH).write(["oui", "!"], "Yes!") == "Oui !"


def test_a_capital_follows_the_source_unless_training_says_otherwise():
    assert [Text(ENGLISH_FRENCH).write(["le", "chat"], line) for line in ("The cat", "the cat")] == [
        "Le chat",
        "le chat",
    ]
    assert Text([("The cat", "le chat")]).write(["le", "chat"], "The cat") == "le chat"
    assert Text([("猫", "The cat")]).write(["the", "cat"], "猫") == "The cat"
    assert Text(ENGLISH_FRENCH).write([], "") == ""


def test_a_second_spelling_that_is_common_is_a_word_of_its_own():
    text = Text([("I pay the bill", "x")] * 9 + [("I see Bill", "x")] * 5)
    assert text.cut("Pay Bill the bill") == "pay Bill the bill"


@pytest.mark.parametrize(("known", "written"), [("işçi", "İŞÇİ"), ("δάσκαλος", "ΔΑΣΚΑΛΟΣ"), ("straße", "STRASSE")])
def test_capitals_that_change_letters_are_known(known, written):
    assert Text([(f"a {known}", "x")]).cut(written) == known


@pytest.mark.parametrize("mark", "\xad\u061c\u202b\u2067\u200e")
def test_invisible_marks_are_no_words(mark):
    assert Text(ENGLISH_FRENCH).cut(f"{mark}the ca{mark}t {mark} is") == "the cat is"


def test_copied_words_keep_their_case_and_their_spacing():
    text, line = Text(ENGLISH_FRENCH), "iPhone is NASA's C++ HTTP://X.org/A 👍👍"
    words = text.cut(line).split()
    copied = {i: i for i in range(len(words)) if i != 1}
    assert text.write([words[0], "est", *words[2:]], line, copied) == "iPhone est NASA's C++ HTTP://X.org/A 👍👍"
    assert text.write(["zebras", "ici"], "The zebras", {0: 1}) == "Zebras ici"


def test_tokenized_text_is_only_cut_at_white_space():
    text = Text(ENGLISH_FRENCH, tokenized=True)
    assert text.cut("The  man's\xa0dog.") == text.cut("The man's dog.", "target") == "The man's dog."


def test_unspaced_text_is_cut_into_characters_and_joined_again():
    text = Text([("我喜欢猫。", "私は猫が好きです。"), ("他有3个。", "彼は3個あります。")])
    assert text.cut("我有猫。") == "我 有 猫 。"
    assert text.restored("猫は5個、好き。") == "猫は5個、好き。"
    assert [note.split()[1] for note in text.learnt.notes() if "characters" in note] == ["source", "target"]
    assert Text(ENGLISH_FRENCH).learnt.notes() == []


@pytest.mark.parametrize("target", ["แมวกินปลาทุกวันเลยนะ หมานอนที่นี่ทุกวันเลย", "ឆ្មា\u200bញ៉ាំ\u200bត្រី"])
def test_an_unspaced_target_keeps_the_spaces_that_it_has(target):
    assert Text([("a cat", target)]).restored(target) == target


@pytest.mark.parametrize("source", ["我 喜欢 猫 。", Sentence(("我", "喜欢", "猫", "。"))])
def test_words_that_training_had_in_an_unspaced_script_are_found_again(source):
    text = Text([(source, "I like cats.")])
    assert text.cut("猫喜欢你们。") == "猫 喜欢 你 们 。"
    assert text.learnt.notes() == []


@pytest.mark.parametrize("words", ["I don't know Dr. No", "I do n't know Dr. No"])
@pytest.mark.parametrize("line", ["I don't know Dr. No", "I don’t know Dr. No"])
def test_plain_text_is_cut_as_the_parses_in_training_were(words, line):
    assert Text([(Sentence(split_words(words)), "x")]).cut(line) == words


def test_a_treebanks_word_with_a_space_is_found_in_plain_text():
    words = Text([(Sentence(("điện thoại", "mới")), "new phone")]).learnt.model_words("source")
    assert words("điện thoại mới") == ("điện thoại", "mới")


def test_the_contractions_that_a_treebank_undoes_are_undone_and_made_again():
    line = "Au bord des lacs, il parle du vent à Paris."
    parsed = Sentence(split_words("À le bord de les lacs , il parle de le vent à Paris ."), text=line)
    text = Text([(parsed, parsed)])
    assert text.cut("Il parle au vent des lacs") == "il parle à le vent de les lacs"
    assert text.restored(parsed) == line


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("vou ao parque", "vou a o parque"),
        ("parla agli amici dell'acqua e della casa", "parla a gli amici di l' acqua e di la casa"),
        ("quiero hacerlo, dámelo", "quiero hacer lo , da me lo"),
        ("I cannot go and I don't", "I can not go and I do n't"),
        ("ذهب والولد", "ذهب و الولد"),
    ],
)
def test_contractions_of_any_shape(line, words):
    parsed = Sentence(split_words(words), text=line)
    text = Text([(parsed, parsed)])
    assert (text.cut(line), text.restored(parsed)) == (words, line)


def test_words_without_spaces_are_no_contraction():
    learnt = Text([(Sentence(("我们", "喜欢", "猫"), text="我们喜欢猫"), "x")]).learnt
    assert not learnt.source_side.contractions.expanded


def test_a_large_corpus_is_sampled_to_its_end(monkeypatch):
    monkeypatch.setattr(preprocessing, "SAMPLE", 10)
    assert Text([("a b", "x")] * 100 + [("in Paris", "x")] * 100).cut("paris") == "Paris"


def test_any_text_keeps_its_characters():
    generator, scanner = random.Random(1), Text(ENGLISH_FRENCH).learnt.segmenter("source").scanner
    alphabet = [*"aAbé1 .,'\"-()<>/&;{}@:|%$我ก\u0e48\u200d👍", "www.", "http://", "n't"]
    for _ in range(3000):
        line = "".join(generator.choices(alphabet, k=generator.randrange(12)))
        tokens, last_space = scanner.scan(line)
        assert all(token.word for token in tokens)
        assert "".join(token.space + token.text for token in tokens) + last_space == line


def test_a_long_sentence_is_cut_at_its_strongest_pauses():
    words = split_words("a b c . ) d , e f g h i j k l m n o")
    heads = (-1, *range(len(words) - 1))
    pieces = chunk_sentence(Sentence(words, words, heads, words), limit=8)
    assert [" ".join(piece.words) for piece in pieces] == ["a b c . )", "d ,", "e f g h i j k l", "m n o"]
    assert all(p.tags == p.relations == p.words and p.heads == heads[: len(p.words)] for p in pieces)
    assert chunk_sentence(Sentence(())) == [Sentence(())]


def test_translating_needs_no_heavy_import():
    code = "import sys, ncode.text.preprocessing, ncode.formats.conllu; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"


@pytest.mark.parametrize(("source", "target"), [("en", "fr"), ("fr", "en")])
def test_real_text_is_cut_as_by_moses_and_restored(source, target, corpora):
    moses = pytest.importorskip("sacremoses").MosesTokenizer(target)
    folder = corpora / "multi30k-raw"
    train, dev = (
        read_pairs(ParallelFiles(folder / f"{p}.{source}", folder / f"{p}.{target}")) for p in ("train", "dev")
    )
    text, lines = Text((pair.source, pair.target) for pair in islice(train, 3000)), [pair.target for pair in dev]
    assert sum(text.learnt.target_side.tokenizer(line) == moses.tokenize(line, escape=False) for line in lines) > 1000
    assert sum(text.restored(line) == " ".join(line.split()) for line in lines) > 1000
