import csv
import re
from pathlib import Path

from ncode.formats import conllu, pairs, tmx
from ncode.io import reading
from ncode.settings.sections import InputSettings


def test_the_manual_states_the_limits_that_hold():
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text("utf-8").partition("## Limits")[2]
    stated = [int(number.replace(",", "")) for number in re.findall(r"\| ([\d,]+) \|", page)]
    reading_limits = [reading.MAX_LINE, csv.field_size_limit(), conllu.MAX_WORDS, conllu.MAX_DEPTH, tmx.MAX_NESTING]
    assert stated == [*reading_limits, pairs.MAX_TRAINING_WORDS, pairs.MAX_RATIO, InputSettings().piece_words]
