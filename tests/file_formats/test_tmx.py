import pytest

from ncode.errors import InputError
from ncode.formats.tmx import read_tmx


def read(units, source=None, target=None, size=10**6, doctype=""):
    body = "".join(
        "<tu>" + "".join(f'<tuv xml:lang="{tag}"><seg>{text}</seg></tuv>' for tag, text in unit.items()) + "</tu>"
        for unit in units
    )
    text = f'<?xml version="1.0"?>{doctype}<tmx><header srclang="en-US"/><body>{body}</body></tmx>'
    pieces = [text[start : start + size] for start in range(0, len(text), size)]
    return [pair[:2] for pair in read_tmx(pieces, "memory", (source, target), lambda _: None)]


@pytest.mark.parametrize(("one", "other"), [("zh-CN", "zh-TW"), ("pt-BR", "pt-PT"), ("sr-Latn", "sr-Cyrl")])
def test_only_the_variant_named_is_read(one, other):
    units = [{"en-US": "a", one: "1", other: "x"}, {"en-US": "b", other: "y", one: "2"}, {"en-US": "c", other: "z"}]
    assert read(units, "en", one) == [("a", "1"), ("b", "2"), ("c", "")]
    assert read(units, other, "en") == [("x", "a"), ("y", "b"), ("z", "c")]
    for target, some in [(None, units), (one[:2], units), (None, [{"en-US": "a", one: "1"}, units[2]])]:
        with pytest.raises(InputError, match=f"{one}, {other}".lower()):
            read(some, target=target)


def test_a_variant_may_be_named_by_its_script_and_is_never_replaced_by_another():
    units = [{"en-US": "a", "zh-CN": "1"}] * 1000 + [{"en-US": "b", "zh-TW": "2"}]
    assert read(units, target="zh-Hant")[-2:] == [("a", ""), ("b", "2")]
    assert read(units)[-2:] == [("a", "1"), ("b", "")]
    for some, target in [(units, "zh"), (units[:1], "zh-TW")]:
        with pytest.raises(InputError, match="not clear"):
            read(some, target=target)


@pytest.mark.parametrize("size", [1, 7, 10**6])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('a<ph type="lb">{1}</ph>b', "a b"),
        ("a<ph>&lt;BR /&gt;</ph>b", "a b"),
        ("a<ut>\\line </ut>b", "a b"),
        ('a<ph x="1"/>b', "a b"),
        ('a<ept i="1">&lt;/li></ept>b', "a b"),
        ('a<bpt i="1">&lt;b></bpt>b<ph>&amp;</ph>c', "abc"),
        ("a&#xB;b&#11;c&#x0000;d\x1fe", "a b c d e"),
        ("a&#xD83D;&#xDE00;&#60;&#10;b", "a😀< b"),
        ("a&nbsp;caf&eacute; &amp;nbsp; <![CDATA[&eacute;]]>", "a café &nbsp; &eacute;"),
    ],
)
def test_what_tools_write_in_a_segment(written, meant, size):
    for doctype in ("", '<!DOCTYPE tmx SYSTEM "tmx14.dtd">'):
        assert read([{"en": written, "fr": "x"}], size=size, doctype=doctype) == [(meant, "x")]


def test_an_unknown_entity_is_refused():
    with pytest.raises(InputError, match="&product; is unknown"):
        read([{"en": "&product;", "fr": "x"}])
