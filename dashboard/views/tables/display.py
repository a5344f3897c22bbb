"""A table's exact numbers, rounded for reading."""

import math

import numpy as np
import pandas as pd

_MOST_DECIMALS = 6


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """The numbers rounded for reading. They stay numbers, so that columns sort."""
    return table.round({name: decimals(table[name]) for name in table.select_dtypes("number")})


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    """Every cell as text, with thousands separators. A missing number is a dash."""

    def texts(column: pd.Series) -> list[str]:
        if column.dtype.kind not in "iuf":
            return column.astype(str).tolist()
        places = decimals(column)
        return [
            "–" if math.isnan(value) else f"{value:z,.{places}f}".replace("-", "−")
            for value in column.tolist()
        ]

    cells = np.array([texts(column) for _, column in table.items()], dtype=object)
    return pd.DataFrame(cells.reshape(table.shape[::-1]).T, table.index, table.columns, object)


def decimals(column: pd.Series) -> int:
    """The fewest decimals that show the column's typical number to three significant digits."""
    values = column.to_numpy(dtype=np.float64)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return 0
    enough = int(np.clip(2 - np.floor(np.log10(np.median(sizes))), 0, _MOST_DECIMALS))
    if str(column.name).endswith("(%)"):
        enough = min(enough, 1)
    shown = sizes.round(enough)
    return next(places for places in range(enough + 1) if (shown.round(places) == shown).all())
