"""Files as people have them give the clean values, or a message that names the cause."""

import bz2
import calendar
import datetime
import gzip
import lzma
import re
import sys

import edfio
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import io

from ofbm_core import InputError
from ofbm_io.encoding import encoding_of
from ofbm_recordings.reading import formats
from ofbm_recordings.reading.formats import Choice, read_file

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


def test_the_first_sign_beyond_ascii_may_come_late(tmp_path):
    recording = read(tmp_path, "a,b\n" + "1.5,2.5\n3.5,0.5\n" * 9000 + "−4.5,1.5\n")
    assert recording.values[0][-1] == -4.5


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
    weekdays = pd.bdate_range("2024-01-01", periods=140)
    for form in ("%Y-%m-%d", "%Y%m%d"):
        days = (weekdays.delete(holidays)[:120].strftime(form) for holidays in ([4, 30], range(30, 45)))
        working, closed = (read(tmp_path, with_column("", dates).to_csv(index=False)) for dates in days)
        assert_clean(working)
        assert (working.warnings, "skips 16 samples" in closed.warnings[0]) == ((), True)


@pytest.mark.parametrize("line", [2, 3, 50])
@pytest.mark.parametrize("row", ["1.5,,2", "1.5,N/A,2", "NaN,NaN,NaN"])
def test_missing_values_are_kept_as_holes(tmp_path, line, row):
    recording = read(tmp_path, edited(line, row))
    assert list(recording.rows.numbers[np.isnan(recording.values[1])]) == [line]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\nx,y\nz,w\n", "No column of numbers"),
        (np.linspace(0, 1, 99).tobytes(), "not text"),
        (np.arange(-99, 99, dtype=np.int16).tobytes(), "not text|No column of numbers"),  # it can pass for UTF-16
        (edited(2, "1.5,oops,2"), "Row 2, column 'C3 \\(µV\\)' holds 'oops'"),
        (edited(3, "1.5,oops,2"), "Row 3, .* 'oops'"),
        (edited(90, "1.5,oops,2"), "Row 90, .* 'oops'"),
        (edited(90, "1,2,3,4"), "Row 90 has more values"),
        (CSV + "Total,1,2\n", "Row 122, .* 'Total'"),
        (with_column("day", DAYS).to_csv(index=False) + "Total,1,2,3\n", "Row 122 has no readable time"),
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
    edfio.Edf([edfio.EdfSignal(VALUES[:, 0], 20)]).write(tmp_path / "a.edf")
    monkeypatch.setitem(sys.modules, "edfio", None)
    with pytest.raises(InputError, match="pip install edfio"):
        read_file(tmp_path / "a.edf", Choice())
    monkeypatch.setattr(formats, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, CSV)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, gzip.compress(b"1,2\n" * 1000))


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("stacked", [False, True])
@pytest.mark.parametrize("labels", [["p", "q", "r"], [7, 8, 9]])
@pytest.mark.parametrize(("name", "times"), [("day", DAYS), ("t", range(120))])
def test_a_long_table_is_refused(tmp_path, numbered, stacked, labels, name, times):
    long = pd.DataFrame(VALUES, pd.Index(times, name=name), pd.Index(labels, name="site")).stack().rename("level")
    long = long.reset_index().sort_values(["site", name] if stacked else [name, "site"], ignore_index=True)
    with pytest.raises(InputError, match=f"long table: each time in '{name}' .* 'site' tells apart"):
        read(tmp_path, long.to_csv(index=numbered))
    assert len(read(tmp_path, long.to_csv(index=numbered), columns=["level"], time_column="none").values[0]) == 360


