import shutil
import sys
from xml.etree import ElementTree

import pytest
from lattices import ODD_WORDS

from ncode.errors import NcodeError
from ncode.lattice.drawing import automaton_of, write_picture
from ncode.lattice.formats.openfst import to_fst
from ncode.lattice.lattice import Arc, Lattice

ODD = Lattice(tuple(Arc(0, 1, word) for word in ODD_WORDS))


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_words_stay_text():
    drawing = ElementTree.fromstring(write_picture([automaton_of(ODD)], "svg", "<b>"))
    labels = [element.text for element in drawing.iter("{http://www.w3.org/2000/svg}text")]
    assert sorted(labels) == sorted([*ODD_WORDS, "0", "1", "<b>"])


def test_what_is_missing_is_named_with_its_install_command(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "pynini", None)
    with pytest.raises(NcodeError, match="apt install graphviz"):
        write_picture([automaton_of(ODD)], "svg")
    with pytest.raises(NcodeError, match="pip install pynini"):
        to_fst(ODD)
