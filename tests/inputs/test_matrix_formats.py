"""Matrices and vectors as other programs save them. R's files are as R writes them."""

import gzip
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from openpyxl.worksheet.formula import ArrayFormula, DataTableFormula
from scipy import sparse

from intes.errors import InputError, InputWarning
from intes.inputs.matrix_reader import Source, read_design, read_matrix, read_vector

pytestmark = pytest.mark.filterwarnings("error::intes.errors.InputWarning")

SQUARE = np.array([[1.5, -2], [2, 4000]])
DESIGN = np.array([[1.5, -2], [2, 4000], [0.25, 7]])
VECTOR = np.array([0, 1.5, -2.25])
SYMMETRIC = np.array([[1.5, 2, 3], [2, 4, 5], [3, 5, 6]])
MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% note\n2 2 2\n1 1 5\n2 1 7\n"


@pytest.fixture
def text(project):
    return lambda content, name="q.txt": Source(project.write(name, content))


def dense(matrix):
    return (matrix.toarray() if sparse.issparse(matrix) else matrix).tolist()


SAVERS = {
    "q.npy": np.save,
    "q.npz": np.savez,
    "q.txt.gz": np.savetxt,
    "q.mtx": lambda path, m: scipy.io.mmwrite(path, np.atleast_2d(m)),
    "q.mat": lambda path, m: scipy.io.savemat(path, {"Q": m}, do_compression=True),
    "4.mat": lambda path, m: scipy.io.savemat(path, {"Q": m}, format="4"),
    "text.mat": np.savetxt,
    "q.json": lambda path, m: Path(path).write_text(str(m.tolist())),
    "printed": lambda path, m: Path(path).write_text(str(m)),
    "q.csv": lambda path, m: pd.DataFrame(m).to_csv(path),
    "q.csv.xz": lambda path, m: pd.DataFrame(m).to_csv(path, sep=";", decimal=","),
    "spaces": lambda path, m: pd.DataFrame(m).to_csv(path, sep=" "),
    "no-index": lambda path, m: pd.DataFrame(m).to_csv(path, index=False),
    "named-index": lambda path, m: pd.DataFrame(m).to_csv(path, index_label="id"),
    "years": lambda path, m: pd.DataFrame(m, range(2020, 2020 + len(m))).to_csv(path),
    "q.xlsx": lambda path, m: pd.DataFrame(m).to_excel(path),
    "sparse.npz": lambda path, m: sparse.save_npz(path, sparse.csc_array(np.atleast_2d(m))),
    "sparse.mtx": lambda path, m: scipy.io.mmwrite(path, sparse.coo_array(np.atleast_2d(m))),
    "sparse.mat": lambda path, m: scipy.io.savemat(path, {"Q": sparse.csc_array(np.atleast_2d(m))}),
}


@pytest.mark.parametrize("name", SAVERS)
def test_as_python_saves_it(project, name):
    source = Source(Path(name))
    SAVERS[name](name, SQUARE)
    assert dense(read_matrix(source)) == SQUARE.tolist()
    assert sparse.issparse(read_matrix(source)) == name.startswith("sparse")
    SAVERS[name](name, DESIGN)
    assert dense(read_matrix(source, square=False)) == DESIGN.tolist()
    SAVERS[name](name, VECTOR)
    assert read_vector(source, 3).tolist() == VECTOR.tolist()


@pytest.mark.parametrize(
    "content",
    [
        '"V1" "V2"\n"1" 1.5 -2\n"2" 2 4000\n',
        '"1" 1.5 -2\n"2" 2 4000\n',
        '"2021" "2022"\n"2021" 1.5 -2\n"2022" 2 4000\n',
        "V1 V2\n1 1.5 -2\n2 2 4000\n",
        '"";"V1";"V2"\n"1";1,5;-2\n"2";2;4000\n',
        "[1.5 -2; 2 4e3]",
        "% Q\nQ = [1.5, -2  % first\n     2 ...\n 4000];\n",
    ],
)
@pytest.mark.parametrize("square", [True, False])
def test_as_r_and_matlab_write_a_matrix(text, content, square):
    assert read_matrix(text(content), square).tolist() == SQUARE.tolist()


@pytest.mark.parametrize(
    ("content", "vector"),
    [
        ('"x"\n"1" 1.5\n"2" -2\n', [1.5, -2]),
        ('"","x"\n"1",1\n"2",2\n', [1, 2]),
        ("1 2 3 4 5\n6 7\n", [1, 2, 3, 4, 5, 6, 7]),
        ("0,1.5\n1,-2.0\n", [1.5, -2]),
        ("0,1,2\n5,6,7\n", [5, 6, 7]),
        ("b = [0; 1; 2];", [0, 1, 2]),
        ("0\n1\n2\n", [0, 1, 2]),
    ],
)
def test_vectors(text, content, vector):
    assert read_vector(text(content), len(vector)).tolist() == vector
    assert read_vector(text(content), None).tolist() == vector