def test_coarse_times_are_no_long_table(tmp_path):
    assert_clean(read(tmp_path, with_column("time", np.arange(120) // 10).to_csv(index=False)))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_channel_that_only_rises_or_falls_is_not_the_time(tmp_path, sign):
    rising = sign * np.random.default_rng(0).uniform(3, 9, 120).cumsum().round(3)
    text = with_column("bytes", rising).to_csv(index=False)
    recording = read(tmp_path, text)
    assert_allclose(np.transpose(recording.values), np.column_stack([rising, VALUES]))
    assert "--time-column" in recording.notes[0]
    assert_allclose(np.transpose(read(tmp_path, text, time_column="bytes").values), VALUES[::sign])


@pytest.mark.parametrize(
    "ticks", [(np.arange(120) / 256).round(3), np.arange(120) + np.random.default_rng(0).uniform(-0.2, 0.2, 120)]
)
def test_a_rounded_or_jittery_clock_is_the_time(tmp_path, ticks):
    assert_clean(read(tmp_path, with_column("x", ticks).to_csv(index=False)))


def test_the_time_column_is_the_users_to_say(tmp_path):
    text = with_column("time", VALUES[:, 0] + 1).to_csv(index=False)
    with pytest.raises(InputError, match=r"not in time order.*--time-column none"):
        read(tmp_path, text)
    assert read(tmp_path, text, time_column="none").names == ["time", *TABLE]
    assert read(tmp_path, text, columns=["time", "O1"]).names == ["time", "O1"]
    with pytest.raises(InputError, match="Did you mean 'time'"):
        read(tmp_path, text, time_column="tim")
    with pytest.raises(InputError, match="both as the time and as a channel"):
        read(tmp_path, text, time_column="time", columns=["time"])


@pytest.mark.parametrize(
    ("header", "names", "said"),
    [
        ("Date,a,b", ("a", "b", "4"), "3 names head 4 columns. They were given to the first"),
        ("a,b,c", ("a", "b", "c"), "3 names head 4 columns. They were given to the last"),
        ("Date,a,b,c,d", ("a", "b", "c"), "5 names head 4 columns"),
    ],
)
def test_a_header_of_the_wrong_length_is_reported(tmp_path, header, names, said):
    recording = read(tmp_path, f"{header}\n" + with_column("", DAYS).to_csv(index=False, header=False))
    assert_clean(recording, names)
    assert said in recording.warnings[0]


@pytest.mark.parametrize("top", ["Price,Close,Close,Open\nTicker,A,B,A\nDate,,,", ",Close,,Open\nDate,A,B,A"])
def test_two_header_rows_give_joined_names(tmp_path, top):
    text = f"{top}\n" + with_column("", DAYS).to_csv(index=False, header=False)
    assert_clean(read(tmp_path, text), ("Close A", "Close B", "Open A"))


@pytest.mark.parametrize(
    ("tail", "cut"), [("2024-04-30;1.5", True), ("2024-0", True), ("2024-04-30;1e\n", True), (";;;;,,\n" * 9, False)]
)
def test_a_cut_last_line_and_empty_last_rows(tmp_path, tail, cut):
    recording = read(tmp_path, with_column("Date", DAYS).to_csv(index=False, sep=";") + tail)
    assert_clean(recording)
    assert (recording.warnings, "cut short" in recording.notes[-1]) == ((), cut)


def test_a_rate_in_a_title_and_words_for_missing_values(tmp_path):
    assert read(tmp_path, "%Sample Rate = 250.0 Hz\n" + CSV).rate == 250
    for line in (2, 90):
        recording = read(tmp_path, edited(line, "1.5,lost,2"), na_values=["lost"])
        assert list(recording.rows.numbers[np.isnan(recording.values[1])]) == [line]


def test_a_table_of_years_by_months_is_explained(tmp_path):
    table = pd.DataFrame(np.resize(VALUES, (80, 12)), pd.RangeIndex(1901, 1981, name="Year"), calendar.month_abbr[1:])
    for text in (table.to_csv(), "1901 1980\n" + table.to_csv(sep=" ", header=False) + "-99.99\nAn index\n"):
        with pytest.raises(InputError, match="a year and its twelve months"):
            read(tmp_path, text)
    assert len(read(tmp_path, table.set_axis(list("abcdefghijkl"), axis=1).to_csv()).names) == 12


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_files(tmp_path, packer):
    assert_clean(read(tmp_path, packer.compress(CSV.encode()), "data.txt.gz"))


def test_archives(tmp_path):
    TABLE.to_csv(tmp_path / "one.csv.zip", index=False)
    assert_clean(read_file(tmp_path / "one.csv.zip", Choice()))
    np.savez(tmp_path / "two.npz", a=VALUES, b=VALUES)
    with pytest.raises(InputError, match=r"archive of a\.npy, b\.npy"):
        read_file(tmp_path / "two.npz", Choice())


WRITERS = {
    "xlsx": lambda path: TABLE.to_excel(path, index=False),
    "parquet": TABLE.to_parquet,
    "npy": lambda path: np.save(path, VALUES),
    "mat": lambda path: io.savemat(path, {"y": VALUES}),
    "bdf": lambda path: edfio.Bdf([edfio.BdfSignal(column, 20) for column in VALUES.T]).write(path),
    "csv": lambda path: path.write_text(CSV),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_format_is_known_by_its_content(tmp_path, suffix):
    WRITERS[suffix](path := tmp_path / f"a.{suffix}")
    content = path.read_bytes()
    assert_allclose(np.transpose(read(tmp_path, content, "misnamed.edf").values), VALUES, atol=0.01)
    if suffix != "csv":
        with pytest.raises(InputError, match="cut"):
            read(tmp_path, content[:200], "cut.bin")


def test_matlab_structs_and_cells(tmp_path):
    eeg = {"data": VALUES.T, "srate": 250.0, "times": np.arange(120.0), "chanlocs": [{"labels": "Fz"}] * 20}
    io.savemat(tmp_path / "a.mat", {"EEG": eeg, "good": np.ones(120, bool)})
    assert_clean(recording := read_file(tmp_path / "a.mat", Choice()), ("1", "2", "3"))
    assert recording.rate == 250
    io.savemat(tmp_path / "b.mat", {"EEG": eeg, "accel": -VALUES})
    with pytest.raises(InputError, match=r"EEG\.data, accel\. Choose one"):
        read_file(tmp_path / "b.mat", Choice())
    assert read_file(tmp_path / "b.mat", Choice(sheet="accel")).rate is None
    with h5py.File(tmp_path / "c.mat", "w", userblock_size=512) as file:
        file["EEG/data"], file["EEG/fs"], file["#refs#/a"] = VALUES, [[100.0]], np.arange(30)
        file.create_dataset("labels", data=[[file["#refs#/a"].ref] * 21], dtype=h5py.ref_dtype)
    for choice in (Choice(), Choice(sheet="EEG/data")):
        assert_clean(recording := read_file(tmp_path / "c.mat", choice), ("1", "2", "3"))
        assert recording.rate == 100


def test_cells_keep_their_own_types(tmp_path):
    book, values = (
        openpyxl.Workbook(),
        np.column_stack([VALUES[:, 0] % 7 // 1 + 20.125, VALUES[:, 1] // 1, VALUES[:, 2]]),
    )
    book.active.append(["time", "a", "b", "c"])
    for k, (a, b, c) in enumerate(values.tolist()):
        book.active.append([datetime.timedelta(minutes=30 * k), a, int(b), str(c).replace(".", ",") if k % 9 else c])
    book.save(tmp_path / "a.xlsx")
    recording = read_file(tmp_path / "a.xlsx", Choice())
    assert_allclose(np.transpose(recording.values), values)
    assert recording.rate == pytest.approx(1 / 1800)


def test_an_edf_gives_its_fastest_group(tmp_path):
    slow = [edfio.EdfSignal(np.arange(6.0), 1, label=f"slow {k}") for k in range(4)]
    fast = [edfio.EdfSignal(column, 20, label=name) for name, column in zip("abc", VALUES.T, strict=True)]
    edfio.Edf([*slow, *fast]).write(tmp_path / "a.edf")
    assert_clean(read_file(tmp_path / "a.edf", Choice()), ("a", "b", "c"), atol=0.3)
    edfio.Edf([*slow, fast[0]]).write(tmp_path / "lone.edf")
    lone = read_file(tmp_path / "lone.edf", Choice())
    assert (lone.names, "slow 0, slow 1" in lone.warnings[0]) == (["a"], True)


@pytest.mark.parametrize(("mark", "separator"), [(",", ","), (",", ";"), (".", ";")])
def test_a_mark_that_only_later_rows_put_in_doubt(tmp_path, mark, separator):
    values = np.column_stack([np.arange(1600, 900, -1) + np.arange(700) % 3, np.full(700, 2003)])
    rows = [separator.join(f'"{value:,}"'.replace(",", mark) for value in row) for row in values]
    text = "\n".join([f"A{separator}B", *rows])
    with pytest.raises(InputError, match="could separate decimals or thousands"):
        read(tmp_path, text)
    found = read(tmp_path, text, decimal="." if mark == "," else ",", time_column="none")
    assert_allclose(np.transpose(found.values), values)


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"])
def test_monthly_dates_in_either_order(tmp_path, form):
    months = pd.date_range("1900-01-01", periods=120, freq="MS").strftime(form)
    found = read(tmp_path, with_column("date", months).to_csv(index=False))
    assert (1 / found.rate / 86400, found.warnings) == (pytest.approx(30.44, abs=0.02), ())


@pytest.mark.parametrize("names", [("Yr", "Mo", "Dy"), ("year", "month", "day"), ("YYYY", "MM", "DD")])
def test_a_date_in_three_columns(tmp_path, names):
    days = pd.date_range("1999-11-01", periods=120)
    parts = pd.DataFrame(
        dict(zip(names, (days.year % (100 if names[0] == "Yr" else 10**4), days.month, days.day), strict=True))
    )
    assert_clean(found := read(tmp_path, parts.join(TABLE).to_csv(index=False)))
    assert found.notes == (f"Read as time or row number, not as a channel: {', '.join(names)}.",)
    assert found.rate == pytest.approx(1 / 86400)


def test_one_column_that_starts_with_missing_values_keeps_its_name(tmp_path):
    text = "\n".join(["level", "-99.99", "-99.99", *map(str, VALUES[:, 0])])
    found = read(tmp_path, text, na_values=["-99.99"], columns=["level"])
    assert_allclose(found.values[0][2:], VALUES[:, 0])


def test_a_complex_matlab_array_is_refused(tmp_path):
    io.savemat(tmp_path / "a.mat", {"z": VALUES + 1j, "x": VALUES})
    with h5py.File(tmp_path / "b.mat", "w") as file:
        file["z"] = np.rec.fromarrays([VALUES.T, VALUES.T], names="real,imag")
    for name in ("a.mat", "b.mat"):
        with pytest.raises(InputError, match="real and imaginary parts"):
            read_file(tmp_path / name, Choice(sheet="z"))
    assert_clean(read_file(tmp_path / "a.mat", Choice(sheet="x")), ("1", "2", "3"))


@given(
    name=st.text("abµ·°²é€–ü ", min_size=1, max_size=12).map(str.strip).filter(lambda name: "a" in name),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    rows=st.sampled_from([1, 120]),
)
def test_symbols_in_names_survive_any_encoding(name, encoding, rows):
    text = f"{name},b\n" + TABLE[:rows].to_csv(index=False, header=False)
    assert text.encode(encoding).decode(encoding_of(text.encode(encoding))) == text


@pytest.mark.parametrize("name", ["second", "Day", "year"])
def test_a_signal_with_the_name_of_a_calendars_unit_is_a_channel(tmp_path, name):
    table = TABLE.set_axis(["first", name, "third"], axis=1).assign(hour=np.arange(120) * 8 % 24)
    assert_clean(read(tmp_path, table.to_csv(index=False)), names=("first", name, "third"))


@pytest.mark.parametrize("as_cells", [False, True])
def test_trials_beside_their_labels_are_named(tmp_path, as_cells):
    trials = np.empty(20, object) if as_cells else np.empty((20, *VALUES.shape))
    for k in range(20):
        trials[k] = VALUES
    io.savemat(tmp_path / "a.mat", {"X": trials, "y": np.arange(20) % 2})
    with pytest.raises(InputError, match="Several variables hold data: X, y"):
        read_file(tmp_path / "a.mat", Choice())
    with pytest.raises(InputError, match="X holds several tables"):
        read_file(tmp_path / "a.mat", Choice(sheet="X"))


def test_a_trigger_in_edf_is_left_out_and_named(tmp_path):
    signals = [
        edfio.EdfSignal(values, 60, label=name) for name, values in zip(("a", "b", "Trigger"), VALUES.T, strict=True)
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    recording = read_file(tmp_path / "a.edf", Choice())
    assert recording.names == ["a", "b"]
    assert "Trigger" in recording.warnings[0]


def test_signals_in_a_struct_array_or_in_cells_are_named(tmp_path):
    runs = np.array([[(VALUES,), (-VALUES,)]], dtype=[("eeg", object)])
    io.savemat(tmp_path / "runs.mat", {"run": runs, "rt": VALUES[:, 0]})
    with pytest.raises(InputError, match="Several variables hold data: run, rt"):
        read_file(tmp_path / "runs.mat", Choice())
    with h5py.File(tmp_path / "trials.mat", "w", userblock_size=512) as file:
        cells = [[file.create_dataset(f"#refs#/{k}", data=VALUES).ref] for k in range(3)]
        file.create_dataset("data/trial", data=cells, dtype=h5py.ref_dtype)
        file["data/trialinfo"] = VALUES.T
    with pytest.raises(InputError, match=r"hold data: data\.trial, data\.trialinfo"):
        read_file(tmp_path / "trials.mat", Choice())
    with pytest.raises(InputError, match="several tables, such as trials"):
        read_file(tmp_path / "trials.mat", Choice(sheet="data.trial"))


@pytest.mark.parametrize(
    ("written", "decimal", "rate"),
    [
        ("1,000 ", ".", 1000),
        ("1.000 ", ",", 1000),
        ("1 000", ".", 1000),
        ("250,5 ", ".", 250.5),
        ("1.024 k", ".", 1024),
    ],
)
def test_a_rate_is_read_as_the_tables_numbers_are(tmp_path, written, decimal, rate):
    text = f"Sample Rate = {written}Hz\n" + TABLE.to_csv(index=False, sep=";", decimal=decimal)
    assert read(tmp_path, text).rate == pytest.approx(rate)


def test_a_comment_is_a_header_only_if_it_is_in_words(tmp_path):
    body = TABLE.to_csv(index=False, header=False, sep=" ")
    assert_clean(read(tmp_path, f"# gain offset 58287.77\n{body}"), ("1", "2", "3"))
    assert_clean(read(tmp_path, f"# a b c\n{body}"), ("a", "b", "c"))


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/New_York", "UTC"])
def test_dates_are_those_of_their_own_zone(tmp_path, zone):
    table = TABLE.set_axis(pd.date_range("2020-03-06", periods=120, freq="h", tz=zone, name="time"))
    table.to_parquet(tmp_path / "a.parquet")
    from_text, from_parquet = read(tmp_path, table.to_csv()), read_file(tmp_path / "a.parquet", Choice())
    assert_clean(from_text)  # so the hour that summer time skips is not missing
    assert list(from_text.rows.dates) == list(from_parquet.rows.dates) == list(table.index.tz_localize(None))
