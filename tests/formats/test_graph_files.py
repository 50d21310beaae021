"""Each graph format, read back by someone else's parser and by our own."""

import io
import json
import shutil
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pydot
import pytest

from nogam import InputError
from nogam.formats import read_graph, write_graph
from nogam.formats.graph_writing import WRITERS, dowhy_lines
from tests.formats.samples import NAMES
from tests.tables.reading.test_bad_files import damaged

GUARDED = [f"'{name}" if name[0] in "=@" else name for name in NAMES]


def test_pandas_reads_the_edge_list_and_no_cell_is_a_formula(graph):
    edges = pd.read_csv(io.StringIO(write_graph(graph, "csv")))
    assert list(edges) == ["source", "target", "strength", "frequency", "undecided"]
    assert (edges["source"].tolist(), edges["target"].tolist()) == (GUARDED[:-2], GUARDED[1:-1])
    assert edges.iloc[0, 2:].tolist() == [0.25, 0.5, True]


def test_in_the_adjacency_matrix_the_row_is_the_cause(graph):
    matrix = pd.read_csv(io.StringIO(write_graph(graph, "adjacency")), index_col=0)
    assert list(matrix) == list(matrix.index) == GUARDED
    assert np.argwhere(matrix.to_numpy()).tolist() == [[at, at + 1] for at in range(9)]


@pytest.mark.parametrize(("key", "parse"), [("gml", nx.parse_gml), ("graphml", nx.parse_graphml)])
def test_networkx_reads_names_and_marks(graph, key, parse):
    read = parse(write_graph(graph, key))
    assert read.is_directed() and list(read) == NAMES
    assert list(read.edges(data=True)) == list(graph.edges(data=True))


@pytest.mark.slow
def test_graphviz_draws_the_names_as_they_are(graph):
    if not shutil.which("dot"):
        pytest.skip("Graphviz's dot is not installed")
    graph.add_edge("node", "ends in \\")
    done = subprocess.run(
        ["dot", "-Tjson"], input=write_graph(graph, "dot").encode(), capture_output=True, check=True
    )
    drawn = json.loads(done.stdout)
    shown = [node["_ldraw_"][-1]["text"] for node in drawn["objects"]]
    assert shown == list(graph)
    assert [(shown[e["tail"]], shown[e["head"]]) for e in drawn["edges"]] == list(graph.edges)
    assert [edge.get("style") == "dashed" for edge in drawn["edges"]] == [True] + [False] * 9


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pydot's own use of pyparsing
def test_dagitty_text_is_dot_under_another_keyword(graph):
    graph = nx.relabel_nodes(graph, {"node": "not reserved"})
    text = write_graph(graph, "dagitty")
    assert text.startswith("dag {\n")
    (read,) = pydot.graph_from_dot_data("digraph" + text.removeprefix("dag"))
    ends = [(edge.get_source(), edge.get_destination()) for edge in read.get_edges()]
    assert [tuple(n[1:-1].replace('\\"', '"') for n in e) for e in ends] == list(graph.edges)
    assert read.get_edges()[0].get("undecided") == '"true"'


def test_tetrad_text_has_no_spaces_in_names_and_merges_none():
    graph = nx.DiGraph([("a b", "a_b"), ("a_b", "é;x")])
    assert write_graph(graph, "tetrad") == (
        "Graph Nodes:\na_b_;a_b;é_x\n\nGraph Edges:\n1. a_b_ --> a_b\n2. a_b --> é_x\n"
    )


@pytest.fixture
def marked():
    graph = nx.DiGraph()
    graph.add_edge("a", "b", undecided=False, confidence=0.9375, hidden_cause=False, sign=1)
    graph.add_edge("b", "c", undecided=True, confidence=0.25, hidden_cause=True, sign=-1)
    return graph


