"""Compressed files, archives and workbooks, for networks and for every other table."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

import contagio
from contagio import InputError
from contagio.inference.counts import CountOptions, read_counts
from contagio.io.tabular import archives

LINKS = b"1 2\n2 3\n"
PROSE = b"The file is a network of friends in the club, and was compiled by a teacher.\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "links.csv").write_bytes(content)
        return contagio.read_network(tmp_path / "links.csv", **options)

    return read


def zipped(files):
    held = io.BytesIO()
    with zipfile.ZipFile(held, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return held.getvalue()


def tarred(files):
    held = io.BytesIO()
    with tarfile.open(fileobj=held, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return held.getvalue()


def workbook(**sheets):
    book, held = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(held)
    return held.getvalue()


def open_document(rows):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    cells = (f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="One">{"".join(cells)}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{table}</office:document-content>",
        }
    )


PACKED = {
    "gzip": gzip.compress(LINKS),
    "bzip2": bz2.compress(LINKS),
    "xz": lzma.compress(LINKS),
    "joined gzip": gzip.compress(LINKS[:4]) + gzip.compress(LINKS[4:]),
    "zip": zipped({"a/": b"", "a/x": LINKS, "__MACOSX/a/._x": b"\0", "a/.DS_Store": b"\0"}),
    "nameless": zipped({zipfile.ZipInfo(""): LINKS}),
    "described": zipped({"README": b"a b", "club.txt": PROSE, "club.dat": LINKS}),
    "konect": bz2.compress(tarred({"n/meta.n": b"a: b", "n/ent.n.x": b"a", "n/out.n": LINKS})),
    "nested": zipped({"x.gz": gzip.compress(LINKS)}),
    "xlsx": workbook(Notes=[["By the teacher"]], One=[[1.0, 2], [2.0, "3"]]),
    "zipped xlsx": zipped({"x.xlsx": workbook(Nodes=[[9]], Edges=[[1, 2], [2, 3]])}),
    "ods": open_document([[1, 2], [2, 3]]),
}


@pytest.mark.parametrize("name", PACKED)
def test_packing_changes_nothing(read, name):
    network = read(PACKED[name])
    assert (network.labels.tolist(), network.degrees.tolist()) == (["1", "2", "3"], [1, 2, 1])


@pytest.mark.parametrize("name", PACKED)
def test_a_file_cut_short_is_refused(read, name):
    with pytest.raises(InputError, match="cut short"):
        read(PACKED[name][:-9])


def test_a_member_is_asked_for(read):
    content = gzip.compress(tarred({"d/one.txt": LINKS, "d/two.txt": b"1 2\n"}))
    with pytest.raises(InputError, match=r"d/one\.txt, d/two\.txt\. Set member"):
        read(content)
    assert read(content, member="two.txt").edge_count == 1
    assert "read d/one.txt from the archive" in read(content, member="d/one.txt").notes
    with pytest.raises(InputError, match="Did you mean"):
        read(content, member="d/on.txt")
    for other in (LINKS, PACKED["zip"]):
        with pytest.raises(InputError, match="no archive that holds"):
            read(other, member="one.txt")


def test_unpacking_is_bounded(read, monkeypatch):
    layered = LINKS
    for _ in range(5):
        layered = gzip.compress(layered)
    with pytest.raises(InputError, match="times over"):
        read(layered)
    with pytest.raises(InputError, match="stray cells"):
        read(workbook(One=[[1, 2], *[[]] * 9000, {"XFD": 1}]))
    monkeypatch.setattr(archives, "MOST_BYTES", 1000)
    for content in (gzip.compress(LINKS * 200), zipped({"x": LINKS * 200}), PACKED["xlsx"]):
        with pytest.raises(InputError, match="the limit"):
            read(content)


def test_cells_keep_their_kind(read):
    rows = [
        [None, "Who met whom"],
        [],
        [None, "from", "to", "date", "weight"],
        [None, 7.0, "007", date(2024, 2, 1), 1.234],
        [None, 'Ann "Al", Lee', 7, datetime(2024, 2, 3, 12), 2],
    ]
    network = read(workbook(One=rows), time_unit=86400)
    assert network.labels.tolist() == ["007", "7", 'Ann "Al", Lee']
    assert network.contact_times.max() - network.contact_times.min() == 2.5
    assert set(network.weights) == {1.234, 2}
    with pytest.raises(InputError, match="line 7"):
        read(workbook(One=[[], *rows, [None, 8]]))


def test_a_sheet_is_asked_for(read):
    content = workbook(Monday=[[1, 2]], Tuesday=[[1, 2], [2, 3]])
    assert read(content, sheet="Tuesday").edge_count == 2
    for given, options, message in [
        (content, {}, "Monday, Tuesday. Set sheet"),
        (content, {"sheet": "monday"}, "Did you mean 'Monday'"),
        (content, {"sheet": "Monday", "delimiter": ","}, "no meaning for a workbook"),
        (LINKS, {"sheet": "Monday"}, "no workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), {}, "as a workbook"),
    ]:
        with pytest.raises(InputError, match=message):
            read(given, **options)


def test_case_counts_come_packed_too():
    plain = b"date,cases\n2024-02-01,3\n2024-02-02,5\n2024-02-03,4\n"
    rows = [["date", "cases"], *([date(2024, 2, d), n] for d, n in [(1, 3), (2, 5), (3, 4)])]
    options = CountOptions.parse({"observed": "incidence"})
    for content in (gzip.compress(plain), workbook(One=rows)):
        assert read_counts(content, options, whole=True).values.tolist() == [3, 5, 4]
