"""Running the program in a process of its own, and comparing and altering model folders."""

import json
import subprocess
import sys

import ncode
from ncode.storage.manifest import NAME, content_checksum
from ncode.text.sentence import Sentence


def start(*words, before="", **options):
    """`before` is Python code for the process to run first."""
    program = f"{before}\nfrom ncode.cli.main import main\nmain()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", program, *map(str, words)], encoding="utf-8", **pipes | options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def edit_manifest(folder, edit):
    """Change the manifest in place, and give it the right checksum."""
    content = json.loads((folder / NAME).read_bytes())
    del content["checksum"]
    edit(content)
    (folder / NAME).write_text(json.dumps(content | {"checksum": content_checksum(content)}))


def example_words(example, dev=True):
    """The words of `ncode train` for the example corpus."""
    words = [example / "train.en.conllu", example / "train.fr.conllu", "--alignment", example / "train.en-fr.align"]
    return words + ["--dev", example / "dev.en.conllu", "--dev-ref", example / "dev.fr"] * dev


def is_refusal(result, status, *phrases):
    """One line that has the phrases, and no output."""
    *_, message = lines = result.err.splitlines()
    assert (result.status, result.out) == (status, ""), result.err
    assert message.startswith("ncode: ") and all(line.endswith(" ...") for line in lines[:-1]), result.err
    assert all(phrase in message for phrase in phrases), message
    return True


def sentence_of(line):
    """From `word/TAG word/TAG …`."""
    return Sentence(*zip(*(item.split("/") for item in line.split()), strict=True))


def trained_on(folder, pairs, system, settings=None):
    """An untuned model of (source, target, alignment) lines. The source may be tagged as for `sentence_of`."""
    sources, targets, alignments = zip(*pairs, strict=True)
    if "/" in sources[0]:
        rows = (enumerate(zip(each.words, each.tags, strict=True), 1) for each in map(sentence_of, sources))
        sources = ["".join(f"{i}\t{word}\t_\t{tag}" + "\t_" * 6 + "\n" for i, (word, tag) in each) for each in rows]
    for name, lines in {"source": sources, "target": targets, "links": alignments}.items():
        (folder / name).write_text("".join(f"{line}\n" for line in lines))
    changes = {"text.tokenized": True, "tuning.rounds": 0, "training.set_aside": 0} | (settings or {})
    files = folder / "source", folder / "target"
    return ncode.train(*files, alignment=folder / "links", output=folder / "model", system=system, settings=changes)