@pytest.mark.parametrize(
    ("key", "lines"),
    [
        ("csv", ["source,target,undecided,confidence,hidden_cause", "b,c,True,0.25,True"]),
        ("gml", ["confidence 0.9375", "hidden_cause 1"]),
        ("graphml", ['"confidence">0.9375<', '"hidden_cause">True<']),
        ("dot", ['confidence="0.25",hidden_cause="true",style="dotted",dir="both"']),
        ("dagitty", ['confidence="0.9375",hidden_cause="false"', '\n"b" <-> "c"\n']),
        ("tetrad", ["1. a --> b [a --> b]:0.9375;[edge]:0.9375\n", "3. b <-> c\n"]),
    ],
)
def test_confidence_and_hidden_causes_are_written_and_the_arrows_come_back(marked, key, lines):
    text = write_graph(marked, key)
    assert all(line in text for line in lines)
    assert list(read_graph(text.encode()).edges) == [("a", "b"), ("b", "c")]


def test_dagitty_gets_the_question_and_none_of_its_reserved_names():
    graph = nx.path_graph(["node", "graph", "constructor", "__proto__", "edge"], nx.DiGraph)
    graph.nodes["graph"]["role"] = "adjusted"
    lines = write_graph(graph, "dagitty", exposure="node", outcome="edge").splitlines()
    assert lines[1:6] == [
        '"node_" [exposure]',
        '"graph_" [adjusted]',
        '"constructor_"',
        '"__proto___"',
        '"edge" [outcome]',
    ]
    with pytest.raises(InputError, match=r"no node 'nod'\. Did you mean 'node'"):
        write_graph(graph, "dagitty", exposure="nod")


def test_dowhy_gets_the_question_and_a_hidden_cause_as_a_node(marked, monkeypatch):
    asked = {}

    def model(table, **question):
        asked.update(question)
        return SimpleNamespace(identify_effect=str)

    monkeypatch.setitem(sys.modules, "dowhy", SimpleNamespace(CausalModel=model))
    odd = "it's \\ a\nname"
    exec(dowhy_lines(nx.relabel_nodes(marked, {"a": odd}), odd, "c"), {"table": None})
    assert (asked["treatment"], asked["outcome"]) == ([odd], ["c"])
    hidden = "hidden cause of b and c"
    assert set(asked["graph"].edges) == {(odd, "b"), ("b", "c"), (hidden, "b"), (hidden, "c")}


@pytest.mark.parametrize("key", WRITERS)
def test_lags_and_names_that_mean_something_in_a_format_come_back(key):
    names = ["wind speed (t-2)", "wind speed", "(Intercept)", "[S]", "graph", 'a\\"b', "x.dot"]
    graph = nx.path_graph(names, nx.DiGraph)
    text = write_graph(graph, key)
    assert list(read_graph(text.encode(), names).edges) == list(graph.edges)
    assert key != "tetrad" or "\nwind_speed:2;wind_speed;_Intercept_;_S_;" in text
    assert key != "gml" or ".dot" not in text


@pytest.mark.parametrize(
    "text",
    [
        "Graph Nodes:\na;(L1);b;c\n\nGraph Edges:\n1. a --> L1\n2. L1 --> b\n3. L1 --> c\n",
        "dag { a L1 [latent] a -> L1 -> {b c} }",
    ],
)
def test_a_latent_node_leaves_its_paths_and_a_note(text):
    assert list(read_graph(text.encode())) == ["a", "L1", "b", "c"]
    graph = read_graph(text.encode(), list("abc"))
    assert set(graph.edges) == {("a", "b"), ("a", "c")} and "'L1'" in graph.graph["notes"][0]
    assert read_graph(text.encode(), [*"abc", "L1"]).has_edge("L1", "b")


@pytest.mark.parametrize("attribute", ["name", "label"])
def test_graphml_nodes_take_their_names_unless_two_share_one(attribute):
    graph = nx.path_graph(["n0", "n1", "n2"], nx.DiGraph)
    nx.set_node_attributes(graph, {"n0": "rain", "n1": "same", "n2": "same"}, attribute)
    assert list(read_graph("".join(nx.generate_graphml(graph)).encode())) == ["rain", "n1", "n2"]


