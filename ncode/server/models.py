"""The models that are served, and which of them a request means."""

from __future__ import annotations

import contextlib
import re
import threading
import time
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from ncode.errors import NcodeError, UsageError
from ncode.execution.progress import Progress
from ncode.lattice.lattice import tokens_of
from ncode.server.languages import CODE, UNDETERMINED, listed_code, meant, name_of
from ncode.storage import manifest
from ncode.translation.translator import Translator

AUTO = "auto"
_NAMED = re.compile(f"({CODE}):({CODE})=(.+)")
_RETRY_SECONDS = 1.0
_SAMPLE = 500  # characters that a language is told from


class ServedModel:
    """`entry` is a folder, or `SOURCE:TARGET=FOLDER`. It follows the folder when that is changed."""

    def __init__(self, entry: str, changes: Mapping[str, object], progress: Progress, encoding: str | None) -> None:
        named = _NAMED.fullmatch(entry)
        self.path, self._progress = Path(named[3] if named else entry), progress
        self._load = partial(Translator, self.path, changes, progress, encoding=encoding)
        self._lock, self._stamp = threading.Lock(), self._current_stamp()
        self._failed_stamp, self._next_try = self._stamp, 0.0
        self._translator = self._load()
        trained = (str(self._translator.settings[f"text.{side}_lang"]) for side in ("source", "target"))
        codes = named.groups()[:2] if named else trained
        self.source, self.target = map(listed_code, codes)

    def translator(self) -> Translator:
        """A request that has one keeps it, so it never sees two versions of a model."""
        with self._lock:
            stamp = self._current_stamp()
            if stamp != self._stamp and (stamp != self._failed_stamp or time.monotonic() >= self._next_try):
                try:
                    self._translator, self._stamp = self._load(), stamp
                except (NcodeError, OSError) as error:  # it may pass, as a lack of files does
                    if stamp != self._failed_stamp:
                        self._progress.warn(f"the model stays as it was loaded: {error}")
                    self._failed_stamp, self._next_try = stamp, time.monotonic() + _RETRY_SECONDS
            return self._translator

    def learn(self, pairs: Sequence[tuple[str, str]], context: str) -> None:
        from ncode.training.layers.learning import learn_pairs

        learn_pairs(self.path, [(*pair, context) for pair in pairs], lambda _: (), self._progress)
        self.translator()  # now, rather than in the next request's time

    def known_share(self, text: str) -> float:
        """How many of the text's first words the model has met in its source language."""
        translator = self.translator()
        tokens = tokens_of(translator.search_input(text[:_SAMPLE]))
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

    def candidates(self, source: str, target: str) -> Sequence[ServedModel]:
        return _meant(target, "target", self.served if source == AUTO else _meant(source, "source", self.served))

    def choose(self, source: str, target: str, text: str) -> ServedModel:
        """With the source `auto`, the model that knows most of the text's words."""
        if not (candidates := self.candidates(source, target)):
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


def _meant(code: str, side: str, models: Sequence[ServedModel]) -> Sequence[ServedModel]:
    return [models[place] for place in meant(code, [getattr(model, side) for model in models])]
