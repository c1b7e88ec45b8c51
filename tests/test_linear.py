"""No pattern or scanner takes quadratic time, on inputs that are made to be its worst.

Ten times the input may take forty times as long, where a square would take a hundred. The time is this thread's own,
and a slow case must be slow three times over, so other work on the machine does not count.
NCODE_FUZZ_ROUNDS makes the search longer.
"""

import gc
import itertools
import os
import random
import re
import signal
import time
from collections import deque
from contextlib import suppress

import pytest
from patterns import ANCHORED, calls_in, hard_inputs, patterns_in, trees
from test_parser_fuzz import LINE, READERS

from ncode.errors import InputError
from ncode.text.preprocessing import Preprocessor

ROUNDS = int(os.environ.get("NCODE_FUZZ_ROUNDS", "100"))
SIZE, RATIO, LONGEST = 4000, 40, 2  # characters; a factor; seconds
#: Calls whose pattern is a variable, and an expression for its values. A user's own pattern is the user's affair.
TABLES = {
    ("ncode.formats.catalogues.xliff_states", "values"): "[values for each in (XLIFF_1, XLIFF_2, TRADOS, MEMOQ, PHRASE)"
    " for meanings in each.states.values() for values in meanings]",
    ("ncode.formats.decoding", "pattern"): "[each.declaration for each in FORMATS.values()]",
    ("ncode.formats.table", "each.beginning[1]"): "[each.beginning[1] for each in FORMATS.values()]",
    ("ncode.formats.termbases", "status.value"): "[status.value for status in Status]",
    ("ncode.io.streams", "magic"): "NOT_TEXT",
    ("ncode.lattice.formats.detection", "beginning"): "[each for row in _UNREAD for each in row[0]]",
    ("ncode.lattice.non_words", "'|'.join(choices) or '(?!)'"): "['^(?:%s)' % _pattern(('common',)).pattern]",
    ("ncode.lm.importing", "start"): "_OTHER_FORMATS",
    ("ncode.pretrained.subwords", "f'([{re.escape(added)}])' if added else '($^)'"): "['([äö])', '($^)']",
    ("ncode.settings.faithful", "self.pattern"): "[]",
    ("ncode.text.spans", "_alternatives(_WIDE if wide else _NARROW)"): "sum([*_WIDE.values(), *_NARROW.values()], [])",
    ("ncode.text.syntaxes", "'|'.join(patterns) or _USUAL"): "[*SYNTAXES.values(), _USUAL]",
    ("ncode.text.tokens", "pattern"): "[]",
}


class Stopped(BaseException):
    pass


