"""What is refused before any training starts."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

from hiero_compat.settings import ConstraintSettings, GrammarSettings, LabelSettings
from hiero_compat.syntax.origin import TreeOrigin
from hiero_compat.syntax.penn import parse_trees, read_trees
from ncode.errors import InputError, UsageError
from ncode.io.reading import read_lines
from ncode.io.streams import check_readable
from ncode.settings.schema import Settings
from ncode.settings.sections import TextSettings
from ncode.systems.family import Inputs


def sides_with_trees(settings: Settings) -> list[str]:
    labelled = () if settings.section(GrammarSettings).file else settings.section(LabelSettings).sides
    return sorted({*labelled, *(["source"] if settings.section(ConstraintSettings).need_trees else [])})


def check(inputs: Inputs, settings: Settings) -> None:
    for side in sides_with_trees(settings):
        _check_trees(inputs, settings, side)
    if file := settings["trees.input"]:
        check_readable(file)
    if file := settings["grammar.file"]:
        from hiero_compat.grammar.importing import read_rules

        list(islice(read_rules(_rereadable("grammar.file", file)), 100))


def _check_trees(inputs: Inputs, settings: Settings, side: str) -> None:
    origin = TreeOrigin.of(settings, side)
    constrained = side == "source" and settings.section(ConstraintSettings).need_trees
    tags_suffice = settings["labels.pos_only"] and not constrained
    if origin.language:
        from ncode.text.parser import check_parser

        check_parser(origin.language, origin.folder or None)
    elif origin.file:
        _check_tree_file(_rereadable(f"trees.{side}", origin.file), inputs.pairs)
        if constrained and settings["tuning.rounds"] and not settings["trees.input"]:
            raise UsageError("tuning the soft constraints needs its sentences' trees too; give --set trees.input=FILE")
    elif not (getattr(inputs, f"{side}_tagged" if tags_suffice else f"{side}_parsed") or _by_stanza(settings, side)):
        raise UsageError(
            f"this system needs {'tags' if tags_suffice else 'a parse'} of the {side}, which {getattr(inputs, side)} "
            f"lacks; give CoNLL-U, --set trees.{side}=FILE with Penn brackets, or --set trees.{side}=stanza"
        )


def _by_stanza(settings: Settings, side: str) -> bool:
    return bool(settings.section(TextSettings).stanza_language(side))


def _check_tree_file(path: Path, pairs: int | None) -> None:
    if pairs is None:
        next(parse_trees(read_lines(path), path), None)
        return
    trees = last_line = 0
    for found in read_trees(path):
        trees, last_line = trees + 1, found.last_line
    if trees != pairs and not (last_line == trees and sum(1 for _ in read_lines(path)) >= pairs > trees):
        cause = f"it has {trees:,} trees for {pairs:,} sentence pairs"
        raise InputError(path, None, cause, "give one for each, with () where the parser failed")


def _rereadable(key: str, file: str) -> Path:
    if file != "-":
        check_readable(file)
    if not Path(file).is_file():
        raise UsageError(f"{key} is read twice, which {file} cannot be; save it to a file first")
    return Path(file)
