"""Cells and headings of tables for a paper."""
from __future__ import annotations

from ..rounding import PLUS_MINUS

GREEK = "alpha beta gamma delta epsilon kappa lambda mu nu sigma omega".split()
SYMBOLS = {"dt": r"$\Delta t$", "gamma1": r"$\gamma_1$", "gamma2": r"$\gamma_2$", "c0": "$C_0$",
           "u0": "$u_0$", "x0": "$x_0$", "x1": "$x_1$", "x2": "$x_2$",
           **{name: f"$\\{name}$" for name in GREEK}}
_HEADINGS = {**SYMBOLS, "dt_stable": r"stable $\Delta t$", "dt_failed": r"failing $\Delta t$",
             "t_failed": "$t$ of failure", "t_reached": "$t$ reached", "wall_seconds": "seconds",
             "beta_drift": r"$\beta$ drift", "gamma_drift": r"$\gamma$ drift",
             "error_linf": r"$\|u - u_{\mathrm{ref}}\|_{L^\infty}$",
             "standard_error": "standard error", "solver_error": "solver error"}
_ESCAPES = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
            "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
            "*": "{*}", "\n": " ", **{c: "\\" + c for c in "&%$#_{}"}}
# What pdflatex can set without a package. Any other character is given by its code.
_KEPT = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝčćěłńřśšžźżőűğşČŁŘŠŽ°²³–—"
_ESCAPES |= {symbol: f"$\\{command}$" for symbol, command in zip(
    "αβγδεζηθικλμµνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ≤≥≈≠∞×±→",
    """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega leq geq
    approx neq infty times pm to""".split())}


def _number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa} \\times 10^{{{int(exponent)}}}" if exponent else text


def cell(text: str, is_text: bool) -> str:
    if is_text or not text[-1:].isdigit():
        return "".join(_ESCAPES.get(c, c if c.isascii() or c in _KEPT else f"(U+{ord(c):04X})")
                       for c in text)
    return "$" + r" \pm ".join(map(_number, text.split(PLUS_MINUS))) + "$"


def heading(column: str) -> str:
    if column in _HEADINGS:
        return _HEADINGS[column]
    if column.endswith("_error"):
        return "error of " + heading(column.removesuffix("_error"))
    return f"${column}$" if len(column) == 1 else cell(column.replace("_", " "), True)


def field_error(source: str) -> str:
    """By what it is measured against."""
    against = {"exact": "exact", "successive": "next"}.get(source, "ref")
    return r"$\|u - u_{\mathrm{" + against + r"}}\|_{L^\infty}$"
