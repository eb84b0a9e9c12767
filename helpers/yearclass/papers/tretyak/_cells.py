"""The 676 cells of Tretyak's table and its 52 column means."""

from statistics import fmean

from yearclass._core.claims import Claim
from yearclass.papers._our_review import OurReview
from yearclass.papers._printed import Key, table_cells
from yearclass.papers._rounding import Span
from yearclass.papers.tretyak._recovered import AGES, printed_table, recovered_curves

_HALF_UNIT = 0.0005


def check_cells() -> list[Claim]:
    printed = {("Table", item): text for (_, item), text in table_cells("tretyak", 1).items()}
    corrections = _corrections(printed)
    review, curves = OurReview("tretyak", printed), recovered_curves()
    review.corrections |= corrections
    for year in printed_table().index:
        for age in AGES:
            key, born = _key(age, year), year - age
            if born in curves:
                computed = float(curves[born].mean_at_age(age))
                # Rounding moves a cell by half a unit, and a curve fitted to such cells as much.
                note = f"The curve is that of year class {born}."
                if age in curves[born].outliers and key not in corrections:
                    note += (
                        f" Either it is a misprint for {computed:.3f}, or he computed it otherwise:"
                        " the mean of its column allows both."
                    )
                review.cell(*key, computed, _near(computed, "The fit"), fitted=True, note=note)
            else:
                equation = 38 if born < min(curves) else 39
                note = f"From eq. {equation}, whose coefficients are not printed."
                review.cell_without_data(*key, note)
        keys = [_key(age, year) for age in AGES]
        mean = fmean(float(corrections[k][0] if k in corrections else printed[k]) for k in keys)
        corrected = ", with the misprint corrected" if corrections.keys() & keys else ""
        note = f"The mean of the printed cells{corrected}."
        review.cell("Table", f"mean, year {year}", mean, _near(mean, "Their rounding"), note=note)
    return review.claims


def _key(age: int, year: int) -> Key:
    return "Table", f"age {age}, year {year}"


def _near(value: float, basis: str) -> Span:
    return Span(value, value - _HALF_UNIT, value + _HALF_UNIT, basis)


def _corrections(printed: dict[Key, str]) -> dict[Key, tuple[str, str]]:
    """The cells off their curves for which the printed column mean sides with the curve."""
    corrections = {}
    for born, curve in recovered_curves().items():
        for age in map(int, curve.outliers):
            key, text = _key(age, born + age), f"{curve.mean_at_age(age):.3f}"
            stated = Span.of(printed["Table", f"mean, year {born + age}"])
            as_printed = fmean(float(printed[_key(other, born + age)]) for other in AGES)
            as_corrected = as_printed + (float(text) - float(printed[key])) / len(AGES)
            # He may have averaged unrounded cells, so a near miss of the mean is no evidence.
            near_miss = stated.meets(as_printed - _HALF_UNIT, as_printed + _HALF_UNIT)
            if stated.meets(as_corrected, as_corrected) and not near_miss:
                evidence = "the curve gives that, and only then does the column round to its mean."
                corrections[key] = text, evidence
    return corrections
