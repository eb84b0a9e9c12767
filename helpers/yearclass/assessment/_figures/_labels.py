"""Words that the figures share. A file does not say its unit, so no label can name one."""

YEAR, AGE = "Year", "Age (years)"
# For each column of a summary: the panel's title, and its axis.
QUANTITIES = {
    "SSB": ("Spawning stock biomass", "SSB (catch unit × weight unit)"),
    "biomass": ("Total biomass", "Biomass (catch unit × weight unit)"),
    "mean_F": ("Fishing mortality", "Mean F (per year)"),
    "recruits": ("Recruits", "N at the first age (catch unit)"),
}


def shown(columns: list[str]) -> list[str]:
    """Total biomass stands in for SSB where there is no maturity."""
    return [x for x in QUANTITIES if x in columns and not (x == "biomass" and "SSB" in columns)]
