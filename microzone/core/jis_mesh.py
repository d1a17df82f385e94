"""Japan's standard grid squares (JIS X 0410), on arrays.

Positions are counted in 250 m squares (7.5" by 11.25") from the equator and 100° E.
"""

import numpy as np

from microzone.core.arrays import Floats, Ints

ROWS_PER_DEGREE = 480
COLUMNS_PER_DEGREE = 320
SIDE_BY_DIGITS = {8: 4, 9: 2, 10: 1}  # 1 km, 500 m and 250 m codes


def square_at(lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
    """Return row and column of the 250 m square that holds each point."""
    return np.floor(lat * ROWS_PER_DEGREE).astype(np.int64), np.floor(
        (lon - 100) * COLUMNS_PER_DEGREE
    ).astype(np.int64)


def corner(row: np.ndarray, column: np.ndarray) -> tuple[Floats, Floats]:
    """Return longitude and latitude of a square's south-west corner; add 0.5 to both for its centre."""
    return 100 + column / COLUMNS_PER_DEGREE, row / ROWS_PER_DEGREE


def encode(row: Ints, column: Ints) -> Ints:
    """Return the ten-digit codes.

    >>> encode(*square_at(np.array([139.7671]), np.array([35.6812]))).tolist()
    [5339461132]
    """
    code = row // 320 * 100 + column // 320
    code = code * 100 + row // 40 % 8 * 10 + column // 40 % 8
    code = code * 100 + row // 4 % 10 * 10 + column // 4 % 10
    code = code * 10 + row // 2 % 2 * 2 + column // 2 % 2 + 1
    return code * 10 + row % 2 * 2 + column % 2 + 1


def decode(code: Ints) -> tuple[Ints, Ints]:
    """Return row and column of ten-digit codes. A code is valid if `encode` gives it back."""
    half = code // 10 % 10 - 1
    quarter = code % 10 - 1
    row = code // 10**8 * 320 + code // 10**5 % 10 * 40 + code // 1000 % 10 * 4 + half // 2 * 2 + quarter // 2
    column = (
        code // 10**6 % 100 * 320
        + code // 10**4 % 10 * 40
        + code // 100 % 10 * 4
        + half % 2 * 2
        + quarter % 2
    )
    return row, column