def seconds(function, text, limit):
    def stop(*_):
        raise Stopped

    before = signal.signal(signal.SIGVTALRM, stop)
    gc.disable()
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, limit + 0.05)
        start = time.thread_time()
        function(text)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return time.thread_time() - start
    except Stopped:
        return float("inf")
    finally:
        gc.enable()
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def is_linear(function, start, part, end, quick):
    """What takes less than `quick` seconds at the smaller size hides no square."""
    small, large = (start + part * (size // len(part) + 1) + end for size in (SIZE, 10 * SIZE))
    for _ in range(3):
        if (short := seconds(function, small, LONGEST)) < quick:
            return True
        if short < LONGEST and seconds(function, large, RATIO * short) < RATIO * short:
            return True
    return False


@pytest.mark.parametrize("module", [module for module in trees() if any(calls_in(module))])
def test_patterns(module):
    try:
        patterns = dict.fromkeys(patterns_in(module, TABLES))
    except ImportError as error:
        pytest.skip(f"{error.name} is not installed")
    slow = []
    for pattern, method in patterns:

        def run(text, pattern=pattern, method=method):
            text = text if isinstance(pattern.pattern, str) else text.encode(errors="replace")
            return getattr(pattern, method)(text) if method in ANCHORED else deque(pattern.finditer(text), 0)

        inputs = hard_inputs(pattern, random.Random(ascii(pattern.pattern)), ROUNDS // 25)
        if hard := next((each for each in inputs if not is_linear(run, *each, 0.003)), None):
            slow.append((pattern.pattern[:150], method, hard))
    assert not slow, "\n".join(map(str, slow))


def pumped(samples, chance):
    """A sample around a small part of itself."""
    for _ in range(ROUNDS // 12):
        data = chance.choice(samples)
        start = chance.randrange(len(data))
        end = start + chance.choice([1, 1, 2, 3, 8, 30])
        if chance.random() < 0.3:  # or a whole line or element
            start, end = chance.choice([found.span() for found in re.finditer(rb"(?s)<[^<]*|[^<\n]+\n?", data)])
        yield data[:start], data[start:end], data[end:]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", READERS)
def test_readers(kind, tmp_path):
    read, samples = READERS[kind]

    def run(data):
        (tmp_path / "file").write_bytes(data)
        with suppress(InputError):
            read(tmp_path / "file")

    run(samples[0])  # what it imports takes time too
    assert not [each for each in pumped(samples, random.Random(kind)) if not is_linear(run, *each, 0.01)]


def test_cutting_a_line():
    learnt = Preprocessor.learn([("The red car, at 5 o'clock.", "La voiture, à 5 heures.")], tokenized=False)
    chance, segmenter = random.Random(1), learnt.segmenter("source")
    inputs = [tuple(part.decode(errors="ignore") or "a" for part in each) for each in pumped([LINE], chance)]
    for pattern, _ in patterns_in("ncode.text.spans", TABLES):
        hard = hard_inputs(pattern, chance, 1)
        inputs += chance.sample(hard, min(len(hard), ROUNDS // 100))
    inputs += [("open %", "0", ""), ("open 1", " 000", "a")]
    assert not [each for each in inputs if not is_linear(segmenter.whole, *each, 0.01)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("kind", "start", "item", "end"),
    [
        ("tables", "en,fr", ",a@", "\nb,c\n"),
        ("tables", "a,b", ",c@", "\n"),
        ("tables", '<tmx><tu srclang="en">', '<tuv lang="x@"><seg>a</seg></tuv>', "</tu></tmx>"),
        ("tables", '<tmx><header srclang="en"/>', '<tu><tuv lang="en-@"><seg>a</seg></tuv></tu>', "</tmx>"),
        ("glossaries", "en,fr", ",fr,status", "\na,b\n"),
        ("glossaries", "en,fr,status\na,", "b@|", "c,d\n"),
        ("glossaries", "a,b,en,fr\n", "a@,b,en,fr-@\n", ""),
        ("termbases", "<tbx><termEntry>", '<langSet lang="x@"><tig><term>a</term></tig></langSet>',
         "</termEntry></tbx>"),
        ("catalogues", "<xliff>", '<file target-language="fr-@"><body><trans-unit><source>a</source><target>b'
         "</target></trans-unit></body></file>", "</xliff>"),
        ("xliff", "<xliff>", '<file target-language="fr-@"><body><trans-unit><source>a</source></trans-unit></body>'
         "</file>", "</xliff>"),
        ("xliff", "<xliff><unit><segment><source>", '<sm id="@"/>a', "</source></segment></unit></xliff>"),
        ("xliff", "<xliff><unit>", '<segment><source><sm id="@" translate="no"/></source></segment>',
         "</unit></xliff>"),
        ("po", 'msgid "', "a {n, plural, one {b@} other {c}} ", '"\nmsgstr ""'),
        ("po", 'msgid "{n, select, ', "a@ {b} ", 'other {c}} d"\nmsgstr ""'),
        ("po", "#, ", "a@-format, ", '\nmsgid "a"\nmsgstr ""'),
    ],
)  # fmt: skip
def test_many_different_items(kind, start, item, end, tmp_path):
    def run(text):
        numbers = itertools.count(100)
        (tmp_path / "file").write_text(re.sub("@", lambda _: str(next(numbers)), text))
        with suppress(InputError):
            READERS[kind][0](tmp_path / "file")

    run(start + item + end)
    assert is_linear(run, start, item, end, 0.001)
