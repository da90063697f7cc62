import contextlib
import csv
import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import contagio
from contagio import InputError
from contagio.io.tabular.cells import split_cells

CLEAN = "source,target,weight\nJosé,007,1.5\n7,NA,2\nAnn Lee,José,3\n"
LINKS = {("007", "José"): 1.5, ("7", "NA"): 2, ("Ann Lee", "José"): 3}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(content, **options):
        path = tmp_path_factory.getbasetemp() / "links.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return contagio.read_network(path, **options)

    return read


def links(network):
    return {
        tuple(sorted(link)): weight for *link, weight in network.to_networkx().edges(data="weight")
    }


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n,,\n", " \n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", " , ", "|")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("Ann Lee", '"Ann Lee"').replace(",", " "),
        CLEAN.rstrip(),
        CLEAN.replace("é", "e\u0301", 1),
        CLEAN.replace("José", "José\u200b\u00a0", 1).replace("Ann ", "Ann\u00a0"),
        CLEAN.replace("7,NA", "source,target,weight\n7,NA"),
        CLEAN.replace("weight", "Weight (min)"),
        f"```csv\n{CLEAN}```\n",
        "Contacts in the school\n\n" + CLEAN,
        "sep=,\n" + CLEAN,
        "# it's a \"comment\n" + CLEAN + "# the end\n",
        CLEAN.partition("\n")[2],
        ",Weight,To,From\n0,1.5,José,007\n1,2,7,NA\n2,3,Ann Lee,José\n",
    ],
)
def test_a_file_as_people_save_it(read, content):
    assert links(read(content)) == LINKS


def test_times_are_told_from_weights(read):
    timed = read("20 1 2\n20 2 3\n40 1 3\n60 1 2\n")
    assert sorted(set(timed.contact_times)) == [20, 40, 60]
    assert links(timed) == {("1", "2"): 2, ("2", "3"): 1, ("1", "3"): 1}
    assert links(read("1 2 20\n2 3 20\n1 3 40\n")) == {
        ("1", "2"): 20,
        ("2", "3"): 20,
        ("1", "3"): 40,
    }
    assert links(read("1 2 20\n2 3 20\n", columns="source,target,skip")) == {
        ("1", "2"): None,
        ("2", "3"): None,
    }


@pytest.mark.parametrize(
    "rows",
    [
        "1 1 2/1 2 3/2 1 3/2 3 4/3 1 4/3 2 4/4 1 2/5 2 3/6 3 4",
        "1 2 3/1 3 4/2 1 3/3 1 4/4 1 2",
        "3 1 2/1 1 3/2 3 4/1 2 3/4 2 4/3 1 4",
        "1 1 2 9/1 2 3 9/2 1 3 8/2 3 4 9/3 1 4 7/3 2 4 9/4 1 2 9",
    ],
)
def test_small_times_before_the_nodes_do_not_pass_for_nodes(read, rows):
    with pytest.raises(InputError, match=r"columns 1 and 2, or in 2 and 3. Set columns"):
        read(rows.replace("/", "\n"))
    network = read(rows.replace("/", "\n"), columns="time,source,target")
    assert len(network.contact_times) == 2 * len(rows.split("/"))


@pytest.mark.parametrize("layout", ["time source target", "source target time"])
@pytest.mark.parametrize("last_time", [3, 20, 25, 1000])
@pytest.mark.parametrize("order", ["time", "source", "target"])
def test_a_list_of_contacts_is_read_rightly_or_refused(read, layout, last_time, order):
    rng = random.Random(1)
    pairs = [rng.sample(range(1, 21), 2) for _ in range(300)]
    rows = [{"time": rng.randint(1, last_time), "source": i, "target": j} for i, j in pairs]
    rows.sort(key=lambda row: row[order])
    text = "".join(" ".join(str(row[role]) for role in layout.split()) + "\n" for row in rows)
    try:
        found = read(text).to_pandas()
    except InputError as error:
        found = "Set columns" in str(error)
    assert found is True or found.equals(read(text, columns=layout.split()).to_pandas())


