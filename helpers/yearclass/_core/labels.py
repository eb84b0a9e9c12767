"""Read what the labels of a pandas object say."""

import re

# A label past this is a year or a row number, not an age.
OLDEST_AGE_LABEL = 200

_HEADING_TAIL = re.compile(r"\s*[(\[].*")
_AGE_TAIL = re.compile(r"[ _.]?(group|class|grp)$", re.IGNORECASE)
_YEAR_HEADING = re.compile(
    r"years?|yr|jahr|ann[ée]e|an|a[ñn]o|anno|[åa]r|jaar|rok|vuosi|год|年", re.IGNORECASE
)
_AGE_HEADING = re.compile(
    r"[aâ]ges?|alter|edad|idade|et[àa]|[aå]lder|aldur|leeftijd|wiek|ik[äa]|возраст|年齢",
    re.IGNORECASE,
)


def names_years(heading: object) -> bool:
    return bool(_YEAR_HEADING.fullmatch(_HEADING_TAIL.sub("", str(heading))))


def names_ages(heading: object) -> bool:
    return bool(_AGE_HEADING.fullmatch(_AGE_TAIL.sub("", _HEADING_TAIL.sub("", str(heading)))))
