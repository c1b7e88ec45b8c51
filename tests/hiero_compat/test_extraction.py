import math
import statistics
from collections import Counter, defaultdict
from dataclasses import asdict
from random import Random

import pytest
from grammars import occurrences, random_pair, random_tree, rules_of, sides, train

import ncode
from hiero_compat.grammar import extraction, totals
from hiero_compat.grammar.rule import Gap
from hiero_compat.settings import ExtractionSettings, LabelSettings
from hiero_compat.syntax.labels import Labeller
from hiero_compat.syntax.penn import parse_trees

RANDOM = Random(5)
PAIRS = [random_pair(RANDOM) for _ in range(25)]
TREES = {side: [random_tree(RANDOM, pair[k]) for pair in PAIRS] for k, side in enumerate(("source", "target"))}


def plain(side, numbered=True):
    return tuple(Gap("X", s.number * numbered) if isinstance(s, Gap) else s for s in side)


def seen(labelled_sides=("target",), count=None):
    """For each (label, source, target), its occurrences as (pair, phrase, gaps)."""
    found = defaultdict(list)
    for index, pair in enumerate(PAIRS[:count]):

        def label(phrase, index=index):
            spans = {"source": phrase[0], "target": phrase[1]}
            trees = {side: next(parse_trees([TREES[side][index]], "")).tree for side in labelled_sides}
            names = (Labeller(trees[s], LabelSettings()).label(spans[s].start, spans[s].stop) for s in trees)
            return "+".join(names) or "X"

        for whole, gaps in occurrences(*pair, ExtractionSettings()):
            found[label(whole), *sides(pair, whole, gaps, label)].append((pair, whole, gaps))
    return found


