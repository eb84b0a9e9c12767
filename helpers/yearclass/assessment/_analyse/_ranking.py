"""Which doubts matter most."""

from collections.abc import Iterable, Sequence

from yearclass._core.doubts import Doubt, merged

_MOST_SHOWN = 2
_NEVER_SHOWN = ["survey-unused", "unfished-years", "weak-retrospective"]
# A kind that is not listed is a fault in the input, and comes before all these.
_IN_ORDER = [
    *["not-tuned", "last-result-unknown", "results-end-early"],
    *["state-space-not-converged", "surveys-ended", "survey-too-exact", "models-disagree"],
    *["hidden-plus-group", "unseen-old-fish", "zeros-at-old-ages"],
    *["F-at-bound", "retrospective-bias", "zero-weight", "very-high-F", "undetermined-F"],
    *["ages-err-together", "old-F-differs", "timing-assumed", "old-F-not-level", "borrowed-F"],
    *["survey-not-by-age", "undetermined-recruits", "some-results-unknown", "zero-catch"],
    "no-second-opinion",
    *_NEVER_SHOWN,
]
_RANKS = {kind: rank for rank, kind in enumerate(_IN_ORDER)}


def ranked(doubts: Iterable[Doubt]) -> tuple[Doubt, ...]:
    """Each once, the weightiest first."""
    return tuple(sorted(merged(doubts), key=lambda doubt: _RANKS.get(doubt.kind, -1)))


def shown(in_order: Sequence[Doubt]) -> list[Doubt]:
    return [doubt for doubt in in_order[:_MOST_SHOWN] if doubt.kind not in _NEVER_SHOWN]
