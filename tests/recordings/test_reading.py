"""Files as people have them give the clean values, or a message that names the cause."""

import re
import sys

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import io

from ofbm_core import InputError
from ofbm_core.recordings.reading import formats
from ofbm_core.recordings.reading.formats import Choice, read_file

VALUES = np.random.default_rng(0).standard_normal((120, 3)).cumsum(axis=0).round(4) * 500
VALUES = (VALUES + 0.0625).round(4)
TABLE = pd.DataFrame(VALUES, columns=["Fz", "C3 (µV)", "O1"])
DAYS = pd.date_range("2024-01-01", periods=120)
CSV = TABLE.to_csv(index=False)


def read(tmp_path, content, name="data.csv", **choice):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_file(tmp_path / name, Choice(**choice))


def assert_clean(recording, names=tuple(TABLE), atol=1e-9):
    assert_allclose(np.transpose(recording.values), VALUES, rtol=0, atol=atol)
    assert tuple(recording.names) == names


def with_column(name, values):
    return pd.concat([pd.Series(values, name=name), TABLE], axis=1)


def edited(line, text):
    lines = CSV.splitlines()
    lines[line - 1] = text
    return "\n".join(lines)


@given(
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", " ,", ",,"]),
    title=st.sampled_from(["", "My recording\n\n", "# exported 2024-01-01\n# gain 2\n", "Rate;250\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    trailing=st.booleans(),
    dated=st.booleans(),
    reverse=st.booleans(),
)
def test_any_mix_of_usual_forms(tmp_path_factory, marks, title, encoding, newline, trailing, dated, reverse):
    table = with_column("Date", DAYS.strftime("%d.%m.%Y"))[:: -1 if reverse else 1] if dated else TABLE
    lines = table.to_csv(index=False, sep=marks[0], decimal=marks[1]).splitlines()
    text = title + "".join(line + marks[0] * trailing + "\n" for line in lines) + "\n\n"
    assert_clean(read(tmp_path_factory.mktemp("file"), text.replace("\n", newline).encode(encoding)))


@pytest.mark.parametrize(
    "text",
    [
        TABLE.to_csv(),
        TABLE.to_csv(index_label=False),
        TABLE.to_csv(index=False, quoting=1),
        TABLE.map("{:,.4f}".format).to_csv(index=False),
        TABLE.to_csv(index=False, float_format="%.12e").replace(",", ", "),
        CSV.replace("\n", "\nmV,mV,mV\n", 1),
        CSV.replace("\n", "\n\n"),
        CSV.replace("-", "−"),
        "# " + CSV,
        re.sub(r"-([\d.]+)", r"\1-", CSV),
        with_column("Date", DAYS).to_csv(index=False).replace("\n", "\n,-,-,-\n", 1),
        with_column("time (s)", np.arange(120) / 250)[::-1].to_csv(index=False),
        with_column("x", 1.7e9 + np.arange(120) * 60).to_csv(index=False),
        with_column("When", DAYS.strftime("%m/%d/%Y"))[::-1].reset_index(drop=True).to_csv(),
        with_column("clock", pd.date_range("23:59", periods=120, freq="s").strftime("%H:%M:%S")).to_csv(index=False),
        TABLE.assign(label="rest").to_csv(index=False),
    ],
    ids=lambda text: repr(text[:30]),
)
def test_other_forms(tmp_path, text):
    assert_clean(read(tmp_path, text))


def test_no_header_and_numbered_headers(tmp_path):
    assert_clean(read(tmp_path, TABLE.to_csv(index=False, header=False)), ("1", "2", "3"))
    assert_clean(read(tmp_path, pd.DataFrame(VALUES).to_csv()), ("0", "1", "2"))
    tickers = with_column("Date", DAYS).set_axis(["Date", "7203", "6758", "9984"], axis=1)
    assert_clean(read(tmp_path, tickers.to_csv(index=False)), ("7203", "6758", "9984"))


def test_one_column_with_a_decimal_comma(tmp_path):
    text = "Fz\n" + "\n".join(str(value).replace(".", ",") for value in VALUES[:, 0])
    assert_allclose(read(tmp_path, text).values, [VALUES[:, 0]])


def test_rate_and_uneven_sampling(tmp_path):
    even = read(tmp_path, with_column("time_ms", np.arange(120) * 4).to_csv(index=False))
    assert (even.rate, even.warnings) == (pytest.approx(250), ())
    uneven = read(tmp_path, with_column("Date", pd.bdate_range("2024-01-01", periods=120)).to_csv(index=False))
    assert "uneven" in uneven.warnings[0]


@pytest.mark.parametrize("line", [2, 3, 50])
@pytest.mark.parametrize("row", ["1.5,,2", "1.5,N/A,2", "NaN,NaN,NaN"])
def test_missing_values_are_kept_as_gaps(tmp_path, line, row):
    recording = read(tmp_path, edited(line, row))
    assert list(recording.rows[np.isnan(recording.values[1])]) == [line]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\nx,y\nz,w\n", "No column of numbers"),
        (b"\x00\x01\x02binary\x00\xff" * 9, "not text"),
        (edited(2, "1.5,oops,2"), "Row 2, column 'C3 \\(µV\\)' holds 'oops'"),
        (edited(3, "1.5,oops,2"), "Row 3, .* 'oops'"),
        (edited(90, "1.5,oops,2"), "Row 90, .* 'oops'"),
        (edited(90, "1,2,3,4"), "Row 90 has more values"),
        (CSV + "Total,1,2\n", "Row 122, .* 'Total'"),
        ("a;b\n" + "1.234;987\n" * 50, "--decimal"),
        (with_column("Date", DAYS).sample(frac=1, random_state=0).to_csv(index=False), "not in time order"),
        (
            with_column("Date", DAYS[:60].repeat(2)).assign(name=["a", "b"] * 60).to_csv(index=False),
            "several rows",
        ),
        ((",".join(["1.5"] * 600) + "\n") * 5, "limit of 512"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_messages(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_columns(tmp_path):
    recording = read(tmp_path, with_column("Date", DAYS)[::-1].to_csv(index=False), columns=["O1", "Fz"])
    assert_allclose(np.transpose(recording.values), VALUES[:, [2, 0]])
    with pytest.raises(InputError, match="Did you mean 'O1'"):
        read(tmp_path, CSV, columns=["O11"])


def test_xlsx_and_parquet(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"notes": ["none"]}).to_excel(book, sheet_name="About")
        with_column("Date", DAYS)[::-1].to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    assert_clean(read_file(tmp_path / "a.xlsx", Choice()))
    TABLE.set_index(DAYS)[::-1].to_parquet(tmp_path / "a.parquet")
    assert_clean(read_file(tmp_path / "a.parquet", Choice()))


def test_arrays_in_either_layout(tmp_path):
    np.save(tmp_path / "a.npy", VALUES)
    io.savemat(tmp_path / "toolbox.mat", {"data": VALUES.T, "fs": 250, "about": "a long line of some text"})
    with h5py.File(tmp_path / "v73.mat", "w", userblock_size=512) as file:
        file["data"] = VALUES
    for name in ("a.npy", "toolbox.mat", "v73.mat"):
        assert_clean(read_file(tmp_path / name, Choice()), ("1", "2", "3"))
    io.savemat(tmp_path / "two.mat", {"x": VALUES, "y": -VALUES})
    with pytest.raises(InputError, match=r"x, y. Choose one with --variable"):
        read_file(tmp_path / "two.mat", Choice())
    assert_clean(read_file(tmp_path / "two.mat", Choice(sheet="x")), ("1", "2", "3"))


@pytest.mark.parametrize(
    ("suffix", "file", "signal"), [("edf", edfio.Edf, edfio.EdfSignal), ("bdf", edfio.Bdf, edfio.BdfSignal)]
)
def test_edf_and_bdf(tmp_path, suffix, file, signal):
    signals = [signal(column, 20, label=name) for name, column in zip(["a..", "b", "c"], VALUES.T, strict=True)]
    file([*signals, signal(np.arange(6.0), 1, label="slow")]).write(tmp_path / f"a.{suffix}")
    recording = read_file(tmp_path / f"a.{suffix}", Choice())
    assert_clean(recording, ("a", "b", "c"), atol=0.3)
    assert (recording.rate, "slow" in recording.warnings[0]) == (20, True)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "npy", "mat", "edf"])
def test_damaged_files(tmp_path, suffix):
    with pytest.raises(InputError, match=f"bad.{suffix}"):
        read(tmp_path, "not this format", f"bad.{suffix}")


def test_a_missing_library_and_an_oversized_file(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "edfio", None)
    with pytest.raises(InputError, match="pip install edfio"):
        read(tmp_path, "x", "a.edf")
    monkeypatch.setattr(formats, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, CSV)
