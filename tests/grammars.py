"""Tiny grammar systems, and slow, plain counterparts of rule extraction and of the chart."""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, pairwise, product

import ncode
from hiero_compat.grammar.rule import Gap

UNPRUNED = {f"search.{key}": 10**7 for key in ("beam", "label_limit", "cell_limit")}
UNPRUNED |= {"search.label_margin": math.inf, "search.cell_margin": math.inf, "faithful.words": False}


def write_lines(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path


def train(folder, pairs, system="hiero", trees=None, settings=None, tokenized=True, **options):
    """An untuned model of (source words, target words, links); `trees` has lines of brackets by side."""
    folder.mkdir(exist_ok=True)
    source, target = (write_lines(folder / f"side{k}", (" ".join(pair[k]) for pair in pairs)) for k in (0, 1))
    links = write_lines(folder / "links", (" ".join(f"{i}-{j}" for i, j in pair[2]) for pair in pairs))
    files = {f"trees.{side}": write_lines(folder / f"{side}.trees", lines) for side, lines in (trees or {}).items()}
    settings = {"tuning.rounds": 0, "run.threads": 1, "alignment.repair": False, **files, **(settings or {})}
    output = folder / "model"
    return ncode.train(
        source, target, output=output, system=system, alignment=links, tokenized=tokenized, settings=settings, **options
    )


def rules_of(model):
    """Each `Rule` with its count."""
    grammar = model._translator.engine.model.grammar
    places = map(grammar.source_and_count, range(grammar.rule_count))
    return [(grammar.rule(source, number), count) for number, (source, count) in enumerate(places)]


def random_pair(random, longest=6, letters="abc"):
    """Words mostly stay near their places and translate as their capitals."""
    source = random.choices(letters, k=random.randint(2, longest))
    order = sorted(range(len(source)), key=lambda i: i + random.uniform(0, 2.5))
    target = [(source[i] if random.random() < 0.8 else random.choice(letters)).upper() for i in order]
    links = {(i, j) for j, i in enumerate(order) if random.random() < 0.85}
    if random.random() < 0.3:
        links.add((random.randrange(len(source)), random.randrange(len(target))))
    return source, target, sorted(links)


def random_tree(random, words):
    if len(words) == 1:
        return f"({random.choice('nv')} {words[0]})"
    middle = random.randrange(1, len(words))
    return f"({random.choice('NV')} {random_tree(random, words[:middle])} {random_tree(random, words[middle:])})"


def random_model(folder, random, system, settings):
    """Its path and random weights. It has two language models."""
    pairs = [random_pair(random, longest=4) for _ in range(8)]
    mono = write_lines(folder / "mono", (" ".join(random_pair(random, 9)[1]) for _ in range(40)))
    trees = {"target": [random_tree(random, target) for _, target, _ in pairs]}
    model = train(folder, pairs, system, trees, {**UNPRUNED, **settings}, mono=mono)
    return model.path, {f"weights.{name}": random.uniform(-0.5, 1) for name in model.weights}


def phrase_pairs(source, target, links, limits):
    spans = [
        [range(a, b) for a, b in combinations(range(len(side) + 1), 2) if b - a <= limits.max_phrase_length]
        for side in (source, target)
    ]
    for left, right in product(*spans):
        inside = [(i, j) for i, j in links if i in left or j in right]
        if inside and all(i in left and j in right for i, j in inside):
            sources, targets = zip(*inside, strict=True)
            if not limits.tight_phrases or ({left[0], left[-1]} <= {*sources} and {right[0], right[-1]} <= {*targets}):
                yield left, right


def occurrences(source, target, links, limits):
    """For each occurrence of a rule: its phrase pair, and those that became its gaps, from left to right."""
    phrases = sorted(phrase_pairs(source, target, links, limits), key=lambda phrase: phrase[0].start)
    for whole in phrases:
        inner = [p for p in phrases if p != whole and {*p[0]} <= {*whole[0]} and {*p[1]} <= {*whole[1]}]
        inner = [p for p in inner if len(p[0]) >= limits.min_nonterminal_span]
        for gaps in (gaps for k in range(limits.max_nonterminals + 1) for gaps in combinations(inner, k)):
            if any({*a[side]} & {*b[side]} for a, b in combinations(gaps, 2) for side in (0, 1)):
                continue
            words = {*whole[0]}.difference(*(gap[0] for gap in gaps))
            touching = any(a[0].stop == b[0].start for a, b in pairwise(gaps))
            lexical = limits.unaligned_rules or any(i in words for i, _ in links)
            if (
                len(words) + len(gaps) <= limits.max_source_symbols
                and (limits.consecutive_nonterminals or not touching)
                and (lexical if words else limits.abstract_rules)
            ):
                yield whole, gaps


def sides(pair, whole, gaps, label=lambda phrase: "X"):
    """The source and target of one occurrence."""
    for side in (0, 1):
        symbols = {position: pair[side][position] for position in whole[side]}
        for number, gap in enumerate(gaps, 1):
            symbols = {position: symbol for position, symbol in symbols.items() if position not in gap[side][1:]}
            symbols[gap[side].start] = Gap(label(gap), number)
        yield tuple(symbols.values())


def placements(symbols, words, start, end):
    """Each way for a source side to cover the span, as the spans of its gaps."""
    if not symbols or start == end:
        yield from [()] if not symbols and start == end else []
    elif isinstance(symbols[0], Gap):
        for middle in range(start + 1, end + 1):
            yield from (((start, middle), *rest) for rest in placements(symbols[1:], words, middle, end))
    elif symbols[0] == words[start]:
        yield from placements(symbols[1:], words, start + 1, end)


def exhaustive(model, words, rules=None):
    """The best score of every translation, from the model's weights and these rules, or all of its own."""
    engine, weights = model._translator.engine, defaultdict(float, model.weights)
    grammar, rules = engine.model.grammar, rules or [rule for rule, _ in rules_of(model)]
    unary = [rule for rule in rules if len(rule.source) == 1 and isinstance(rule.source[0], Gap)]
    others = [rule for rule in rules if rule not in unary]

    def apply(rule, span, gaps, cells, into):
        labels = [symbol.label for symbol in rule.source if isinstance(symbol, Gap)]
        score = _rule_score(rule, [span, *gaps], weights)
        for fillers in product(*(list(cell[label].items()) for cell, label in zip(cells, labels, strict=True))):
            text = sum((fillers[s.number - 1][0] if isinstance(s, Gap) else (s,) for s in rule.target), ())
            _keep(into[rule.label], text, score + sum(value for _, value in fillers))

    @cache
    def cell(start, end):
        found = defaultdict(dict)
        for rule in others:
            for gaps in placements(rule.source, words, start, end):
                apply(rule, (start, end), gaps, [cell(*gap) for gap in gaps], found)
        for label in grammar.unknown_labels if end - start == 1 and not found else ():
            score = weights["unknown"] + weights["words"] + weights["rules"] + weights["generic"] * (label == 0)
            found[grammar.labels[label]] = {(words[start],): score}
        before = defaultdict(dict, {label: dict(texts) for label, texts in found.items()})
        for rule in unary:
            apply(rule, (start, end), [(start, end)], [before], found)
        return found

    prefixes = [{(): 0.0}] + [{} for _ in words]
    for start, end in sorted(combinations(range(len(words) + 1), 2), key=lambda span: span[1]):
        for label, texts in list(cell(start, end).items()) if end - start <= model.settings["search.max_span"] else ():
            glue = weights["generic_glue" if label == "X" and "generic_glue" in model.weights else "glue"]
            for (left, a), (right, b) in product(prefixes[start].items(), texts.items()):
                _keep(prefixes[end], left + right, a + b + glue)
    encode, models = model._translator.folder.vocabulary("target").encode, engine.model.language_models.items()
    return {
        text: score + sum(weights[name] * lm.score(encode(text)) for name, lm in models)
        for text, score in prefixes[-1].items()
    }


def _keep(texts, text, score):
    texts[text] = max(score, texts.get(text, -math.inf))


def _rule_score(rule, spans, weights):
    order = tuple(symbol.number for symbol in rule.target if isinstance(symbol, Gap))
    shape = {(1,): "one_gap", (1, 2): "two_straight", (2, 1): "two_swapped"}.get(order)
    features = {**rule.features, "rules": 1, "words": len(rule.target) - len(order), shape: 1}
    features["generic"] = rule.label == "X"
    for k, (start, end) in enumerate(spans if "span_0_mean" in rule.features else ()):
        deviations = abs(math.log(end - start) - features[f"span_{k}_mean"]) / features[f"span_{k}_deviation"]
        features[f"span_{k}"] = math.log(math.erfc(min(deviations, 4) / math.sqrt(2)))
    return sum(weights[name] * value for name, value in features.items())
