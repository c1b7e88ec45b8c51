"""Training a grammar system: trees, then the grammar, then the soft constraints' classifiers."""

from __future__ import annotations

from pathlib import Path

from hiero_compat.checks import sides_with_trees
from hiero_compat.grammar.importing import import_grammar
from hiero_compat.grammar.training import learn_grammar
from hiero_compat.settings import ConstraintSettings, ExtractionSettings, GrammarSettings, LabelSettings
from hiero_compat.syntax.origin import TreeOrigin
from hiero_compat.syntax.treebank import treebank
from ncode.execution.runner import Runner, Stored
from ncode.settings.schema import Settings
from ncode.training.corpus import Corpus


def train(corpus: Corpus, settings: Settings, runner: Runner) -> dict[str, Stored]:
    limits, grammar = settings.section(ExtractionSettings), settings.section(GrammarSettings)
    trees = {side: treebank(runner, corpus, side, TreeOrigin.of(settings, side)) for side in sides_with_trees(settings)}
    if grammar.file:
        parts = import_grammar(runner, Path(grammar.file), corpus.source, corpus.target)
    else:
        parts = learn_grammar(runner, corpus, trees, limits, settings.section(LabelSettings), grammar)
    rules = sum(int(part.load()["first_rule"][-1]) for name, part in parts.items() if name != "grammar")
    runner.progress.note(f"the grammar has {rules:,} rules")
    if not rules:
        runner.progress.warn("no rule is left, so every word will be copied; check the alignment and the limits")
    constraints = settings.section(ConstraintSettings)
    if constraints.classifier != "none":
        from hiero_compat.constraints.training import learn_classifiers  # SciPy's optimisers are slow to import

        parts["classifiers"] = learn_classifiers(runner, corpus.shards, trees["source"], limits, constraints)
    return parts
