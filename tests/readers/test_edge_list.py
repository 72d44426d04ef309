import gzip

import pytest

import kappatrace as kt

CLEAN = "source,target\nZoë,007\n007,NA\nNA,7\n"
DEGREES = {"Zoë": 1, "007": 2, "NA": 2, "7": 1}


@pytest.fixture
def read(tmp_path):
    def read(content, *columns, **options):
        path = tmp_path / "edges.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        graph = kt.read_edge_list(path, *columns, **options)
        return dict(zip(graph.nodes, graph.degrees.tolist(), strict=True))

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *[CLEAN.replace(",", mark) for mark in (";", "\t", " ", "   ", ", ", "|")],
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n", "\n,\n")],
        *[CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")],
        pytest.param(gzip.compress(CLEAN.encode()), id="gzip"),
        CLEAN.removeprefix("source,target\n"),
        "# a comment\n% another\n" + CLEAN + "#the end",
        "Contacts, spring 2020\n\n" + CLEAN,
        "Contacts in spring\nZoë,007\n007,NA\nNA,7\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN + CLEAN,
        " user_a,user_b\nZoë,007\n007,NA\nNA,7\n7,7\n",
        "time,node_a,node_b,datetime\r\n20,Zoë,007,2013-06-24 08:00\r\n40,007,NA,x\r\n60,NA,7,\r\n",
        "i j w\nZoë 007 2\n007 Zoë 1\n007 NA 4\nNA 7 1\n",
        "Zoë;007;0,5\n007;NA;1,25\nNA;7;2\n",
        "Zoë 007 0,5\n007 NA 1,25\nNA 7 2,5\n",
        "Zoë 007 {}\n007 NA {'weight': 2}\nNA 7 {}\n",
        'from,to,note\n"Zoë","007","two\nlines"\n007,NA,\nNA,7,"a, b"\n',
    ],
)
def test_files_as_people_save_them_give_the_same_graph(read, content):
    assert read(content) == DEGREES


def test_unknown_words_above_numbers_are_a_header(read):
    assert read("wer wen\n1 2\n2 3\n") == read("1 2\n2 3\n") == {"1": 1, "2": 2, "3": 1}


def test_names_with_spaces(read):
    assert read("Ann Lee,Bob Ray\nBob Ray,Cy\n") == {"Ann Lee": 1, "Bob Ray": 2, "Cy": 1}


@pytest.mark.parametrize(
    ("content", "message", "way_out"),
    [
        ("a,b,c\nx,Zoë,007\ny,007,NA\nz,NA,7\n", "line 1: it is unclear", {"columns": ("b", "c")}),
        ("x,Zoë,007\ny,007,NA\nz,NA,7\n", "line 1: it is unclear", {"columns": (1, 2)}),
        (
            CLEAN.replace("source,target", "wer,wen"),
            "line 1: .* header or an edge",
            {"header": True},
        ),
        (CLEAN.encode("cp1252"), "line 2: .* not UTF-8", {"encoding": "cp1252"}),
        (
            "Zoë,007,a;b\n007,NA,c;d\nNA,7,e;f\n",
            "semicolons and commas",
            {"delimiter": "comma", "columns": (0, 1)},
        ),
    ],
)
def test_an_ambiguous_file_asks_and_takes_the_answer(read, content, message, way_out):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **way_out) == DEGREES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no data"),
        ("source,target\n", "holds no edges"),
        ("t,a,b\n20,1,2\n40,2,3\n", r"line 1: it is unclear which two of \['t', 'a', 'b'\]"),
        ("1,2\n3\n4,5\n", "line 2: an edge needs two nodes"),
        ("a b\nb c\nAnn Lee c\n", "line 3: 3 cells where the table has 2"),
        ('1,2\n"3,4\n5,6\n', "line 2: a quotation mark"),
        ("1,2\n#REF!,4\n", "line 2: #REF! is a spreadsheet's error"),
        ("a,#b\n#b,c\nc,a\n", "line 2: could be a comment or an edge"),
        (b"PK\3\4rest", "save it as CSV"),
        pytest.param(gzip.compress(CLEAN.encode())[:-9], "cannot be read", id="cut gzip"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_an_unknown_column_lists_the_known_ones(read):
    with pytest.raises(ValueError, match=r"no single column 'src': .*'source', 'target'"):
        read(CLEAN, ("src", "target"))


def test_a_packed_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr("kappatrace.readers._rows.MAX_DATA_BYTES", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 bytes"):
        read(gzip.compress(b"1,2\n" * 1000))
