"""Putting a user's rules into a trained model."""

from __future__ import annotations

from difflib import get_close_matches

import numpy as np

from ncode.errors import InputError
from ncode.io.reading import Lines
from ncode.rules.notation import written_symbol
from ncode.rules.rule import Rule, Symbol
from ncode.rules.rule_file import read_rules
from ncode.rules.rulebook import Names, pack_rules
from ncode.storage.saving import update_model
from ncode.translation.inspection import tuple_engine
from ncode.translation.translator import Translator


def import_rules(translator: Translator, lines: Lines, *, add: bool) -> str:
    """Make the file's rules the model's, or with `add` join them to its own. Returns a summary of the change."""
    engine = tuple_engine(translator, "train with the setting grammar.file")
    old = {(rule.left, rule.right): rule for rule in engine.rules}
    new = dict(old) if add else {}
    if not lines.peek():
        raise InputError(lines.name, None, "the file is empty", "to remove every rule, give one with only a # comment")
    for number, rule in read_rules(lines, lines.name):
        _check_symbols(rule, engine.names, lines.name, number)
        for word in (rule.left[index] for index, part in rule.right if part):
            # Training keeps some rules whose word lost the tuples of a part. They never apply, but may stay.
            if not engine.can_split(word.name) and (rule.left, rule.right) not in old:
                cause = f"{written_symbol(word)} was never split in training, so its parts have no translations"
                raise InputError(lines.name, number, cause, "split only words of `ncode rules list --kind split`")
        new[rule.left, rule.right] = rule
    arrays = {name: np.asarray(view) for name, view in pack_rules(list(new.values()), engine.names).items()}
    update_model(translator.folder.path, translator.manifest, translator.manifest, {"rules": arrays})
    least = translator.settings["search.rule_probability"] if translator.settings["search.prune"] else 0
    if unlikely := sum(rule.probability < least for key, rule in new.items() if key not in old):
        cause = f"{unlikely:,} of the new rules will not apply, being less probable than {least}"
        translator.progress.warn(f"{cause}; raise their probability, or lower search.rule_probability")
    added, removed = len(new.keys() - old.keys()), len(old.keys() - new.keys())
    return f"{len(new):,} rule{'s' * (len(new) != 1)}: {added:,} added, {removed:,} removed"


def _check_symbols(rule: Rule, names: Names, file: str, line: int) -> None:
    """A rule with a symbol that the model never saw would silently match nothing."""
    for symbol in rule.left:
        known = getattr(names, symbol.kind).numbers
        if symbol.name not in known:
            guesses = [name for name in (symbol.name.upper(), symbol.name.lower()) if name in known]
            nearest = [Symbol(symbol.kind, name) for name in guesses or get_close_matches(symbol.name, known, 1)]
            if symbol.kind == "tag" and symbol.name in names.word.numbers and not guesses:
                nearest = [Symbol("word", symbol.name)]
            remedy = f"did you mean {written_symbol(nearest[0])}?" if nearest else "use one from its training data"
            raise InputError(file, line, f"the model knows no {symbol.kind} {written_symbol(symbol)}", remedy)
