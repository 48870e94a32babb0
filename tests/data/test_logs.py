"""A log gives the same times however it was saved, or a refusal that names the remedy."""

import io
import tracemalloc
import zipfile
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import openpyxl
import pytest
import xlwt
from yardsticks import assert_close

from gaver import GaverError
from gaver.data.logs.observations import observe
from gaver.data.logs.options import Options

ORDERS = [
    ("Kühler", datetime(2025, 1, 22, 12, 45), datetime(2025, 1, 23, 9, 0)),
    ("Fan", datetime(2025, 2, 3, 0, 30), datetime(2025, 2, 3, 2, 0)),
    ("Kühler", datetime(2025, 3, 4, 9, 0), datetime(2025, 3, 14, 21, 0)),
    ("Fan", datetime(2025, 12, 29, 18, 0), None),
]
HOURS = [20.25, 1.5, 252, 30]
DATES = {"from": "reported", "to": "restored", "until": "2025-12-31"}


@pytest.fixture
def read(tmp_path):
    def read(content, options=DATES, encoding="utf-8", by="", **more):
        path = tmp_path / "log"
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return observe(path, Options.of(options | more, by))

    return read


def log(spelling="%Y-%m-%d %H:%M", separator=","):
    spell = spelling if callable(spelling) else lambda date: date.strftime(spelling)
    rows = [(asset, spell(start), spell(end) if end else "") for asset, start, end in ORDERS]
    return "\n".join(map(separator.join, [("Asset", "Reported", "Restored"), *rows])) + "\n"


def assert_clean(seen):
    assert_close(seen.data.times, HOURS, 1e-12)
    assert seen.data.censored.tolist() == [False, False, False, True]
    assert not seen.faults


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
def test_encodings_and_separators(read, encoding, separator):
    seen = read(log(separator=separator), encoding=encoding, by="asset")
    assert_clean(seen)
    assert seen.labels == ["Kühler", "Fan"]


@pytest.mark.parametrize(
    "change",
    [
        str.upper,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\n\n,,\n"),
        lambda text: "Work orders, 2025\n\n" + text,
        lambda text: text.replace(",", " , "),
        lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"') + '"',
    ],
)
def test_layouts(read, change):
    assert_clean(read(change(log())))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y/%m/%d %H:%M:%S.000",
        "%d.%m.%Y %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%y %H:%M",
        "%a %d %B %Y %H:%M",
        "%b %d, %Y %I:%M%p",
        "%a %b %d %H:%M:%S %Y",
        "%a %b %d %H:%M:%S UTC %Y",
        "%d%b%Y:%H:%M:%S",
        "%d/%b/%Y:%H:%M:%S +0000",
        "%H:%M %d.%m.%Y",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
        "%Y%m%d%H%M%S000",
        lambda date: f"{date.replace(tzinfo=UTC).timestamp():.0f}",
        lambda date: f"{date.replace(tzinfo=UTC).timestamp():.0f}000",
        lambda date: str((date - datetime(1899, 12, 30)) / timedelta(days=1)),
    ],
)
def test_spellings_of_dates(read, spelling):
    assert_clean(read(log(spelling, ";")))


def test_time_zones(read):
    def in_a_zone_of_its_own(date):
        zone = timezone(timedelta(hours=date.day % 5 - 2))
        return date.replace(tzinfo=UTC).astimezone(zone).isoformat()

    assert_clean(read(log(in_a_zone_of_its_own), until="2025-12-31T00:00Z"))
    night = "reported,restored\n2025-03-30 00:00,2025-03-30 06:00\n"
    assert read(night, timezone="Europe/Oslo").data.times.tolist() == [5]


