"""Where the points of an array lie, for gkdv.solve and gkdv.run alike."""
import numpy as np
import pytest
from xarray import DataArray

import gkdv

KEYS = {"domain.L": 40, "time.T": 1, "measure.place": "argmax(u)", "measure.area": "integral(u)"}
CLOSED = np.linspace(-40, 40, 400)
OPEN = np.linspace(-40, 40, 400, endpoint=False)
CALLS = pytest.mark.parametrize("call", [gkdv.solve, gkdv.run])


def soliton(x):
    return 3 / np.cosh(x / 2) ** 2


def cut(x):
    return soliton(x) * (abs(x) < 35)


@CALLS
@pytest.mark.parametrize("data, place", [
    ({"u0": soliton(CLOSED)}, 1),
    ({"u0": soliton(OPEN)}, 1),
    ({"u0": cut(OPEN)}, 1),
    ({"u0": soliton(CLOSED - 5), "x": CLOSED}, 6),
    ({"u0": cut(OPEN + 0.1), "x": OPEN + 0.1, "overrides": {"domain.L": 40}}, 1),
    ({"u0": DataArray(soliton(CLOSED[::-1] - 5), {"x": CLOSED[::-1]})}, 6),
    ({"u0": DataArray([cut(CLOSED - 2)], {"range": CLOSED}, ("shot", "range"))}, 3),
    ({"u0": DataArray(np.c_[cut(CLOSED)], {"X": ("cell", CLOSED)}, ("cell", "shot"))}, 1)])
def test_the_wave_keeps_its_place_and_area(call, data, place):
    results = call(KEYS, progress=False, **data)
    assert (results["place"][0], results["area"][0]) == pytest.approx((place, 12), abs=1e-4)


@CALLS
def test_a_coordinate_gives_the_domain(call):
    results = call({**KEYS, "domain.L": None}, u0=cut(CLOSED), x=CLOSED, progress=False)
    assert (results["xmin"][0], results["xmax"][0]) == pytest.approx((-40, 40))


@CALLS
@pytest.mark.parametrize("data, words", [
    ({"u0": DataArray(soliton(OPEN), {"x": OPEN - 6 * np.sin(OPEN / 13)})}, "even steps"),
    ({"u0": DataArray(soliton(OPEN), {"x": 2 * OPEN})}, "the data covers"),
    ({"u0": DataArray(soliton(OPEN), {"range": 2 * OPEN})}, "the data covers"),
    ({"u0": soliton(OPEN), "x": 1.0001 * OPEN}, "the data covers"),
    ({"u0": np.c_[OPEN, soliton(OPEN)]}, "may be columns"),
    ({"u0": cut(CLOSED)}, "initial.endpoint"),
    ({"u0": [soliton(CLOSED), soliton(CLOSED - 5)]}, "unlike those before it"),
    ({"u0": soliton(OPEN), "x": OPEN[1:]}, "one place for each point")])
def test_what_has_two_readings_or_none_is_refused(call, data, words):
    with pytest.raises(gkdv.InputError, match=words):
        call(KEYS, progress=False, **data)
