"""A grammar's rules as the rows of `ncode rules list`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hiero_compat.grammar.model import Grammar
from hiero_compat.grammar.rule import KINDS, Gap

if TYPE_CHECKING:
    from ncode.rules.listing import Selection


@dataclass(frozen=True)
class RuleRows(Sequence[Mapping[str, object]]):
    """A row is made when it is asked for."""

    grammar: Grammar
    numbers: Sequence[int]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return RuleRows(self.grammar, self.numbers[index])
        number = self.numbers[index]
        source, count = self.grammar.source_and_count(number)
        rule = self.grammar.rule(source, number)
        kind = KINDS[any(isinstance(symbol, Gap) for symbol in rule.source)]
        return {"number": number + 1, "kind": kind, "rule": rule.text, "count": count, "features": rule.features}

    def chosen(self, selection: Selection, order: str, limit: int | None) -> RuleRows:
        from hiero_compat.grammar.listing import choose

        return RuleRows(self.grammar, choose(self.grammar, selection, order, limit))
