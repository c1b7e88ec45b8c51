"""Each structured file format once: how it is recognised, read, learnt from and written."""

from __future__ import annotations

import importlib
import re
from typing import Any, NamedTuple

from ncode.errors import InputError, NcodeError
from ncode.io.reading import Lines
from ncode.io.streams import BYTE_ORDER_MARKS

_PROLOGUE = r"(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*)*+"
_XML_ENCODING = rb"""\A<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)"""
_MO = (b"\xde\x12\x04\x95", b"\x95\x04\x12\xde")


class Format(NamedTuple):
    """Functions are named as `module:function`, so that nothing is imported until a file needs it."""

    name: str  # as `--input-format` takes it
    title: str
    endings: str
    #: The characters that the file can begin with, and the pattern of that beginning. The first spares compiling.
    beginning: tuple[str, str] = ("", "")
    declaration: bytes = b""  # the pattern of the encoding that the file declares
    is_utf8: bool = False  # whether it is written in UTF-8, whatever it was read in
    translator: str = ""  # from a `Decoded` file and a `Job` to the translated text
    catalogues: str = ""  # of a file with both sides: from its bytes, name and encoding to its `Catalogue`s
    resource: str = ""  # of a file with keys: from a `Decoded` file and the target language to its `Resource`
    is_archive: bool = False  # then its translator takes and gives bytes
    remedy: str = ""  # for a format that cannot be translated

    def refusal(self, name: str) -> InputError:
        lines = f"give one sentence a line; `ncode translate --input-format {self.name}` translates such a file"
        return InputError(name, None, f"this is {self.title}", self.remedy or lines)


def _xml(root: str) -> tuple[str, str]:
    return "<", rf"{_PROLOGUE}<(?:!DOCTYPE\s+)?(?:\w+:)?{root}[\s>]"


def _resource(name: str, title: str, endings: str, reader: str, beginning: tuple[str, str] = ("", "")) -> Format:
    resource = Format(name, title, endings, beginning, _XML_ENCODING, resource=f"formats.resources.{reader}")
    return resource._replace(translator="documents.resources:translate_resource")


def _other(title: str, endings: str, beginning: tuple[str, str] = ("", "")) -> Format:
    remedy = "convert it to XLIFF or PO; `ncode translate --input-format text` takes it as lines"
    return Format(endings.split()[0], title, endings, beginning, remedy=remedy)


