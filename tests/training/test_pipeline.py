import gzip
import random
import shutil

import pytest
from models import contents, example_words, is_refusal

import ncode
from ncode.corpus.bitext import Bitext
from ncode.execution.progress import Progress
from ncode.execution.runner import Runner
from ncode.training.dev_split import split_dev
from ncode.training.plan import TrainingFiles, make_plan, steady
from ncode.training.preparation import prepare

pytestmark = pytest.mark.usefixtures("word_system")


def write_corpus(folder, sources):
    """Each word translates as itself in capitals."""
    lines = {
        "source": sources,
        "target": [line.upper() for line in sources],
        "links": [" ".join(f"{i}-{i}" for i in range(len(line.split()))) for line in sources],
    }
    for name, rows in lines.items():
        (folder / name).write_text("".join(f"{row}\n" for row in rows), "utf-8")
    return [
        folder / "source",
        folder / "target",
        "--alignment",
        folder / "links",
        "--tokenized",
        "-o",
        folder / "model",
    ]


def random_lines(count, seed=1):
    chance = random.Random(seed)
    return [" ".join(f"w{int(chance.paretovariate(0.7))}" for _ in range(chance.randint(3, 9))) for _ in range(count)]


def prepared(folder, files, **settings):
    runner, changes = Runner(folder / "cache"), {f"training.{key}": value for key, value in settings.items()}
    changes |= {"text.tokenized": True, "alignment.repair": False}
    with steady(files) as files:
        return runner, prepare(runner, make_plan(files, folder / "m", "words", changes, Progress()))


def spelt(corpus):
    bitexts = [Bitext.from_arrays(shard.load()) for shard in corpus.shards]
    return [
        (
            number,
            " ".join(corpus.source.words[w] for w in source),
            " ".join(corpus.target.words[w] for w in target),
            links,
        )
        for b in bitexts
        for number, source, target, links in zip(b.numbers.tolist(), b.source, b.target, b.alignments(), strict=True)
    ]


def test_shards_spell_the_files_but_for_skipped_pairs(tmp_path):
    lines = ["a b", "", "", "c " * 101, "b <s> b", "d"]
    write_corpus(tmp_path, lines)
    (tmp_path / "target").write_text("x y\nz\n\nz\ny </s> |||\n" + "z " * 10)
    (tmp_path / "links").write_text("0-1\n\n\n0-0\n2-2 0-0\n0-0\n")
    _, result = prepared(tmp_path, TrainingFiles(*(tmp_path / n for n in ("source", "target", "links"))), shard_pairs=2)
    assert spelt(result.corpus) == [(0, "a b", "x y", [(0, 1)]), (4, "b <s> b", "y </s> |||", [(0, 0), (2, 2)])]
    assert result.skipped == {"empty": 2, "lopsided": 1, "too long": 1}
    assert result.corpus.source.words[3:] == ["b", "a", "<s>"] and result.corpus.inputs.pairs == 6


def test_alignment_in_blocks_finds_each_shard_its_own_links(tmp_path):
    lines = [" ".join(random.Random(seed).sample("abcdefghijkl", 2 + seed % 4)) for seed in range(150)]
    write_corpus(tmp_path, lines)
    files = TrainingFiles(tmp_path / "source", tmp_path / "target")
    _, result = prepared(tmp_path, files, shard_pairs=40, align_shards=3)
    assert [links for *_, links in spelt(result.corpus)] == [[(i, i) for i in range(len(s.split()))] for s in lines]


@pytest.mark.parametrize("repeats", [lambda number: 1 + number % 3, lambda number: 2])
def test_pairs_set_aside_have_no_twin_in_training(tmp_path, repeats):
    lines = [line for number, line in enumerate(random_lines(1200)) for _ in range(repeats(number))]
    write_corpus(tmp_path, lines)
    files = TrainingFiles(*(tmp_path / name for name in ("source", "target", "links")))
    runner, result = prepared(tmp_path, files, shard_pairs=500)
    rest, sources, targets = split_dev(runner, result.corpus, 600, seed=1)
    aside = {" ".join(source.words) for source in sources}
    assert len(aside) == len(sources) >= 100 and rest.pairs >= 0.9 * len(lines)
    assert spelt(rest) == [pair for pair in spelt(result.corpus) if pair[1] not in aside]
    assert [tuple(map(str.upper, source.words)) for source in sources] == [words for (words,) in targets]


@pytest.mark.parametrize(("retrain_up_to", "pairs"), [(1100, "1,100"), (1099, "990")])
def test_a_small_corpus_gets_its_tuning_pairs_back(cli, tmp_path, retrain_up_to, pairs):
    words = write_corpus(tmp_path, random_lines(1100))
    result = cli("train", *words, "--system", "words", "--set", f"training.retrain_up_to={retrain_up_to}")
    assert "110 pairs are set aside" in result.err and f"training pairs  {pairs}\n" in result.err


@pytest.mark.parametrize("system", ["ncode", "hiero"])
@pytest.mark.parametrize("lines", [["a b", "b c", "c a", "a"], ["a b c"] * 1500], ids=["four", "repeated"])
def test_a_tiny_corpus_trains_with_defaults_and_says_so(cli, tmp_path, system, lines):
    result = cli("train", *write_corpus(tmp_path, lines), "--system", system)
    assert result.status == 0 and "default weights" in result.err and "fall-back" in result.err
    assert ncode.load(tmp_path / "model").translate(lines[0]).text == lines[0].upper()