def test_doubtful_vectors(text):
    with pytest.raises(InputError, match="an index and a number, or a number with a decimal comma"):
        read_vector(text("1,5\n2,25\n"), 2)
    assert read_vector(text("1,5\n2,25\n"), 2, text("1;2\n3;4", "m")).tolist() == [1.5, 2.25]
    with pytest.raises(InputError, match=":3: expected a finite number, got an empty cell"):
        read_vector(text(pd.Series([1.5, None, 2]).to_csv(index=False)), 3)
    with pytest.warns(InputWarning, match="one number too many"):
        assert read_vector(text("0\n1\n2\n"), 2).tolist() == [1, 2]


def test_a_design_never_takes_pandas_numbering_for_data(text):
    design, observed = text("0,1\n1,5\n4,7\n", "a"), text("0\n3\n8\n", "b")
    with pytest.raises(InputError, match="a:1: this row could be data, or pandas' numbers"):
        read_design(design, observed)
    assert read_design(design, text("3\n8\n", "b"))[0].tolist() == [[1, 5], [4, 7]]
    assert read_design(design, text("2\n3\n8\n", "b"))[0].tolist() == [[0, 1], [1, 5], [4, 7]]
    matrix, vector = read_design(text("0,1\n1.0,5.0\n4.0,7.0", "a"), text("0\n3.0\n8.0", "b"))
    assert (matrix.tolist(), vector.tolist()) == ([[1, 5], [4, 7]], [3, 8])
    with pytest.warns(InputWarning, match="the first column counts the rows"):
        assert read_matrix(text("0,5\n1,7\n2,9\n"), square=False).shape == (3, 2)
    with pytest.warns(InputWarning, match="more names than this one has numbers"):
        read_matrix(text("a,b,c\n4,5,\n6,7,\n"), square=False)
    assert read_matrix(text("age,height,weight\n9,2,3\n"), square=False).shape == (1, 3)


LOWER = pd.DataFrame(np.where(np.tri(3), SYMMETRIC, np.nan))


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n2 4\n3 5 6\n",
        "1.5 2 3\n    4 5\n      6\n",
        "1,5;2;3\n;4;5\n;;6\n",
        "a,1.5\nb,2,4\nc,3,5,6\n",
        '"V1" "V2" "V3"\n"1" 1.5 NA NA\n"2" 2 4 NA\n"3" 3 5 6\n',
        LOWER.to_csv(),
        LOWER.T.to_csv(),
        LOWER.to_csv(index=False),
    ],
)
def test_a_triangle_is_a_symmetric_matrix(text, content):
    assert read_matrix(text(content)).tolist() == SYMMETRIC.tolist()
    with pytest.raises(InputError):
        read_matrix(text(content), square=False)


@pytest.mark.parametrize(
    "content",
    [
        "i,j,value\n1,1,5\n2,2,7\n3,3,9\n",
        "row col data\n0 0 5\n2 2 9\n1 1 7\n",
        '"","i","j","x"\n"1",1,1,5\n"2",2,2,7\n"3",3,3,9\n',
    ],
)
def test_three_entries_are_no_3_by_3_table(text, content):
    assert dense(read_matrix(text(content))) == np.diag([5, 7, 9]).tolist()


def test_a_3_by_3_table_stays_a_matrix(text):
    assert read_matrix(text("i,j,k\n2,1,0\n1,2,1\n0,1,2")).tolist()[0] == [2, 1, 0]
    assert read_matrix(text("1,1,2\n0,1,2\n0,0,5")).tolist()[0] == [1, 1, 2]
    with pytest.warns(InputWarning, match="a 3×3 matrix or three entries"):
        assert read_matrix(text("1,2,5\n2,3,7\n3,1,9")).tolist()[0] == [1, 2, 5]


