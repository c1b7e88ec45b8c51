"""What is learnt and what is filled, in each state of each tool."""

import pytest

from ncode.errors import InputError
from ncode.formats.pairs import ParallelFiles, read_pairs

ROOT = '<xliff xmlns:sdl="s" xmlns:mq="q" xmlns:m="m"><file source-language="en" target-language="de"><body>{}'
ROOT += "</body></file></xliff>"


def version_1(unit="", state=""):
    return ROOT.format(f"<trans-unit {unit}><source>a</source><target {state}>@</target></trans-unit>")


def version_2(segment="", unit=""):
    body = f"<unit {unit}><segment {segment}><source>a</source><target>@</target></segment></unit>"
    return f'<xliff srcLang="en" trgLang="de"><file>{body}</file></xliff>'


def trados(*segments):
    def marks(texts):
        return " ".join(f'<mrk mtype="seg" mid="{i}">{text}</mrk>' for i, text in enumerate(texts))

    sides = f"<seg-source>{marks('a' * len(segments))}</seg-source><target>{marks(t for t, _ in segments)}</target>"
    states = "".join(f'<sdl:seg id="{i}"{state and " " + state}/>' for i, (_, state) in enumerate(segments))
    return ROOT.format(f"<trans-unit><source>a</source>{sides}<sdl:seg-defs>{states}</sdl:seg-defs></trans-unit>")


@pytest.mark.parametrize(
    ("text", "meaning"),  # a target is `learnt`; an `empty` one is filled; so is a `copy` of the source
    [
        (version_1(), "learnt empty"),
        (version_1(state='state="translated"'), "learnt empty"),
        (version_1(state='state="new"'), "empty copy"),
        (version_1(state='state="needs-review-l10n"'), "empty"),
        (version_1(state='state="x-draft"'), "empty"),
        (version_1(state='state="translated" state-qualifier="mt-suggestion"'), "empty"),
        (version_1(state='state="translated" state-qualifier="rejected-grammar"'), "empty"),
        (version_1(state='state="signed-off" state-qualifier="mt-suggestion"'), "learnt"),
        (version_1('approved="no"'), "empty"),
        (version_1('approved="yes"'), "learnt"),
        (version_1('translate="no"'), ""),
        (version_1('mq:status="NotStarted"'), "empty copy"),
        (version_1('mq:status="NotStarted" mq:locked="locked"'), ""),
        *[(version_1(f'mq:status="{s}"'), "empty") for s in ("MachineTranslated", "PartiallyEdited", "Rejected")],
        (version_1('mq:status="ManuallyConfirmed"', 'state="needs-review-translation"'), "learnt empty"),
        (version_1('mq:status="Proofread"'), "learnt"),
        (version_1('m:confirmed="0" m:trans-origin="mt"'), "empty copy"),
        (version_1('m:confirmed="2" m:trans-origin="mt"'), "learnt"),
        (version_1('m:confirmed="0" m:locked="true"'), ""),
        (version_2(), "learnt empty copy"),
        (version_2('state="initial"'), "empty copy"),
        (version_2('state="translated" subState="ncode:needs-review-translation"'), "empty"),
        (version_2('state="reviewed" subState="ncode:needs-review-translation"'), "learnt"),
        (version_2(unit='translate="no"'), ""),
        (trados(("@", 'origin="source"')), "empty copy"),
        *[(trados(("@", f'conf="{s}"')), "empty") for s in ("Draft", "RejectedTranslation", "RejectedSignOff")],
        (trados(("@", 'conf="Translated" origin="mt"')), "learnt empty"),
        (trados(("@", 'conf="ApprovedSignOff" locked="true"')), "learnt"),
        (trados(("@", 'locked="true"')), ""),
    ],
)
def test_states(text, meaning, translated, tmp_path):
    def is_learnt(content):
        (tmp_path / "a.xlf").write_text(content)
        try:
            return bool(list(read_pairs(ParallelFiles(tmp_path / "a.xlf"))))
        except InputError:
            return False

    assert is_learnt(text.replace("@", "b")) == ("learnt" in meaning)
    assert translated("a.xlf", text.replace("@", "b")) == text.replace("@", "b")
    for kind, target in (("empty", ""), ("copy", "a")):
        result = translated("a.xlf", text.replace("@", target))
        assert (">A<" in result) == (kind in meaning)
        assert ">A<" not in result or not is_learnt(result)


def test_each_sentence_of_a_unit_has_its_own_state(translated):
    done, locked = ("b", 'conf="Translated"'), ("", 'locked="true"')
    draft = "A", 'conf="Draft" origin="mt" origin-system="ncode"'
    assert translated("a.xlf", trados(done, ("", ""), locked)) == trados(done, draft, locked)


def test_a_protected_span_reaches_over_segments(translated):
    sources = 'a <sm id="1" translate="no"/>b', "c", 'd<em startRef="1"/> e'
    segments = "".join(f"<segment><source>{source}</source></segment>" for source in sources)
    result = translated("a.xlf", f'<xliff trgLang="de"><file><unit>{segments}</unit></file></xliff>')
    assert '>A <sm id="1" translate="no"/>b<' in result and '>d<em startRef="1"/> E<' in result and "C<" not in result


def test_a_plural_keeps_its_inline_elements(translated):
    source = '{VAR_PLURAL, plural, =1 {one file} other {<x id="N"/> files &amp; more}}'
    result = translated("a.xlf", ROOT.format(f"<trans-unit><source>{source}</source></trans-unit>"))
    assert '>{VAR_PLURAL, plural, =1 {ONE FILE} one {ONE FILE} other {<x id="N"/> FILES &amp; MORE}}<' in result
