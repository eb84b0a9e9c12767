import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import yearclass as yc

FILES = {
    "tonnes": (1, "9 9"),
    "landed": (2, "30 80"),
    "landed_kg": (3, "0.4 1"),
    "also_3": (3, "0.3 0.9"),
    "stock_kg": (4, "0.2 0.8"),
    "pf": (7, "0.1 0.1"),
    "unknown": (12, "5 5"),
    "thrown": (22, "90 0"),
    "thrown_kg": (23, "0.2 NA"),
    "whole": (25, "121 81"),
}


@pytest.fixture
def index(written):
    for name, (code, row) in FILES.items():
        written(f"Dab\n1 {code}\n2008 2008\n1 2\n1\n{row}\n", name)
    written("Run it twice\n", "remarks")
    return lambda names: written("Dab\n1\n" + "\n".join(names.split()), "index")


def test_discards_are_added_only_when_asked_and_never_ignored_in_silence(index):
    path = index("landed landed_kg stock_kg thrown thrown_kg")
    with pytest.warns(yc.InputWarning, match="'thrown' was not used.*discards=True"):
        assert_array_equal(yc.read_stock(path).catch, [[30, 80]])
    assert set(yc.read_stock(path, discards=False).unused) == {"thrown", "thrown_kg"}
    stock = yc.read_stock(path, discards=True)
    assert_array_equal(stock.catch, [[120, 80]])
    assert_allclose(stock.catch_weight, [[(30 * 0.4 + 90 * 0.2) / 120, 1]])
    assert not stock.unused and "thrown_kg" in stock.describe().loc["catch_weight", "notes"]
    with pytest.warns(yc.InputWarning, match="'landed_kg' was not used.*none for discards"):
        assert yc.read_stock(index("landed landed_kg thrown"), discards=True).catch_weight is None
    with pytest.raises(yc.InputError, match="lists no discards"):
        yc.read_stock(index("landed"), discards=True)


def test_discards_are_not_added_to_a_catch_that_holds_them(index):
    path = index("landed thrown whole")
    for discards, expected in [(None, 121), (True, 121), (False, 30)]:
        assert yc.read_stock(path, discards=discards).catch.iloc[0, 0] == expected


def test_every_listed_file_is_accounted_for(index):
    names = "absent remarks " + " ".join(FILES)
    with pytest.warns(yc.InputWarning) as caught:
        stock = yc.read_stock(index(names))
    assert sorted(stock.describe()["file"]) == sorted(names.split())
    warned = {str(warning.message).split("'")[1] for warning in caught}
    assert warned == {"absent", "remarks", "also_3", "unknown"}
    assert stock.F_before_spawning.iloc[0, 0] == 0.1


def test_catch_weights_do_not_pass_for_stock_weights(index, tmp_path):
    with pytest.warns(yc.InputWarning, match="landed_kg holds catch weights.*weight="):
        assert yc.read_stock(index("landed landed_kg")).weight is None
    stock = yc.read_stock(index("landed landed_kg also_3"), weight=tmp_path / "also_3")
    assert (stock.weight.iloc[0, 0], stock.catch_weight.iloc[0, 0], stock.unused) == (0.3, 0.4, {})


def test_a_damaged_table_is_not_skipped(index, written):
    written("Dab\n1 25\n2008 2009\n1 2\n1\n121 81\n", "whole")
    with pytest.raises(yc.InputError, match="whole: it ends after 1"):
        yc.read_stock(index("landed whole"))


def test_a_real_index_is_read_without_a_warning(shared):
    path = shared / "stocks/north-sea-haddock/hadividx.dat"
    listed = set(path.read_text().splitlines()[2:]) - {"****", ""}
    stock = yc.read_stock(path)
    assert set(stock.describe()["file"]) == listed and list(stock.unused) == ["hadivca.dat"]


def test_a_stream_need_not_be_rewound():
    class Pipe:
        read = io.BytesIO(b"year,1,2\n2008,30,80\n").read

    assert_array_equal(yc.read_stock(Pipe()).catch, [[30, 80]])


def test_describing_nullable_integers():
    years, ages = pd.Index([2008, 2009], "Int64", name="year"), pd.Index(["1", "2+"], name="age")
    catch = pd.DataFrame([[0, 4], [np.nan, 3]], years, ages, "Int64")
    row = yc.Stock(catch, effort=catch["1"]).describe().loc["catch"]
    assert list(row[["ages", "missing", "zeros"]]) == ["1, 2+", "1 (2009)", 1]
