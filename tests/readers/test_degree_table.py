import pytest

import kappatrace as kt

COUNTS = "degree,count\n0,1\n2,2\n12,5\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "degrees.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return kt.read_degree_table(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        COUNTS,
        *[COUNTS.replace(",", mark) for mark in (";", "\t", " ")],
        *[COUNTS.replace("\n", end) for end in ("\r\n", ",,\n", "\n,\n")],
        *[COUNTS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le")],
        "0,1\n2,2\n12,5\n",
        "2020 survey of degrees\n\n" + COUNTS,
        "Grad;Häufigkeit\n0;1\n2;2\n12;5\n".encode("cp1252"),
        "count,degree\n1,0\n2,2\n5,12\n",
        "k;probability\n0;0,125\n2;0,25\n12;0,625\n",
        "0 0,125\n2 0,25\n12 0,625\n",
        'degree,share\n0,"12,5%"\n2,25%\n12,"62,5%"\n',
        "degree;count\n0;1 000\n2;2 000\n12;5 000\n",
        "0\n2\n2\n" + "12\n" * 5,
        "Number of contacts\n0\n2.0\n2\n" + "12\n" * 5,
        "degree;\n0;\n2;\n2;\n" + "12;\n" * 5,
        "node,degree\n" + "".join(f"{n},{k}\n" for n, k in enumerate([0, 2, 2] + [12] * 5)),
    ],
)
def test_files_as_people_save_them_give_the_same_law(read, content):
    assert read(content) == kt.Empirical({0: 1, 2: 2, 12: 5})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("degree,count\n", "holds no degrees"),
        ("degree,count\n,5\n1,3\n", "line 2: a degree must be"),
        ("degree,count\n1,\n2,\n", "line 2: the row should have 2"),
        ("degree,count\n1.5,3\n", "line 2: a degree must be a whole number"),
        ("degree,count\n1,-3\n", "line 2: a weight must be"),
        ("degree,count\n1,3\n10+,4\n", "line 3: a degree must be .* got '10\\+'"),
        ("degree\nNA\n3\n", "line 2: a degree must be"),
        ("NA\n3\n4\n", "line 1: a degree must be"),
        ("1,3\n1,4\n", "line 2: degree 1 comes twice"),
        (
            "degree;count\n1;1.200\n2;340\n",
            "line 2: '1.200' could have a decimal mark or a thousands",
        ),
        ("degree,probability\n1,0,25\n2,0,75\n", "line 2: the row should have 2"),
        ("1,0,25\n2,0,75\n", "line 1: it is unclear"),
        ("degree,probability\n1,0.25\n2,0.25\n", "add up to 0.5"),
        ("1,0\n2,0\n", "every weight is zero"),
    ],
)
def test_a_faulty_or_ambiguous_file_is_refused_with_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