def test_a_role_that_was_guessed_is_said(read):
    assert "column 3 is taken for the weight; else set columns" in read("1 2 20\n2 3 30\n").notes[1]
    assert "column 1 is taken for the time" in read("20 a b\n30 b c\n").notes[1]
    assert len(read("1 2 20\n2 3 30\n", columns="source,target,weight").notes) == 1


def test_dates_are_times(read):
    for first, second in [
        ("2024-02-01", "2024-02-13"),
        ("01/02/2024", "13/02/2024"),
        ("2/1/24 0:00", "2/13/24 0:00"),
        ("1 Feb 2024 08:00:00", "13 Feb 2024 8:00 am"),
    ]:
        times = read(f"date,from,to\n{first},a,b\n{second},b,c\n", time_unit=86400).contact_times
        assert times.max() - times.min() == 12


@pytest.mark.parametrize(
    "content",
    [
        "2024-01-02 23:00:00 a b\n2024-01-03 01:00:00 b c\n",
        "date,time,from,to\n2024-01-02,23:00,a,b\n2024-01-03,1:00,b,c\n",
        "time,from,to\n08:00,a,b\n10:00,b,c\n",
    ],
)
def test_the_time_of_day_counts(read, content):
    times = read(content).contact_times
    assert times.max() - times.min() == 7200


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Ann Bob\nBob Cy\n1 2\n2 3\n3 Ann\n", "1-2 2-3 3-Ann Ann-Bob Bob-Cy"),
        ("start,end,id1,id2\n0,20,1,2\n20,40,2,3\n", "1-2 2-3"),
        ("Place,Actor,Recipient\nx,a,b\n", "a-b"),
        ("start,end\na,b\n", "a-b"),
        ("case,contact\na,b\nc,d\n", "a-b c-d"),
        ("1 2 1.0\n2 3 2.0\n1 3 3.0\n", "1-2 1-3 2-3"),
        ("9.0 1.0 2.0 A B\n9.0 2.0 3.0 B B\n9.0 3.0 1.0 B A\n", "1.0-2.0 1.0-3.0 2.0-3.0"),
    ],
)
def test_the_nodes_are_found(read, content, expected):
    assert sorted(map("-".join, links(read(content)))) == expected.split()


def test_columns_by_name(read):
    ends = {"source": "source", "target": "target"}
    assert read(CLEAN, columns=ends | {"skip": "weight"}).notes[1] == "columns not used: 'weight'"
    with pytest.raises(InputError, match="two roles"):
        read(CLEAN, columns=ends | {"target": "source"})
    with pytest.raises(InputError, match="no header has these names"):
        read("1 2\n2 3\n", columns=ends)


def test_a_weight_alone_may_be_named_where_the_header_tells_the_ends(read):
    network = read("minutes,to,from,cost\n5,a,b,9\n", columns={"weight": "minutes"}, directed=True)
    assert list(network.to_networkx().edges(data="weight")) == [("b", "a", 5)]
    with pytest.raises(InputError, match="a source and a target too, among minutes, x, y"):
        read("minutes,x,y\n5,1,2\n", columns={"weight": "minutes"})
    for columns in ({"weight": "weight", "source": "source"}, ["skip", "skip", "weight"], {}):
        with pytest.raises(InputError, match="should name a source and a target"):
            read(CLEAN, columns=columns)


def test_a_label_that_may_mean_nobody_is_noted(read):
    with pytest.warns(contagio.ContagioWarning, match="'-1' is read as a node"):
        read("user_a,user_b\n1,-1\n1,2\n")


