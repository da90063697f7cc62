"""Tables that can be read in two ways are read rightly or warned of, and sound ones are quiet."""

import csv
import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import contagio
from contagio import ContagioWarning, InputError, Network
from contagio.networks.assembly import largest_component

pytestmark = pytest.mark.filterwarnings("error::contagio.ContagioWarning")


@pytest.fixture
def read(tmp_path):
    def read(text, table=None, **options):
        """Rows are parted by slashes."""
        (tmp_path / "links").write_text(text.replace(" / ", "\n"))
        if table:
            (tmp_path / "nodes").write_text(table.replace(" / ", "\n"))
            options["node_table"] = tmp_path / "nodes"
        return contagio.read_network(tmp_path / "links", **options)

    return read


@pytest.fixture(params=["file", "pandas", "parquet"])
def either(request, read, tmp_path):
    """Reads a table from CSV, from a DataFrame and from Parquet."""

    def either(text, **options):
        if request.param == "file":
            return read(text, **options)
        frame = pd.read_csv(io.StringIO(text.replace(" / ", "\n")))
        if request.param == "pandas":
            return Network.from_pandas(frame, **options)
        frame.to_parquet(tmp_path / "table")
        return contagio.read_network(tmp_path / "table", **options)

    return either


def links(network):
    table = network.to_pandas()
    return {f"{a}>{b}" for a, b in zip(table.source, table.target, strict=True)}


def reached(network, start, **keys):
    keys |= {"initial_infected": {"nodes": [start]}, "major_threshold": 1}
    return contagio.simulate(network, "SI", transmission_rate=1e6, **keys).runs.ever_infected[0]


@pytest.mark.parametrize(
    ("text", "nodes", "expected"),
    [
        ("infector,infectee / ,k / k,l / ,m", 3, "k>l"),
        ("infectee,infector / k,NA / l,k / m,unknown / n,-", 4, "k>l"),
        ("case_id,infector / 11, / 12,11 / 13,11 / 14,", 4, "11>12 11>13"),
        (
            "age,Case ID,sex,Infected by / 31,p1,f, / 40,p2,m,p1 / 7,p3,m,p1;p2",
            3,
            "p1>p2 p1>p3 p2>p3",
        ),
        ('id,infected_by / 1, / 2,1 / 3,"1, 2"', 3, "1>2 1>3 2>3"),
        ('id,infector / "Li, A", / "Ng, B","Li, A"', 2, "Li, A>Ng, B"),
        ("id,place,source / 5,x, / 6,y,5.0 / 7,x,6.0", 3, "5>6 6>7"),
        ("case_id,source,infector / a1,funeral,NA / a2,other,a1", 2, "a1>a2"),
        ("ego,alter,tie / 7,8,1 / 7,9,0 / 8,9,0", 3, "7>8"),
        ("from,to,friends / k,l,yes / k,m,no / l,m,yes", 3, "k>l l>m"),
    ],
)
def test_line_lists_and_dyads(either, text, nodes, expected):
    network = either(text, directed=True)
    assert network.node_count == nodes
    assert links(network) == ({expected} if "," in expected else set(expected.split()))


@pytest.mark.parametrize(
    ("text", "words", "remedy", "edges"),
    [
        ("from,to,weight / k,l,2 / l,m,0", "weight 0", {"zero_weights": "drop"}, 1),
        ("from,to / NA,kim / kim,lee / NA,max", "'NA' is read as", {"missing": "NA"}, 1),
        ("from,to / -1,4 / 4,5", "'-1' is read as", {"missing": []}, 2),
        ("infector,infectee / 0,1 / 1,2 / 0,3", "'0' infects", {"missing": [0]}, 1),
        ("1 2 / #3 2 / 2 4", "skipped as a comment", {"comments": False}, 3),
        ("from,to / 1,2 / #1,3 / 2,3", "skipped as a comment", {"comments": True}, 2),
        ("pupil,boy / 0,0 / 2,1 / 3,1 / 4,0", "table of nodes", {"columns": "source,target"}, 3),
        ("i,j,seen / 1,2,1 / 1,3,0 / 2,3,0", "nearly every pair", {"columns": "source,target"}, 3),
        ("i,j,day,hour / 1,2,1,9 / 2,3,1,8", "'hour' is not", {"columns": "source,target,time"}, 2),
        (
            "band,m,f / young,10,12 / old,7,9",
            "are taken for the ends",
            {"columns": "skip,source,target"},
            2,
        ),
        ("i,j,weight / 1,2,90 / 2,3,1.600", "read as 1600", {"decimal": "."}, 2),
    ],
)
def test_a_warning_names_an_option_that_settles_it(read, text, words, remedy, edges):
    with pytest.warns(ContagioWarning, match=words) as caught:
        read(text)
    assert len(caught) == 1
    assert next(iter(remedy)) in str(caught[0].message)
    assert caught[0].filename == __file__
    assert read(text, **remedy).edge_count == edges


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to / Kim,Lee / kim,Max", "two nodes"),
        ("from,to,weight / k,l,2 / l,m,0", "weight 0"),
        ("pupil,boy / 0,0 / 2,1 / 3,1 / 4,0", "table of nodes"),
        ("source,target,seen / 1,2,1 / 1,3,0 / 2,3,0", "nearly every pair"),
        ("source,target,time,duration / k,l,2024-03-01,5", "taken for seconds"),
    ],
)
def test_every_source_of_tables_warns_alike(either, text, words):
    with pytest.warns(ContagioWarning, match=words):
        either(text)


