"""What `ncode info` says of the classifiers."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

#: Those whose right answers are counted, in the order of `fit_label`, with the names that users see.
CLASSIFIERS = {"majority": "majority", "logreg": "logistic", "maxent": "MaxEnt", "interpolated": "interpolated"}


def describe_classifiers(part: Mapping[str, memoryview]) -> dict[str, object]:
    report = json.loads(bytes(part["report"]))
    labels = sorted(report["labels"].items(), key=lambda item: -_instances(item[1]))
    parsed, pairs = report["parsed"], report["pairs"]
    return {
        "pairs parsed": f"{parsed / max(pairs, 1):.1%} ({parsed:,} of {pairs:,})",
        "all labels": _summary([counts for _, counts in labels]),
        **{f"label {name}": _summary([counts]) for name, counts in labels},
    }


def _instances(counts: Mapping[str, int]) -> int:
    return counts["positive"] + counts["negative"]


def _summary(labels: Sequence[Mapping[str, int]]) -> str:
    """Labels count by their instances, since the frequent ones were sampled."""
    text = f"{sum(map(_instances, labels)):,} instances, {sum(counts['positive'] for counts in labels):,} positive"
    tested = [counts for counts in labels if counts["held_out"]]
    if not tested:
        return f"{text}; none held out"
    total = sum(map(_instances, tested))
    shares = {
        name: sum(_instances(counts) * counts[classifier] / counts["held_out"] for counts in tested) / total
        for classifier, name in CLASSIFIERS.items()
    }
    return f"{text}; held-out accuracy: " + ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
