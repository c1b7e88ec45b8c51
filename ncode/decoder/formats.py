"""Translations as lines of output."""

from __future__ import annotations

from collections.abc import Mapping

from ncode.decoder.translation import NearMatch, Translation, Unit
from ncode.errors import unknown_name

FORMATS = ("text", "jsonl", "moses", "keyed", "lexicon")


def format_translation(translation: Translation, format: str, index: int, key: str | None = None) -> str:
    """What is written for the input item `index`, from 0, with its last line feed. `key` is its name in its file."""
    if format == "text":
        return translation.text + "\n"
    if format == "keyed":  # as Kaldi's transcripts, where the key ends at the first space
        return f"{'_'.join((key or '').split()) or index + 1} {translation.text}\n"
    if format == "lexicon":  # as the Montreal Forced Aligner's dictionaries; the key is the source
        word = str(index + 1) if key is None else " ".join(key.split())
        rows = [
            f"{share:.4g}\t{each.text}"
            for each, share in zip(translation.alternatives, translation.probabilities, strict=True)
        ]
        return "".join(f"{word}\t{row}\n" for row in rows or [translation.text]) if word else ""
    if format == "jsonl":
        import json

        return json.dumps(as_json(translation) | ({"key": key} if key else {}), ensure_ascii=False) + "\n"
    if format == "moses":
        return "".join(_moses_line(each, index) for each in translation.alternatives or (translation,))
    raise unknown_name("format", format, FORMATS)


def as_json(translation: Translation) -> dict[str, object]:
    fields: dict[str, object] = {
        "text": translation.text,
        "score": _rounded(translation.score),
        "features": _all_rounded(translation.features),
        "source": translation.source,
        "words": translation.words,
        "alignment": translation.alignment,
        "units": [_unit_as_json(unit) for unit in translation.units],
        "origin": translation.origin,
        "confidence": round(translation.confidence, 4),
        "warnings": [{"kind": warning.kind, "words": warning.words} for warning in translation.warnings],
    }
    if match := translation.match:
        fields["match"] = match_as_json(match)
    if alternatives := translation.alternatives:
        fields["alternatives"] = [
            as_json(each) | {"probability": _rounded(share)}
            for each, share in zip(alternatives, translation.probabilities, strict=True)
        ]
    return fields


def match_as_json(match: NearMatch) -> dict[str, object]:
    return {"source": match.source, "target": match.target, "similarity": round(match.similarity, 3)}


def _unit_as_json(unit: Unit) -> dict[str, object]:
    fields: dict[str, object] = {
        "source": unit.source,
        "source_positions": unit.source_positions,
        "target": unit.target,
        "target_positions": unit.target_positions,
        "score": _rounded(unit.score),
        "features": _all_rounded(unit.features),
        "children": unit.children,
    }
    return fields | {name: value for name, value in unit.details.items() if name not in fields}


def _moses_line(translation: Translation, index: int) -> str:
    text = translation.text
    if "|||" in text:
        text = text.replace("|||", "&#124;" * 3)  # Moses's own escape; unescaped, readers would see a fifth field
    features = " ".join(f"{name}= {value:.7g}" for name, value in translation.features.items())
    return f"{index} ||| {text} ||| {features} ||| {translation.score:.7g}\n"


def _rounded(value: float) -> float:
    """Without the digits that single precision made up."""
    return float(f"{value:.7g}")


def _all_rounded(values: Mapping[str, float]) -> dict[str, float]:
    return {name: _rounded(value) for name, value in values.items()}
