from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from intes import InputError
from intes.inputs.matrix_reader import Source, read_matrix, read_vector

MATRIX = [[1.5, -2], [3, 4000]]


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2\n3,4000\n",
        "1,5;-2\r\n3;4,0E+03\r\n",
        "1.5\t-2\n3\t4e3",
        "1,5\t-2\n3\t4000",
        "  1.5   -2\n  3   4000 \n",
        "1.5, -2,\n3, 4000,\n",
        '"1,5","-2"\n"3","4000"\n',
        "x1,x2\n1.5,-2\n3,4000\n",
        "Matrix Q, March 2024;;\n;;\na;b;\n1,5;−2;\n;;\n3;4000;\n;;\n",
        "Run 3 of 2024\n\n1.5 -2\n\n3 4000\n",
        "sep=;\n;1,5;-2\n;3;4000\n",
        "# from numpy\n1.5 -2\n3 4000\n",
        '"","V1","V2"\n"1",1.5,-2\n"2",3,4000\n',
        pd.DataFrame(MATRIX, columns=["a", "b"]).to_csv(),
        pd.DataFrame(MATRIX).to_csv(),
        pd.DataFrame(MATRIX).to_csv(index=False),
        pd.DataFrame(MATRIX, ["a", "b"], ["a", "b"]).to_csv(),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_spreadsheets_save_it(project, text, encoding):
    Path("q.csv").write_bytes(text.encode(encoding))
    assert read_matrix(Source(Path("q.csv"))).tolist() == MATRIX


@pytest.mark.parametrize(
    ("matrix", "vector"),
    [
        ("1;2\n3;4", "b\n-1,5\n2,0\n"),
        ("1;2\n3;4", "-1,5;2"),
        ("1,2\n3,4", "-1.5\n2"),
        ("1;2\n3;4", "b1,b2\n-1.5,2"),
    ],
)
def test_a_vector_is_a_row_or_a_column(project, matrix, vector):
    q, b = Source(project.write("q.csv", matrix)), Source(project.write("b.csv", vector))
    assert read_vector(b, 2, q).tolist() == [-1.5, 2]


def test_npy_holds_only_numbers(project):
    np.save("q.npy", MATRIX)
    assert read_matrix(Source(Path("q.npy"))).tolist() == MATRIX
    np.save("q.npy", np.array([[{}]], dtype=object))
    with pytest.raises(InputError, match=r"not a \.npy file of numbers"):
        read_matrix(Source(Path("q.npy")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n\n3\n4,5\n", "q.csv:3: ragged matrix"),
        ("1,2\n3\n", "q.csv:2: ragged matrix"),
        ("#DIV/0!,2\n3,4\n", "q.csv:1: expected a finite number"),
        ("1,2,3\n4,5,6\n", "must be square, but it is 2×3"),
        ("1,2\n3,4\n5,6\n", "must be square, but it is 3×2"),
        ("5%,1\n6%,2\n", "q.csv:1: expected a finite number, got '5%'"),
        ("1,x\n3,4\n", "q.csv:1: expected a finite number, got 'x'"),
        ("x,2\n3,4\n", "q.csv:1: expected a finite number, got 'x'"),
        ("nan,nan\n3,4\n", "q.csv:1: expected a finite number"),
        ("1,,3\n4,5,6\n7,8,9", "q.csv:1: expected a finite number, got an empty cell"),
        ("1.234;2\n3;4\n", "q.csv:1: '1.234' is ambiguous"),
        ('1,2\n"1,234",4\n', "q.csv:2: '1,234' is ambiguous"),
        ("1.234,5;2\n3;4\n", "is ambiguous"),
        ("", "holds no numbers"),
    ],
)
def test_refusals(project, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(Source(project.write("q.csv", text)))


@pytest.mark.filterwarnings("ignore::intes.errors.InputWarning")
@settings(max_examples=500)
@given(st.text('0123.,;-e"x \t\n#', max_size=25).map(str.encode) | st.binary(max_size=20))
def test_any_content_gives_a_matrix_or_a_clear_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_bytes(content)
    try:
        matrix = read_matrix(Source(path))
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert matrix.shape == (len(matrix), len(matrix))
        assert np.isfinite(matrix).all()
