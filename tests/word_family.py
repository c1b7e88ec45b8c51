"""The smallest family of systems: it translates word by word. It joins as a third party's would."""

from dataclasses import dataclass

import numpy as np
from graphs import WordEngine

from ncode.corpus.bitext import Bitext
from ncode.corpus.table import Table
from ncode.errors import UsageError


@dataclass(frozen=True)
class WordSearch:
    #: Translations kept for a word.
    beam: int = 5


@dataclass(frozen=True)
class Lexicon:
    #: Rarer links are dropped.
    min_count: int = 1
    #: Refuse a source without parses.
    parses: bool = False


def count_links(shard):
    bitext = Bitext.from_arrays(shard)
    pair = np.repeat(np.arange(len(bitext)), np.diff(bitext.link_starts))
    sides = (bitext.source, bitext.target)
    return Table.count(np.stack([s.words[s.starts[pair] + bitext.links[:, i]] for i, s in enumerate(sides)], axis=1))


def lexicon(partitions, min_count):
    table = Table.concatenate(map(Table.from_arrays, partitions))
    table = table.select(np.lexsort((table.keys[:, 1], -table.values[:, 0])))
    table = table.select(table.values[:, 0] >= min_count)
    return {"source": table.keys[:, 0], "target": table.keys[:, 1], "counts": table.values[:, 0]}


def train(corpus, settings, runner):
    counts = runner.count("links", count_links, corpus.shards)
    return {"lexicon": runner.run("lexicon", lexicon, counts, settings["lexicon.min_count"])}


class WordFamily:
    name = "words"
    trainer = "word_family:train"
    adjustable = ("search",)

    def __init__(self):
        self.sections = {"search": WordSearch, "lexicon": Lexicon}
        self.presets = {"words": {}, "parsed-words": {"lexicon.parses": True}}

    def check(self, inputs, settings):
        if settings["lexicon.parses"] and not inputs.source_parsed:
            raise UsageError("this system needs parses; give CoNLL-U")

    def reads_parses(self, settings):
        return settings["lexicon.parses"]

    def load(self, model, settings, weights):
        part, sources, options = model.parts["lexicon"], model.words("source"), {}
        for source, target, count in zip(part["source"], part["target"], part["counts"], strict=True):
            fluency = [lm.step(lm.empty, target)[0] for lm in model.language_models.values()]
            options.setdefault(sources[source], []).append(([target], [np.log(count), *fluency]))
        options = {word: found[: settings["search.beam"]] for word, found in options.items()}
        defaults = {"count": 1.0} | dict.fromkeys(model.language_models, 0.1)
        return WordEngine(options, model.words("target"), {n: weights.get(n, w) for n, w in defaults.items()})

    def describe(self, model):
        return {"links": len(model.parts["lexicon"]["source"])}

    def list_rules(self, model):
        return []


FAMILY = WordFamily()