@pytest.fixture(scope="module")
def labelled():
    return seen()


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """The rules of samt+all, from several shards, batches and partitions."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(totals, "PARTITION_BYTES", 10_000)
        patch.setattr(extraction, "BATCH_PHRASES", 20)
        settings = {"training.shard_pairs": 7, "grammar.min_span_deviation": 0.1}
        model = train(tmp_path_factory.mktemp("all"), PAIRS, "samt+all", TREES, settings)
    assert "grammar-3" in model._translator.folder.parts
    return {(rule.label, rule.source, rule.target): (rule.features, count) for rule, count in rules_of(model)}


@pytest.mark.parametrize("seed", range(10))
def test_rules_and_counts_follow_the_definition_under_any_limits(seed, tmp_path):
    random = Random(seed)
    flags = ("tight_phrases", "consecutive_nonterminals", "abstract_rules", "unaligned_rules")
    limits = ExtractionSettings(
        max_phrase_length=random.randint(3, 7),
        max_nonterminals=seed % 5,
        max_source_symbols=random.randint(2, 7),
        min_nonterminal_span=random.choice([1, 1, 2]),
        **{flag: random.random() < 0.5 for flag in flags},
    )
    pairs = [random_pair(random) for _ in range(8)]
    model = train(tmp_path, pairs, settings={f"extraction.{key}": value for key, value in asdict(limits).items()})
    expected = Counter(tuple(sides(pair, *found)) for pair in pairs for found in occurrences(*pair, limits))
    assert {(rule.source, rule.target): count for rule, count in rules_of(model)} == expected


@pytest.mark.parametrize(("system", "used"), [("samt-src+all", ["source"]), ("samt-both+all", ["source", "target"])])
def test_labels_come_from_either_side(system, used, tmp_path):
    model = train(tmp_path, PAIRS[:5], system, {s: TREES[s][:5] for s in used}, {"grammar.generic_rules": False})
    assert {(rule.label, rule.source, rule.target) for rule, _ in rules_of(model)} == seen(used, 5).keys()


def test_frequencies_are_those_of_the_paper(everything, labelled):
    def conditions(label, source, target):
        unnumbered = tuple(s._replace(number=0) if isinstance(s, Gap) else s for s in target)
        keys = source, unnumbered, label, (plain(source), plain(target)), plain(source), plain(target, False)
        return list(enumerate(keys))

    total = Counter()
    for rule, found in labelled.items():
        total.update(dict.fromkeys(conditions(*rule), len(found)))
    for rule, found in labelled.items():
        source, target, label, both, hier_source, hier_target = (total[key] for key in conditions(*rule))
        count = len(found)
        hierarchical = {
            "hier_target_given_source": math.log(both / hier_source),
            "hier_source_given_target": math.log(both / hier_target),
            "hier_rareness": 1 / both,
        }
        syntactic = {
            "target_given_source": math.log(count / source),
            "source_given_target": math.log(count / target),
            "rule_given_label": math.log(count / label),
            "rareness": 1 / count,
            "mixed_target_given_source": math.log((count / source + both / hier_source) / 2),
            "mixed_source_given_target": math.log((count / target + both / hier_target) / 2),
        }
        generic = "X", plain(rule[1]), plain(rule[2])
        for key, own, number in [(rule, syntactic, count), (generic, dict.fromkeys(syntactic, 0), both)]:
            features, stored_count = everything[key]
            assert stored_count == number
            assert {name: features[name] for name in own | hierarchical} == pytest.approx(own | hierarchical, abs=1e-5)


def test_lexical_weights_are_those_of_the_best_alignment(everything, labelled):
    def partners(pair, side, position):
        return [pair[1 - side][link[1 - side]] for link in pair[2] if link[side] == position] or [None]

    joint = Counter()
    for pair in PAIRS:
        joint.update((word, other) for i, word in enumerate(pair[0]) for other in partners(pair, 0, i))
        joint.update((None, word) for j, word in enumerate(pair[1]) if partners(pair, 1, j) == [None])

    def probability(side, word, given):
        together = joint[(word, given) if side == 0 else (given, word)]
        return together / sum(count for key, count in joint.items() if key[1 - side] == given)

    def weight(side, pair, whole, gaps):
        positions = {*whole[side]}.difference(*(gap[side] for gap in gaps))
        rows = [[probability(side, pair[side][i], other) for other in partners(pair, side, i)] for i in positions]
        return sum(math.log(statistics.fmean(row)) for row in rows)

    for rule, found in list(labelled.items())[::5]:
        best = max(((weight(0, *each), weight(1, *each)) for each in found), key=sum)
        features = everything[rule][0]
        stored = features["lexical_source_given_target"], features["lexical_target_given_source"]
        assert stored == pytest.approx(best, abs=1 / 512 + 1e-5)  # they are stored in steps of 1/256


def test_span_statistics_over_shards_equal_those_of_one_pass(everything, labelled):
    lengths = defaultdict(list)
    for (label, source, target), found in labelled.items():
        for key in [(label, source, target), ("X", plain(source), plain(target))]:
            lengths[key] += [[math.log(len(phrase[0])) for phrase in (whole, *gaps)] for _, whole, gaps in found]
    spread = 0
    for key, rows in lengths.items():
        for k, sample in enumerate(zip(*rows, strict=True)):
            deviation = max(statistics.stdev(sample) if len(sample) > 1 else 0, 0.1)
            stored = everything[key][0][f"span_{k}_mean"], everything[key][0][f"span_{k}_deviation"]
            assert stored == pytest.approx((statistics.fmean(sample), deviation), abs=1e-5)
            spread += deviation > 0.1
    assert spread > 50


def test_rare_rules_are_dropped_without_changing_the_others(tmp_path):
    def kept(rule, count):
        least = 3 if any(isinstance(symbol, Gap) for symbol in rule.source) else 2
        return count >= least and math.exp(rule.features["target_given_source"]) > 0.2 - 1e-6

    limits = {"grammar.min_lexical_count": 2, "grammar.min_nonlexical_count": 3, "grammar.min_source_frequency": 0.2}
    whole, pruned = rules_of(train(tmp_path, PAIRS)), rules_of(train(tmp_path, PAIRS, settings=limits))
    assert 0 < len(pruned) < len(whole)
    assert pruned == [entry for entry in whole if kept(*entry)]


def test_generic_rules_without_hierarchical_models_are_the_hiero_grammar(tmp_path):
    hiero = {rule.text: rule.features | {"rule_given_label": 0} for rule, _ in rules_of(train(tmp_path, PAIRS))}
    mixed = rules_of(train(tmp_path, PAIRS, "samt", TREES, {"grammar.generic_rules": True}))
    generic = {rule.text: rule.features for rule, _ in mixed if rule.label == "X"}
    assert generic.keys() == hiero.keys()
    assert all(generic[text] == pytest.approx(features, abs=1e-5) for text, features in hiero.items())


@pytest.mark.parametrize("system", ["hiero", "samt+all", "hiero+ssc"])
def test_a_corpus_without_links_gives_a_model_that_copies(system, tmp_path):
    with pytest.warns(UserWarning, match="no rule is left"):
        model = train(tmp_path, [(source, target, []) for source, target, _ in PAIRS], system, TREES)
    tree = tmp_path / "input"
    tree.write_text("(N (n a) (n b))")
    assert ncode.load(model.path, settings={"trees.input": tree}).translate("a b").text == "a b"