def test_the_summary_counts_skipped_pairs_and_the_cache_is_gone(cli, tmp_path):
    result = cli("train", *write_corpus(tmp_path, ["a", "", "b " * 200, ""]), "--system", "words")
    assert "skipped pairs   2 empty, 1 too long" in result.err and "CPU seconds" in result.err and not result.out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["links", "model", "source", "target"]


@pytest.mark.parametrize(("lines", "cause"), [([], "no sentences"), (["", "a " * 200], "every pair is empty or too")])
def test_a_corpus_without_a_usable_pair_is_refused(cli, tmp_path, lines, cause):
    assert is_refusal(cli("train", *write_corpus(tmp_path, lines), "--system", "words"), 1, cause)


def test_one_table_gives_the_same_model_as_two_files(tmp_path):
    lines = random_lines(30)
    write_corpus(tmp_path, lines)
    (tmp_path / "table").write_bytes(gzip.compress("".join(f"7\t{s.upper()}\t{s}\r\n" for s in lines).encode("utf-16")))
    common = {"system": "words", "alignment": tmp_path / "links", "tokenized": True}
    two = ncode.train(tmp_path / "source", tmp_path / "target", output=tmp_path / "two", **common)
    one = ncode.train(tmp_path / "table", columns=("3", "2"), output=tmp_path / "one", **common)
    assert contents(one.path) == contents(two.path)


def test_each_mono_and_lm_file_is_a_feature_of_its_own(cli, tmp_path):
    words = write_corpus(tmp_path, ["a b", "a c"])
    (tmp_path / "mono").write_text("C NEW\nOTHER C\n\n")
    (tmp_path / "arpa").write_text("\\data\\\nngram 1=4\n\n\\1-grams:\n-1 </s>\n-2 A\n-3 B\n-9 <unk>\n\n\\end\\\n")
    result = cli("train", *words, "--system", "words", "--mono", tmp_path / "mono", "--lm", tmp_path / "arpa")
    assert result.status == 0, result.err
    a, b, c = (ncode.load(tmp_path / "model").translate(word).features for word in "abc")
    assert list(a) == ["count", "target_lm", "mono_lm_1", "user_lm_1"]
    assert a["mono_lm_1"] == b["mono_lm_1"] < c["mono_lm_1"]
    assert [each["user_lm_1"] / 2.302585 for each in (a, b, c)] == pytest.approx([-2, -3, -9])


def test_a_changed_setting_runs_only_the_stages_that_it_affects(cli, example, tmp_path):
    words = [*example_words(example), "--system", "words", "-o", tmp_path / "m", "--set", f"run.cache={tmp_path}/c"]
    cli("train", *words)
    lines = cli("train", *words, "--set", "lexicon.min_count=2").err.splitlines()
    reused = {line.split("  ")[1] for line in lines if "in the cache" in line}
    assert reused == {
        "reading",
        "tokenising",
        "alignment repair",
        "memory",
        "unknown words",
        "lexicon",
        "links",
        "target n-grams",
    }


def test_tuning_raises_the_score_and_changes_no_trained_part(cli, example, word_model, tmp_path):
    model = shutil.copytree(word_model, tmp_path / "model")
    dev = (example / "dev.en.conllu", example / "dev.fr")
    result = cli("tune", model, *dev, "--method", "mert", "--set", "weights.count=-1", "--set", "search.beam=4")
    scores = [float(line.split()[-1]) for line in result.err.splitlines() if line.startswith("Tuning round")]
    assert max(scores) > scores[0] + 10 and f"BLEU {max(scores):.2f} on 60" in cli("info", model).out
    assert ncode.load(model).weights["count"] > 0 and ncode.load(model).settings["search.beam"] == 4
    changed = {name.split(".")[0] for name, data in contents(model).items() if contents(word_model).get(name) != data}
    assert changed == {"manifest", "confidence"}


def test_references_that_share_nothing_leave_the_weights(example, word_model, tmp_path):
    model = shutil.copytree(word_model, tmp_path / "model")
    (tmp_path / "references").write_text("zzz qqq\n" * 60)
    with pytest.warns(UserWarning, match="share no word"):
        tuned = ncode.tune(model, example / "dev.en", tmp_path / "references")
    assert tuned.weights == ncode.load(word_model).weights


def test_lattices_can_be_tuned_on(cli, tmp_path):
    lines = random_lines(60)
    plf = ("(" + "".join(f"(('w1',-0.1,1),('{word}',-0.2,1),)," for word in line.split()) + ")\n" for line in lines)
    (tmp_path / "dev.plf").write_text("".join(plf) + "()\n")
    (tmp_path / "dev").write_text("\n".join(lines).upper() + "\n\n")
    result = cli("train", *write_corpus(tmp_path, lines), "--dev", tmp_path / "dev.plf", "--dev-ref", tmp_path / "dev")
    assert result.status == 0 and "on 61 sentences" in result.err
