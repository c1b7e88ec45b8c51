import re
import shutil
import subprocess
from html.parser import HTMLParser
from itertools import combinations

import pytest
from inspected import EXAMPLES, model_of, parsed_file

from ncode.report.canvas import ROW
from ncode.report.lanes import place


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def explained(cli, system, source, *flags):
    result = cli("explain", model_of(system).path, source, *flags)
    assert result.status == 0, result.err
    return result.out


def test_a_gappy_unit_its_rule_and_its_rivals(cli, tmp_path):
    page = Page(explained(cli, "pos+split", parsed_file(tmp_path)))
    assert {"Je ne veux pas la voiture rouge.", "don't → ne … pas", "amod", "don't¹", "target_lm"} <= set(page.texts)
    assert any('"don\'t"¹ VERB "don\'t"²' in text for text in page.texts)
    assert any("loses on" in text for text in page.texts)
    assert sum(tag == "rect" and attributes["class"] == "gappy" for tag, attributes in page.elements) == 2


def test_a_lattice_shows_the_words_that_were_passed_over(cli):
    page = Page(explained(cli, "ncode", EXAMPLES / "speech.plf", "--limit", 1))
    assert {"Input lattice", "won", "read", "want"} <= set(page.texts) and "coffee" not in page.texts


def test_a_grammar_shows_its_derivation(cli, tmp_path):
    page = Page(explained(cli, "hiero", parsed_file(tmp_path)))
    assert {"Derivation", "1: X", "voiture"} <= set(page.texts)


@pytest.mark.parametrize("system", ["ncode", "hiero"])
def test_words_stay_text_and_nothing_is_fetched(cli, tmp_path, system):
    words = ["<script>", "</title>", "<img/src=x>", '"', "\\", "&amp;", "{}", "钱"]
    (tmp_path / "in").write_text("".join(f"{n}\t{w}\t_\t<b>\t_\t_\t0\t<i>\t_\t_\n" for n, w in enumerate(words, 1)))
    page = Page(explained(cli, system, tmp_path / "in"))
    assert set(words) <= set(page.texts)
    assert not {tag for tag, _ in page.elements} & {"script", "img", "link", "b", "i"}
    assert not any("src" in attributes or "href" in attributes for _, attributes in page.elements)


def test_empty_and_very_long_lines(cli, tmp_path):
    (tmp_path / "in").write_text("\n" + "the red car , " * 30 + "\n" + "The red car. " * 1000 + "\n")
    page = explained(cli, "pos+split", tmp_path / "in")
    assert page.count("<article") == 1 + 2 + 12 and "988 more parts" in page


def test_things_keep_their_order_and_never_cross_the_end_of_a_row():
    upper, lower = [70] * 60, [110] * 40
    for links in ([], [(i, i * 2 // 3) for i in range(60)], [(i, 39 - i * 2 // 3) for i in range(60)]):
        for centres, width in zip(place(upper, lower, links), (70, 110), strict=True):
            assert all(right - left >= width - 0.1 for left, right in combinations(centres, 2))
            assert all((x - width / 2 + 0.1) // ROW == (x + width / 2 - 0.1) // ROW for x in centres)


MEASURE = """<script>
let clashes = 0;
for (const svg of document.querySelectorAll("svg")) {
  const boxes = [...svg.querySelectorAll("text")].map(label => label.getBoundingClientRect());
  boxes.forEach((a, i) => boxes.slice(0, i).forEach(b => {
    clashes += a.left < b.right && b.left < a.right && a.top + 4 < b.bottom && b.top + 4 < a.bottom; }));
}
const sizes = [...document.querySelectorAll("svg text.strong")].map(label => label.getBoundingClientRect().height);
document.title = `${clashes} ${document.documentElement.scrollWidth - innerWidth} ${Math.min(...sizes)}`;
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_forty_words_with_chinese_are_readable_in_a_browser(cli, tmp_path):
    (tmp_path / "in").write_text("I don't want the red car , 澳洲 是 少数 国家 but " * 3 + "she sleeps here .\n")
    html = "".join(explained(cli, system, tmp_path / "in") for system in ("ncode", "hiero"))
    (tmp_path / "page.html").write_text(re.sub("<meta http-equiv.*", "", html) + MEASURE)
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--window-size=1280,900", "--dump-dom"]
    command = ["chromium", *flags, f"--user-data-dir={tmp_path}/profile", (tmp_path / "page.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    clashes, overflow, smallest = map(float, re.search("<title>(.*?)</title>", dom)[1].split())
    assert clashes == 0 and overflow <= 0 and smallest >= 14
