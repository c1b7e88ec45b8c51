"""What happens to a source on its way to the search, alike in translation and in tuning, and the way back to text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ncode.corpus.vocabulary import Vocabulary
from ncode.decoder.constraints import constrained_lattice, constrained_text, constrained_words, cuts, options_of
from ncode.decoder.translation import Translation
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.settings.faithful import FaithfulSettings
from ncode.settings.schema import Settings
from ncode.settings.sections import InputSettings, TextSettings
from ncode.stopping import checkpoint
from ncode.text.characters import as_known, characters_of, joined
from ncode.text.chunks import chunk_sentence
from ncode.text.message import Inline, MessageText, join_parts, parts_of
from ncode.text.preprocessing import Preprocessor, given_words
from ncode.text.segments import QUOTE, Segment, Zone, concatenate
from ncode.text.sentence import Sentence, with_words
from ncode.text.spans import SPAN_SYMBOLS
from ncode.text.tokens import Token
from ncode.text.translation_options import GLOSSARY, TranslationOption
from ncode.text.writing import with_apostrophes_of
from ncode.translation.guessing.guesser import Guesser
from ncode.translation.parsing import SourceParser
from ncode.translation.source_words import SourceWords, WordTable, merge_runs

Source = Sentence | Lattice | str
#: Finds further translations for the tokens of a segment: the terms of glossaries.
OptionFinder = Callable[[Sequence[Token]], Iterable[TranslationOption]]
MOST_TUNED_SEGMENTS = 4
_NO_LAYOUT = ("", "")


@dataclass(slots=True)
class PreparedSource:
    """A line of raw text has a segment for each sentence or column. Any other source is one segment."""

    given: Source
    #: For each segment, consecutive stretches in the model's words, which are searched one by one.
    chunks: list[Sequence[Sentence | Lattice]]
    separators: Sequence[str] = _NO_LAYOUT  # before each segment, and after the last
    segments: Sequence[Segment] = ()  # of raw text
    recalled: Mapping[int, Translation] = field(default_factory=dict)  # the segments that need no search, by number
    is_piece: bool = False  # whether it is only one of the segments of what was given

    @property
    def is_one_segment(self) -> bool:
        """Whether its translation is that of its only segment."""
        return len(self.chunks) == 1 and not any(self.separators)

    def unrecalled_chunks(self) -> Sequence[Sentence | Lattice]:
        if len(self.chunks) == 1 and not self.recalled:
            return self.chunks[0]
        return [chunk for number, chunks in enumerate(self.chunks) if number not in self.recalled for chunk in chunks]

    @property
    def all_chunks(self) -> list[Sentence | Lattice]:
        return [chunk for chunks in self.chunks for chunk in chunks]

    @property
    def is_long(self) -> bool:
        return any(len(chunks) > 1 for chunks in self.chunks) or len(self.chunks) > MOST_TUNED_SEGMENTS

    def pieces(self) -> Iterator[PreparedSource]:
        """Each chunk as a source of its own. One that is only a part of its segment has no way back to raw text."""
        for number, chunks in enumerate(self.chunks):
            if len(chunks) == 1:
                yield PreparedSource(
                    self.given, [chunks], _NO_LAYOUT, self.segments[number : number + 1], is_piece=len(self.chunks) > 1
                )
            else:
                yield from (PreparedSource("", [[chunk]]) for chunk in chunks)


class SourcePreprocessor:
    """`wants_parses` says that the model was trained with them. Threads may share it."""

    def __init__(
        self,
        preprocessor: Preprocessor,
        vocabulary: Vocabulary,
        settings: Settings,
        wants_parses: bool,
        warn: Callable[[str], None],
        guesser: Guesser | None = None,
    ) -> None:
        self.preprocessor, self._input, self._known = preprocessor, settings.section(InputSettings), vocabulary.numbers
        faithful = settings.section(FaithfulSettings)
        self.segmenter = preprocessor.segmenter("source", faithful.verbatim, faithful.pattern, vocabulary.numbers)
        self._target = preprocessor.segmenter("target", faithful.verbatim, faithful.pattern)
        self._words, self._writer = WordTable(vocabulary.numbers, self.segmenter, guesser), preprocessor.writer()
        self._parser = SourceParser(settings.section(TextSettings), wants_parses, warn)

    def prepare(self, source: Source, finders: Sequence[OptionFinder] = ()) -> PreparedSource:
        if isinstance(source, Lattice):
            return self._lattice(source, finders)
        if not self.preprocessor.tokenized:
            segments, separators = self.segmenter.line(source)
            chunks = [self._text_chunks(segment, source, finders) for segment in segments]
            return PreparedSource(source, chunks or [[Sentence(())]], separators, segments)
        if not isinstance(source, MessageText):
            return PreparedSource(source, [self._word_chunks(source, finders)])
        # A model of tokenised text knows no markup, so that stays in place and the text between is translated.
        texts, separators = _between_inlines(source)
        return PreparedSource(source, [self._word_chunks(text, finders) for text in texts or [""]], separators)

    def write(self, prepared: PreparedSource, number: int, translation: Translation) -> str:
        """The finished text of a translation of the segment with this number."""
        if prepared.segments:
            segment = prepared.segments[number]
            text = self._writer.write(segment, translation.words, translation._copies, translation._details.links)
            return (
                with_apostrophes_of(prepared.given, text) if "'" in text and isinstance(prepared.given, str) else text
            )
        if isinstance(prepared.given, Lattice) and prepared.given.arcs and not self.preprocessor.tokenized:
            from ncode.translation.raw_lattices import detokenize

            return detokenize(self.segmenter.scanner, self._writer, prepared.given, translation)
        return joined(translation.words) if "target" in self.preprocessor.characters else " ".join(translation.words)

    def whole(self, prepared: PreparedSource) -> Sentence | Lattice:
        """All of a source as one input to the search."""
        if len(chunks := prepared.all_chunks) == 1:
            return chunks[0]
        if isinstance(prepared.given, Lattice):
            return self._pruned(prepared.given)
        if not prepared.segments:
            return self._given(self._parser.parse(prepared.given))
        options, start = list[TranslationOption](), 0
        for chunk in chunks:
            options += [option.moved(start) for option in options_of(chunk)]
            start += len(tokens_of(chunk))
        segment = concatenate(prepared.segments)
        words = self._words.of_tokens(segment.tokens)
        return _constrained(Sentence(words.spellings), words, segment.zones, options)

    @property
    def uses_stanza(self) -> bool:
        return self._parser.uses_stanza

    def parse_ahead(self, sources: Iterable[Source]) -> None:
        """Let Stanza parse these together, which this thread is about to `prepare` one by one."""
        if not (self.uses_stanza and self._parser.is_wanted):
            return
        items: list[Sentence | str] = []
        for source in sources:
            if isinstance(source, str) and not self.preprocessor.tokenized:
                items += map(_for_parser, self.segmenter.line(source).segments)
            elif not isinstance(source, Lattice):
                items.append(source)
        self._parser.parse_ahead(items)

    def marked(self, sentence: Sentence) -> Sentence:
        """A sentence of the training corpus, whose words are the model's already, with its constraints."""
        if self.preprocessor.tokenized:
            return constrained_words(sentence, _options(self._words.of_given(sentence.words), ()))
        (segment,) = self.segmenter.line(sentence).segments
        words = self._words.of_tokens(segment.tokens)
        return _constrained(sentence, words, segment.zones, _options(words, ()))

    def reference(self, item: Sentence | str) -> tuple[str, ...]:
        """A translation in the words that the search would give it."""
        if self.preprocessor.tokenized:
            return self.preprocessor.model_words("target")(item)
        tokens = self._target.whole(item, "_&").tokens
        return tuple(token.text if token.kind == QUOTE and not self._target.symbols else token.word for token in tokens)

    def _given(self, source: Sentence | str) -> Sentence:
        if "source" not in (sides := self.preprocessor.characters):
            return with_words(source, given_words(source))
        return Sentence(tuple(as_known(characters_of(source), self._known, "target" in sides)))

    def _word_chunks(self, source: Sentence | str, finders: Sequence[OptionFinder]) -> Sequence[Sentence]:
        sentence = self._given(self._parser.parse(source))
        options = _options(self._words.of_given(sentence.words), finders)
        if len(sentence.words) <= self._input.piece_words:
            return [constrained_words(sentence, options)]
        return [constrained_words(chunk, own) for chunk, _, own in self._cut(sentence, options)]

    def _text_chunks(
        self, segment: Segment, source: Sentence | str, finders: Sequence[OptionFinder]
    ) -> Sequence[Sentence | Lattice]:
        """The segment gets the tokens that the chunks count."""
        if self._parser.is_wanted:
            source = self._parse(segment, source)
        words = self._words.of_tokens(segment.tokens)
        segment.tokens = list(words.tokens)
        if options := _options(words, finders):
            options = [option for option in options if _spares_markup(option, segment)]
        if isinstance(source, str) and merge_runs(segment, words.kinds, options):
            words = self._words.of_tokens(segment.tokens)
        sentence = with_words(source, words.spellings)
        if len(sentence.words) <= self._input.piece_words:
            return [_constrained(sentence, words, segment.zones, options)]
        chunks, active, ahead = [], list[Zone](), list(segment.zones[::-1])
        for chunk, start, own in self._cut(sentence, options):
            end = start + len(chunk.words)
            while ahead and ahead[-1].start < end:
                active.append(ahead.pop())
            zones = [Zone(zone.start - start, zone.end - start, zone.tags) for zone in active]
            chunks.append(_constrained(chunk, words.between(start, end), zones, own))
            active = [zone for zone in active if zone.end > end]
        return chunks

    def _cut(
        self, sentence: Sentence, options: Sequence[TranslationOption]
    ) -> Iterator[tuple[Sentence, int, list[TranslationOption]]]:
        """The chunks of a long sentence, each with its start and the options that lie within it."""
        start, ahead = 0, sorted(options, reverse=True)
        for chunk in chunk_sentence(sentence, self._input.piece_words):
            checkpoint()
            end, own = start + len(chunk.words), []
            while ahead and ahead[-1].start < end:
                own.append(ahead.pop())
            yield chunk, start, [option.moved(-start) for option in own if option.end <= end]
            start = end

    def _parse(self, segment: Segment, source: Sentence | str) -> Sentence | str:
        """Where Stanza cuts the text itself, the segment gets its words."""
        if not isinstance(source, str):
            return self._parser.parse(source)
        parsed = self._parser.parse(given := _for_parser(segment))
        if isinstance(given, Sentence):
            return parsed
        if isinstance(parsed, str) or not parsed.words:
            return source
        cut = self.segmenter.whole(parsed)
        segment.tokens, segment.zones = cut.tokens, cut.zones
        return parsed

    def _lattice(self, given: Lattice, finders: Sequence[OptionFinder]) -> PreparedSource:
        from ncode.lattice.chunks import chunk_lattice
        from ncode.lattice.non_words import without_non_words

        given = without_non_words(given, self._input.non_words, self._input.strip_variants)
        chunks = []
        for chunk in chunk_lattice(self._pruned(given), self._input.piece_words):
            # An arc's options are those of its word alone.
            found = {word: _options(self._words.of_given([word]), finders) for word in set(tokens_of(chunk))}
            options = [option.moved(index) for index, arc in enumerate(chunk.arcs) for option in found[arc.word]]
            chunks.append(constrained_lattice(chunk, options))
        return PreparedSource(given, [chunks])

    def _pruned(self, given: Lattice) -> Lattice:
        from ncode.lattice.pruning import prune
        from ncode.translation.raw_lattices import in_model_words

        lattice = prune(given, self._input.lattice_beam, self._input.lattice_density)
        is_raw = lattice.arcs and not self.preprocessor.tokenized
        return in_model_words(self.segmenter.scanner, lattice) if is_raw else lattice


