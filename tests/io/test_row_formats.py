"""Matrices, lists, groups, METIS and KONECT: each is told from the others, or the user is asked."""

import contextlib
import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import contagio
from contagio import InputError
from contagio.io.readers import FORMATS


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(content, **options):
        path = tmp_path_factory.getbasetemp() / "rows.txt"
        path.write_text(content, "utf-8")
        return contagio.read_network(path, **options)

    return read


def spelt(network):
    """Links as a-b or a-b=weight, then the nodes without any."""
    graph = network.to_networkx()
    links = [
        "-".join(ends if network.directed else sorted(ends)) + (f"={weight:g}" if weight else "")
        for *ends, weight in graph.edges(data="weight")
    ]
    return " ".join([*sorted(links), *nx.isolates(graph)])


@pytest.mark.parametrize(
    ("content", "kind", "expected"),
    [
        ("0,1,1\n1,0,0\n1,0,0\n", "adjacency matrix", "0-1 0-2"),
        ("0 2.5 0\n2.5 0 0\n0 0 0\n", "adjacency matrix", "0-1=2.5 2"),
        ("1 1 0\n1 1 1\n0 1 1\n", "adjacency matrix", "0-1 1-2"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "adjacency matrix", "a-b a-c"),
        ("Who met\n\nid;a;b;c\na;;2,5;\nb;2,5;;\nc;;;\n", "adjacency matrix", "a-b=2.5 c"),
        (",c,a,b\na,3,0,0\nb,0,0,0\nc,0,3,0\n", "adjacency matrix", "a-c=3 b"),
        (",i,j,k\ni,-,x,\nj,x,-,x\nk,,x,-\n", "adjacency matrix", "i-j j-k"),
        (",a,b,c\na\nb,2\nc,3,4\n", "adjacency matrix", "a-b=2 a-c=3 b-c=4"),
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 1\n"c" 0 1 NA\n', "adjacency matrix", "a-b b-c"),
        (",V1,V2,V3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "adjacency matrix", "1-2 2-3"),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "adjacency matrix", "a-b b-c"),
        ("a 0 1 0\nb 1 0 1\nc 0 1 0\n", "adjacency matrix", "a-b b-c"),
        ("0 1 2 3\n1 0 2\n2 0 1\n3 0\n4\n", "adjacency list", "0-1 0-2 0-3 1-2 4"),
        ("a b c\nb c\nc\n", "adjacency list", "a-b a-c b-c"),
        ("i j u\nj u\nu\n", "adjacency list", "i-j i-u j-u"),
        ("1 2 4\n2 1 3\n3 2 4\n4 1 3\n", "adjacency list", "1-2 1-4 2-3 3-4"),
        ("node,neighbours\n1,2,3\n2,3\n3\n", "adjacency list", "1-2 1-3 2-3"),
        ("Ann Lee: Bo, Cy\nBo: Di\n", "adjacency list", "Ann Lee-Bo Ann Lee-Cy Bo-Di"),
        ("1: 2 3\n2: 4\n", "adjacency list", "1-2 1-3 2-4"),
        ("1\t2,3,4\n2\t5\n", "adjacency list", "1-2 1-3 1-4 2-5"),
        ("1 3 2 3 4\n2 1 3\n3 0\n4 1 2\n", "adjacency list", "1-2 1-3 1-4 2-3 2-4"),
        ("a b c\na d\ne\nc d\n", "groups", "a-b a-c a-d b-c c-d e"),
        ("Who sat together\n\n" + "a,b,c\na,d\ne\nc,d\n", "groups", "a-b a-c a-d b-c c-d e"),
        ("n/a,2,3\n2,3\n3\n", "adjacency list", "2-3 2-n/a 3-n/a"),
        ("person,group\na,1\nb,1\nb,2\nc,2\nd,\n", "memberships", "a-b b-c d"),
        ("film,actor\n1,1\n1,2\n2,2\n2,3\n", "memberships", "1-2 2-3"),
        ("% a path\n4 2\n2\n1 4\n\n% the last\n2\n", "METIS", "1-2 2-4 3"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS", "1-2 1-4 2-3 3-4"),
        ("3 2 1\n2 7\n1 7 3 9\n2 9\n", "METIS", "1-2=7 2-3=9"),
        ("2 1 1\n2 0.5\n1 0.5\n", "METIS", "1-2=0.5"),
        ("3 1 010 2\n5 6 2\n5 6 1\n0 0\n", "METIS", "1-2 3"),
        ("3 2 111\n4 5 2 7\n4 5 1 7 3 9\n4 5 2 9\n", "METIS", "1-2=7 2-3=9"),
        ("% sym positive\n% 3 3 3\n1 2 3\n2 3\n1 2\n", "KONECT", "1-2=4 2-3=1"),
        ("% bip unweighted\n1 1\n1 2\n2 1\n", "KONECT", "L1-R1 L1-R2 L2-R1"),
        ("% asym signed\n1 2 -1\n2 3 +1\n", "KONECT", "1-2 2-3"),
        ("a b {'weight': 4, 'note': 'x, y'}\nb c {}\n", "edge list", "a-b=4 b-c=1"),
        ("1,2,{'weight': np.float64(0.5)}\n", "edge list", "1-2=0.5"),
        ("(0, 1)\n(1, 'Ann Lee')\n", "edge list", "0-1 1-Ann Lee"),
        ("1 2 {}\n2 3 {}\n", "edge list", "1-2 2-3"),
        ("a,b,1,home\nb,c,2\nc,a,2,work\n", "edge list", "a-b=1 a-c=2 b-c=2"),
    ],
)
def test_the_format_is_judged(read, content, kind, expected):
    network = read(content)
    assert spelt(network) == expected
    assert network.notes[0].startswith(kind)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a b c\nd e\nf\n", {"format": "groups"}, "a-b a-c b-c d-e f"),
        ("a b c\nd e\nf\n", {"format": "adjacency_list"}, "a-b a-c d-e f"),
        ("a b c\nd e\nf\n", {"format": "named_groups"}, "b-c e"),
        ("home: b, c\nwork: c, d\n", {"format": "groups"}, "b-c c-d"),
        ("1,1\n2,1\n3,2\n", {"format": "memberships"}, "1-2 3"),
        ("x,1,a\nx,2,b\n", {"columns": "group,skip,node"}, "a-b"),
        ("who,flat\na,1\nb,1\n", {"columns": {"node": "who", "group": "flat"}}, "a-b"),
        ("0 1 0\n0 0 1\n1 0 0\n", {"directed": True}, "0-1 1-2 2-0"),
        ("% sym unweighted\n1 2\n", {"directed": True}, "1-2 2-1"),
        ("% asym unweighted\n2 1\n", {"directed": True}, "2-1"),
        ("0 3\n3 0\n", {"format": "adjacency_matrix"}, "0-1=3"),
    ],
)
def test_options_settle_it(read, content, options, expected):
    assert spelt(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a b c\nd e\nf\n", {}, "line 1.*adjacency_list.*groups"),
        ("a b c\nb c d\na d e\n", {}, "same labels.*groups"),
        ("home: b, c\nwork: c, d\n", {}, "named_groups"),
        ("The cat sat.\nThe dog ran to the cat.\nThe end.\nThe\n", {}, "Set format"),
        ("id,household\n1,1\n2,1\n3,2\n", {}, "memberships"),
        ("0 1 1 1 1\n1 0 0 0 0\n1 0 0 0 0\n", {}, "looks like a matrix"),
        ("1 2 3\n1 3 1\n1 4 2\n1 5 4\n", {}, "times or nodes"),
        ("c,b,a,\n1,2,0,a\n3,0,2,b\n0,3,1,c\n", {}, "looks like a matrix"),
        (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\nTotal,3,4,5\n", {}, "Remove totals"),
        (",,#", {}, "no data"),
        ("1,2\n#N/A,3\n", {}, "line 2 starts with #N/A"),
        ("1 2\n", {"format": "edge_list", "columns": "node,group"}, "a source and a target"),
        (",a,b\na,0,1\nb,-1,0\n", {}, "line 3.*'b' and 'a'"),
        (",a,a,b\na,0,1,0\na,1,0,0\nb,0,0,0\n", {}, "label of its own"),
        ("1 2\n2 3\n3 4\n4 5\n", {"format": "adjacency_matrix"}, "square"),
        ("5 6\n2 3 4\n1 3\n1\n", {}, "METIS.*12 neighbours"),
        ("3 1\n2\n3\n\n", {"format": "metis"}, "both its ends"),
        ("2 1\n2\n9\n", {"format": "metis"}, "line 3.*1 to 2"),
        ("2 1 1\n2 5\n1\n", {"format": "metis"}, "line 3.*weight is missing"),
        ("999999999 1\n2\n1\n", {"format": "metis"}, "need a line each"),
        ("3 2\n2\n1 3\n2\n", {"time_unit": 2}, "time_unit.*format metis"),
        ("a b c\n", {"format": "groups", "directed": True}, "no direction"),
        ("Ann Lee Bo {}\nBo Cy {}\n", {}, "line 1 has 3 cells"),
        (" ".join(map(str, range(50_000))), {"format": "groups"}, "the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_doubts_and_faults_are_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    "content",
    [
        "% asym unweighted\n1 2\n",
        "# Directed graph: a.txt\n# FromNodeId\tToNodeId\n1\t2\n",
        "Source,Target,Type\n1,2,Directed\n",
        "0 1 0\n0 0 1\n1 0 0\n",
    ],
)
def test_a_direction_that_is_not_used_is_noted(read, content):
    assert not read(content).directed
    assert "directed: true" in " ".join(read(content).notes)
    assert "directed: true" not in " ".join(read(content, directed=False).notes)


def test_konect_times_and_metis_node_weights_are_kept(read):
    timed = read("% sym positive\n1 2 1 20\n1 2 1 60\n", time_unit=20)
    assert timed.contact_times.tolist() == [1, 3, 1, 3]
    assert read("2 1 10\n5 2\n6 1\n").attributes["weight"].tolist() == [5, 6]


def test_lists_that_would_pass_for_others_are_refused(read):
    graph = nx.karate_club_graph()
    weighted = ([u, *(n for v in graph[u] for n in (v, graph[u][v]["weight"]))] for u in graph)
    for rows, message in [
        (weighted, "a weight may follow"),
        ((graph[node] for node in graph), "the node with its number"),
        (((at, *link) for at, link in enumerate(graph.edges)), "counts the rows"),
    ]:
        with pytest.raises(InputError, match=message):
            read("\n".join(" ".join(map(str, row)) for row in rows))


def test_an_adjacency_list_may_have_rows_nearly_all_alike(read):
    graph = nx.watts_strogatz_graph(100, 4, 0)
    assert read("\n".join(nx.generate_adjlist(graph))).edge_count == 200


def as_metis(graph):
    rows = (" ".join(str(other + 1) for other in graph[node]) for node in graph)
    return "\n".join([f"{len(graph)} {graph.size()}", *rows, ""])


WRITERS = {
    "metis": as_metis,
    "matrix": lambda graph: "\n".join(" ".join(map(str, r)) for r in nx.to_numpy_array(graph)),
    "frame": lambda graph: nx.to_pandas_adjacency(graph, dtype=int).to_csv(),
    "adjacency": lambda graph: "\n".join(nx.generate_adjlist(graph)),
    "both ways": lambda graph: "\n".join(nx.generate_adjlist(graph.to_directed(), ",")),
}


@given(st.integers(6, 30), st.floats(0.2, 0.9), st.integers(0, 999), st.sampled_from(list(WRITERS)))
@settings(max_examples=200)
def test_a_written_network_is_read_back_with_no_hints(read, nodes, density, seed, writer):
    graph = nx.gnp_random_graph(nodes, density, seed)
    graph.add_edges_from([(0, 2), (0, 3), (0, 4), (1, 2)])
    network = read(WRITERS[writer](graph))
    assert np.array_equal(nx.to_numpy_array(network.to_networkx()), nx.to_numpy_array(graph))


@given(st.integers(3, 80), st.integers(8, 200), st.integers(0, 999))
@settings(max_examples=200)
def test_groups_are_read_as_groups_or_asked_about(read, count, people, seed):
    draw = random.Random(seed)
    groups = [
        [f"p{n}" for n in draw.sample(range(people), draw.randint(1, 7))] for _ in range(count)
    ]
    groups += [["p0", "p1", "p2", "p3"], ["p1"], ["p2", "p3"]]
    content = "\n".join(map(" ".join, groups))
    pairs = {"-".join(sorted(p)) for group in groups for p in itertools.combinations(group, 2)}
    expected = spelt(read(content, format="groups"))
    assert {link for link in expected.split() if "-" in link} == pairs
    with contextlib.suppress(InputError):
        assert spelt(read(content)) == expected


@given(
    st.lists(st.sampled_from([*"0112233a,:  \n\n\n%-", "{}", "% sym\n"]), max_size=30),
    st.sampled_from([None, *FORMATS]),
)
@settings(max_examples=1000)
def test_any_rows_are_read_or_refused(read, pieces, name):
    with contextlib.suppress(InputError):
        assert read("".join(pieces), format=name).node_count > 0