def test_a_spreadsheet(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Work orders"], [], ["Asset", "Reported", "Restored"], *ORDERS):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert_clean(read((tmp_path / "book.xlsx").read_bytes()))


def test_a_binary_spreadsheet(read, tmp_path):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm")
    sheet = book.add_sheet("Orders")
    for i, row in enumerate([["Work orders"], ["Asset", "Reported", "Restored"], *ORDERS]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, dated)
    book.save(path := tmp_path / "book.xls")
    assert_clean(read(path.read_bytes()))
    with pytest.raises(GaverError):
        read(path.read_bytes()[:2000])
    broken = sheet.row(6)
    broken.write(1, ORDERS[0][1], dated)
    broken.set_cell_error(2, "#REF!")
    book.save(path)
    seen = read(path.read_bytes())
    assert_close(seen.data.times, HOURS, 1e-12)
    assert len(seen.faults) == 1


@pytest.mark.parametrize(
    "cells",
    [
        ["20.25", "1.5", "252", "30"],
        ["20,25", "1,5", "252", "30,0"],
        ["20:15", "1:30", "252:00:00", "30:00"],
        ["20h 15min", "90 min", "10d 12h", "1 day 6 hours"],
        ["PT20H15M", "PT90M", "P10DT12H", "P1DT6H"],
    ],
)
def test_durations(read, cells):
    rows = map(";".join, zip(cells, ["yes", "1", "TRUE", "no"], strict=True))
    assert_clean(read("\n".join(["hours;ended", *rows]), {"time": "Hours", "ended": "ended"}))


def test_lives_run_from_each_restoration(read):
    seen = read(log(), lives="asset")
    spans = [
        ORDERS[2][1] - ORDERS[0][2],
        datetime(2025, 12, 31) - ORDERS[2][2],
        ORDERS[3][1] - ORDERS[1][2],
    ]
    assert_close(seen.data.times, np.array(spans) / timedelta(hours=1), 1e-12)
    assert seen.data.censored.tolist() == [False, True, False]


def test_rows_that_cannot_be_used_are_named_by_line(read):
    bad = "Fan,2025-05-02,2025-05-01\n\nFan,2025-06-01,2025-06-01\nFan,2025-02-30,2025-03-01\n"
    assert read(log() + bad).faults == {
        6: "ends before it starts",
        8: "has a time of zero",
        9: "has no date in 'reported'",
    }


def test_what_is_ambiguous_is_refused_and_a_flag_settles_it(read):
    dates = "reported,restored\n03/04/2025,05/04/2025\n"
    with pytest.raises(GaverError, match="--date-order"):
        read(dates)
    assert [read(dates, date_order=x).data.times[0] / 24 for x in ("dmy", "mdy")] == [2, 61]
    numbers = "hours\tnote\n1,234\t\n"
    with pytest.raises(GaverError, match=r"Line 2 .* --decimal"):
        read(numbers, {"time": "hours"})
    assert read(numbers, {"time": "hours"}, decimal="comma").data.times.tolist() == [1.234]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (log(), DATES | {"until": None}, r"Line 5 has no end.*--until"),
        (log(), DATES | {"from": "reportd"}, "Did you mean 'Reported'"),
        (log(), {"time": "asset"}, "Most of .* cannot be used"),
        (log(), {"from": "reported"}, "--time COLUMN, or --from"),
        (log().replace("Fan", '"Fan', 1), DATES, "line 3: a quote is not closed"),
        ("", DATES, "is empty"),
        (b"PK\x03\x04broken", DATES, "Save it again"),
    ],
    ids=range(7),
)
def test_faults(read, content, options, words):
    with pytest.raises(GaverError, match=words):
        read(content, options)


