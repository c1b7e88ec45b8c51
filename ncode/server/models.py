"""The models that are served, and which of them a request means."""

from __future__ import annotations

import contextlib
import re
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

from babel import Locale, UnknownLocaleError

from ncode import api
from ncode.errors import NcodeError, UsageError
from ncode.execution.progress import Progress
from ncode.formats.languages import matching
from ncode.lattice.lattice import tokens_of
from ncode.storage import manifest
from ncode.translation.translator import Translator

AUTO = "auto"
UNDETERMINED = "und"  # BCP 47's code, for a side whose language was never named
_CODE = "[A-Za-z]{2,3}(?:[-_@][A-Za-z0-9]{1,12}){0,4}"
_NAMED = re.compile(f"({_CODE}):({_CODE})=(.+)")
_SAMPLE = 500  # characters that a language is told from


class ServedModel:
    """`entry` is a folder, or `SOURCE:TARGET=FOLDER`. It follows the folder when that is changed."""

    def __init__(self, entry: str, changes: Mapping[str, object], progress: Progress) -> None:
        named = _NAMED.fullmatch(entry)
        self.path, self._changes, self._progress = Path(named[3] if named else entry), changes, progress
        self._lock, self._stamp = threading.Lock(), self._current_stamp()
        self._translator = Translator(self.path, changes, progress)
        trained = (str(self._translator.settings[f"text.{side}_lang"]) for side in ("source", "target"))
        codes = named.groups()[:2] if named else trained
        self.source, self.target = (code.replace("_", "-") or UNDETERMINED for code in codes)

    def translator(self) -> Translator:
        """A request that has one keeps it, so it never sees two versions of a model."""
        with self._lock:
            if (stamp := self._current_stamp()) != self._stamp:
                self._stamp = stamp
                try:
                    self._translator = Translator(self.path, self._changes, self._progress)
                except (NcodeError, OSError) as error:
                    self._progress.warn(f"the model stays as it was loaded: {error}")
            return self._translator

    def learn(self, pairs: Sequence[tuple[str, str]]) -> None:
        api.learn(self.path, pairs)
        self.translator()  # now, rather than in the next request's time

    def known_share(self, text: str) -> float:
        """How many of the text's first words the model has met in its source language."""
        translator = self.translator()
        tokens = tokens_of(translator.source_preprocessor.prepare(text[:_SAMPLE]).source)
        words, known = [word for word in tokens if word[0].isalpha()], translator.folder.vocabulary("source").numbers
        return sum(word in known or word.lower() in known for word in words) / max(len(words), 1)

    def _current_stamp(self) -> tuple[int, int] | None:
        """Every change to a model ends by replacing its manifest."""
        with contextlib.suppress(OSError):
            status = (self.path / manifest.NAME).stat()
            return status.st_ino, status.st_mtime_ns
        return None


class Models:
    def __init__(self, served: Sequence[ServedModel]) -> None:
        self.served, seen = served, dict[tuple[str, str], ServedModel]()
        for model in served:
            pair, remedy = (model.source.lower(), model.target.lower()), f"write it as SOURCE:TARGET={model.path}"
            if UNDETERMINED in pair and len(served) > 1:
                raise UsageError(f"{model.path} does not name both its languages; {remedy}")
            if (first := seen.setdefault(pair, model)) is not model:
                raise UsageError(f"{first.path} and {model.path} both translate {' → '.join(pair)}; serve one of them")

    def languages(self) -> list[dict[str, object]]:
        """Clients fill both their menus from this, so a language that is only a target is listed too."""
        codes = dict.fromkeys([model.source for model in self.served] + [model.target for model in self.served])
        return [
            {
                "code": code,
                "name": name_of(code),
                "targets": [each.target for each in self.served if each.source == code],
            }
            for code in codes
        ]

    def choose(self, source: str, target: str, text: str) -> ServedModel:
        """With the source `auto`, the model that knows most of the text's words."""
        candidates = self.served if source == AUTO else _meant(source, "source", self.served)
        if not (candidates := _meant(target, "target", candidates)):
            offered = ", ".join(f"{model.source} → {model.target}" for model in self.served)
            raise UsageError(f"no model translates {source[:40]} → {target[:40]}; choose from {offered}")
        if source == AUTO and len(candidates) > 1:
            return max(candidates, key=lambda model: model.known_share(text))
        return candidates[0]

    def detect(self, text: str) -> list[dict[str, object]]:
        """Each source language, the likeliest first."""
        best: dict[str, dict[str, object]] = {}
        for share, model in sorted(((each.known_share(text), each) for each in self.served), key=lambda x: -x[0]):
            best.setdefault(model.source, detection(model, share))
        return list(best.values())


def detection(model: ServedModel, share: float) -> dict[str, object]:
    return {"confidence": round(100 * share, 1), "language": model.source}


def name_of(code: str) -> str:
    """In English."""
    if code == UNDETERMINED:
        return "Unnamed language"
    try:
        return Locale.parse(code, sep="-", resolve_likely_subtags=False).get_display_name("en") or code
    except (UnknownLocaleError, ValueError):
        return code


def _meant(code: str, side: str, models: Sequence[ServedModel]) -> Sequence[ServedModel]:
    """`de-AT` and `deu` find a model for `de`, but `pt-PT` none for `pt-BR`."""
    codes = [getattr(model, side) for model in models]
    if codes == [UNDETERMINED]:
        return models
    return [models[i] for i in matching(code, codes)] if code in codes or re.fullmatch(_CODE, code) else []