def test_what_a_spreadsheet_adds_is_not_taken_for_data(read):
    with pytest.warns(ContagioWarning, match="if its row is a sum"):
        read("case_id,infector / 1, / 2,1 / Total,1")
    with pytest.warns(ContagioWarning, match="since 'about 4' is no number"):
        read("from,to / k,l / l,m", "id,age / k,about 4 / l,5 / m,6")
    with pytest.raises(InputError, match="line 3: 'tie' is 'n/a'"):
        read("ego,alter,tie / k,l,1 / k,m,n/a / l,m,0 / m,n,1")
    with pytest.raises(InputError, match="looks like a matrix"):
        read(",x,y,z,seen / k,1,0,1,ok / l,1,1,0,ok / m,0,0,1,ok / n,0,1,0,ok")


def test_labels_that_a_program_respelt(read):
    with pytest.raises(InputError, match=r"'2e\+05' and '200000' would be two nodes"):
        read("from,to / 7,2e+05 / 200000,8")
    with pytest.warns(ContagioWarning, match="'7' and '007'"):
        read("from,to / 007,8 / 7,9")
    with pytest.warns(ContagioWarning, match="a spreadsheet has rounded"):
        read("from,to / 1.23457E+15,8 / 8,9")


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("from,to / NA,ZA / ZA,BW", 2),
        ("from,to / k,l / #7,l / l,m", 3),
        ("# made in 2020 / #by us / 1 2 / 2 3 / # the end", 2),
        ("from,to / 1,9 / 2,9 / 3,9 / 4,9", 4),
        ("from,to,same_class / 1,2,1 / 2,3,0 / 3,4,1 / 4,5,0", 4),
        ("time,i,j,date / 100,1,2,2024-03-01 / 90000,2,3,2024-03-02", 2),
    ],
)
def test_sound_files_are_quiet(read, text, edges):
    assert read(text).edge_count == edges


def test_real_files_are_quiet(real_data):
    with (real_data / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["links"]]
    assert [contagio.read_network(real_data / r["file"]) for r in rows if int(r["links"]) < 1e6]


@pytest.mark.parametrize(
    "text",
    [
        "source,target,time,duration / k,l,0,90 / l,m,40,5 / m,n,41,5",
        "source,target,start,end / k,l,0,90 / l,m,40,45 / m,n,41,46",
        "onset,terminus,tail,head / 0,90,k,l / 1,2,k,l / 40,45,l,m / 41,46,m,n",
        "i,j,start,end / k,l,2024-03-01,2024-03-30 / l,m,2024-03-09,2024-03-11"
        " / m,n,2024-03-10,2024-03-12",
        "date,i,j,time,duration (h) / 2024-03-01,k,l,09:00,48 / 2024-03-02,l,m,08:00,1"
        " / 2024-03-02,m,n,08:30,1",
    ],
)
def test_each_contact_lasts_as_long_as_its_row_says(either, text, tmp_path):
    network = either(text)
    network.to_csv(tmp_path / "saved.csv")
    network.to_graphml(tmp_path / "saved.graphml")
    copies = [contagio.read_network(tmp_path / f"saved.{end}") for end in ("csv", "graphml")]
    copies += [
        Network.from_networkx(network.to_networkx()),
        Network.from_pandas(network.to_pandas()),
    ]
    for each in (network, *copies):
        assert reached(each, "m", temporal=True) == 4
    assert reached(network, "m", temporal=True, contact_duration=0.5) == 3


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9)), min_size=1, max_size=5))
def test_the_chance_of_infection_follows_the_time_in_contact(contacts):
    frame = pd.DataFrame(contacts, columns=["time", "duration"]).assign(source="a", target="b")
    together = len(
        {moment for start, length in contacts for moment in range(start, start + length)}
    )
    keys = {"temporal": True, "replicates": 4000, "major_threshold": 1, "seed": 1}
    out = contagio.simulate(Network.from_pandas(frame), "SI", transmission_rate=0.1, **keys)
    assert abs(out.runs.ever_infected.mean() - (2 - np.exp(-0.1 * together))) < 4 * 0.008