def test_a_graph_that_tetrad_wrote(shared_data):
    content = (shared_data / "sachs" / "tetrad-graph.txt").read_bytes()
    graph = read_graph(content)
    assert (len(graph), len(graph.edges)) == (11, 20) and graph.has_edge("raf", "mek")
    assert write_graph(graph, "tetrad").splitlines()[:4] == content.decode().splitlines()[:4]


@pytest.mark.parametrize("key", WRITERS)
def test_every_format_comes_back(graph, key):
    for each in (graph, nx.empty_graph(["a", "b"], nx.DiGraph), nx.DiGraph([("1", "0")])):
        for encoding in ("utf-8", "utf-16"):
            read = read_graph(write_graph(each, key).encode(encoding), list(each))
            assert set(read.edges) == set(each.edges)
            assert key == "csv" or list(read) == list(each)


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nb,c\n",
        "Weight;To;From\n1;B;A\n2;C;B\n",
        "first\tsecond\na\tb\nb\tc\n",
        "a b\nb c\n",
        "a -> b\nc <- b\n",
        "a,b,c\n0,0.7,0\n0,0,-2\n0,0,0\n",
        "0,1,0\n0,0,1\n0,0,0\n",
        ",c,b,a\na,0,1,0\nb,1,0,0\nc,0,0,0\n",
        '// a note\nstrict digraph "G" { rankdir=LR; node [x="]"]\n'
        "subgraph s { a } a:n -> {b} -> c }",
        'dag {\nbb="0,0,1,1"\na [exposure,pos="1,2"]\na -> b\nc <- b [pos="0,1"]\n}',
        "Graph Nodes:\na,b,c\nGraph Edges:\n1. a --> b dd nl\n2. c <-- b\n\nGraph Attributes:\n1",
        "Graph Nodes:\na;b;c\nGraph Edges:\n1. a --> b [a --> b]:0.9;[no edge]:0.1\n2. b --> c",
        "digraph { b -> a [dir=back]; c -> b [dir=both, arrowhead=none] }",
        "digraph { { edge [dir=back]; b -> a } b -> c [arrowtail=none]; c -> a [style=invis] }",
        "graph { edge [dir=forward]; a -- b -- c }",
        'digraph { 0 [label="a"]; 0 -> 1 -> 2; 1 [label=<<i>b</i>>]; 2 [label="" + "c\\l"] }',
        'digraph { node [label="\\N"]; a [label="Dose (mg)"]; b [label="\\N"]; a -> b -> c }',
        'graph [ directed 1 node [ id 0 name "a" ] node [ id 1 name "b" ] node [ id 2 name "c" ]'
        " edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]",
    ],
)
def test_graphs_as_others_write_them(text):
    assert set(read_graph(text.encode(), list("abc")).edges) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,target\nrain,mdu\n", "'mdu'.*Did you mean 'mud'"),
        ("source,target\nrain,mud\nmud,rain\n", "cycle: 'rain' -> 'mud' -> 'rain'"),
        ("source,target\nrain,\n", "Line 2"),
        ("dag { rain <-> mud }", "no single direction"),
        ("Graph Nodes:\nrain;mud\nGraph Edges:\n1. rain --- mud", "no single direction"),
        ("digraph { rain -> mud [arrowtail=none, arrowhead=none] }", "'rain' --- 'mud' has no"),
        ("digraph { rain -> mud [dir=both] }", "'rain' <-> 'mud' has no"),
        ("digraph { edge [dir=none]; 1 [label=rain]; 1 -> mud }", "'rain' --- 'mud' has no"),
        ("digraph { rain -> mud [dir=both, arrowtail=odot] }", "'rain' o-> 'mud' has no"),
        ('graph [ node [ id 0 label "rain" ] ]', "undirected"),
        ("digraph { rain -> mud", "cut off"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        ("x,y,z\n1.5,2,3\n", "no graph"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(text.encode(), ["rain", "mud"])


@pytest.mark.parametrize("key", WRITERS)
def test_a_damaged_file_gives_a_graph_or_a_refusal(graph, key):
    rng = np.random.default_rng(0)
    for _ in range(60):
        with suppress(InputError):
            assert nx.is_directed_acyclic_graph(
                read_graph(damaged(write_graph(graph, key).encode(), rng))
            )
