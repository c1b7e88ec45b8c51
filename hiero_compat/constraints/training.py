"""The stages from aligned shards and source trees to the classifiers of all labels."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np

from hiero_compat.constraints.classifiers import fit_label
from hiero_compat.constraints.instances import find_instances, labels_of
from hiero_compat.constraints.report import CLASSIFIERS
from hiero_compat.settings import ConstraintSettings, ExtractionSettings
from ncode.corpus.bitext import Arrays
from ncode.execution.runner import Runner, Stored


def learn_classifiers(
    runner: Runner,
    shards: Sequence[Stored],
    trees: Sequence[Stored],
    limits: ExtractionSettings,
    settings: ConstraintSettings,
) -> Stored:
    instances = runner.map("bilingual parsing", find_instances, list(zip(shards, trees, strict=True)), limits)
    labels = labels_of([shard.load() for shard in instances])
    fitted = runner.map("classifiers", fit_label, labels, instances, settings.max_instances, settings.interpolation)
    return runner.run("classifiers", _unify, labels, fitted, instances, limits.max_phrase_length)


def _unify(labels: list[str], fitted: list[Arrays], shards: list[Arrays], max_span: int) -> Arrays:
    """One table for `_native.Classifiers`, with each label's prior, and a `report` in JSON for `ncode info`."""
    total = sum(int(each["instances"].sum()) for each in fitted)
    keys = np.concatenate([np.zeros(0, np.uint64), *(each["keys"] for each in fitted)])
    values = [np.zeros((0, 3))]
    for each in fitted:
        prior = (each["keys"] == each["label_key"]) * each["instances"].sum() / total
        values.append(np.column_stack([each["weights"], prior]))
    report = {
        "pairs": sum(len(shard["numbers"]) for shard in shards),
        "parsed": sum(int(shard["parsed"][0]) for shard in shards),
        "labels": {label: _counts(each) for label, each in zip(labels, fitted, strict=True)},
    }
    order = np.argsort(keys, kind="stable")
    text = np.frombuffer(json.dumps(report).encode(), np.uint8)
    table = {"keys": keys[order], "values": np.concatenate(values)[order].astype(np.float32)}
    return {**table, "max_span": np.array([max_span], np.int32), "report": text}


def _counts(fitted: Arrays) -> dict[str, int]:
    values = np.concatenate([fitted["instances"], fitted["held_out"], fitted["correct"]]).astype(np.int64).tolist()
    return dict(zip(("positive", "negative", "held_out", *CLASSIFIERS), values, strict=True))