def workbook(*rows, formats=(), change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in dict(formats).items():
        book.active[cell].number_format = code
    change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(*rows):
    """A file of LibreOffice, which pads each row and the sheet with repeated blanks."""
    padding = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(f"<t:table-row>{''.join(row)}{padding}</t:table-row>" for row in rows)
    body += f'<t:table-row t:number-rows-repeated="1048000">{padding}</t:table-row>'
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(
            "content.xml", f'<d xmlns:t="t" xmlns:o="o"><t:table t:name="A">{body}</t:table></d>'
        )
    return stream.getvalue()


def ods_cell(shown, kind="string", **value):
    given = "".join(f' o:{key.replace("_", "-")}="{x}"' for key, x in value.items())
    return f'<t:table-cell o:value-type="{kind}"{given}><p>{shown}</p></t:table-cell>'


def with_status(*words, header="state"):
    return "\n".join([f"hours,{header}", *map("{},{}".format, HOURS, words)])


@pytest.mark.parametrize(
    ("ended", "unfinished", "options"),
    [
        ("F", "S", {"ended": "state"}),
        ("F", "S", {"censored": "state"}),
        ("T", "F", {"ended": "state"}),
        ("F", "T", {"censored": "state"}),
        ("Closed", "In Progress", {"ended": "state"}),
        ("Failed", "OK", {"ended": "state"}),
        ("Complete", "Not complete", {"ended": "state"}),
        ("C", "O", {"ended": "state"}),
        ("f", "c", {"ended": "state"}),
        ("0", "1", {"censored": "state"}),
        ("", "x", {"censored": "state"}),
        ("", "suspended", {"ended": "state"}),
        ("2", "1", {"ended": "state", "ended_values": [2, 3]}),
        ("TECO", "REL", {"ended": "state", "ended_values": "teco, CLSD"}),
    ],
)
def test_statuses(read, ended, unfinished, options):
    seen = read(with_status(ended, ended, ended, unfinished), {"time": "hours"} | options)
    assert_clean(seen)
    assert f"{repr(ended) if ended else 'a blank'} is read as ended" in seen.reading


@pytest.mark.parametrize("words", ["FFFF", "1221", ["Closed", "Closed", "Open", "Parked"]])
def test_unknown_statuses_are_refused(read, words):
    with pytest.raises(GaverError, match="--ended-values"):
        read(with_status(*words), {"time": "hours", "ended": "state"})


@pytest.mark.parametrize(("option", "name"), [("ended", "Censored"), ("censored", "is_failed")])
def test_a_column_whose_name_says_the_opposite(read, option, name):
    seen = read(with_status(*"0001", header=name), {"time": "hours", option: name})
    assert "suggests the opposite" in seen.complaints()[0]


def test_entries_counts_and_inspections(read):
    text = 'since (days),last ok,found,units\n0,,100,"1,000,000"\n1,100,200,2\n2,300,,3\n,50,50,0\n'
    options = {"time": "found", "after": "last ok", "entry": "since (days)", "count": "units"}
    columns = [column.tolist() for column in read(text, options, unit="hours").data]
    assert columns == [[100, 200, 300], [0, 0, 1], [0, 24, 48], [1e6, 2, 3], [0, 100, 300]]
    for since in "2025-01-03", "48":
        text = f"reported,restored,since\n2025-01-01,2025-01-09,{since}\n"
        assert read(text, entry="since").data.entry.tolist() == [48]


@pytest.mark.parametrize(
    "spelling",
    [
        "%m/%d/%Y,%I:%M:%S %p",
        "%Y-%m-%d 00:00:00,1899-12-30 %H:%M",
        "%Y%m%d,%H%M%S",
        lambda date: f"{date:%d.%m.%Y},{date.hour * 100 + date.minute}",
        lambda date: f"{date.toordinal() - 693594},{(date.hour * 60 + date.minute) / 1440}",
    ],
)
def test_a_date_and_a_time_in_columns_of_their_own(read, spelling):
    text = log(spelling).replace("Reported,Restored", "Day,Time,End Day,End Time")
    assert_clean(read(text, DATES | {"from": "day+time", "to": "End Day + End Time"}))


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Downtime (min)", "60", 1),
        ("downtime_mins", "90", 1.5),
        ("DowntimeSeconds", "1800", 0.5),
        ("Duration in days", "2", 48),
        ("Age [1000 h]", "2.5", 2500),
        ("Downtime (min)", "2 h", 2),
        ("Repair (mm:ss)", "1:30", 0.025),
        ("duration_ms", "1800000", 0.5),
        ("DOWNTIMEMIN", "30", 0.5),
        ("Number of days", "2", 48),
        ("age", "1.02:00:00", 26),
        ("Second failure", "3", 3),
        ("age", "1y 6m", 1.5 * 8760),
        ("age", "P1Y6MT30M", 1.5 * 8760 + 0.5),
        ("age", "2m 3d", 2 * 730 + 72),
        ("age", "1d 30m", 24.5),
        ("age", "6m\n2y", 4380),
        ("age", "min\n30\n60", 0.5),
    ],
)
def test_units(read, header, cell, hours):
    seen = read(f"{header}\n{cell}\n", {"time": header}, unit="hours")
    assert_close(seen.data.times[0], hours, 1e-14)


