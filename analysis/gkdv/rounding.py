"""A value and its error bar, printed as one."""
from __future__ import annotations

import math

PLUS_MINUS = " \u00b1 "
SLACK = 1e-9  # keeps round-off from raising a bar of 0.3 to 0.31


def with_error(value: float, error: float) -> str:
    """The bar is rounded up to two digits, and the value to the second of them. Without a bar,
    the value has eight digits. The program's tables have the same rule."""
    if not (error > 0 and math.isfinite(error + value)):
        return "" if math.isnan(value) else f"{value:.8g}"
    place = math.floor(math.log10(error / 0.99) - SLACK) - 1  # 0.991 is rounded up to 1.0
    unit = 10.0 ** place
    bar = unit * math.ceil(error / unit - SLACK)
    size = math.floor(math.log10(max(abs(value), unit)))
    is_plain = -4 <= size < 7
    if place > 0 or abs(value) < unit:
        value = unit * round(value / unit)
    plain = f".{min(max(-place, 0), max(15 - size, 0))}f"
    own = plain if is_plain else f".{min(size - place, 15)}e"
    return (("0" if value == 0 else format(value, own)) + PLUS_MINUS
            + format(bar, plain if is_plain and place >= -4 else ".1e"))
