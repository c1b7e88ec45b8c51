"""The Python Lattice Format of Moses, cdec and Joshua. It looks like Python, but is never evaluated."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ncode.lattice.formats.scores import Columns, Convention, Notify
from ncode.lattice.lattice import Arc, Lattice, last_state
from ncode.lattice.normal import EPSILON, LatticeError, check_size, normalise

_STRING = r"""[ub]?(?:'(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+")"""
_VALUES = rf"[^(){{}}\[\]'\"]*+(?:(?:\{{((?:[^{{}}'\"]++|{_STRING})*+)\}}|[(\[][^()\[\]]*+[)\]])[^(){{}}'\"]*+)?"
_TOKEN = re.compile(rf"\s*+(?:\(\s*+({_STRING})\s*+(?:,({_VALUES}))?\)|([()]))\s*+,?")
_FEATURE = re.compile(rf"\s*+({_STRING})\s*+:([^,]++),?")
_ESCAPE = re.compile(r"((?:\\x[0-9a-fA-F]{2})++)|\\u([0-9a-fA-F]{4})|\\U(00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4})|\\(.)")
_BRACKETS = str.maketrans("()[]", "    ")
_EPSILONS = {"'*EPS*'", '"*EPS*"', "'*eps*'", '"*eps*"'}
_SHAPE = "a lattice is written as ((('word', score, distance),),)"

_BEGINNING = re.compile(rf"\(\s*+(?:\(\s*+\)\s*+,\s*+)*+\(\s*+\(\s*+{_STRING}\s*+,")


def looks_like_plf(lines: Iterable[str]) -> bool:
    begun = ""
    for line in map(str.strip, lines):
        if begun or line not in ("", "()"):
            begun += line
            if _BEGINNING.match(begun):
                return True
            if not (begun == "(" or (begun != line and re.fullmatch(rf"[(),\s]*+(?:{_STRING})?", begun))):
                break
    return False


def read_plf(numbered: Iterator[tuple[int, str]], file: object, scores: str, notify: Notify) -> Iterator[Lattice]:
    """One lattice for each line. One whose first line is a lone bracket runs on until that is closed."""
    convention, columns = Convention(scores, notify), Columns(notify)
    for number, line in numbered:
        try:
            text = _gather(line for _, line in numbered) if line.strip() == "(" else line.strip()
            yield _lattice(text, convention, columns) if text else Lattice(())
        except LatticeError as error:
            raise error.at(file, number) from None


def write_plf(lattice: Lattice) -> str:
    """One line, with scores as logarithms."""
    last = last_state(lattice)
    nodes = [""] * last
    for start, end, word, scores in lattice.arcs:
        nodes[start] += _written_arc(_quoted(word), scores, end - start)
    if last and lattice.accepts_empty is not None:
        nodes[0] += _written_arc("'*EPS*'", lattice.accepts_empty, last)
    return "(" + "".join(f"({node})," for node in nodes) + ")"


def _written_arc(word: str, scores: tuple[float, ...], distance: int) -> str:
    return f"({word},{','.join(f'{score + 0.0:.9g}' for score in scores or (0.0,))},{distance}),"


def _quoted(word: str) -> str:
    quoted = "'" + word.replace("\\", "\\\\").replace("'", "\\'") + "'"
    return quoted.replace("*", r"\x2a", 1) if quoted in _EPSILONS else quoted


def _gather(lines: Iterator[str]) -> str:
    gathered, depth = ["("], 1
    for line in lines:
        gathered.append(line)
        check_size(len(gathered) // 3)
        bare = re.sub(_STRING, "", line)
        depth += bare.count("(") - bare.count(")")
        if depth <= 0:
            break
    return " ".join(gathered).strip()


def _lattice(text: str, convention: Convention, columns: Columns) -> Lattice:
    arcs: list[Arc] = []
    named: dict[int, dict[str, float]] = {}
    sparse: dict[int, dict[str, float]] = {}
    position = depth = node = 0
    while depth or not position:
        token = _TOKEN.match(text, position)
        if token is None or (depth != 2 if token[1] else depth == (2 if token[4] == "(" else 0)):
            raise _unexpected(text, position)
        position = token.end()
        word, values, features, bracket = token.groups()
        if word:
            if features is not None:
                named[len(arcs)] = _features(features)
                values = values.rpartition("}")[2]
            if "=" in (values or ""):
                values, sparse[len(arcs)] = _sparse_scores(values)
            scores, distance = _numbers(values or "")
            arcs.append(Arc(node, node + distance, _word(word), scores))
            check_size(len(arcs))
        elif bracket == "(":
            depth += 1
        else:
            depth -= 1
            node += depth
    if position < len(text):
        raise _unexpected(text, position)
    if not arcs:
        return Lattice(())
    for arc in arcs:
        if arc.end > node:
            cause = f"the arc {arc.word!r} from node {arc.start} leads to node {arc.end}, past the end at {node}"
            raise LatticeError(cause, "an arc's last number is the distance to its end")
    if named:
        names = columns.include(sorted({name for features in named.values() for name in features}))
        absent = float(convention.name == "probability")
        for index, features in named.items():
            arcs[index] = arcs[index]._replace(scores=tuple(features.get(name, absent) for name in names))
    if not named or convention.stated:  # named features are values of a log-linear model, whatever their sign
        arcs = convention.as_logarithms(arcs)
    if sparse:
        arcs = _with_sparse_scores(arcs, sparse, columns)
    elif not named:
        columns.unnamed = max(columns.unnamed, *(len(arc.scores) for arc in arcs))
    final = max(arc.end for arc in arcs) if arcs[-1].start < node - 1 else node  # some write the last node, empty
    return normalise(arcs, 0, [(final, ())])


def _sparse_scores(values: str) -> tuple[str, dict[str, float]]:
    """Moses's `name=value` among an arc's numbers: the others, and these."""
    fields = [field.partition("=") for field in values.split(",")]
    scores = {name.strip(): _number(value) for name, equals, value in fields if equals}
    return ",".join(number for number, equals, _ in fields if not equals), scores


def _with_sparse_scores(arcs: list[Arc], sparse: dict[int, dict[str, float]], columns: Columns) -> list[Arc]:
    """They follow the plain scores. Moses takes them as they are, whatever it does with the plain ones."""
    columns.unnamed = max(columns.unnamed, *(len(arc.scores) for arc in arcs))
    names = columns.include(sorted({name for scores in sparse.values() for name in scores}))
    for index, scores in sparse.items():
        plain = (*arcs[index].scores, *[0.0] * columns.unnamed)[: columns.unnamed]
        arcs[index] = arcs[index]._replace(scores=(*plain, *(scores.get(name, 0.0) for name in names)))
    return arcs


def _unexpected(text: str, position: int) -> LatticeError:
    if position >= len(text):
        return LatticeError("the lattice ends before its brackets are closed", _SHAPE)
    return LatticeError(f"cannot read {text[position : position + 30]!r} at character {position + 1} as PLF", _SHAPE)


def _numbers(values: str) -> tuple[tuple[float, ...], int]:
    """The scores and the distance. A lone number is the distance if it can be one, else a score."""
    if "(" in values or "[" in values:
        values = values.translate(_BRACKETS)
    fields = [field for field in map(str.strip, values.split(",")) if field and field != "None"]
    if not fields or (len(fields) == 1 and (not fields[0].isdecimal() or fields[0] == "0")):
        return tuple(map(_number, fields)), 1
    *scores, distance = map(_number, fields)
    if not (distance >= 1 and distance.is_integer()):
        raise LatticeError(
            f"an arc has the distance {fields[-1][:30]}", "it must be a whole number from 1, or it makes a cycle"
        )
    return tuple(scores), int(distance)


def _number(field: str) -> float:
    try:
        return float(field)
    except ValueError:
        raise LatticeError(f"{field.strip()[:30]!r} is not a number", _SHAPE) from None


def _features(text: str) -> dict[str, float]:
    features, position, text = {}, 0, text.strip()
    while position < len(text):
        if not (feature := _FEATURE.match(text, position)):
            raise LatticeError(f"cannot read the features {text[:30]!r}", "write them as {'name': score}")
        features[_word(feature[1])] = _number(feature[2])
        position = feature.end()
    return features


def _word(literal: str) -> str:
    quoted = literal.lstrip("ub")
    if quoted in _EPSILONS:
        return EPSILON
    if "\\" not in quoted:
        return quoted[1:-1]
    word = _ESCAPE.sub(lambda escape: _unescaped(escape, unicode=literal[0] == "u"), quoted[1:-1])
    return word.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # joins a narrow Python's surrogates


def _unescaped(escape: re.Match[str], *, unicode: bool) -> str:
    if escape[1]:
        data = bytes.fromhex(escape[1].replace("\\x", ""))
        try:
            return data.decode("latin-1" if unicode else "utf-8")
        except UnicodeDecodeError:
            return data.decode("latin-1")
    if escape[4]:
        return escape[4] if escape[4] in "\\'\"" else escape[0]
    return chr(int(escape[2] or escape[3], 16))