def test_a_unit_that_is_not_known_is_pointed_out(read):
    seen = read("Downtime (shifts)\n3\n", {"time": "downtime (shifts)"}, unit="hours")
    assert "'shifts' is no known unit" in seen.complaints()[0]


def test_a_unit_that_a_workbook_shows_by_its_format(read):
    content = workbook(["time"], [90], [2], formats={"A2": '0 "min"', "A3": r"0.0\ \d"})
    assert read(content, {"time": "time"}, unit="hours").data.times.tolist() == [1.5, 48]


@pytest.mark.parametrize("cell", ["30+", "> 30"])
def test_a_time_that_is_marked_as_unfinished(read, cell):
    assert_clean(read(f"h\n20.25\n1.5\n2.52e+2\n{cell}\n", {"time": "h"}))


@pytest.mark.parametrize("start", ["Day", "Day+Time"])
def test_times_of_day_that_are_left_out(read, start):
    text = "Day,Time,End Day,End Time\n" + "2025-03-01,23:00,2025-03-02,01:00\n" * 2
    assert "no time of day" in read(text, {"from": start, "to": "End Day"}).complaints()[0]
    assert not read(text.replace("Time", "Note"), {"from": "Day", "to": "End Day"}).complaints()


def test_a_block_of_summaries(read):
    seen = read("who,h\nMax,1\nSubtotal May,1\nAnn,3\nMean,2\nMax,3\nStd dev,1\n", {"time": "h"})
    assert seen.data.times.tolist() == [1, 3]


def test_with_no_unit_asked_for_numbers_stay_in_their_own(read):
    seen = read("age (days)\n3\n", {"time": "age (days)"})
    assert (seen.data.times.tolist(), seen.unit) == ([3], "days")


@pytest.mark.parametrize(
    "row", ["Total downtime,,9", ",Sum of hours:,9", "Pump A Total,,9", "Average repair time,x,9"]
)
def test_summaries(read, row):
    seen = read(f"asset,note,h\nTotal station,a,1\nSump,Total loss,3\n{row}\n", {"time": "h"})
    assert (seen.data.times.tolist(), seen.faults) == ([1, 3], {4: "is a summary"})


def test_a_total_in_any_language_is_pointed_out(read):
    seen = read("asset,h\nA,1\nB,3\nC,7\nYhteensä,11\n", {"time": "h"})
    assert "line 5 is the sum" in seen.complaints()[0]


@pytest.mark.parametrize(
    "end",
    ["9999-12-31", "31.12.9999 23:59", "2026-02-01", "4712-12-31", "0000-00-00", "1/0/1900"],
)
def test_an_end_that_has_not_come(read, end):
    assert_clean(read(log().rstrip() + end, timezone="Asia/Tokyo"))


