"""Files of the shapes that this field has, each with its right graph."""

import gzip
import zipfile

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import kappatrace as kt

pytestmark = pytest.mark.filterwarnings("ignore:.* a guess")

PATH = {"1-2", "2-3"}
PEOPLE = {"Ada-Ben", "Ben-Cem"}
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'


def contents(graph):
    """Edges as "a-b", and nodes without edges by their names."""
    found = {node for node, degree in zip(graph.nodes, graph.degrees, strict=True) if not degree}
    for number, node in enumerate(graph.nodes):
        others = graph.neighbours[graph.offsets[number] : graph.offsets[number + 1]]
        found |= {"-".join(sorted((node, graph.nodes[other]))) for other in others}
    return found


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "network.csv"  # the suffix misleads
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return kt.read_edge_list(path, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            page = book.create_sheet(name)
            for row in rows:
                page.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        # the columns
        ("60\t1\t2\tMED\tPAT\n80\t2\t3\tPAT\tMED\n", PATH),
        ("t,a,b\n20,1,2\n40,2,3\n", PATH),
        ("1 2 500\n2 3 70\n3 1 70\n", PATH | {"1-3"}),
        ("case_sex,contact_sex,case_id,contact_id\nF,M,1,2\nM,M,2,3\n", PATH),
        ("from,to,person,contact\n08:00,09:00,Ada,Ben\n09:00,11:00,Ben,Cem\n", PEOPLE),
        ("from,to,person,contact\n8,9,Ada,Ben\n9,11,Ben,Cem\n", PEOPLE),
        ("place,Infector.ID,Infectee.ID\nhome,Ada,Ben\nbar,Ben,Cem\n", PEOPLE),
        ("id,age,infected_by\n1,2,NA\n2,3,1\n3,40,2\n", PATH),
        ("bird1,bird2,site,year\n1,2,3,2019\n2,3,1,2019\n", PATH),
        ("source,target,source_name,target_name\n1,2,Ada,Ben\n2,3,Ben,Cem\n", PATH),
        ("Ada,Ben,30,41\nBen,Cem,41,25\n", PEOPLE),
        ("start,end,weight\nAda,Ben,1\nBen,Cem,2\n", PEOPLE),
        ("start,end,who,whom\n8,9,Ada,Ben\n9,11,Ben,Cem\n", PEOPLE),
        ("1 2 1.0\n2 3 2.0\n", PATH),
        ("from,to,n\n1.1,1.2,7\n1.2,2.1,3\n", {"1.1-1.2", "1.2-2.1"}),
        ("source,target,contact\n1,2,home\n2,3,work\n", PATH),
        ("id,from,to,contact\n7,1,2,home\n8,2,3,work\n", PATH),
        ("Index ID,Secondary ID,City,Province\n1,2,Ash,Ash\n3,4,Elm,Ash\n", {"1-2", "3-4"}),
        ("from,to,\n1,2,met\n2,3,met\n", PATH),
        ("1 2 {'weight': 1}\n2 3 {}\n1 4 {'weight': 0.0}\n", PATH | {"4"}),
        # line lists
        ('case_id,infector\n1,\n3,\n2,"1,3"\n', PATH),
        ("case,infected_by,city\nA1,,Ash\nA2,A1; A3,Elm\n", {"A1-A2", "A2-A3"}),
        ("case,infector\nAda,NA\nCem,NA\nBen,Ada and Cem\n", PEOPLE),
        ("from,to\nNA,c1\nNA,c3\nc1,c2\n", {"c1-c2", "c3"}),
        ("id,source\n1,abroad\n2,1\n3,2\n4,met at a wedding\n5,abroad\n", PATH | {"4", "5"}),
        ('case,infector\n1.0,\n3.0,\n2.0,"1, 3"\n', PATH),
        ("from,to\nC,C++\n1,1/2\n", {"C-C++", "1-1/2"}),
        ("parent,child\nroot,c1\nc1,c2\n", {"c1-root", "c1-c2"}),
        ('from,to\n"Lee, Ann","Ray, Bob"\n', {"Lee, Ann-Ray, Bob"}),
        # the header
        ("# A network\n# time, source, target\n3,1,2\n1,2,3\n", PATH),
        ("# FromNodeId\tToNodeId\n1\t2\n2\t3\n", PATH),
        ("0,1\nAda,Ben\nBen,Cem\n", PEOPLE),
        ("0,1\n1,2\n", {"0-1", "1-2"}),
        (",0,1\n0,1,2\n1,2,3\n", PATH),
        ('"","V1","V2"\n"1",1,2\n"2",2,3\n', PATH),
        ('"from" "to"\n"4" 1 2\n"9" 2 3\n', PATH),
        ("from\tto\n1\tAda\tBen\n2\tBen\tCem\n", PEOPLE),
        ("V1,V2\nAda,Ben\nBen,Cem\n", PEOPLE),
        ("case1,case2\ncase3,case4\n", {"case1-case2", "case3-case4"}),
        # the cells
        ('from,to,note\n1,2,"a\n# b, ""c""\n\n4,5"\n2,3,\n', PATH),
        ("from,to,note\n1,2,5'10\"\n# it's \"odd\n2,3,x\n", PATH),
        ('"from","to"\nNA,"Ada"\nNA,"Dee"\n"Ada","NA"\n', {"Ada-NA", "Dee"}),
        ("from,to\nNA,1\nNA,4\n1,2\n", {"1-2", "4"}),
        ("infector,infectee\n,Ada\n,Dee\nAda,Ben\n", {"Ada-Ben", "Dee"}),
        ("infectee,infector\nAda,\nDee,\nEve,\nBen,Ada\n", {"Ada-Ben", "Dee", "Eve"}),
        ("infector,infectee\n,1\n1.0,2\n2.0,3\n", PATH),
        ("from,to\n1e+05,2\n3,100000\n", {"100000-2", "100000-3"}),
        ("from,to\n1.1,1.10\n1.10,1.0\n", {"1.1-1.10", "1.0-1.10"}),
        ("from,to\nAda,Zo\u00eb\nZoe\u0308,Ben\n", {"Ada-Zoë", "Ben-Zoë"}),
        ("source,target,weight\n1,2,0.5\n1,3,0.0\n2,3,2\n1,4,0E+00\n", PATH | {"4"}),
        # other formats
        ("% bip unweighted\n% 2 2 2\n1 1\n2 1\n", {"left 1-right 1", "left 2-right 1", "right 2"}),
        ("% sym positive\n% 2 4 4\n1 2 3\n2 3 1\n", PATH | {"4"}),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2\n", PATH | {"4"}),
        (
            "%%MatrixMarket matrix coordinate real general\n1 2 2\n1 1 2.5\n1 2 0\n",
            {"left 1-right 1", "right 2"},
        ),
        ('*Vertices 3\n1 "Ada" 0.1 0.2\n2 Ben\n3 "C C"\n*Arcs\n1 2 1.5\n', {"Ada-Ben", "C C"}),
        ('% c\n*Vertices 4\n1 "x"\n2 "x"\n*Arcs\n1 2\n*Edges\n2 3\n', PATH | {"4"}),
        ("*Network n\n*Vertices 3\n*Edgeslist\n2 1 3\n", PATH),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 2\n0 0 0\n", PATH),
        (
            'Creator "x"\ngraph\n[ node [ id 1 ] node [ id 2 label "é" ] node [ id 3 ]\n'
            "edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]",
            {"1-2", "3"},
        ),
        ("%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2\n", PATH | {"4"}),
        ("% sym dynamic\n1 3 -1 9\n1 2 +1 1\n3 1 +1 2\n2 3 +1 3\n", PATH),
        ("% sym posweighted\n% 3 4 4\n1 2 1\n2 3 5\n1 4 0\n", PATH | {"4"}),
        ('Ward B\n\n*Vertices 3\n*Arcs :1 "likes"\n1: 1 2\n2: 2 3 1\n3: 1 3 0\n', PATH),
        (
            "graph [ node [ id 1 x NaN ] node [ id 2 x -Inf ] node [ id 3 ]\n"
            "edge [ source 1 target 2 value 1 ] edge [ source 2 target 3 value 0.0 ] ]",
            {"1-2", "3"},
        ),
        (
            GRAPHML.format(
                '<key id="b" for="node" attr.name="ill" attr.type="boolean"/>'
                '<key id="w" for="edge" attr.name="Weight"><default>0</default></key><graph>'
                '<node id="1"><data key="b"> true </data></node><node id="2"/><node id="3"/>'
                '<edge source="1" target="2" directed="true"><data key="w">2</data></edge>'
                '<edge source="2" target="3" directed="false"/></graph>'
            ),
            {"1-2", "3"},
        ),
        (
            '<gexf xmlns="urn:any"><graph timeformat="dateTime"><attributes class="edge">'
            '<attribute id="0" title="weight"/></attributes><nodes><node id="1"><spells><spell/>'
            '</spells></node><node id="2"/><node id="3"/><node id="4"/></nodes><edges>'
            '<edge source="1" target="2" type="mutual"/><edge source="1" target="4" weight="0"/>'
            '<edge source="2" target="3"><attvalues><attvalue for="0" value="1"/>'
            '<attvalue for="0" value="0"/></attvalues></edge><edge source="1" target="3">'
            '<attvalues><attvalue for="0" value="0"/></attvalues></edge></edges></graph></gexf>',
            PATH | {"4"},
        ),
        ("0,1,0\n1,0,0\n0,0,0\n", {"0-1", "2"}),
        (",Ada,Ben,Cem\nAda,,2,\nBen,2,,5\nCem,,5,\n", PEOPLE),
        (",Cem,Ada,Ben\nAda,0,0,1\nBen,1,1,0\nCem,0,0,1\n", PEOPLE),
        ("Ada Ben Cem\nAda 0 1 0\nBen 1 0 1\nCem 0 1 0\n", PEOPLE),
        ("Ada,Ben,Cem\n0,1,0\n1,0,1\n0,1,0\n", PEOPLE),
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', PATH),
    ],
)
def test_the_right_graph(read, content, expected):
    assert contents(read(content)) == expected


