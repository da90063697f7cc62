"""GraphML, GML, GEXF, Pajek, Matrix Market and graph-tool files."""

import csv
import gzip
import io
import random
import struct
import subprocess
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
from fuzzing.mutation import EFFORT, mutated
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import contagio
from contagio.base.cautions import collecting_warnings
from contagio.base.errors import InputError
from contagio.io.readers import FORMATS
from contagio.io.readers.options import ReadOptions
from contagio.networks.graph_tool_bridge import find_graph_tool
from contagio.networks.network import link_arcs, noted, tails

MARKED = ("graphml", "gml", "gexf", "pajek", "matrix_market", "gt")


def read(data, **options):
    data = data.encode() if isinstance(data, str) else data
    (name,) = (name for name in MARKED if FORMATS[name].recognises(data))
    with collecting_warnings() as warnings:
        return noted(FORMATS[name].read(data, ReadOptions.parse(options)), *warnings)


def per_link(network, value):
    labels, sources = network.labels, tails(network)
    return {
        f"{labels[sources[arc]]}-{labels[network.neighbours[arc]]}": value(arc)
        for arc in np.flatnonzero(link_arcs(network))
    }


def links(network):
    return per_link(network, lambda arc: None if network.weights is None else network.weights[arc])


def contacts(network):
    at = network.contact_offsets
    return per_link(network, lambda arc: network.contact_times[at[arc] : at[arc + 1]].tolist())


def attributes(network):
    return {name: values.tolist() for name, values in network.attributes.items()}


def notes(network):
    return "\n".join(network.notes)


def graphml(body, keys="", direction="undirected"):
    nodes = '<node id="a"/><node id="b"/><node id="c"/>'
    return f'<graphml>{keys}<graph edgedefault="{direction}">{nodes}\n{body}</graph></graphml>'


def gexf(edges, graph="", head=""):
    nodes = '<nodes><node id="a"/><node id="b"/><node id="c"/></nodes>'
    return f"<gexf><graph {graph}>{head}{nodes}\n<edges>{edges}</edges></graph></gexf>"


def matrix(banner, body):
    return f"%%MatrixMarket matrix {banner}\n{body}"


def gt(order="<", count=3, neighbour=2):
    def text(word):
        return struct.pack(f"{order}Q", len(word)) + word

    return b"".join(
        [
            "⛾ gt\1".encode() + bytes([order == ">"]) + text(b"") + b"\0",
            struct.pack(f"{order}QQBBQQQ", count, 2, 1, neighbour, 0, 0, 3),
            b"\2" + text(b"weight") + struct.pack(f"{order}Bdd", 4, 0.5, 2),
            b"\1" + text(b"name") + b"\6" + text("é".encode()) * 3,
            b"\1" + text(b"thing") + b"\16" + text(b"not even a pickle") * 3,
        ]
    )


GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<!-- <gexf> -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">
<key id="k" for="node" attr.name="age" attr.type="int"><default>30</default></key>
<key id="i" for="node" attr.name="ill" attr.type="boolean"/>
<key id="w" for="edge" attr.name="Weight" attr.type="double"><default>2</default></key>
<key id="g" for="node" yfiles.type="nodegraphics"/>
<graph edgedefault="undirected">
<edge source="007" target="7"><data key="w">0.5</data></edge>
<node id="007"><data key="k">4</data><data key="i">True</data>
<data key="g"><y:ShapeNode><y:NodeLabel>Zoë<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
<node id="7"><data key="g"><y:ShapeNode><y:NodeLabel>Zoë</y:NodeLabel></y:ShapeNode></data></node>
<node id="home"><graph edgedefault="directed"><node id="x"/><node id="y"/>
<edge source="y" target="x"/></graph></node>
<hyperedge><endpoint node="7"/><endpoint node="x"/><endpoint node="home"/></hyperedge>
</graph>
<graph><node id="other"/></graph>
</graphml>
"""
GEXF = """<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<graph mode="dynamic" defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="age" type="integer"><default>9</default>
</attribute></attributes>
<attributes class="edge"><attribute id="0" title="weight" type="float"/></attributes>
<nodes><node id="a" label="Zoë"><viz:size value="2"/><attvalues>
<attvalue for="0" value="5" start="10"/><attvalue for="0" value="4" start="9"/></attvalues>
<nodes><node id="b" label="Zoë" start="1"/></nodes></node><node id="c" pid="b"/></nodes>
<edges><edge source="a" target="b" start="0" end="9"><attvalues>
<attvalue for="0" value="1" start="1"/><attvalue for="0" value="2" start="5"/></attvalues>
<spells><spell start="1" end="2"/><spell start="5"/></spells></edge>
<edge source="c" target="b" type="mutual" weight="4" end="7"/></edges>
</graph></gexf>
"""
GML = """# a comment
Creator "someone [1]"
graph
[
  edge [ source 1 target 2 value 1.5 ]
  edge [ source 1 target 2 value 2E0 graphics [ width 2 ] ]
  edge [ source 2 target 2 value 1 ]
  node [ id 1 label "Zoë # ]" age 4 graphics [ x 1 y 2 ] ]
  node [ id 2 label "Zo&euml; # ]" age -5 code "007" ]
  node [ id 3 label "a?b&copy=1
c" ]
  directed 1
]
"""
PAJEK = """% a comment
*Network friends
*Vertices 6
1 "Zoë B" 0.1 0.2 box ic Red
2 "Zoë B"
3 Cy
*Arcs :1 "likes"
1 2 2.5 c Blue l "a to b"
*Edges
2: 2 3
*Arcslist
3 1 4
*Edgeslist
5 1 2

*Partition class.clu
*Vertices 6
1
1
2
2
3
3
*Vector height
*Vertices 6
1.5 1.6 1.7 1.8 1.9 2
*Network another
*Vertices 6
*Partition whose
*Vertices 6
1 1 1 1 1 1
"""
TIMED_PAJEK = '*Vertices 3\n1 "a" [1-8]\n*Edges\n1 2 6 [1-2, 5]\n2 3 1 [7-*]\n'
MATRIX = matrix("coordinate real general", "% é\n3 3 4\n1 2 0.5\n2 3 0\n3 1 2\n3 3 -1\n")
TEXTS = {"graphml": GRAPHML, "gexf": GEXF, "gml": GML, "pajek": PAJEK, "matrix_market": MATRIX}


def test_graphml():
    network = read(GRAPHML)
    assert network.labels.tolist() == ["007", "7", "home", "x", "y"]
    assert links(network) == {"007-7": 0.5, "x-y": 2, "7-x": 1, "7-home": 1, "home-x": 1}
    assert attributes(network) == {
        "age": [4, 30, 30, 30, 30],
        "ill": [True, None, None, None, None],
        "label": ["Zoë", "Zoë", None, None, None],
        "parent": [None, None, None, "home", "home"],
    }
    assert "only the first of 2 graphs" in notes(network)
    assert "set directed: true" in notes(network)
    assert "set directed" not in notes(read(GRAPHML, directed=False))
    directed = links(read(GRAPHML, directed=True))
    assert (len(directed), directed["y-x"], directed["7-007"]) == (9, 2, 0.5)


def test_xml_in_its_declared_encoding_and_with_a_prefix():
    text = '<g:graphml xmlns:g="g"><g:graph><g:node id="Łódź"/></g:graph></g:graphml>'
    text = f'\n<?xml version="1.0" encoding="ISO-8859-2"?><!DOCTYPE graphml SYSTEM "g.dtd">{text}'
    for encoding in ("iso-8859-2", "utf-8"):
        assert read(text.encode(encoding)).labels.tolist() == ["Łódź"]


def test_gexf():
    network = read(GEXF, directed=True)
    assert contacts(network) == {"a-b": [1, 5], "b-c": [1], "c-b": [1]}
    assert links(network) == {"a-b": 3, "b-c": 4, "c-b": 4}
    assert attributes(network) == {
        "age": [4, 9, 9],
        "label": ["Zoë", "Zoë", None],
        "parent": [None, "a", "b"],
    }
    assert "each with its duration" in notes(network)


@pytest.mark.parametrize(
    ("edge", "graph", "times"),
    [
        ('><slices><slice start="1" end="2"/><slice start="4"/></slices>', "", [1, 4]),
        ('><spells><spell timestamp="3"/><spell timestamp="2"/></spells>', "", [2, 3]),
        ('timestamps="&lt;[1.5, 2]&gt;">', "", [1.5, 2]),
        ('intervals="&lt;[1, 2]; [5, Infinity]&gt;">', "", [1, 5]),
        ('><attvalues><attvalue for="weight" value="2" start="8"/></attvalues>', "", [8]),
        ('startopen="3">', "", [3]),
        ('end="3">', 'start="2"', [2]),
        (">", 'mode="slice" timestamp="6"', [6]),
        ('datefrom="1970-01-02">', "", [86400]),
        ('start="1970-01-01T03:00:10+03:00">', 'timeformat="dateTime"', [10]),
    ],
)
def test_gexf_times(edge, graph, times):
    text = gexf(f'<edge source="a" target="b" {edge}</edge>', graph)
    assert contacts(read(text)) == {"a-b": times}
    assert contacts(read(text, time_unit=2)) == {"a-b": [time / 2 for time in times]}


def test_gexf_1_0():
    head = '<attributes class="edge"><attribute id="0" title="value" type="float"/></attributes>'
    edge = '<edge source="a" target="b"><attvalues><attvalue id="0" value="3"/></attvalues></edge>'
    assert links(read(gexf(edge, head=head))) == {"a-b": 3}
    assert links(read(gexf('<edge source="a" target="b" cardinal="2" type="dir"/>'))) == {"a-b": 2}


def test_a_gexf_weight_beats_its_default():
    key = '<attribute id="w" title="Weight" type="float"><default>2</default></attribute>'
    edges = '<edge source="a" target="b" weight="5"/><edge source="a" target="c"/>'
    text = gexf(edges, head=f'<attributes class="edge">{key}</attributes>')
    assert links(read(text)) == {"a-b": 5, "a-c": 2}


def test_times_need_every_link():
    text = gexf('<edge source="a" target="b" start="1"/><edge source="a" target="c"/>')
    assert read(text).contact_times is None
    assert "without times, since some links have none: 1" in notes(read(text))
    with pytest.raises(InputError, match="line 2: this link has no time"):
        read(text, time_unit=2)


def test_columns_choose_link_attributes():
    edge = (
        '<edge source="a" target="b"><data key="hours">{}</data><data key="time">{}</data></edge>'
    )
    text = graphml(edge.format(2, 10) + edge.format(3, 20))
    assert contacts(read(text)) == {"a-b": [10, 20]}
    assert "link attributes not used: hours" in notes(read(text))
    ends = {"source": "source", "target": "target"}
    chosen = read(text, columns=ends | {"weight": "hours"})
    assert (links(chosen), chosen.contact_times) == ({"a-b": 5}, None)
    assert links(read(GEXF, columns="source,target")) == {"a-b": None, "b-c": None}
    with pytest.raises(InputError, match="Did you mean 'hours'"):
        read(text, columns=ends | {"weight": "hour"})


def test_gml():
    network = read(GML, directed=True)
    assert links(network) == {"1-2": 3.5}
    assert attributes(network) == {
        "label": ["Zoë # ]", "Zoë # ]", "a?b&copy=1\nc"],
        "age": [4, -5, None],
        "code": [None, "007", None],
    }
    for note in ("lists: graphics", "self-loops dropped: 1", "merged: 1", "are added up"):
        assert note in notes(network)


def test_pajek():
    network = read(PAJEK, directed=True)
    both_ways = dict.fromkeys(["2-3", "3-2", "5-1", "1-5", "5-2", "2-5"], 1)
    assert links(network) == {"1-2": 2.5, "3-1": 1, "3-4": 1} | both_ways
    found = attributes(network)
    assert found["label"] == ["Zoë B", "Zoë B", "Cy", None, None, None]
    assert (found["class"], found["height"][1]) == ([1, 1, 2, 2, 3, 3], 1.6)
    assert (found["y"][0], found["ic"][0]) == (0.2, "Red")
    for note in ("relations joined: 2", "first of 2 networks", "not used: *Partition whose"):
        assert note in notes(network)


def test_networks_of_the_same_vertices_share_partitions():
    network = '*Network\n*Vertices 2\n1 "a "\n2 Ann Lee\n*Edges\n1 2 c Red\n'
    found = attributes(read(network * 2 + "*Partition\n*Vertices 2\n5\n6"))
    assert found == {"label": ["a", "Ann Lee"], "partition": [5, 6]}


def test_pajek_matrices_times_and_numbering():
    square = read("*vertices 3\n*matrix\n0 2 0\n0 0\n0 3 0 0\n", directed=True)
    assert links(square) == {"1-2": 2, "3-1": 3}
    two_mode = read("*Vertices 5 2\n*Matrix\n1 0 1\n0 1 0\n")
    assert set(links(two_mode)) == {"1-3", "1-5", "2-4"}
    assert attributes(two_mode) == {"mode": [1, 1, 2, 2, 2]}
    assert attributes(read("*Vertices 1\n1 a 0 0 sh 0 odd"))["parameters"] == ["sh 0 odd"]
    assert contacts(read(TIMED_PAJEK)) == {"1-2": [1, 2, 5], "2-3": [7, 8]}
    assert links(read(TIMED_PAJEK)) == {"1-2": 6, "2-3": 1}
    assert links(read("*Vertices 2\n0 a\n1 b\n*Edges 1\n0 1\n")) == {"0-1": None}


def test_matrix_market():
    network = read(MATRIX, directed=True)
    assert links(network) == {"1-2": 0.5, "3-1": 2}
    assert "zero entries dropped: 1" in notes(network)
    assert links(read("%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1")) == {
        "1-2": None
    }
    odd = read(matrix("coordinate real general", "3 3 2\n1 2 1,5\n1 3 2.0D+01"))
    assert links(odd) == {"1-2": 1.5, "1-3": 20}
    for banner, body, note in [
        ("coordinate real symmetric", "2 2 1\n2 1 -1", "some are negative: 1"),
        ("array real skew-symmetric", "2 2\n3", "cannot be weights"),
        ("coordinate complex hermitian", "2 2 1\n2 1 0 2", "cannot be weights"),
    ]:
        network = read(matrix(banner, body))
        assert links(network) == {"1-2": None}
        assert note in notes(network)


@pytest.mark.parametrize("order", "<>")
def test_gt_in_either_byte_order(order):
    network = read(gt(order))
    assert links(network) == {"0-1": 0.5, "0-2": 2}
    assert attributes(network) == {"name": ["é"] * 3}
    assert "no single number or text: thing" in notes(network)


WRITE_WITH_GRAPH_TOOL = """
import sys, graph_tool
for count in (255, 256, 65536):
    graph = graph_tool.Graph(directed=True)
    graph.add_vertex(count)
    graph.ep.weight = graph.new_ep("long double")
    graph.add_edge_list([(count - 1, 0, 0.25), (0, 2, 3), (0, 1, 7)], eprops=[graph.ep.weight])
    graph.gp.title = graph.new_gp("string", "a title")
    for kind in graph_tool.value_types() if count == 255 else ():
        graph.vp[kind] = graph.new_vp(kind)
        value = "é" if "string" in kind else 1
        graph.vp[kind][1] = [value, value] if "vector" in kind else value
    for suffix in ("gt", "graphml", "gml") if count == 256 else ("gt",):
        graph.save(f"{sys.argv[1]}/{count}.{suffix}")
"""


def test_files_that_graph_tool_writes(graph_tool, tmp_path):
    command = [find_graph_tool().python, "-W", "ignore", "-c", WRITE_WITH_GRAPH_TOOL, tmp_path]
    subprocess.run(command, check=True)
    for name in ("255.gt", "256.gt", "65536.gt", "256.gml", "256.graphml"):
        network = contagio.read_network(tmp_path / name, directed=True)
        count, n = int(name.split(".")[0]), "n" * name.endswith("graphml")
        assert network.node_count == count
        expected = {f"{n}{count - 1}-{n}0": 0.25, f"{n}0-{n}2": 3, f"{n}0-{n}1": 7}
        assert links(network) == expected
    found = attributes(contagio.read_network(tmp_path / "255.gt"))
    numbers = ("bool", "int16_t", "int32_t", "int64_t", "double", "long double")
    assert {name: values[:2] for name, values in found.items()} == {
        "string": ["", "é"],
        **{kind: [0, 1] for kind in numbers},
    }


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (GRAPHML[: GRAPHML.index("0.5")], "line 9: broken XML: the file ends inside <data>"),
        (graphml('<edge source="a" target="z"/>'), "line 2: .* 'z', which is not declared"),
        (graphml('<node id="a"/>'), "line 2: the node id 'a' is used twice"),
        (graphml('<edge source="a"/>'), "line 2: a link needs"),
        (graphml('<edge source="a" target="b" directed="so"/>'), "line 2: 'so' is neither"),
        (graphml("<locator/>"), "line 2: a <locator>"),
        (graphml("<a>" * 300), "nested over"),
        (graphml("<hyperedge>" + '<endpoint node="a"/>' * 4000 + "</hyperedge>"), "make over"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]>' + graphml(""), "line 1: XML entities"),
        ('<!DOCTYPE gexf SYSTEM "a.dtd">' + gexf('<edge source="a&b;"/>'), "line 2: XML entities"),
        (gexf('<edge source="a" target="b" weight="much"/>'), "line 2: 'much' is not a weight"),
        (gexf('<edge source="a" target="b" start="soon"/>'), "line 2: times are all"),
        (gexf('<edge source="a" target="b" start="2" end="1"/>'), "line 2: this link ends"),
        (GML[:-2], r"line 3: 'graph \[' is never closed"),
        (GML + "]", "line 14: expected a key"),
        ("graph [\nnode [ label 1 ] ]", "line 2: this node has no id"),
        ("graph [ node [ id 1\nnode [ id 2 ] ] ]", "line 2: this node is not directly inside"),
        ("graph [\negde [ source 1 target 2 ] ]", "line 2: a link opens with 'edge"),
        ("graph [ ]", "no nodes"),
        ("*Vertices 2\n*Edges\n1 3", "line 3: '3' is not one of the vertices 1 to 2"),
        ("*Vertices 2\n*Edges\n1", "line 3: a link needs two"),
        ("*Vertices 2\n*Edges 2\n1 2", "line 2: 2 rows should follow"),
        ("*Vertices 2\n1 a\n2 b\n1 2", "line 4: vertex 1 is listed twice"),
        ("*Vertices 2\n*Matrix\n0 1 1", "line 2: 4 numbers should follow, but 3"),
        ("*Vertices 2\n*Events\n", r"line 2: the section \*Events"),
        ("*Vertices 2\n*Edges\n1 2 1 [1-99999999999]", "line 3: the intervals hold over"),
        ("*Vertices 2\n*Edges\n1 2 much", "line 3: 'much' is not a weight"),
        ("*Vertices 400000000", "line 1: 400,000,000 nodes are too many"),
        (matrix("coordinate real general", "2 2 9999999999999\n1 2 1"), "line 2: 9,9.* but 1 do"),
        (matrix("coordinate real general", "2 2 1\n\n0 1 1"), "line 4: rows go from 1 to 2"),
        (matrix("coordinate pattern general", "2 2 1\n1 2 5"), "line 3: by the banner"),
        (matrix("coordinate pattern general", "1 400000000 0"), "nodes are too many"),
        (matrix("array real symmetric", "2 3"), "should be square"),
        (matrix("array real", "2 2"), "line 1: expected a banner"),
        (gt()[:-1], "cut short"),
        (gt() + b"\0", "goes on"),
        (gt(count=2**60), "cut short"),
        (gt(neighbour=3), "node 3, but there are only 3"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_broken_files(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_files_as_people_save_them(name, encoding, tmp_path):
    path = tmp_path / "network.csv"
    path.write_bytes(f"\n{TEXTS[name]}".replace("\n", "\r\n").encode(encoding))
    network, clean = contagio.read_network(path), read(TEXTS[name])
    assert (links(network), attributes(network)) == (links(clean), attributes(clean))


@pytest.mark.parametrize(
    "text",
    ["graph node\na b", "digraph {\ngraph [a=b]\n}", "# *Vertices 3\n1 2", "<a> <graphml>", "% 1"],
)
def test_other_files_are_not_claimed(text):
    assert not any(FORMATS[name].recognises(text.encode()) for name in MARKED)


@st.composite
def graphs(draw):
    graph = nx.DiGraph() if draw(st.booleans()) else nx.Graph()
    names = st.text("ab7 é<&'[#", min_size=1, max_size=4).map(str.strip).filter(bool)
    nodes = draw(st.lists(names, min_size=1, max_size=6, unique=True))
    for node in nodes:
        graph.add_node(node, who=node)
    ends = st.sampled_from(nodes)
    graph.add_weighted_edges_from(draw(st.lists(st.tuples(ends, ends, st.floats(0, 1e20)))))
    return graph


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
@settings(max_examples=40, deadline=None, derandomize=True)
@given(graph=graphs())
def test_files_that_networkx_writes(write, graph):
    file = io.BytesIO()
    write(graph, file)
    network = read(file.getvalue(), directed=graph.is_directed())
    name = "label" if write is nx.write_pajek else "who"
    names = dict(zip(network.labels, map(str, network.attributes[name]), strict=True))
    found = nx.relabel_nodes(network.to_networkx(), names)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert set(found) == set(graph)
    assert found.adj == graph.adj


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.integers(1, 5), st.booleans(), st.booleans(), st.integers(0, 999))
def test_files_that_scipy_writes(height, width, dense, symmetric, seed):
    values = np.random.default_rng(seed).choice([0, 0, 2, 3.5], (height, width))
    if symmetric := symmetric and height == width:
        values += values.T
    file = io.BytesIO()
    symmetry = "symmetric" if symmetric else "general"
    scipy.io.mmwrite(file, values if dense else sparse.coo_array(values), symmetry=symmetry)
    if height != width:
        values = np.block([[np.zeros((height,) * 2), values], [values.T, np.zeros((width,) * 2)]])
    network = read(file.getvalue(), directed=True)
    assert network.node_count == len(values)
    assert links(network) == {
        f"{i + 1}-{j + 1}": values[i, j] for i, j in np.argwhere(values) if i != j
    }


@pytest.mark.filterwarnings("error", "ignore::contagio.ContagioWarning")
@pytest.mark.parametrize(
    ("name", "data"),
    [*TEXTS.items(), ("pajek", TIMED_PAJEK), ("gt", gt())],
    ids=lambda value: str(value)[:13],
)
def test_a_damaged_file_gives_a_network_or_an_input_error(name, data):
    rng, outcomes = random.Random(1), set()
    data = data.encode() if isinstance(data, str) else data
    for _ in range(300 * EFFORT):
        try:
            options = ReadOptions(directed=rng.random() < 0.5)
            outcomes.add(type(FORMATS[name].read(mutated(data, rng), options)))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {contagio.Network, InputError}


def test_real_files(real_data):
    marks, seen = (".gexf", ".gml", ".graphml", ".net", ".mtx", ".gt"), 0
    for row in csv.DictReader((real_data / "SOURCES.tsv").read_text().splitlines(), delimiter="\t"):
        path = real_data / row["file"]
        if not set(marks) & set(path.suffixes):
            continue
        data = path.read_bytes()
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                data = archive.read(next(n for n in archive.namelist() if n.endswith(marks)))
        network = read(gzip.decompress(data) if path.suffix == ".gz" else data)
        assert (network.node_count, network.edge_count) == (int(row["nodes"]), int(row["links"]))
        seen += 1
    assert seen >= 7