def test_names_of_zones(read):
    text = "reported,restored\n2025-03-09 01:00 CST,2025-03-09 04:00 CDT\n"
    for zone in "America/Chicago", None:
        assert read(text, timezone=zone).data.times.tolist() == [2]
    text = text.replace("04:00 CDT", "04:00 UTC")
    assert read(text, timezone="Asia/Shanghai").data.times.tolist() == [11]
    with pytest.raises(GaverError, match=r"CST .* --timezone"):
        read(text)


@pytest.mark.parametrize("error", ["#REF!", "#N/A"])
def test_an_error_in_a_workbook_is_no_open_repair(read, error):
    rows = ["Asset", "Reported", "Restored"], *ORDERS, ("Fan", datetime(2025, 5, 1), error)
    dated = [ods_cell("", "date", date_value=f"2025-05-0{day}T08:00:00") for day in (1, 2)]
    names = ods_cell("Reported"), ods_cell("Restored")
    other = ods(names, *[dated] * 4, (dated[0], ods_cell(error, string_value="")))
    for content in workbook(*rows), other:
        assert read(content).faults == {6: "has no date in 'restored'"}


@pytest.mark.parametrize("code", ["h:mm", "[h]:mm:ss", "d hh:mm"])
def test_long_durations_in_a_workbook(read, code):
    hours = [1.5, 24, 1416, 1440, 1450, 1686, 30_000]
    formats = {f"A{line}": code for line in range(2, 9)}
    content = workbook(["time"], *([x / 24] for x in hours), formats=formats)
    assert_close(read(content, {"time": "time"}).data.times, hours, 1e-12)


def test_what_is_not_asked_for_costs_nothing(read):
    def litter(book):
        book.active["D2"] = 1e300
        book.active["XFD1048576"] = book.create_sheet()["XFD1048576"] = "x"

    rows = ["Asset", "Reported", "Restored", "Other"], *ORDERS
    seen = read(workbook(*rows, formats={"D2": "[h]:mm"}, change=litter))
    assert_close(seen.data.times, HOURS, 1e-12)


PIECES = [
    *(bytes([x]) for x in b'",;\t\n\r\0\xff:.-+9 '), b"e999", b"9" * 400, b"nan", b"inf", b"Total",
    b" CST", b"+99:99", b"9999-12-31 24:00", b"<c/>", b'r="ZZZ99999999"', b' s="-7"', b"1y 6m",
]  # fmt: skip


def damaged(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.8:
        source = zipfile.ZipFile(io.BytesIO(content))
        chosen = rng.choice([x for x in source.namelist() if x[:3] != "doc" and "theme" not in x])
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            for name in source.namelist():
                part = source.read(name)
                archive.writestr(name, damaged(part, rng) if name == chosen else part)
        return stream.getvalue()
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(content))
        piece = PIECES[rng.integers(len(PIECES))]
        content = content[:start] + piece + content[start + rng.integers(3) :]
    return content


@pytest.mark.parametrize("rounds", [10, pytest.param(150, marks=pytest.mark.slow)])
def test_any_bytes_give_a_result_or_an_error_of_ours(read, rounds):
    rng = np.random.default_rng(rounds)
    stated = {"time": "t (h)", "ended": "s", "count": "n", "after": "a", "entry": "e"}
    samples = [
        (log().encode(), DATES | {"timezone": "America/Chicago"}),
        (log("%d.%m.%y %H:%M").encode(), DATES | {"lives": "asset"}),
        (b"t (h),s,n,a,e\n1:30,F,2,1,0\n2d 4h,S,1,3,1\n7.5,F,30,7,2\n", stated),
        (workbook(["Asset", "Reported", "Restored"], *ORDERS), DATES),
        (ods([ods_cell("t")], [ods_cell("", "time", time_value="PT70H1M2S")]), {"time": "t"}),
    ]
    tracemalloc.start()
    for content, options in samples * rounds:
        with suppress(GaverError):
            data = read(damaged(content, rng), options).data
            assert np.all((data.entry <= data.after) & (data.after <= data.times))
            assert np.all((data.times > 0) & np.isfinite(data.times))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