def test_no_row_vanishes_uncounted(read):
    rows = "Ward 3\n\nfrom,to,weight\n# a\n1,2,1\n2,1,1\n3,3,1\n1,3,0\n,4,1\n,,1\nfrom,to,weight\n"
    assert repr(read(rows)) == (
        "<Graph of 4 nodes and 1 edges, after dropping 1 repeat and 1 self-loop; read as "
        "comma-separated text, columns 'from' and 'to'; skipped 1 title row, 1 comment line, "
        "1 repeated header, 1 row without nodes, 1 pair of weight 0; 1 row with one node and "
        "no edge>"
    )
    assert "'Ada' and 'ada' are taken for two" in repr(read("from,to\nAda,Ben\nada,Ben\n"))
    assert "taken for two" in repr(read(f"from,to\n{'x' * 50}A,Ben\n{'x' * 50}a,Ben\n"))
    assert "'NA' is taken for a name" in repr(read("from,to\nNA,Ada\nAda,Ben\n"))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("*Vertices 2\n*Edges\n1 3\n", {}, "line 3: .* '3' is no node from 1 to 2"),
        ("*Vertices 2\n", {"columns": (0, 1)}, "is Pajek, to which columns does not apply"),
        ("*Vertices 99999999999\n", {}, "a graph may have"),
        ('*Vertices 5\n1 "a"\n2 "b"\n', {}, "is cut short"),
        ("*Vertices 3\n*Edges 2\n1 2\n", {}, "is cut short"),
        ("*Vertices 3\n*Matrix\n0 1 0\n*Edges\n", {}, "lacks 2 line"),
        ("% sym unweighted\n% 12 8 8\n1 2\n", {}, "declares 12 edges and holds 1"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", {}, "undeclared: '2'"),
        ("% sym dynamic\n1 2 +1 1\n1 2 -1 late\n", {}, "a time .* is no number"),
        ("graph [ node [ id 1 ]", {}, "is cut short"),
        ("0,1,1\n1,0,0\n1,0,0\n", {"columns": (0, 1)}, "is an adjacency matrix"),
        ("id,infector\nc1,\nc2,wife of c1\n", {}, "holds the case 'c1' among other words"),
        ("case_id,from_town,into\n1,Ash,Elm\n2,Elm,Oak\n", {}, "it is unclear"),
        ("1,2\n", {"sheet": "a"}, "sheet does not apply"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", {}, "not valid Matrix"),
        (GRAPHML.format("<graph/><graph/>"), {}, "holds 2 graphs"),
        (GRAPHML.format("<graph>")[:-3], {}, "damaged or cut short"),
        (
            '<!DOCTYPE g [<!ENTITY x SYSTEM "other.txt">]>' + GRAPHML.format("<graph>&x;</graph>"),
            {},
            "declares XML entities",
        ),
    ],
)
def test_a_faulty_file_is_refused(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_a_workbook_serves_both_readers(workbook):
    edges = [["Ward 3"], [], ["from", "to", "minutes"], [1.0, 2, 0.5], [2, "3", None], [None, 4]]
    degrees = [["degree", "share"], [1, 0.125], [9, 0.875]]
    assert contents(kt.read_edge_list(workbook(edges=edges))) == PATH | {"4"}
    path = workbook(edges=edges, degrees=degrees)
    with pytest.raises(ValueError, match=r"several sheets.* --sheet 'edges'"):
        kt.read_edge_list(path)
    assert "sheet 'edges'" in repr(kt.read_edge_list(path, sheet="edges"))
    assert kt.read_degree_table(path, sheet="degrees").mean == 8


def test_merged_cells_are_filled(tmp_path):
    pairs = pd.DataFrame({"source": [2, 2], "target": [1, 3], "minutes": [5, 9]})
    pairs.groupby(["source", "target"]).sum().to_excel(tmp_path / "grouped.xlsx")
    assert contents(kt.read_edge_list(tmp_path / "grouped.xlsx")) == PATH


def test_a_formula_without_its_value_is_refused_where_it_matters(workbook):
    for row in ([2, "=A3+1", 1], [2, 3, "=1-1"]):
        with pytest.raises(ValueError, match="formula without a stored value"):
            kt.read_edge_list(workbook(edges=[["from", "to", "weight"], [1, 2, 1], row]))
    with pytest.raises(ValueError, match="formula without a stored value"):
        kt.read_degree_table(workbook(degrees=[["degree", "count"], [1, 2], [2, "=B2"]]))
    beside = workbook(edges=[["from", "to", None], [1, 2, "=A2"], [2, 3, "=A3"]])
    assert contents(kt.read_edge_list(beside)) == PATH


def test_a_workbook_loads_no_entity(workbook):
    path = workbook(edges=[[1, 2]])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/more.xml", '<!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]><a>&x;</a>')
    with pytest.raises(ValueError, match="declares XML entities"):
        kt.read_edge_list(path)


def test_documents_are_measured_unpacked(workbook, read, monkeypatch):
    for module in ("_sheet", "_edge_list"):
        monkeypatch.setattr(f"kappatrace.readers.{module}.MAX_DOCUMENT_BYTES", 50_000)
    path = workbook(edges=[[1, 2]] * 2000)
    for content in path.read_bytes(), gzip.compress(GRAPHML.format(" " * 50_000).encode()):
        assert len(content) < 50_000
        with pytest.raises(ValueError, match="limit of 50,000 bytes"):
            read(content)


def test_from_networkx_keeps_nodes_without_edges():
    theirs = nx.MultiDiGraph([("1", "2"), ("2", "1"), ("2", "3")])
    theirs.add_node("4")
    assert contents(kt.Graph.from_networkx(theirs)) == PATH | {"4"}
