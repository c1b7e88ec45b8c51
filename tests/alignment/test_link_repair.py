"""The links that training adds to an aligner's, and the constraints of reliable words."""

from itertools import chain

import numpy as np

from ncode.alignment.adequacy import Adequacy
from ncode.alignment.discontinuous_links import find_discontinuous, link_discontinuous
from ncode.alignment.lexical_constraints import find_constraints, with_exemptions
from ncode.alignment.missed_links import link_missed
from ncode.corpus.bitext import Bitext, Text, flatten
from ncode.corpus.lexicon import PairCounts, count_links
from ncode.corpus.morphology import find_stems
from ncode.corpus.vocabulary import Vocabulary

FILLERS = [f"w{number} v{number} ||| W{number} V{number} ||| 0-0 1-1" for number in range(60)]


def corpus(lines):
    """From `source ||| target ||| links`."""
    rows = [[field.split() for field in line.split("|||")] for line in lines]
    words = Vocabulary(), Vocabulary()
    source, target = (Text(*flatten([list(map(words[k].add, row[k])) for row in rows])) for k in (0, 1))
    links, starts = flatten([[int(n) for n in chain(*(link.split("-") for link in row[2]))] for row in rows])
    return Bitext(source, target, links.reshape(-1, 2), starts // 2, np.arange(len(rows), dtype=np.int32)), *words


def test_a_distant_word_goes_to_the_translation_that_needs_it():
    lines = [f"matches w{n} ||| stimmt W{n} überein ||| 0-0 1-1" for n in range(5)]
    lines += [f"matches w{n} ||| entspricht W{n} ||| 0-0 1-1" for n in range(5)]
    bitext, source, target = corpus([*lines, "w1 ||| W1 überein ||| 0-0", *FILLERS])
    lexicon = PairCounts.of([count_links(bitext)], len(source), len(target))
    links = list(link_discontinuous(bitext, lexicon, find_discontinuous([bitext], lexicon)).alignments())
    assert links[:5] == [[(0, 0), (0, 2), (1, 1)]] * 5 and links[5:] == list(bitext.alignments())[5:]


def test_an_unlinked_word_finds_its_translation_far_away_or_in_a_compound():
    lines = [
        "write w1 v1 ||| W1 V1 schreiben ||| 1-0 2-1",
        "file name ||| Dateiname ||| 1-0",
        "write name ||| Dateiname ||| 1-0",
    ]
    bitext, source, target = corpus([*FILLERS, *lines, *["write file ||| schreiben Datei ||| 0-0 1-1"] * 3])
    lexicon = PairCounts.of([count_links(bitext)], len(source), len(target))
    model = Adequacy.of(lexicon, find_stems(source.words), find_stems(target.words))
    links = list(link_missed(bitext, model, target.words).alignments())
    assert links[-6:-3] == [[(0, 2), (1, 0), (2, 1)], [(0, 0), (1, 0)], [(1, 0)]]
    assert links[-3:] == list(bitext.alignments())[-3:]


def test_what_only_comes_with_a_translation_is_none():
    lines = [f"not w{n} ||| {'nicht' if n % 4 else 'kein'} W{n} ||| 0-0 1-1" for n in range(20)]
    lines += [f"cannot w{n} ||| {'können' if n % 3 else 'kann'} W{n} nicht ||| 0-2 1-1" for n in range(12)]
    lines += [f"cannot w{n} ||| können kein W{n} ||| 0-0 1-2" for n in range(3)]
    bitext, source, target = corpus([*lines, *FILLERS * 6])
    constraints = with_exemptions([bitext], find_constraints([bitext], len(source), len(target)))
    start, end = constraints["translation_starts"][source.numbers["cannot"] :][:2]
    assert {target.words[word] for word in constraints["translations"][start:end]} == {"nicht", "kein"}
    assert constraints["content"][source.numbers["v59"]] and not constraints["content"][source.numbers["not"]]


def test_a_few_paraphrases_do_not_free_a_rare_negation():
    lines = [f"not w{n} ||| W{n} pas ||| 0-1 1-0" for n in range(21)]
    lines += [f"not w{n} ||| W{n} ||| 1-0" for n in range(8)]
    lines += [f"very w{n} ||| {'très' if n % 2 else 'W0'} W{n} ||| {'0-0' * (n % 2)} 1-1" for n in range(30)]
    bitext, source, target = corpus([*lines, *FILLERS * 6])
    counts = np.diff(find_constraints([bitext], len(source), len(target), cautious=True)["translation_starts"])
    assert counts[source.encode(["not", "very"])].tolist() == [1, 0]
