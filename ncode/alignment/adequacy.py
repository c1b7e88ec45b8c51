"""The model of adequacy: how likely a word is to need a counterpart, and how likely two words are to be counterparts.

Both come from the corpus's links. A word's forms share their counts, and a link is no evidence for itself.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ncode.corpus.bitext import Arrays, Ints
from ncode.corpus.lexicon import NULL, Floats, PairCounts
from ncode.corpus.table import Table

#: Two words are as likely counterparts as not where one has this share of the other's links.
EVEN_SHARE = 0.05
#: The share that is assumed of a link whose word has no others, and how many links that assumption is worth.
PRIOR_SHARE, PRIOR_LINKS = 0.2, 0.5
#: A word's share of linked occurrences is smoothed towards this one, by so many occurrences.
PRIOR_LINKED, PRIOR_OCCURRENCES = 0.95, 4
#: Aligners link even an article more often than not, so a word needs a counterpart with this power of that share.
NEED_POWER = 3


@dataclass(frozen=True)
class Adequacy:
    links: PairCounts  # between stems
    source_stems: Ints
    target_stems: Ints
    source_needs: Floats  # for each word, the probability that it needs a counterpart
    target_needs: Floats

    @classmethod
    def of(cls, lexicon: PairCounts, source_stems: Ints, target_stems: Ints) -> Adequacy:
        source, target = lexicon.pairs()
        table = Table(np.stack([source_stems[source], target_stems[target]], axis=1), lexicon.counts[:, None]).summed()
        links = PairCounts.of([table], len(source_stems), len(target_stems))
        source_needs = _needs(
            links.count(source_stems, np.full_like(source_stems, NULL)), links.left_totals[source_stems]
        )
        target_needs = _needs(
            links.count(np.full_like(target_stems, NULL), target_stems), links.right_totals[target_stems]
        )
        return cls(links, source_stems, target_stems, source_needs, target_needs)

    @classmethod
    def from_arrays(cls, lexicon: Arrays, stems: Arrays) -> Adequacy:
        return cls.of(PairCounts.from_arrays(lexicon), stems["source"], stems["target"])

    def support(self, source: Ints, target: Ints, linked: bool = True) -> Floats:
        """The probability that the words translate each other. If they are `linked`, that link is left out."""
        stems = self.source_stems[source], self.target_stems[target]
        count = self.links.count(*stems)
        own = np.minimum(count, linked)
        share = np.zeros(len(count))
        totals = self.links.left_totals[stems[0]], self.links.right_totals[stems[1]]
        for total, need in zip(totals, (self.target_needs[target], self.source_needs[source]), strict=True):
            assumed = own * PRIOR_SHARE * need  # a rare word hardly means the same as a function word
            share = np.maximum(
                share, (count - own + PRIOR_LINKS * assumed) / (total - own + PRIOR_LINKS + (not linked))
            )
        return np.minimum(share / (share + EVEN_SHARE) * (1 + EVEN_SHARE), 1)


def _needs(unlinked: Floats, totals: Floats) -> Floats:
    return ((totals - unlinked + PRIOR_LINKED * PRIOR_OCCURRENCES) / (totals + PRIOR_OCCURRENCES)) ** NEED_POWER