def _constrained(
    sentence: Sentence, words: SourceWords, zones: Sequence[Zone], options: Sequence[TranslationOption]
) -> Sentence:
    return constrained_text(sentence, words.tokens, words.kinds, words.numbers, zones, options)


def _options(words: SourceWords, finders: Sequence[OptionFinder]) -> list[TranslationOption]:
    """A term's tokens get no others."""
    options = [option for finder in finders for option in finder(words.tokens)] if finders else []
    if any(words.guesses):
        options += [guess.moved(position) for position, guesses in enumerate(words.guesses) for guess in guesses]
    if options and options[0].kind == GLOSSARY:
        terms = {token for each in options if each.kind == GLOSSARY for token in range(each.start, each.end)}
        return [each for each in options if each.kind == GLOSSARY or terms.isdisjoint(range(each.start, each.end))]
    return options


def _spares_markup(option: TranslationOption, segment: Segment) -> bool:
    """A term may reach across a tag, but must not replace a message's placeholder. Other options do neither."""
    if option.kind == GLOSSARY:
        return not any(isinstance(token.text, Inline) for token in segment.tokens[option.start : option.end])
    return not any(zone.tags and cuts(option[:2], zone[:2]) for zone in segment.zones)


def _between_inlines(message: MessageText) -> tuple[list[str], list[str]]:
    """The texts, and the layout before each and after the last."""
    texts, layout = [], [list[str]()]
    for part in parts_of(message):
        if isinstance(part, Inline) or part.isspace():
            layout[-1].append(part)
        else:
            texts.append(part.strip())
            layout[-1].append(part[: len(part) - len(part.lstrip())])
            layout.append([part[len(part.rstrip()) :]])
    return texts, [join_parts(parts) for parts in layout]


def _for_parser(segment: Segment) -> Sentence | str:
    """Stanza cuts plain text itself, as in training. Its tokeniser would break a span, so there it only parses."""
    has_spans = any(token.kind in SPAN_SYMBOLS or len(token.text) > 100 for token in segment.tokens)
    if has_spans or segment.mnemonic or any(zone.tags for zone in segment.zones):
        return Sentence(tuple(token.text for token in segment.tokens))
    return segment.text()
