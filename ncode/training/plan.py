"""What a training is asked to do, after every check that takes no time."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from ncode.errors import InputError, UsageError
from ncode.execution.progress import Progress
from ncode.formats.catalogues.messages import catalogues_in
from ncode.formats.pairs import Pair, ParallelFiles, read_pairs
from ncode.io.pipes import spooled
from ncode.io.streams import FilePath, check_encoding, name_of
from ncode.lattice.formats.inputs import read_inputs
from ncode.lattice.lattice import Lattice
from ncode.lm.importing import check_model_file
from ncode.settings.characters import with_character_defaults
from ncode.settings.schema import Settings
from ncode.settings.sections import SIDES, TextSettings
from ncode.storage.saving import check_output, refuse_to_replace_corrections
from ncode.systems.family import Family, Inputs
from ncode.systems.registry import default_settings, find_system
from ncode.training.raw_shards import annotations_of
from ncode.training.tuning_files import TuningFiles, TuningItem, read_tuning_set
from ncode.translation.glossary import Glossary, glossary_of, languages_of

FIRST_PAIRS = 200


@dataclass(frozen=True)
class TrainingFiles:
    source: FilePath
    target: FilePath | None = None
    alignment: FilePath | None = None
    dev: TuningFiles | None = None
    mono: Sequence[FilePath] = ()
    lm: Sequence[FilePath] = ()
    columns: tuple[str, str] | None = None
    encoding: str | None = None
    more: Sequence[FilePath] = ()  # the inputs after the second


@dataclass(frozen=True)
class Plan:
    files: TrainingFiles
    output: Path
    system: str
    family: Family
    settings: Settings
    inputs: Inputs
    dev: Sequence[TuningItem] | None
    glossary: Glossary | None = None
    direction: str = ""  # which columns or languages of the first files of both sides are read

    @property
    def pairs(self) -> ParallelFiles:
        return _parallel_files(self.files, self.settings)


@contextlib.contextmanager
def steady(files: TrainingFiles) -> Iterator[TrainingFiles]:
    """The same files, with pipes copied for as long as they are needed: training reads some files twice."""
    dev = files.dev.paths if files.dev else []
    inputs = [
        path for path in (files.source, files.target, *files.more) if path is not None and not os.path.isdir(path)
    ]
    with spooled([*inputs, files.alignment, *dev, *files.mono, *files.lm]) as copy:

        def kept(path: FilePath) -> FilePath:
            return os.fspath(path) if os.path.isdir(path) else copy(path)

        yield replace(
            files,
            source=kept(files.source),
            target=None if files.target is None else kept(files.target),
            more=tuple(map(kept, files.more)),
            alignment=None if files.alignment is None else copy(files.alignment),
            dev=files.dev and files.dev.with_paths(copy),
            mono=tuple(map(copy, files.mono)),
            lm=tuple(map(copy, files.lm)),
        )


def make_plan(
    files: TrainingFiles,
    output: FilePath,
    system: str,
    changes: Mapping[str, object],
    progress: Progress,
    dev: Sequence[TuningItem] | None = None,
) -> Plan:
    """`files` are those that `steady` gives. `dev` is their tuning set, if an earlier plan has read it."""
    family = find_system(system)
    if weights := [key for key in changes if key.startswith("weights.")]:
        raise UsageError(f"{weights[0]} is found by tuning; change it in `ncode tune` or `ncode translate`")
    settings = with_character_defaults(default_settings(family), {**family.presets[system], **changes})
    plan = checked_plan(files, output, system, family, settings, progress, dev)
    family.check(plan.inputs, settings)
    return plan


def checked_plan(
    files: TrainingFiles,
    output: FilePath,
    system: str,
    family: Family,
    settings: Settings,
    progress: Progress,
    dev: Sequence[TuningItem] | None = None,
) -> Plan:
    """After the checks of the files and the output, which are the same for every system and for a layer on a base."""
    check_encoding(files.encoding)
    if not os.fspath(output):
        raise UsageError("the model's folder has no name; give one to -o")
    check_output(Path(output))
    refuse_to_replace_corrections(Path(output))
    terms = settings["glossary.file"]
    glossary = glossary_of(terms, languages_of(settings), files.encoding) if terms else None
    for path in files.lm:
        check_model_file(path, files.encoding)
    for path in filter(None, (files.source, files.target, *files.more, *files.mono)):
        if not os.path.isdir(path):
            _refuse_lattices(path, files.encoding)
    direction: list[str] = []
    first_pairs = list(islice(read_pairs(_parallel_files(files, settings), direction.append), FIRST_PAIRS))
    inputs = _first_look(files, first_pairs, settings.section(TextSettings))
    if files.dev and dev is None:
        dev = read_tuning_set(files.dev, files.encoding, progress, settings, files.columns)
    inputs = replace(inputs, tunes_on_lattices=any(isinstance(item.source, Lattice) for item in dev or ()))
    return Plan(files, Path(output), system, family, settings, inputs, dev, glossary, "; ".join(direction))


def _parallel_files(files: TrainingFiles, settings: Settings) -> ParallelFiles:
    folders = filter(os.path.isdir, filter(None, (files.source, files.target, *files.more)))
    members = tuple((str(path), path) for folder in folders for path in catalogues_in(folder))
    characters = SIDES[settings["text.characters"]]
    return ParallelFiles(
        files.source,
        files.target,
        files.alignment,
        files.encoding,
        files.columns,
        *languages_of(settings),
        members,
        characters,
        tuple(files.more),
    )


def _refuse_lattices(path: FilePath, encoding: str | None) -> None:
    try:
        found = any(
            isinstance(item, Lattice) and item.arcs for item in islice(read_inputs(path, encoding=encoding), 20)
        )
    except InputError as error:  # text may begin like a lattice, and its own reader will judge it
        found = "--symbols" in error.remedy or error.cause.endswith("which cannot be read")
    if found:
        remedy = "train on sentences; lattices go to --dev, `ncode tune` and `ncode translate`"
        raise InputError(name_of(path), None, "this is a file of lattices", remedy)


def _first_look(files: TrainingFiles, first_pairs: Sequence[Pair], text: TextSettings) -> Inputs:
    found = annotations_of(first_pairs)
    for start, side in ((0, "source"), (2, "target")):
        if language := text.stanza_language(side):
            from ncode.text.parser import check_parser

            check_parser(language, text.stanza_folder or None)
            found[start : start + 2] = True, True
    return annotated(Inputs(Path(files.source), Path(files.target or files.source)), found)


def annotated(inputs: Inputs, annotations: list[bool]) -> Inputs:
    names = ("source_tagged", "source_parsed", "target_tagged", "target_parsed")
    return replace(inputs, **dict(zip(names, annotations, strict=True)))  # type: ignore[arg-type]
