"""HTML, read back by html5lib."""

import random

import pytest

import ncode
from ncode.documents.job import Job, by_model
from ncode.execution.progress import Progress
from ncode.text.message import Message

pytest.importorskip("turbohtml", reason="the extra `documents` is not installed")
html = pytest.importorskip("ncode.documents.html")
html5lib = pytest.importorskip("html5lib")


def translate_html(source, translate, language=""):
    return html.translate_html(source, Job("a.html", translate, language, Progress()))


@pytest.mark.parametrize(
    "marked",  # capitals show what is translated
    [
        "<!doctype html><title>A &lt;B&gt;</title><style>p{}</style><script>a<b>c</script><p title='A' x='a>b'>D",
        "A <code>b</code> <kbd>c</kbd> D<pre>e\n f</pre><textarea>g</textarea><!-- h -->I",
        "<p translate=no>a<p>B<span class='x notranslate'>c</span>",
        "<ul><li translate=no>a <span translate=yes>B</span><li>C</ul>",
        "<td translate=no>a<td>B",
        "<html translate=no><body>a<p>b",
        "<noscript><p>A <b>B</b><script>c</script></noscript>D",
        "A <svg><title>b</title><style/></svg> C <svg/> D <math><mi>e</mi></math> F<svg><p>G",
        "<b>A<i>B</b>C</i>D</u><a href='",
        "A&nbsp;B &amp; &#x2014; {{ a > b }} C {% if d %}E",
        "<p>\r\n  A\r\n</p>\r<p>😀 <img alt='B'> C<br>D</p>",
        '<?xml version="1.0"?><html><head><title/><script src="a"/></head><body>B <a id="c"/>D</body></html>',
        pytest.param("<div>" * 2000 + "<b>" * 2000 + "A", id="deep"),
    ],
)
def test_only_text_changes(shout, marked):
    assert translate_html(marked.lower(), shout) == marked


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ("<p>See\n   <a href=x>the <b>red</b> car</a>.</p>", ["See <a href=x>the <b>red</b> car</a>."]),
        ("<a>Home</a> | <a>About us</a>", ["Home", "About us"]),
        (
            "<a id=x></a><svg><title>i</title></svg> Run <a><code>ls</code></a> now <img>",
            ["Run <a><code>ls</code></a> now"],
        ),
    ],
)
def test_the_model_sees_whole_sentences_and_no_more(shout, source, lines):
    translate_html(source, shout)
    assert shout.seen == lines


@pytest.mark.filterwarnings("ignore:the model was trained with tags")
def test_a_real_model_moves_tags_with_their_words(model):
    result = translate_html('I see the <a href="/red/car">red</a> car.', by_model(ncode.load(model).translate_all))
    assert result == 'Je vois la voiture <a href="/red/car">rouge</a>.'


def test_tag_soup_keeps_its_elements_whatever_the_translation_holds():
    chance = random.Random(1)
    names = "p b i a li td table script style title svg math noscript textarea code template br"
    parts = [*(f"<{end}{name}>" for name in names.split() for end in ("", "/")), *["a b", " ", "\n", "c."] * 8]
    parts += ["<", "&", "&lt;", "<!--", "-->", "<![CDATA[", "]]>", "<p translate=no>", "</", '<a x="', '">']

    def awkward(lines):
        return [Message(["img> <img> ", *line, " </title></script><!-- &lt;"]) for line in lines]

    def elements(source):
        found = html5lib.parse(source, namespaceHTMLElements=False).iter()
        return {(str(element.tag), *element.attrib.items()) for element in found}

    for _ in range(400):
        source = "".join(chance.choices(parts, k=12))
        assert translate_html(source, list) == source
        assert elements(translate_html(source, awkward)) == elements(source), source


@pytest.mark.parametrize(
    ("start", "encoding"),
    [
        ("<meta charset=utf-8>", "utf-8"),
        ('<!-- <meta charset=koi8-r> --><meta http-equiv=content-type content="text/html; charset=latin1">€', "cp1252"),
        ("\ufeff", "utf-16-le"),
        ("<html>", "ascii"),
    ],
)
def test_a_browser_reads_the_result_in_the_right_encoding(translated, start, encoding):
    result = translated("a.html", f"{start}<p>a".encode(encoding), lambda lines: ["é я"] * len(lines))
    assert result.startswith(start.encode(encoding))
    assert html5lib.parse(result, namespaceHTMLElements=False, useChardet=False).findtext(".//p") == "é я"


@pytest.mark.parametrize(
    ("source", "expected", "lines"),
    [
        ("<u><i>aa bb</i></u> <u><i>cc dd!</i></u>", "<u><i>AA BB</i></u> <u><i>CC DD!</i></u>", ["aa bb cc dd!"]),
        ("<b>Open</b> <i>the file</i>", "<b>OPEN</b> <i>THE FILE</i>", ["<b>Open</b> <i>the file</i>"]),
        ("<a>Open</a> <a id=b>it.</a>", "<a>OPEN</a> <a id=b>IT.</a>", ["<a>Open</a> <a id=b>it.</a>"]),
        ("<b>Home</b> <b>About</b>", "<b>HOME</b> <b>ABOUT</b>", ["Home", "About"]),
        ("<b>d</b>elete it", "<b>D</b>ELETE IT", ["delete it"]),
        ("a pass<wbr>word", "A PASSWORD<wbr>", ["a password"]),
        ("a pa<b>ss</b>word b", "A <b>PASSWORD</b> B", ["a <b>password</b> b"]),
        ('<i class="material-icons">delete</i> it', '<i class="material-icons">delete</i> IT', ["it"]),
        ("<option>a &amp; b<option value=c>d", '<option value="a &amp; b">A &amp; B<option value=c>D', None),
        ("<input type=submit value=a name=b><input type=reset value=c>", '<input type=submit value=a name=b><input type=reset value="C">', ["c"]),  # noqa: E501
        ("<img alt='a' translate=no><textarea placeholder='b'>c", "<img alt='a' translate=no><textarea placeholder='B'>c", ["b"]),  # noqa: E501
        ("<html lang='en'><p lang='en-GB'>a <q lang=la title=b>c</q>", "<html lang='fr'><p lang='fr'>A <q lang=la title=b>c</q>", None),  # noqa: E501
    ],
)  # fmt: skip
def test_sentences_and_words_stay_whole_and_the_page_works_as_before(shout, source, expected, lines):
    assert translate_html(source, shout, "fr") == expected
    assert lines is None or shout.seen == lines
    assert translate_html(source, list) == source


def test_an_attribute_stays_text_and_a_setting_keeps_it(translated, shout):
    result = translated("a.html", "<img alt=a title='b'>", lambda lines: ["\"'> x=y"] * len(lines))
    assert html5lib.parseFragment(result)[0].attrib == {"alt": "\"'> x=y", "title": "\"'> x=y"}
    assert (
        translated("a.html", "<html lang=en><img alt=a>", language="fr", attributes=False)
        == "<html lang=en><img alt=a>"
    )
