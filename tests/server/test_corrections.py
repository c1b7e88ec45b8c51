"""`/suggest`, which goes through `ncode.learn`."""

from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

import ncode
from ncode.execution.progress import KeptWarnings
from ncode.server import models

CAR, BETTER = "I see the red car.", "J'aperçois la bagnole rouge."


def suggest(server, q, s):
    return server.ask("/suggest", {"q": q, "s": s, "source": "en", "target": "fr"})


def test_corrections_are_off_unless_asked_for(server, folders):
    answer = suggest(server, CAR, BETTER)
    assert answer.status == 403 and "--corrections" in answer.content["error"]
    assert not ncode.load(folders / "en-fr").corrections


def test_a_correction_holds_from_the_next_request_and_is_saved(serve, own_model):
    server = serve(own_model, "--corrections")
    assert suggest(server, f"{CAR}\n\n  the house", f"{BETTER}\nla baraque\n").content == {"success": True}
    answer = server.translate(CAR, details=True).content
    assert answer == {"translatedText": BETTER, "confidence": 1, "warnings": [], "origin": "correction"}
    (match,) = server.translate(f"{CAR[:-1]} today.", details=True).content["matches"]
    assert match == {"source": CAR, "target": BETTER, "similarity": round(len(CAR) / (len(CAR) + 6), 3)}
    refusals = [
        suggest(server, *pair) for pair in [("a\nb", "c"), (CAR, " "), (" ", " "), (CAR, None), ("a" * 2001, "b")]
    ]
    assert [refusal.status for refusal in refusals] == [400] * 5
    assert ncode.load(own_model).corrections == [(CAR, BETTER), ("the house", "la baraque")]
    ncode.learn(own_model, remove=CAR)  # behind the server's back
    assert server.translate(CAR, details=True).content["origin"] != "correction"
    assert server.stop() == ""


def test_no_correction_is_lost_and_no_translation_fails_meanwhile(serve, own_model):
    server, pairs = serve(own_model, "--corrections"), {f"Sentence {n} is new.": f"La phrase {n} !" for n in range(6)}

    def correct(source):
        before = [server.translate(CAR).status for _ in range(5)]
        return [*before, suggest(server, source, pairs[source]).status, server.translate(source).content]

    with ThreadPoolExecutor(3) as clients:
        assert list(clients.map(correct, pairs)) == [[200] * 6 + [{"translatedText": each}] for each in pairs.values()]
    assert dict(ncode.load(own_model).corrections) == pairs


def test_a_failure_tells_the_operator_why_and_the_server_goes_on(serve, own_model):
    server = serve(own_model, "--corrections")
    (own_model / "manifest.json").unlink()
    answer = suggest(server, CAR, BETTER)
    assert answer.status == 500 and str(own_model) not in answer.content["error"]
    assert server.translate(CAR).status == 200
    log = server.stop()
    assert "/suggest failed" in log and str(own_model) in log and "Traceback" not in log


def test_a_replaced_model_keeps_no_files_open(serve, own_model):
    server, counts = serve(own_model, "--corrections"), []
    process = pytest.importorskip("psutil").Process(server.process.pid)
    for number in range(8):
        assert suggest(server, f"word{number}", f"mot{number}").status == server.translate(CAR).status == 200
        counts.append(len(process.open_files()))
    assert len(set(counts)) == 1


def test_a_model_that_could_not_be_loaded_is_tried_again(own_model, monkeypatch):
    monkeypatch.setattr(models, "_RETRY_SECONDS", 0)
    served = models.ServedModel(str(own_model), {}, progress := KeptWarnings(), None)
    ncode.learn(own_model, [(CAR, BETTER)])
    with monkeypatch.context() as patch:
        patch.setattr(served, "_load", Mock(side_effect=OSError(24, "Too many open files")))
        assert not served.translator().corrections and not served.translator().corrections
    assert served.translator().translate(CAR).text == BETTER and len(progress.messages) == 1
