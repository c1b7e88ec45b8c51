"""A small file of each format. Between `«` and `»` stands what is translated."""
# ruff: noqa: E501

import io
import re
import zipfile

RESOURCES = {
    "strings.xml": """<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">
    <string name="app" translatable="false">sound editor</string>
    <!-- a note -->
    <string name="a">«don\\'t save» %1$s.\\n«it is» <b>«red»</b> &amp; <xliff:g id="n">the %2$d</xliff:g>\\u2026</string>
    <string name="b">"  «two  spaces» "</string>
    <string name="c"><![CDATA[«a & café»]]></string>
    <string name="d">@string/a</string>
    <string-array name="e"><item>«red»</item><item>@string/b</item></string-array>
    <plurals name="f">
        <item quantity="one">«one car»</item>
        <item quantity="other">%d «cars»</item>
    </plurals>
    <color name="g">red</color>
</resources>
""",
    "a.json": """{
  "a": "«say \\"hi\\"»\\n«to» {{name}}",
  "b": {"c": ["«red»", 1, null], "d": "«and\\/or»"},
  "car_one": "«one car»",
  "car_other": "{{count}} «cars»"
}
""",
    "a.arb": """{
  "a": "{n, plural, one {«one car»} other {{n} «cars»}}",
  "@a": {"description": "a note", "placeholders": {"n": {"type": "int"}}}
}
""",
    "messages.json": """{
  "a": {"message": "«see» $WHO$", "description": "a note", "placeholders": {"who": {"content": "the $1"}}}
}
""",
    "a.yml": """# a note
menu:
  a: &first «open it» # why
  b: '«it''s red»'
  c: "«one»\\n«two»"
  d: |
    «first line»
    «second line»

  e: >-
    «folded text»
  f: [«red», 1, true]
  h: :symbol
  g: *first
  cars:
    one: «one car»
    other: "%{count} «cars»"
""",
    "a.properties": "# a note\na\\ b = «don''t save» {0}\n! another\nc:«it's red»\\n«now»\nd «red car»\ne=\nf.key=s\n",
    "a.strings": '/* a note */\n"a" = "«say \\"hi\\" to» %@"; // why\nb="«red»\\n«car»";\n',
    "a.stringsdict": """<plist version="1.0">
<dict>
  <key>cars</key>
  <dict>
    <key>NSStringLocalizedFormatKey</key>
    <string>%#@n@</string>
    <key>n</key>
    <dict>
      <key>NSStringFormatSpecTypeKey</key>
      <string>NSStringPluralRuleType</string>
      <key>NSStringFormatValueTypeKey</key>
      <string>lld</string>
      <key>one</key>
      <string>«one car»</string>
      <key>other</key>
      <string>%d «cars»</string>
    </dict>
  </dict>
</dict>
</plist>
""",
    "a.resx": """<root>
  <resheader name="version"><value>two</value></resheader>
  <data name="a" xml:space="preserve">
    <value>«save» {0} &amp; «go»</value>
    <comment>a note</comment>
  </data>
  <data name="b" type="System.Drawing.Color, System.Drawing"><value>red</value></data>
  <data name="&gt;&gt;c.Name"><value>button</value></data>
</root>
""",
    "a.ftl": """# a note
-brand = «red car»
    .gender = feminine
a = «see» { -brand } «and» { NUMBER($n, style: "percent") }
b =
    «first line.»
    «second line.»
    .title = «open it»
    .accesskey = ok
cars = { $n ->
    [one] «one car»
   *[other] { $n } «cars»
}
""",
}
QT = """<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1">
<context>
    <name>Main</name>
    <message><source>red &amp; car</source><translation type="unfinished"/></message>
    <message numerus="yes"><source>%n cars</source><translation type="unfinished"></translation></message>
    <message><source>the dog</source><translation>le chien</translation></message>
    <message><source>old</source><translation type="vanished"/></message>
</context>
</TS>
"""
XCSTRINGS = """{
  "sourceLanguage" : "en",
  "strings" : {
    "cars" : {
      "localizations" : {
        "en" : {"variations" : {"plural" : {
          "one" : {"stringUnit" : {"state" : "translated", "value" : "one car"}},
          "other" : {"stringUnit" : {"state" : "translated", "value" : "%d cars"}}
        }}}
      }
    },
    "kept" : {
      "shouldTranslate" : false
    },
    "red" : {

    },
    "the dog" : {
      "localizations" : {
        "fr" : {"stringUnit" : {"state" : "translated", "value" : "le chien"}}
      }
    }
  },
  "version" : "1.0"
}"""
MARKDOWN = """---
title: front matter
---
# «the *red* car» {#id} #

«see the» [«red **car**»](a.md "title") «and» `the code`«, which»
«is at» <http://a.b> «or» http://a.b/c_d«.»[^1]

> - [x] «a list in a»
>   «quotation» ![«a cat»](cat.png)

| «name» | «a \\| b» |
| --- | --- |
| «name» | `x \\| y` «z» |

    indented code

```sh
fenced code
```

<div title="«a box»">
«a block»
</div>

«snake_case costs» $x^2$ «or» <kbd>ctrl</kbd> \\*«here»\\*  
«next line»

[^1]: «a long note»

[name]: http://a.b "a title"
"""  # noqa: W291
ASS = """[Script Info]
Title: a film

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Comment: 0,0:00:00.00,0:00:01.00,Default,,0,0,0,,a note
Dialogue: 0,0:00:01.00,0:00:02.00,Default,ann,0,0,0,,{\\an8}«well, i see»\\N«the» {\\i1}«red»{\\i0} «car.»
Dialogue: 0,0:00:02.00,0:00:03.00,Default,,0,0,0,,{\\p1}m 0 0 l 1 1{\\p0}
"""
ODT = """<office:document-content xmlns:office="o" xmlns:text="t"><office:body><text:h>«a title»</text:h>
<text:p>«the» <text:span text:style-name="T1">«red»</text:span> «car»<text:note><text:note-citation>i</text:note-citation>
<text:note-body><text:p>«a note»</text:p></text:note-body></text:note> «of» <text:date>may</text:date><text:tab/>«end»
</text:p></office:body></office:document-content>""".replace("»\n<", "»<")
DOCX = """<w:document xmlns:w="w"><w:body><w:p><w:pPr><w:jc w:val="left"/></w:pPr><w:r><w:t>I s</w:t></w:r>
<w:proofErr/><w:bookmarkStart w:id="0"/><w:bookmarkEnd w:id="0"/><w:r><w:t xml:space="preserve">ee the </w:t></w:r>
<w:hyperlink><w:r><w:rPr><w:b/></w:rPr><w:t>red</w:t></w:r></w:hyperlink><w:r><w:t xml:space="preserve"> car </w:t></w:r>
<w:r><w:fldChar w:fldCharType="begin"/></w:r><w:r><w:instrText>PAGE</w:instrText></w:r>
<w:r><w:fldChar w:fldCharType="separate"/></w:r><w:r><w:t>1</w:t></w:r><w:r><w:fldChar w:fldCharType="end"/></w:r>
<w:r><w:t>.</w:t><w:br/><w:t>Go</w:t></w:r></w:p></w:body></w:document>"""


def plain(marked):
    return re.sub("[«»]", "", marked)


def loud(marked):
    return re.sub("«(.*?)»", lambda found: found[1].upper(), marked)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def member(data, name):
    return zipfile.ZipFile(io.BytesIO(data)).read(name).decode()