def test_matrix_market(text):
    assert dense(read_matrix(text(MARKET))) == [[5, 7], [7, 0]]
    scipy.io.mmwrite("q.mtx", sparse.diags_array([5.0, 7.0]))
    Path("q.gz").write_bytes(gzip.compress(Path("q.mtx").read_bytes()))
    assert read_matrix(Source(Path("q.gz"))).toarray().tolist() == [[5, 0], [0, 7]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,1,5\n2,2,7\n1,2,3\n", ":1: this could be a 3×3 matrix or three entries"),
        ("i,j,value\n1,1,5\n2,2,7\n1,2,3\n", ":4: this i,j,value table lists one triangle"),
        ("i,j,value\n1,1,5\n1,1,7\n", ":3: this pair of indices is listed twice"),
        ("i,j,value\n1.5,1,5\n", ":2: expected two whole indices"),
        (",a,b,c\na,,,\nb,1,,\nc,2,3,\n", ":2: this row has a name, but no numbers"),
        (",3,5\n3,1,2\n5,2,7\n", ":1: expected a finite number, got an empty cell"),
        ("a,b,c\n,1,2\n1,4,3\n2,3,7\n", ":2: expected a finite number, got an empty cell"),
        ("a,1,2\nb,3,4\nc,5,\n", ":3: ragged matrix"),
        ("a,1,\nb,3,4\nc,5,6\n", ":2: ragged matrix"),
        ("[1 2\n3 - 4]", ":2: ragged matrix"),
        ("[1 2\n3 4]'", ":1: expected a finite number"),
        (MARKET.replace(" 7", " 7,5"), ":5: expected an entry"),
        (MARKET.replace("2 1 7", "3 1 7"), ":5: Row index out of bounds"),
        (MARKET.replace("1 1 5", "1 2 7"), ": an entry is listed twice"),
        (MARKET.replace("2 2 2", "2 2 1000000000000"), ":3: 1,000,000,000,000 entries"),
        (MARKET.replace("real", "complex"), ":1: expected '%%MatrixMarket"),
        ("# name: Q\n# type: sparse matrix\n1 1 5\n2 2 7\n3 3 9\n", ": Octave's text"),
        ("structure(c(1, 2, 2, 4), dim = c(2L, 2L))\n1, 2)", "Matrix Market, .npy, .npz, .mat"),
        (pd.DataFrame(SQUARE).to_json(), "Matrix Market, .npy, .npz, .mat"),
        ("RDX3\nX\n\0\0\0\3", "Matrix Market, .npy, .npz, .mat"),
    ],
)
def test_refusals(text, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_matrix(text(content))


@pytest.mark.parametrize("file", ["both.mat", "both.npz", "both.xlsx"])
def test_a_name_picks_an_array_or_a_sheet(project, file):
    scipy.io.savemat("both.mat", {"Q": SQUARE, "a": VECTOR, "note": "text"})
    np.savez("both.npz", Q=SQUARE, a=VECTOR)
    with pd.ExcelWriter("both.xlsx") as book:
        pd.DataFrame(SQUARE).to_excel(book, sheet_name="Q", startrow=2, startcol=1)
        pd.Series(VECTOR).to_excel(book, sheet_name="a")
    matrix = Source.parse(f"{file}:Q", project.path)
    assert read_matrix(matrix).tolist() == SQUARE.tolist()
    assert read_vector(Source(Path(file), "a"), 3, matrix).tolist() == VECTOR.tolist()
    with pytest.raises(InputError, match=f"name one .* of Q, a.*as in '{file}:Q'"):
        read_matrix(Source(Path(file)))
    with pytest.raises(InputError, match="did you mean 'Q'"):
        read_matrix(Source(Path(file), "q"))


def test_a_colon_may_belong_to_the_path(project):
    base = project.path
    for path in (r"C:\data\q.mat", "C:/data/q.mat", "C:q.csv", "run 12:30.csv"):
        assert Source.parse(path, base) == Source(base / path)
    assert Source.parse(r"C:\q.mat:Q", base) == Source(base / r"C:\q.mat", "Q")
    assert Source.parse("q.mat:Q", base) == Source(base / "q.mat", "Q")
    project.write("q.mat:Q", "1")
    assert Source.parse("q.mat:Q", base) == Source(base / "q.mat:Q")
    project.write("q.csv", "1")
    with pytest.raises(InputError, match="has parts, such as 'Q'"):
        read_matrix(Source.parse("q.csv:Q", base))


def test_a_sheet_without_numbers_needs_no_choice(project):
    with pd.ExcelWriter("q.xlsx") as book:
        pd.DataFrame([["a note"]]).to_excel(book, sheet_name="Notes", header=False, index=False)
        pd.DataFrame(SQUARE).to_excel(book, sheet_name="Q")
    assert read_matrix(Source(Path("q.xlsx"))).tolist() == SQUARE.tolist()


@pytest.mark.parametrize("name", ["q.npz", "q.mat", "q.xlsx"])
def test_the_size_limit_holds_for_what_is_unpacked(project, monkeypatch, name):
    SAVERS[name](name, SQUARE)
    monkeypatch.setattr("intes.inputs.matrices.stored.MAX_MIB", 0)
    with pytest.raises(InputError, match="unpacked, the file is larger than the limit"):
        read_matrix(Source(Path(name)))


def test_a_damaged_mat_file_never_crashes_scipy(tmp_path):
    whole, path = io.BytesIO(), tmp_path / "q.mat"
    scipy.io.savemat(whole, {"Q": sparse.csc_array(SQUARE)})
    refused = 0
    for place in range(128, whole.tell()):
        content = bytearray(whole.getvalue())
        content[place] ^= 0x28
        path.write_bytes(content)
        try:
            assert read_matrix(Source(path)).shape == (2, 2)
        except InputError:
            refused += 1
    assert refused > 40


def sheet(rows, *edits, formats=None):
    """A workbook of these rows, with replacements made in the sheet's XML."""
    book, typed = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell in book.active[1] if formats else ():
        cell.number_format = formats
    book.save(typed)
    with zipfile.ZipFile(typed) as parts, zipfile.ZipFile("q.xlsx", "w") as saved:
        for name in parts.namelist():
            xml = parts.read(name).decode()
            for pattern, new in edits:
                xml = re.sub(pattern, new, xml)
            saved.writestr(name, xml)
    return Source(Path("q.xlsx"))


NO_RESULT = "<v ?/>|<v></v>"


@pytest.mark.parametrize(
    "formula", [ArrayFormula("A1", "=SUM(A2:A3*2)"), DataTableFormula("A1", r1="A2")]
)
def test_any_kind_of_formula_counts_with_its_result(project, formula):
    rows = [[formula], [1.5], [2.5]]
    assert read_vector(sheet(rows, (NO_RESULT, "<v>8</v>")), None).tolist() == [8, 1.5, 2.5]
    with pytest.raises(InputError, match="Sheet:1: a formula has no stored result"):
        read_vector(sheet(rows), None)


def test_results_that_look_like_none(project):
    rows, zero = [[1, "=B2-3"], [2, 3]], (NO_RESULT, "<v>0</v>")
    with pytest.raises(InputError, match="no stored result"):  # as XlsxWriter leaves it
        read_matrix(sheet(rows, zero))
    assert read_matrix(sheet(rows, zero, ('fullCalcOnLoad="1"', "")))[0].tolist() == [1, 0]
    assert read_matrix(sheet(rows, ('r="B1"', 'r="B1" t="str"')))[0].tolist() == [1, 2]


@pytest.mark.parametrize("format", ["yyyy-mm-dd", "h:mm", "[h]:mm:ss"])
def test_numbers_shown_as_dates_are_not_skipped(project, format):
    with pytest.raises(InputError, match="Sheet:1: this row holds dates or times"):
        read_matrix(sheet([[0.5, 3], [4, 5], [6, 7]], formats=format), square=False)


def test_dates_that_are_marked_as_names_are_skipped(project):
    days = pd.date_range("2024-03-01", periods=2)
    pd.DataFrame(SQUARE, days, days).to_excel("q.xlsx")
    assert read_matrix(Source(Path("q.xlsx"))).tolist() == SQUARE.tolist()


def test_truth_values_are_numbers(text):
    assert read_vector(sheet([[True], [5], [False]]), None).tolist() == [1, 5, 0]
    dummies = pd.DataFrame({"is_a": [True, False, True], "size": [2.5, 4, 7]})
    found = read_matrix(text(dummies.to_csv()), square=False)
    assert found.tolist() == [[1, 2.5], [0, 4], [1, 7]]


@pytest.mark.parametrize(
    "cell", ["#DIV/0!", "#N/A", "1/3", "(2.5)", "np.float64(2.5)", "1.5D+03", "1'000", "–4"]
)
def test_a_first_number_that_cannot_be_read_is_no_header(text, cell):
    with pytest.raises(InputError, match=":1: expected a finite number"):
        read_vector(text(f"{cell}\n2.5\n4\n"), None)


@pytest.mark.parametrize("header", ["", "0,1\n", "id,size\n"])
@pytest.mark.parametrize("first", [0, 1])
def test_a_counting_column_of_a_design_gets_a_warning(text, header, first):
    content = header + "".join(f"{first + i},{value}\n" for i, value in enumerate([5.5, 7, 9]))
    with pytest.warns(InputWarning, match="the first column counts the rows"):
        assert read_matrix(text(content), False, rows=3)[:, 1].tolist() == [5.5, 7, 9]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1," * 200, ":1: more cells in a row than the limit of 100"),
        ("1 " * 200, ":1: more cells in a row than the limit of 100"),
        ("[" + "1," * 200 + "]", ":1: more cells in a row than the limit of 100"),
        (("1;" * 40 + "\n") * 20, ":11: more columns than the limit of 20"),
        (("1\t" * 25 + "\n") * 90, ":27: more cells than the limit of 400"),
        ("[" + "1;" * 200 + "]", ":1: more rows than the limit of 100"),
    ],
    ids=range(6),
)
def test_limits_come_before_the_cells_are_split(text, monkeypatch, content, message):
    for name, value in {
        "MAX_ROWS": 100,
        "MAX_VARIABLES": 20,
        "MAX_DENSE": 400,
        "Row": None,
    }.items():
        monkeypatch.setattr(f"intes.inputs.matrices.table.{name}", value)
    with pytest.raises(InputError, match=message):
        read_matrix(text(content))
