import random
import subprocess
import sys
from itertools import islice

import pytest

from ncode.corpus.pairs import ParallelFiles, read_pairs
from ncode.text import preprocessing
from ncode.text.chunks import chunk_sentence
from ncode.text.preprocessing import Preprocessor
from ncode.text.reading import split_words
from ncode.text.sentence import Sentence
from ncode.text.tokenizer import Tokenizer

ENGLISH_FRENCH = [
    ("The man's dog isn't here.", "Le chien de l'homme n'est pas ici."),
    ('Is Mr. Brown in Paris? He said "yes".', "M. Brown est-il à Paris ? Il a dit « oui »."),
    ("We saw the woman's cat (and Mr. Brown).", "Nous avons vu le chat qu'elle a (et M. Brown), et il dort."),
    ('Paris is "big", he said.', 'Paris est "grand" : il l\'a dit.'),
]


def learn(pairs, tokenized=False):
    learnt = Preprocessor.learn(pairs, tokenized)
    return Preprocessor.from_bytes(learnt.to_bytes())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("A well-known T-shirt, size 3.5!", "A well-known T-shirt , size 3.5 !"),
        ("1,000.50$ at 3:30, 50%, a,b", "1,000.50 $ at 3:30 , 50 % , a , b"),
        ("(see https://a.org/x_(y)?q=1&r=2). Or me@a.org.", "( see https://a.org/x_(y)?q=1&r=2 ) . Or me@a.org ."),
        ("(www.a.org/b)", "( www.a.org/b )"),
        ("the U.S. won... 'really'?", "the U.S. won ... ' really ' ?"),
        ("hi👍🏽👨‍👩‍👧🇫🇷🇩🇪❤️", "hi 👍🏽 👨‍👩‍👧 🇫🇷 🇩🇪 ❤️"),
        ("<s>a</s> &amp; ||| a¹ a_1 {0} #tag", "<s> a </s> &amp; ||| a¹ a_1 {0} #tag"),
        ("मैं हिन्दी बोलता हूँ।", "मैं हिन्दी बोलता हूँ ।"),
        ("我有2个iPhone。", "我 有 2 个 iPhone 。"),
        ("コーヒーを飲む", "コ ー ヒ ー を 飲 む"),
        ("ที่นี่\u200bไง", "ที่ นี่ ไ ง"),
    ],
)
def test_cutting(line, words):
    assert Tokenizer()(line) == words.split(" ")


def test_apostrophes_abbreviations_and_case_are_learnt_for_each_side():
    learnt = learn(ENGLISH_FRENCH)
    assert learnt.source("THE Dog's in PARIS, Mr. Brown.").words == split_words("the dog 's in Paris , Mr. Brown .")
    assert learnt.target("L'eau d'Anne. Le Chien.") == split_words("l' eau d' Anne . le Chien .")


def test_the_training_text_is_restored():
    learnt = learn(ENGLISH_FRENCH)
    assert [learnt.detokenize(learnt.target(t), s) for s, t in ENGLISH_FRENCH] == [t for _, t in ENGLISH_FRENCH]


def test_signs_that_training_never_showed_are_spaced_as_usual():
    words = ["a", "[", "b", "]", ",", '"', "c", '"', "5", "%", "!"]
    assert learn([("A b", "A b")]).detokenize(words, "X") == 'A [b], "c" 5%!'


def test_an_exclamation_mark_is_spaced_like_a_question_mark():
    assert learn(ENGLISH_FRENCH).detokenize(["oui", "!"], "Yes!") == "Oui !"


def test_a_capital_follows_the_source_unless_training_says_otherwise():
    assert [learn(ENGLISH_FRENCH).detokenize(["le", "chat"], line) for line in ("The cat", "the cat")] == [
        "Le chat",
        "le chat",
    ]
    assert learn([("The cat", "le chat")]).detokenize(["le", "chat"], "The cat") == "le chat"
    assert learn([("猫", "The cat")]).detokenize(["the", "cat"], "猫") == "The cat"
    assert learn(ENGLISH_FRENCH).detokenize([], "") == ""


def test_a_second_spelling_that_is_common_is_a_word_of_its_own():
    learnt = learn([("I pay the bill", "x")] * 9 + [("I see Bill", "x")] * 5)
    assert learnt.source("Pay Bill the bill").words == ("pay", "Bill", "the", "bill")


def test_copied_words_keep_their_case_and_their_spacing():
    learnt, line = learn(ENGLISH_FRENCH), "iPhone is NASA's C++ HTTP://X.org/A 👍👍"
    words = learnt.source(line).words
    copied = {i: i for i in range(len(words)) if i != 1}
    assert learnt.detokenize([words[0], "est", *words[2:]], line, copied) == "iPhone est NASA's C++ HTTP://X.org/A 👍👍"
    assert learnt.detokenize(["zebras", "ici"], "The zebras", {0: 1}) == "Zebras ici"