# The first that fits counts.
# fmt: off
FORMATS = {each.name: each for each in (
    Format("po", "a gettext catalogue", "po pot", ("#m", r'(?:#[^\r\n]*\s+)*+msg(?:id|ctxt)\s*"(?s:.*?)msgstr'),
           rb'(?:"|\\n)Content-Type:[^"]*charset=([\w.:-]+)', is_utf8=True,
           translator="documents.catalogues:translate_po", catalogues="formats.catalogues.messages:from_po"),
    Format("mo", "a compiled gettext catalogue", "mo gmo", declaration=rb"Content-Type:.*charset=([\w.:-]+)",
           catalogues="formats.catalogues.messages:from_mo", remedy="give its PO file, which `msgunfmt` writes"),
    Format("xliff", "an XLIFF file", "xliff xlf sdlxliff mqxliff mxliff", _xml("xliff"), _XML_ENCODING,
           translator="documents.catalogues:translate_xliff", catalogues="formats.catalogues.messages:from_xliff"),
    Format("srt", "a file of SRT subtitles", "srt", ("0123456789", r"\d+[ \t]*[\r\n]+\d+:\d\d:\d\d[,.]\d+ *--> *\d"),
           is_utf8=True, translator="documents.subtitles:translate_subtitles"),
    Format("vtt", "a file of WebVTT subtitles", "vtt", ("W", r"WEBVTT(?:[ \t]*(?:[\r\n]|$)|[ \t](?s:.*?)-->)"),
           is_utf8=True, translator="documents.subtitles:translate_subtitles"),
    # Programs' messages can be whole pages of one line each, and a file of those is text.
    Format("html", "an HTML page", "html htm xhtml",
           ("<", _PROLOGUE + r"(?i:(?![^\n]*</html>[^\S\n]*\n\s*+(?!<!--)\S)"
            r"<(?:!doctype\s+)?html(?:\s[^>]*)?>\s*(?:<|$))"),
           rb"""(?i)(?:\A<\?xml[^>]*encoding|<meta\s[^<>]{0,1000}charset)\s*=\s*["']?([\w.:-]+)""",
           translator="documents.html:translate_page"),
    Format("ass", "a file of ASS subtitles", "ass ssa", ("[", r"(?i)\[Script Info\][ \t]*[\r\n]"), is_utf8=True,
           translator="documents.ass:translate_ass"),
    Format("markdown", "a Markdown file", "md markdown", translator="documents.markdown:translate_markdown"),
    Format("odt", "an ODT document", "odt ott", ("P", r"(?s)PK\x03\x04.{26}mimetype.{0,40}opendocument\.text"),
           translator="documents.odt:translate_odt", is_archive=True),
    Format("docx", "a DOCX document", "docx dotx docm", ("P", r"(?s)PK\x03\x04.*\0word/"),
           translator="documents.docx:translate_docx", is_archive=True),
    _resource("android", "an Android resource file", "", "xml:read_android", _xml("resources")),
    _resource("resx", "a .NET resource file", "resx resw", "xml:read_resx",
              _xml(rf"root(?=>\s*+{_PROLOGUE}<(?:xsd:schema id=.root|resheader ))")),
    _resource("stringsdict", "an Apple stringsdict file", "stringsdict", "xml:read_stringsdict",
              _xml("plist(?=(?s:.*?)>NSStringLocalizedFormatKey<)")),
    _resource("qt", "a Qt translation file", "ts", "qt:read_qt", _xml("TS"))._replace(
        translator="documents.qt:translate_qt", catalogues="formats.resources.qt:from_qt"),
    Format("xcstrings", "an Xcode string catalogue", "xcstrings", ("{", r'\{\s*"sourceLanguage"\s*:[^{}]*"strings"'),
           translator="documents.xcstrings:translate_xcstrings", catalogues="formats.resources.pairs:from_xcstrings",
           resource="formats.resources.xcstrings:read_xcstrings"),
    _other("a file of JSON Lines", "jsonl ndjson", ("{", r'\{ ?"[^\r\n]*\}[\r\n]+\{ ?"')),
    _other("a Jupyter notebook", "ipynb", ("{", r'\{\s*"cells"\s*:\s*\[')),
    _resource("json", "a JSON file", "json jsonc arb", "json:read_json",
              ("{[", r'(?:\[\s*+)?\{(?:[ \t]*+[\r\n]\s*+"[^"\r\n]*+"\s*:| ?"[^"\r\n]*+" ?:[^\r\n]*[}\]]\s*\Z)')),
    _resource("yaml", "a YAML file", "yaml yml", "yaml:read_yaml", ("%", r"%YAML 1")),
    _resource("properties", "a Java properties file", "properties", "key_values:read_properties"),
    _resource("strings", "an Apple strings file", "strings", "key_values:read_strings",
              ('/"', r'(?:/\*(?s:.*?)\*/\s*|//.*\s*)*+"[^"\r\n]*+" ?= ?"[^\r\n]*";')),
    _resource("fluent", "a Fluent file", "ftl", "fluent:read_fluent"),
    _other("a TMX translation memory", "tmx", _xml("tmx")), _other("a TBX termbase", "tbx", _xml("(?:martif|tbx)")),
    _other("a table in CSV or TSV", "csv tsv"), _other("an INI or TOML file", "ini toml desktop"),
    _other("an RTF document", "rtf", ("{", r"\{\\rtf1")),
    _other("a LaTeX file", "tex", ("\\", r"\\documentclass[\[{]")),
    _other("a reStructuredText file", "rst"), _other("an AsciiDoc file", "adoc asciidoc"), _other("an MDX file", "mdx"),
    _other("a program's source", "php js jsx tsx py vue rc", ("<", r"<\?php\s*[\r\n]")),
    _other("a JSON5 file", "json5"),
    _other("a spreadsheet", "xlsx xls ods"), _other("a presentation", "pptx ppt odp"), _other("an EPUB book", "epub"),
    _other("a file of TTML, SBV or LRC subtitles", "ttml dfxp sbv lrc"), _other("an SVG drawing", "svg", _xml("svg")),
    _other("an XML file", "xml plist xaml dita dtd ui xib storyboard fodt", ("<", rf"(?=<\?xml ){_PROLOGUE}<[\w!]")),
)}
# fmt: on


def function(name: str) -> Any:
    module, _, attribute = name.partition(":")
    try:
        return getattr(importlib.import_module(f"ncode.{module}"), attribute)
    except ModuleNotFoundError as error:
        raise NcodeError(f"this format needs {error.name}; run: pip install 'ncode-smt[documents]'") from None


def format_by_name(name: str) -> Format | None:
    ending = re.search(r"[^/]\.(\w+)(?:\.gz|\.xz|\.bz2)?$", name.lower())
    return next((each for each in FORMATS.values() if ending and ending[1] in each.endings.split()), None)


def format_by_content(head: bytes | str) -> Format | None:
    """From the first bytes or characters of a file."""
    if isinstance(head, bytes):
        if head.startswith(_MO):
            return FORMATS["mo"]
        head = head.decode(unicode_encoding(head) or "latin-1", "replace")
    start = head.lstrip("\ufeff \t\r\n")
    likely = (each for each in FORMATS.values() if start and start[0] in each.beginning[0])
    return next((each for each in likely if re.match(each.beginning[1], start)), None)


def format_of_file(head: bytes, name: str) -> Format | None:
    """By its content, else by its name. A name also tells what kind of XML or JSON a file is meant to be."""
    shown, named = format_by_content(head), format_by_name(name)
    return named if named and (not shown or (shown.name in ("xml", "json") and named.name != "xml")) else shown


def refuse_documents(lines: Lines) -> None:
    """For a reader of plain text. It waits for more lines only after an XML declaration."""
    is_xml = any(line.startswith("<?xml ") for line in lines.peek()[:1])
    if found := format_by_content("\n".join(lines.peek(20 if is_xml else 1)[:200])):
        raise found.refusal(lines.name)


def unicode_encoding(data: bytes) -> str | None:
    if mark := next(filter(data.startswith, BYTE_ORDER_MARKS), None):
        return BYTE_ORDER_MARKS[mark]
    return {(0, 2): "utf-16-le", (2, 0): "utf-16-be"}.get((data[:4:2].count(0), data[1:4:2].count(0)))
