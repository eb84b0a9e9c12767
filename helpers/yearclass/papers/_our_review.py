"""Put the numbers of one of our five papers to a `Review`, by their places in the paper."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from yearclass._core.claims import Claim
from yearclass._core.notation import OurPaper
from yearclass.papers._printed import corrections
from yearclass.papers._review import Key, Review
from yearclass.papers._rounding import Span


class OurReview(Review):
    """It only looks things up. The verdicts are those of `Review.check`."""

    def __init__(self, paper: str, printed: Mapping[Key, str]) -> None:
        super().__init__(paper)
        self._paper, self._printed = OurPaper(paper), printed
        self.corrections = {key: row[:2] for key, row in corrections(paper).items()}
        self._repeat: dict[Key, Callable[[str, str], Span]] = {}

    @property
    def claims(self) -> list[Claim]:
        """In the order of the paper, not of the arithmetic."""
        return [self._claims[key] for key in self._printed if key in self._claims]

    def cell(
        self, source: str, item: str, computed: float, replay: Span | None = None, **options: Any
    ) -> Span:
        """Check the number printed there, and return what later steps may build on."""
        key = source, item
        correction, evidence = self.corrections.get(key, ("", ""))
        workings = {"step": replay, "correction": correction, "evidence": evidence, **options}
        self.check(source, item, self._printed[key], computed, **workings)
        options.pop("decimals", None)
        self._repeat[key] = partial(self.cell, computed=computed, replay=replay, **options)
        return self._carried[key]

    def repeated_cell(self, key: Key, of: Key) -> None:
        """Judge a number that the paper prints again, by the workings of the first."""
        self._repeat[of](*key)

    def cell_without_data(self, source: str, item: str, note: str) -> None:
        self.no_data(source, item, self._printed[source, item], note)

    def __getitem__(self, key: Key) -> Span:
        return self._carried[key]

    def __contains__(self, key: Key) -> bool:
        return key in self._claims
