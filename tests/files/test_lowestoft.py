import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import yearclass as yc

TABLE = "Cod\n1 2\n1990 1991\n0 2\n1\n1 2e+03 -1\n4 NA 0\n"
TUNING = (
    "Cod\n102\n1st fleet\n1990 1991\n1 1 0.25 0.5\n1 2\n10 50 -1 99\n20 40 60 99\n"
    "\nSSB\n1990 1990\n1 1 0 1\n-1 -1\n1 7\n"
)


def agree(ours, theirs):
    """SAM leaves a table's -1 as a number."""
    assert [ours.index[0], ours.index[-1]] == theirs["years"]
    assert [str(ours.columns[0]), str(ours.columns[-1])] == [theirs["ages"][0], theirs["ages"][-1]]
    assert ours.isna().sum().sum() == theirs["n_missing"] + theirs["n_negative"]
    assert ours.sum().sum() - theirs["n_negative"] == pytest.approx(theirs["sum"], rel=1e-12)
    edges = np.array([theirs["first_row"], theirs["last_row"]], dtype=float)
    assert_allclose(ours.iloc[[0, -1]], np.where(edges < 0, np.nan, edges), rtol=1e-12)


def test_agrees_with_sam_and_flcore(shared, peer_cases):
    cases = peer_cases("lowestoft_read")
    assert len(cases) == 45
    for case in cases:
        path = shared / "stocks" / case["file"]
        theirs = case["FLCore"] if "error" in case["SAM_read_ices"] else case["SAM_read_ices"]
        if "fleets" in theirs:
            for (name, fleet), other in zip(
                yc.read_tuning(path).items(), theirs["fleets"], strict=True
            ):
                assert name == other["name"]
                agree(fleet.index, other)
        else:
            agree(yc.read_table(path), theirs)


def test_real_csv_files_read_as_numpy_reads_them(shared):
    paths = sorted(shared.glob("stocks/*/*.csv"))
    assert len(paths) >= 14
    for path in paths:
        theirs = np.genfromtxt(path, delimiter=",", skip_header=1)
        if path.name != "sam_results.csv":
            assert_array_equal(yc.read_table(path).reset_index(), theirs)
            continue
        with pytest.raises(yc.InputError, match="column= one of: SSB, SSB_log_se"):
            yc.read_table(path)
        for i, name in enumerate(path.read_text().splitlines()[0].split(",")[1:], 1):
            assert_array_equal(yc.read_series(path, column=name).reset_index(), theirs[:, [0, i]])


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace("Cod", ""),
        TABLE.replace("Cod", "Cod\nin area 4"),
        TABLE.replace("Cod", "Þorskur").encode("latin-1"),
        TABLE.replace("\n", "\t\t\r\n\r\n"),
        TABLE.replace("\n", " # a remark\n") + "#' stop('never run')\nThe end\n",
        TABLE.replace("-1\n", "-1 revised\n"),
        TABLE.replace(" ", ","),
        TABLE.replace("1 2e", "1990 1 2e").replace("4 NA", "1991 4 NA"),
    ],
)
def test_the_quirks_of_real_files(written, text):
    table = yc.read_table(written(text))
    assert_array_equal(table, [[1, 2000, np.nan], [4, np.nan, 0]])
    assert (table.index[0], table.columns[0]) == (1990, 0)


@pytest.mark.parametrize(
    "body, expected",
    [("2\n1 2 3", [[1, 2, 3]] * 2), ("3\n7", [[7] * 3] * 2), ("5\n8\n9", [[8] * 3, [9] * 3])],
)
def test_the_short_layouts_fill_the_table(written, body, expected):
    assert_array_equal(yc.read_table(written(f"M\n1 5\n1990 1991\n0 2\n{body}")), expected)


@pytest.mark.parametrize(
    "text, message",
    [
        (TABLE.replace("1991", "1992"), "ends after 2 of the 3 rows"),
        (TABLE.replace(" 0\n", "\n"), "line 7 has 2 values where 3"),
        (TABLE.replace(" 0\n", " 0 5\n"), "line 7 has 4 values"),
        (TABLE.replace("\n1\n", "\n4\n"), "layout 4"),
        (TABLE.replace("\n1\n", "\n2\n"), "the values differ"),
        (TABLE.replace("4 NA", "4,5 NA"), 'line 7, column 1.*decimal=","'),
        (TABLE.replace("4 NA", "-4 NA"), "negative"),
        (TABLE.replace("1990 1991", "1991 1990"), "years 1991 to 1990"),
        (TUNING, "read_tuning"),
        ("Index\n1\ncn.dat\n", "read_index"),
    ],
)
def test_a_wrong_table(written, text, message):
    with pytest.raises(yc.InputError, match=message):
        yc.read_table(written(text))


@pytest.mark.parametrize("text", [TABLE + "1 1 1\n", TABLE.replace("\n0 2\n", "\n0 1\n")])
def test_surplus_values_are_never_dropped_silently(written, text):
    with pytest.warns(yc.InputWarning, match="left out"):
        yc.read_table(written(text))


def test_an_intercatch_export(written):
    text = "Catch category:Landings\nple.7d\n1 2\n2018 2018\n1 3\n1\nin numbers\n"
    table = yc.read_table(written(text + "7,250.000   2,004,100.125   31.500\n"))
    assert table.loc[2018].to_dict() == {1: 7250, 2: 2004100.125, 3: 31.5}
    assert "Landings" in table.attrs["notes"][0]
    with pytest.raises(yc.InputError, match="decimal="):
        yc.read_table(written(text + "7,250 4 5\n"))


def test_tuning(written):
    fleets = yc.read_tuning(written(TUNING))
    assert_array_equal(fleets["1st fleet"].index, [[5, np.nan], [2, 3]])
    assert fleets["1st fleet"].timing == (0.25, 0.5) and fleets["SSB"].index.loc[1990, -1] == 7
    with pytest.warns(yc.InputWarning, match="all 2"):
        assert len(yc.read_tuning(written(TUNING.replace("102", "101")))) == 2
    with pytest.warns(yc.InputWarning, match="declares 5 fleets; all 2.*cut short"):
        assert isinstance(yc.read_tuning(written(TUNING.replace("102", "105")))["SSB"], yc.Fleet)
    for text, message in [
        (TUNING[:-4], "ends after 0"),
        (TUNING.replace("102", "103")[:-1], "cut short"),
        (TUNING[: TUNING.index("1990 1990")], "a fleet should start"),
        (TABLE, "not a Lowestoft tuning"),
    ]:
        with pytest.raises(yc.InputError, match=message):
            yc.read_tuning(written(text))


def test_an_index_finds_its_files_beside_it_and_sorts_them_by_code(written):
    written("M\n1 5\n1990 1991\n0 2\n3\n0.2", "NM.DAT")
    written(TABLE, "cn.dat")
    written(TUNING, "fleets.dat")
    index = written("Cod\n1\nC:\\work\\nm.dat\n****\ncn.dat\nlost.dat\nfleets.dat\n", "index.txt")
    with pytest.warns(yc.InputWarning, match="lost.dat"):
        stock = yc.read_stock(index)
    assert (stock.M.iloc[0, 0], stock.catch.iloc[0, 1], len(stock.fleets)) == (0.2, 2000, 2)
    assert stock.describe().loc["catch", "missing"] == "2 (1990 to 1991)"
    with pytest.raises(yc.InputError, match="does not vary by both"):
        yc.read_stock(index.with_name("NM.DAT"))
