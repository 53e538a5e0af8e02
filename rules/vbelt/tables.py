"""Optibelt's tables, by section. The equations that use them are in the TOML files."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from millaudit.plugin import Floats, read_table, texts

INCH = 25.4


def _sections() -> pd.DataFrame:
    sections = read_table(__file__, "sections.csv").set_index("section")
    # The manual gives no centrifugal constant for E and 8V; for the others it is the mass, rounded.
    sections["k_centrifugal"] = sections["k_centrifugal"].fillna(sections["mass_kg_m"])
    # 8V belts and their pulleys are both measured on the outside, so there is nothing to add.
    sections["add_for_datum_mm"] = sections["add_for_datum_mm"].fillna(0)
    return sections.join(read_table(__file__, "rating_constants.csv").set_index("section"), on="rating_row")


def _length_factors() -> dict[str, tuple[Floats, Floats]]:
    table = read_table(__file__, "length_factors.csv")
    to_datum = np.where(table["length_kind"] == "datum", 0, table["section"].map(SECTIONS["add_for_datum_mm"]))
    table["datum"] = table["length_mm"] + to_datum
    return {str(name): (rows["datum"].to_numpy(), rows["c3"].to_numpy()) for name, rows in table.groupby("section")}


SECTIONS = _sections()
LENGTH_FACTORS = _length_factors()  # by section: datum lengths in mm, and their factors
ARC_FACTORS = read_table(__file__, "arc_factors.csv")
SERVICE_FACTORS = read_table(__file__, "service_factors.csv").set_index("duty")
_ROWS = {name: row for row, name in enumerate(SECTIONS.index)}


def section_rows(section: ArrayLike) -> NDArray[np.intp]:
    """The row of each section in `SECTIONS`; -1 for a name that is none."""
    codes, names = pd.factorize(texts(section))
    return np.array([*(_ROWS.get(name, -1) for name in names), -1], dtype=np.intp)[codes]


@cache
def _figures(columns: tuple[str, ...]) -> Floats:
    return np.vstack([SECTIONS[list(columns)].to_numpy(dtype=float), np.full(len(columns), np.nan)]).T


def of_sections(section: ArrayLike, *columns: str) -> Floats:
    """A row for each column, with its figure for each section; NaN for a name that is none."""
    return _figures(columns).take(section_rows(section), axis=1)


def of_section(section: ArrayLike, column: str) -> Floats:
    return np.asarray(of_sections(section, column)[0])