@pytest.mark.parametrize("day", ["2024-03-0", ""])
def test_the_day_and_the_time_of_day_may_stand_apart(either, day):
    rows = f"{day}1,k,l,10:00 / {day}2,l,m,09:00 / {day}3,m,n,08:00"
    assert reached(either(f"day,source,target,time / {rows}"), "k", temporal=True) == 4


@given(
    st.lists(st.lists(st.integers(0, 4), min_size=2, max_size=2, unique=True), min_size=1),
    st.booleans(),
)
def test_a_link_that_is_listed_thrice_weighs_three(pairs, directed):
    from contagio.networks.network import with_repeats_as_weights

    counted = Network.from_edges(pairs, directed=directed)
    weighed = Network.from_edges(pairs, directed=directed, weights=[1] * len(pairs))
    assert counted.weights is None
    for step in (lambda network: network, largest_component):
        weights = with_repeats_as_weights(step(counted)).weights
        assert (step(weighed).weights == (1 if weights is None else weights)).all()


def test_repeats_count_only_where_weights_are_asked_for():
    network = Network.from_networkx(nx.MultiGraph([("a", "b")] * 3))
    keys = {"time_step": 1, "until": 1, "replicates": 20_000, "major_threshold": 1}
    for weighted, chance in ((True, 1 - 0.9**3), (None, 0.1)):
        out = contagio.simulate(
            network, "SI", transmission_probability=0.1, weighted=weighted, **keys
        )
        assert abs(out.runs.ever_infected.mean() - 1 - chance) < 0.013


def test_a_direction_that_was_dropped_is_told_where_it_matters(read):
    text = "Source,Target,Type / k,l,Directed / l,m,Directed"
    with pytest.warns(ContagioWarning, match="transmit both ways"):
        reached(read(text), "m")
    assert [reached(read(text, directed=each), "m") for each in (True, False)] == [1, 3]


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_pajek])
def test_nodes_go_by_the_names_that_people_see(write, tmp_path):
    write(nx.star_graph(["hub", "kim", "lee"]), tmp_path / "star")
    (tmp_path / "ages.csv").write_text("id,age\nlee,3\nhub,70\nkim,2\n")
    network = contagio.read_network(tmp_path / "star", node_table=tmp_path / "ages.csv")
    assert network.attributes["age"][network.degrees.argmax()] == 70
    assert reached(network, "kim", immune={"nodes": ["hub"]}, weighted=False) == 1


def test_names_that_are_the_ids_of_other_nodes(tmp_path):
    nx.write_gml(nx.star_graph([2, 0, 1]), tmp_path / "star")
    (tmp_path / "ages.csv").write_text("id,age\n0,3\n1,4\n2,70\n")

    def read(**options):
        return contagio.read_network(tmp_path / "star", **options)

    with pytest.warns(ContagioWarning, match="set node_labels to label, or to id"):
        read(node_table=tmp_path / "ages.csv")
    with pytest.warns(ContagioWarning, match="'2' is the id of one node and the label of another"):
        reached(read(), 2)
    for labels, age in (("label", 70), ("id", 3)):
        network = read(node_table=tmp_path / "ages.csv", node_labels=labels)
        assert network.attributes["age"][network.degrees.argmax()] == age
        assert reached(network, 2) == 3


def test_a_frame_of_nodes_is_joined_on_its_ids():
    pairs = pd.DataFrame({"source": [3, 3], "target": [1, 2]})
    nodes = pd.DataFrame({"id": [3, 1, 2], "age": [70, 5, 6]})
    for table in (nodes, nodes.set_index("id"), nodes.sort_values("age")):
        assert Network.from_pandas(pairs, nodes=table).to_pandas("nodes").age.to_dict() == {
            1: 5,
            2: 6,
            3: 70,
        }
    with pytest.warns(ContagioWarning, match="lacks 3"):
        Network.from_pandas(pairs, nodes=nodes.rename(columns={"id": "badge"}))


def test_those_without_a_group_do_not_form_one(read):
    network = read("person,group / k,g / l,g / l,h / m,NA / n,NA")
    assert (network.node_count, network.edge_count) == (4, 1)


def test_a_node_table_with_gaps_is_told(read):
    with pytest.warns(ContagioWarning, match="lacks 1 of the nodes"):
        read("from,to / k,l / l,m", "id,age / k,4 / l,5")


def test_a_file_that_is_refused_gives_no_warning_too(read):
    with warnings.catch_warnings(), pytest.raises(InputError):
        read("from,to,weight / NA,kim,0 / kim,lee,x")
