"""Each syntax that cannot be taken for prose is one span."""

import pytest

from ncode.text.preprocessing import Preprocessor
from ncode.text.spans import BREAK, NAME, narrow_spans, wide_spans

SPANS = r"""
[X15X]  { $name }  { -brand-name }  { DATETIME($date, month: "long") }  #{ user.home }  {file name}  ''{0}''
%<name>s  %<size>.2f  %<PRIu64>  %<the folder%>  %{count}  $t(files, {"count": {{n}} })  <0>  </12>  <0/>  %L2
%#@files@  %1!s!  %1$tY  %,d  %2$,.2f  $FILE_NAME$  @string/app_name  @:common.file  %name  %name%  !link  ~a  ~%
\(name)  %qD  %0:s  [_1]  [quant,_2,folder]  %3%  %(file-name)s  \u2026  \watch  [button link="new"]  [/button]
:ref:`install-guide`  `user manual <https://a.org/b>`_  ``max size``  https://a.org/?filter[name]=file
C:\Program Files\App  C:\Program Files (x86)\My App\a.exe
"""


def spans_of(line):
    wide = [line[start:end] for start, end, _ in wide_spans(line, None)]
    return wide or [chunk[start:end] for chunk in line.split() for start, end, _ in narrow_spans(chunk)]


@pytest.mark.parametrize("span", SPANS.strip().replace("\n", "  ").split("  "))
def test_one_span(span):
    assert spans_of(f"open {span} and go") == [span]


@pytest.mark.parametrize("line", ["about ~five, or so!", "a [small note] here", "{this is no name}", "stop!now"])
def test_prose_has_none(line):
    assert not spans_of(line)


def test_the_skeleton_of_a_choice_parts_its_branches():
    line = "{n, plural, one {# file} other {{n} files}}"
    breaks = [line[start:end] for start, end, kind in wide_spans(line, None) if kind == BREAK]
    assert breaks == ["{n, plural, one {", "} other {", "}}"]


@pytest.mark.parametrize(
    ("programs", "label", "is_copied"), [(3, "touch", True), (3, "error", False), (0, "touch", False)]
)
def test_a_program_before_a_colon_is_copied_if_the_corpus_has_such(programs, label, is_copied):
    pairs = [(f"{name}: no file", f"{name}: keine Datei") for name in ("cp", "mv", "rm")[:programs]]
    learnt = Preprocessor.learn([*pairs, ("Error: no file", "Fehler: keine Datei")], tokenized=False)
    tokens = learnt.segmenter("source", known={"touch", "error"}).whole(f"{label}: no such file").tokens
    assert (tokens[0].kind == NAME) == is_copied
