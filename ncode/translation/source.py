"""What happens to a source on its way to the search, alike in translation and in tuning."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from ncode.corpus.vocabulary import Vocabulary
from ncode.decoder.constraints import MarkedLattice
from ncode.decoder.decoding import Detokenize
from ncode.decoder.translation import Translation
from ncode.lattice.lattice import Lattice
from ncode.settings.faithful import FaithfulSettings
from ncode.settings.schema import Settings
from ncode.settings.sections import InputSettings, TextSettings
from ncode.text.characters import as_known, characters_of, joined
from ncode.text.chunks import chunk_sentence
from ncode.text.marking import cuts, mark, marked_chunks, with_options
from ncode.text.memo import Memo
from ncode.text.preprocessing import Preprocessor, given_words
from ncode.text.segmenter import merge_runs
from ncode.text.segments import QUOTE, Segment, concatenate
from ncode.text.sentence import Sentence, with_words
from ncode.text.spans import SPAN_SYMBOLS
from ncode.text.symbols import UNKNOWN_WORD
from ncode.text.tokens import WORD, Token
from ncode.text.translation_options import GLOSSARY, TranslationOption
from ncode.translation.parsing import SourceParser

Source = Sentence | Lattice | str
#: Finds further translations for the tokens of a segment.
OptionFinder = Callable[[Sequence[Token]], Iterable[TranslationOption]]
MOST_TUNED_SEGMENTS = 4


class PreparedSegment(NamedTuple):
    chunks: Sequence[Sentence | Lattice]  # consecutive stretches in the model's words, searched one by one
    detokenize: Detokenize | None = None  # the way back from target words to text
    segment: Segment | None = None  # of raw text


class PreparedSource(NamedTuple):
    """A line of raw text has a segment for each sentence or column; any other source has one."""

    segments: Sequence[PreparedSegment]
    separators: Sequence[str]  # before each segment, and after the last
    whole: Callable[[], Sentence | Lattice]

    @property
    def source(self) -> Sentence | Lattice:
        """All of it at once."""
        return self.chunks[0] if len(self.chunks) == 1 else self.whole()

    @property
    def chunks(self) -> list[Sentence | Lattice]:
        return [chunk for segment in self.segments for chunk in segment.chunks]

    @property
    def is_long(self) -> bool:
        return any(len(segment.chunks) > 1 for segment in self.segments) or len(self.segments) > MOST_TUNED_SEGMENTS


class SourcePreprocessor:
    """`wants_parses` says that the model was trained with them. Threads may share it."""

    def __init__(
        self,
        preprocessor: Preprocessor,
        vocabulary: Vocabulary,
        settings: Settings,
        wants_parses: bool,
        warn: Callable[[str], None],
        finders: Sequence[OptionFinder] = (),
    ) -> None:
        self._finders, self._known = finders, vocabulary.numbers
        self._given_tokens = Memo(partial(_given_token, self._known))
        self.preprocessor, self._input = preprocessor, settings.section(InputSettings)
        faithful = settings.section(FaithfulSettings)
        self.segmenter = preprocessor.segmenter("source", faithful.verbatim, faithful.pattern, vocabulary.numbers)
        self._target = preprocessor.segmenter("target", faithful.verbatim, faithful.pattern)
        self._writer = preprocessor.writer()
        self._join: Detokenize | None = _joined if "target" in preprocessor.characters else None
        self._parser = SourceParser(settings.section(TextSettings), wants_parses, warn)

    def prepare(self, source: Source, users: Sequence[OptionFinder] = ()) -> PreparedSource:
        """`users` option terms, and then corrections. Tuning goes without them."""
        finders = (*users, *self._finders)
        if isinstance(source, Lattice):
            return self._lattice(source, finders)
        if self.preprocessor.tokenized:
            sentence = self._given(self._parser.parse(source))
            chunks = chunk_sentence(sentence, self._input.piece_words)
            if finders and (options := _options(finders, self._tokens(sentence.words))):
                chunks = list(with_options(chunks, options))
            return PreparedSource([PreparedSegment(chunks, self._join)], ("", ""), lambda: sentence)
        segments, separators = self.segmenter.line(source)
        prepared = [self._segment(segment, source, finders) for segment in segments]
        return PreparedSource(prepared, separators, partial(_whole, prepared))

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
            tokens = self._tokens(sentence.words)
        else:
            (segment,) = self.segmenter.line(sentence).segments
            tokens, sentence = segment.tokens, mark(segment.tokens, segment.zones, sentence)
        return next(with_options([sentence], _options(self._finders, tokens)))

    def reference(self, item: Sentence | str) -> tuple[str, ...]:
        """A translation in the words that the search would give it."""
        if self.preprocessor.tokenized:
            return self.preprocessor.model_words("target")(item)
        tokens = self._target.whole(item, "_&").tokens
        if self.preprocessor.conventions is None:
            return tuple(token.text if token.kind == QUOTE else token.word for token in tokens)
        return tuple(token.word for token in tokens)

    def _given(self, source: Sentence | str) -> Sentence:
        if "source" not in (sides := self.preprocessor.characters):
            return with_words(source, given_words(source))
        return Sentence(tuple(as_known(characters_of(source), self._known, "target" in sides)))

    def _tokens(self, words: Iterable[str]) -> list[Token]:
        """Of words that someone else has cut."""
        return list(map(self._given_tokens.__getitem__, words))

    def _segment(self, segment: Segment, source: Sentence | str, finders: Sequence[OptionFinder]) -> PreparedSegment:
        if self._parser.is_wanted:
            segment, source = self._parsed(segment, source)
        if finders:
            tagged = [zone[:2] for zone in segment.zones if zone.tags]
            segment.options = [
                option
                for option in _options(finders, segment.tokens)
                if option.kind == GLOSSARY or not any(cuts(option[:2], zone) for zone in tagged)
            ]
        if isinstance(source, str):
            merge_runs(segment)
        sentence = with_words(source, _words(segment.tokens))
        chunks: Sequence[Sentence] = marked_chunks(segment, sentence, self._input.piece_words)
        if segment.options:
            chunks = list(with_options(chunks, segment.options))
        return PreparedSegment(chunks, partial(self._write, segment), segment)

    def _parsed(self, segment: Segment, source: Sentence | str) -> tuple[Segment, Sentence | str]:
        if not isinstance(source, str):
            return segment, self._parser.parse(source)
        if isinstance(given := _for_parser(segment), Sentence):
            return segment, self._parser.parse(given)
        parsed = self._parser.parse(given)
        return (
            (segment, source) if isinstance(parsed, str) or not parsed.words else (self.segmenter.whole(parsed), parsed)
        )

    def _write(self, segment: Segment, translation: Translation) -> str:
        def units() -> list[tuple[Sequence[int], Sequence[int]]]:
            return [(unit.source_positions, unit.target_positions) for unit in translation.units]

        return self._writer.write(segment, translation.words, translation._copies, units, lambda: translation.alignment)

    def _lattice(self, given: Lattice, finders: Sequence[OptionFinder]) -> PreparedSource:
        from ncode.lattice.chunks import chunk_lattice
        from ncode.lattice.non_words import without_non_words
        from ncode.lattice.pruning import prune
        from ncode.translation.raw_lattices import detokenize, in_model_words

        given = without_non_words(given, self._input.non_words, self._input.strip_variants)
        lattice, raw = prune(given, self._input.lattice_beam, self._input.lattice_density), self._join
        if not self.preprocessor.tokenized and lattice.arcs:
            lattice = in_model_words(self.segmenter.scanner, lattice)
            raw = partial(detokenize, self.segmenter.scanner, self._writer, given)
        chunks = [self._with_options(chunk, finders) for chunk in chunk_lattice(lattice, self._input.piece_words)]
        return PreparedSource([PreparedSegment(chunks, raw)], ("", ""), lambda: lattice)

    def _with_options(self, lattice: Lattice, finders: Sequence[OptionFinder]) -> Lattice:
        """An arc's options are those of its word alone."""
        words = {arc.word for arc in lattice.arcs} if finders else ()
        found = {token.word: own for token in self._tokens(words) if (own := _options(finders, [token]))}
        if not found:
            return lattice
        options = (option.moved(index) for index, arc in enumerate(lattice.arcs) for option in found.get(arc.word, ()))
        return MarkedLattice(lattice.arcs, lattice.accepts_empty, lattice.key, tuple(options))