def test_tokenized_text_is_only_cut_at_white_space():
    learnt = learn(ENGLISH_FRENCH, tokenized=True)
    assert learnt.source("The  man's\xa0dog.").words == learnt.target("The man's dog.") == ("The", "man's", "dog.")
    assert learnt.detokenize(["le", "chien", "."], "The dog.") == "le chien ."


def test_unspaced_text_is_cut_into_characters_and_joined_again():
    learnt = learn([("我喜欢猫。", "私は猫が好きです。"), ("他有3个。", "彼は3個あります。")])
    assert learnt.source("我有猫。").words == ("我", "有", "猫", "。")
    assert learnt.detokenize(learnt.target("猫は5個、好き。"), "猫") == "猫は5個、好き。"
    assert [note.split()[1] for note in learnt.notes() if "characters" in note] == ["source", "target"]
    assert learn(ENGLISH_FRENCH).notes() == []


@pytest.mark.parametrize("source", ["我 喜欢 猫 。", Sentence(("我", "喜欢", "猫", "。"))])
def test_words_that_training_had_in_an_unspaced_script_are_found_again(source):
    learnt = learn([(source, "I like cats.")])
    assert learnt.source("猫喜欢你们。").words == ("猫", "喜欢", "你", "们", "。")
    assert learnt.notes() == []


@pytest.mark.parametrize("words", [("I", "don't", "know", "Dr.", "No"), ("I", "do", "n't", "know", "Dr.", "No")])
@pytest.mark.parametrize("line", ["I don't know Dr. No", "I don’t know Dr. No"])
def test_plain_text_is_cut_as_the_parses_in_training_were(words, line):
    assert learn([(Sentence(words), "x")]).source(line).words == words


def test_the_contractions_that_a_treebank_undoes_are_undone_and_made_again():
    text = "Au bord des lacs, il parle du vent à Paris."
    parsed = Sentence(split_words("À le bord de les lacs , il parle de le vent à Paris ."), text=text)
    learnt = learn([(parsed, parsed)])
    assert learnt.source("Il parle au vent des lacs").words == split_words("il parle à le vent de les lacs")
    assert learnt.detokenize(learnt.target(parsed), text) == text


def test_a_parse_survives():
    parsed = Sentence(("The", "dog"), ("DET", "NOUN"), (1, -1), ("det", "root"))
    assert learn(ENGLISH_FRENCH).source(parsed) == Sentence(("the", "dog"), parsed.tags, parsed.heads, parsed.relations)


def test_a_large_corpus_is_sampled_to_its_end(monkeypatch):
    monkeypatch.setattr(preprocessing, "SAMPLE", 10)
    learnt = learn([("a b", "x")] * 100 + [("in Paris", "x")] * 100)
    assert learnt.source("paris").words == ("Paris",)


def test_any_text_keeps_its_characters():
    generator, learnt = random.Random(1), learn(ENGLISH_FRENCH)
    alphabet = [*"aAbé1 .,'\"-()<>/&;{}@:|我ก\u0e48\u200d👍", "www.", "http://", "n't"]
    for _ in range(1500):
        line = "".join(generator.choices(alphabet, k=generator.randrange(12)))
        words = learnt.source(line).words
        assert all(words)
        assert learnt.detokenize(words, line, {i: i for i in range(len(words))}).lower() == " ".join(
            line.lower().split()
        )


def test_a_long_sentence_is_cut_at_its_strongest_pauses():
    words = split_words("a b c . ) d , e f g h i j k l m n o")
    heads = (-1, *range(len(words) - 1))
    pieces = chunk_sentence(Sentence(words, words, heads, words), limit=8)
    assert [" ".join(piece.words) for piece in pieces] == ["a b c . )", "d ,", "e f g h i j k l", "m n o"]
    assert all(p.tags == p.relations == p.words and p.heads == heads[: len(p.words)] for p in pieces)
    assert chunk_sentence(Sentence(())) == [Sentence(())]


def test_translating_needs_no_heavy_import():
    code = "import sys, ncode.text.preprocessing, ncode.corpus.formats.conllu; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"


@pytest.mark.parametrize(("source", "target"), [("en", "fr"), ("fr", "en")])
def test_real_text_is_cut_as_by_moses_and_restored(source, target, corpora):
    moses = pytest.importorskip("sacremoses").MosesTokenizer(target)
    folder = corpora / "multi30k-raw"
    train, dev = (
        read_pairs(ParallelFiles(folder / f"{p}.{source}", folder / f"{p}.{target}")) for p in ("train", "dev")
    )
    learnt, pairs = Preprocessor.learn(((pair.source, pair.target) for pair in islice(train, 3000)), False), list(dev)
    assert sum(learnt.target_side.words(p.target) == moses.tokenize(p.target, escape=False) for p in pairs) > 1000
    assert sum(learnt.detokenize(learnt.target(p.target), p.source) == " ".join(p.target.split()) for p in pairs) > 1000