def test_unused_columns_are_named(read):
    assert "columns not used: 'minutes'" in read("from,to,minutes\na,b,3\n").notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<?xml version="1.0"?>\n<table/>\n', "XML"),
        ("[[1,2,3],\n[2,3,5]]\n", "JSON"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("id,age\n1,3\n2,4\n3,4\n4,1\n", "table of nodes"),
        ("1426 5B M\n1427 5B F\n1428 5A M\n1429 5A F\n", "table of nodes"),
    ],
)
def test_other_formats_are_refused_by_name(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_options_settle_a_doubt(read):
    assert read("id,boss\n1,3\n2,4\n3,4\n4,1\n", columns="[source, target]").edge_count == 4
    assert read("5 4\n1 2\n2 3\n3 4\n1 4\n", header=True).edge_count == 4


def test_tabs_and_spaces_may_be_mixed(read):
    assert read("1\t2\n" * 9000 * 2 + "2 3\n").edge_count == 2


def test_labels_may_start_like_comments(read):
    assert read("from,to\n#tag,b\nb,c\n# a remark\n").labels.tolist() == ["#tag", "b", "c"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no data"),
        ("source,target\n", "no data"),
        ("a,b\nb,c\nc\n", "line 3"),
        ("1 2\n2 3\n3 4 5\n", "line 3 has 3 cells"),
        ("1 2 1.5\n2 3 2\n1 3 heavy\n", "line 3.*a weight is a number"),
        ('a,b\n"b,c\nc,d\n', "line 2.*never closes"),
        ("1 2 3\n4 5 6\n", "Set columns"),
        ("giver,taker\na,b\nb,c\nc,a\n", "Set header"),
        ("date,from,to\n01/02/2024,a,b\n03/02/2024,b,c\n", "day_first"),
        ("giver,taker\nann,bob\n", "Set header"),
        ("giver,taker\nP1,P2\nP3,P4\nP5,P6\n", "Set header"),
        ("5 4\n1 2\n2 3\n3 4\n1 4\n", "numbers of nodes and links"),
        ("1 2 20\n2 3 40\n1 3 60\n1 2 80\n", "may hold times"),
        ("from to\n1 a b\n2 b c\n3 a c\n", "row names"),
        ("source,weight\na,1.5\nb,2\n", "'weight' would be the target"),
        ("1.5 1.1 A A\n1.5 1.2 A B\n1.1 1.2 B B\n", "which columns are the nodes"),
        ("from,to\n1,2.0\n2,3.0\n", "'2.0' and '2'"),
        ("Zoë,José\n".encode() + "José,Ann\n".encode("cp1252"), "line 2 is not UTF-8"),
        ("from;to;weight\na;b;1,234\n", "thousands or decimals"),
        (b"\x00\x01\x02\x00\x00", "text"),
    ],
)
def test_what_is_broken_or_ambiguous_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@given(
    st.lists(
        st.lists(
            st.text('ab,"é \n', min_size=1, max_size=20).map(lambda text: f"x{text}x"),
            min_size=1,
            max_size=4,
        ),
        max_size=60,
    )
)
def test_cells_are_those_that_the_csv_module_wrote(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    cells = split_cells(text.getvalue().encode(), ",")
    assert [cells.row(row) for row in range(len(cells.lines))] == rows


@given(
    st.lists(st.lists(st.text("0017", min_size=1, max_size=4), min_size=1, max_size=4), min_size=1),
    st.sampled_from(["{}", " {}", "{} ", '"{}"']),
    st.sampled_from(", \t"),
)
def test_a_number_is_one_text_however_it_is_set(rows, shape, delimiter):
    lines = [delimiter.join(map(each.format, row)) for each in ("{}", shape) for row in rows]
    cells = split_cells("\n".join(lines).encode(), delimiter)
    assert [cells.row(row) for row in range(len(cells.lines))] == rows * 2
    assert len(set(cells.texts)) == len(cells.texts)


@given(
    st.lists(
        st.sampled_from([*'12a,;\t "#%\n\n\r.-é', "source", "target", "2024-01-02"]), max_size=40
    )
)
@settings(max_examples=600)
def test_any_text_is_read_or_refused(read, pieces):
    with contextlib.suppress(InputError):
        assert read("".join(pieces)).node_count > 0