def _given_token(known: Container[str], word: str) -> Token:
    return Token(word, WORD if word in known else UNKNOWN_WORD, " ", word)


def _options(finders: Sequence[OptionFinder], tokens: Sequence[Token]) -> list[TranslationOption]:
    """A term's tokens get no others."""
    options = [option for finder in finders for option in finder(tokens)]
    if options and options[0].kind == GLOSSARY:
        terms = {token for option in options if option.kind == GLOSSARY for token in range(option.start, option.end)}
        return [
            option for option in options if option.kind == GLOSSARY or terms.isdisjoint(range(option.start, option.end))
        ]
    return options


def _for_parser(segment: Segment) -> Sentence | str:
    """Stanza cuts plain text itself, as in training. Its tokeniser would break a span, so there it only parses."""
    has_spans = any(token.kind in SPAN_SYMBOLS or len(token.text) > 100 for token in segment.tokens)
    if has_spans or segment.mnemonic or any(zone.tags for zone in segment.zones):
        return Sentence(tuple(token.text for token in segment.tokens))
    return segment.text()


def _joined(translation: Translation) -> str:
    return joined(translation.words)


def _words(tokens: Sequence[Token]) -> tuple[str, ...]:
    return tuple([token.text if token.kind == UNKNOWN_WORD else token.word for token in tokens])


def _whole(prepared: Sequence[PreparedSegment]) -> Sentence:
    whole = concatenate([each.segment for each in prepared if each.segment])
    return next(with_options([mark(whole.tokens, whole.zones, Sentence(_words(whole.tokens)))], whole.options))
