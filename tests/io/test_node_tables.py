import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import contagio
from contagio import InputError, Network
from contagio.models.selectors import Selector
from contagio.networks.assembly import with_isolated_nodes

NUMBERED = "1 2\n2 3\n3 4\n"
NAMED = "source,target\nAnn,Bo\nBo,Cy\nCy,Di\n"


@pytest.fixture
def read(tmp_path):
    def read(table, links=NUMBERED, **options):
        (tmp_path / "links.txt").write_text(links)
        (tmp_path / "nodes.txt").write_bytes(table if isinstance(table, bytes) else table.encode())
        given = {"file": tmp_path / "nodes.txt", **options} if options else tmp_path / "nodes.txt"
        return contagio.read_network(tmp_path / "links.txt", node_table=given)

    return read


def values(network, name):
    return dict(zip(network.labels.tolist(), network.attributes[name].tolist(), strict=True))


def chosen(network, **where):
    return network.labels[Selector.parse({"where": where}).check(network).pool].tolist()


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("id,class,age\n4,2B,9\n1,1A,6\n2,1A,7\n3,2B,8\n", {}),
        ("class;age;pupil\n1A;6;1\n1A;7;2\n2B;8;3\n2B;9;4\n", {}),
        ("The school\n\nNo.\tclass\tage\r1\t1A\t6\r2\t1A\t7\r3\t2B\t8\r4\t2B\t9", {}),
        (",id,class,age\n1,4,2B,9\n2,1,1A,6\n3,2,1A,7\n4,3,2B,8\n", {}),
        ("id,class,age\n1,1A,6\n2,1A,7\n3,2B,8\n4,2B,9\n".encode("utf-16"), {}),
        ("1 1A x 6\n2 1A x 7\n3 2B x 8\n4 2B x 9\n", {"columns": "id,class,skip,age"}),
        ("id,b,class,age\n2,1,1A,6\n1,2,1A,7\n4,3,2B,8\n3,4,2B,9\n", {"label": "b"}),
    ],
)
def test_attributes_are_joined_by_label(read, table, options):
    network = read(table, **options)
    assert values(network, "class") == {"1": "1A", "2": "1A", "3": "2B", "4": "2B"}
    assert network.attributes["age"].tolist() == [6, 7, 8, 9]
    assert network.attributes["age"].dtype == np.int64
    assert chosen(network, **{"class": "2B", "age": [7, 8]}) == ["3"]


@pytest.mark.parametrize(
    ("table", "name", "nodes"),
    [
        ("Alumno,Aula\nAnn,a\nBo,a\nCy,b\nDi,b\n", "Aula", 4),
        ("Ann,a\nBo,a\nCy,b\nDi,b\n", "column_2", 4),
        ("Ed,b\nAnn,a\nBo,a\nCy,b\nDi,b\n", "column_2", 5),
        ("Ann,a,NA\nBo,a,7\nCy,b,8\nDi,b,9\n", "column_2", 4),
        ("Ann,a\nBo,a,x\nCy,b,y\nDi,b,z\n", "column_2", 4),
    ],
)
def test_the_labels_tell_a_header_from_the_first_node(read, table, name, nodes):
    network = read(table, NAMED)
    assert network.node_count == nodes
    assert chosen(network, **{name: "a"}) == ["Ann", "Bo"]


def test_types_and_missing_values(read):
    network = read(
        "id;size;code;ill;land\n1;1,5;007;TRUE;NA\n2;NA;12;false;ES\n3;2;13;;\n4;;14;true;ES\n"
    )
    np.testing.assert_array_equal(network.attributes["size"], [1.5, np.nan, 2, np.nan])
    assert network.attributes["code"].tolist() == ["007", "12", "13", "14"]
    assert network.attributes["land"].tolist() == ["NA", "ES", None, "ES"]
    assert (chosen(network, ill=True), chosen(network, size=2)) == (["1", "4"], ["3"])


def test_a_slip_among_numbers_is_named(read):
    with pytest.warns(contagio.ContagioWarning, match="'age' is read as text, since '1O' is no"):
        read("id,age\n1,7\n2,8\n3,1O\n4,9\n")


def test_rows_without_links_and_nodes_without_rows(read):
    network = read("id,group\n007,a\nNA,b\n8,c\n8,c\n", "7 8\nNA 8\n")
    assert values(network, "group") == {"007": "a", "7": None, "8": "c", "NA": "b"}
    assert network.degrees.tolist() == [0, 1, 2, 1]
    notes = "\n".join(network.notes)
    for said in ("isolated nodes: 1 (007)", "attributes: 1 (7)", "merged: 1", "spell them alike"):
        assert said in notes


@pytest.mark.parametrize(
    ("table", "links", "options", "message"),
    [
        ("id,x\n1,a\n2,a\n1,b\n", NUMBERED, {}, "lines 2 and 4 both describe '1'"),
        ("id,x\n01,a\n02,a\n", NUMBERED, {}, "no row has the label.*'01' in the node table"),
        ("id,x\n1,a\n,b\n", NUMBERED, {}, "line 3: 'id' is empty"),
        ("id,x\n1,a\n2,b,c\n3,d\n", NUMBERED, {}, "line 3 has 3 cells"),
        ("id,x,x\n1,a,b\n", NUMBERED, {}, "two columns are named 'x'"),
        ("id,x\n1,a\n", NUMBERED, {"label": "idd"}, "node_table.label.*Did you mean 'id'"),
        ("id,x\n1,a\n", NUMBERED, {"columns": "a,b,c"}, "lists 3 columns"),
        ("id,age\n4,1\n11,2\n12,3\n13,4\n", NUMBERED, {}, "may be in 'id' or 'age'"),
        ("Who,Job\nAnn,cook\nBo,vet\nCy,nun\n", NAMED, {}, "header.*may name the columns"),
        ("id,x\n1,2\n2,2\nTotal,4\n", NUMBERED, {}, "line 4: 'Total' looks like a sum"),
        ("", NUMBERED, {}, "holds no data"),
    ],
)
def test_mistakes(read, table, links, options, message):
    with pytest.raises(InputError, match=message):
        read(table, links, **options)


@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12), st.integers(0, 3)), min_size=1),
    st.sets(st.integers(-3, 20) | st.sampled_from("ab")),
    st.booleans(),
)
def test_isolated_nodes_can_be_added_afterwards(contacts, nodes, directed):
    pairs, keys = [c[:2] for c in contacts], {"times": [c[2] for c in contacts]}
    linked = Network.from_edges(pairs, directed=directed, **keys)
    added = with_isolated_nodes(linked, list(nodes - set(linked.labels.tolist())))
    whole = Network.from_edges(pairs, directed=directed, nodes=nodes, **keys)
    for name in ("labels", "offsets", "neighbours", "contact_offsets", "contact_times"):
        np.testing.assert_array_equal(getattr(added, name), getattr(whole, name))
