import gzip
import itertools
import re
import tracemalloc
from pathlib import Path

import highspy
import numpy as np
import pytest
import yaml
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from intes.errors import InputError, InputWarning
from intes.inputs.program_reader import read_program

# One problem in three formats. k is continuous and fixed at 2.
LP = """\\ made for these tests
Maximize
 gain: 3 x - y + 0.5 z + 5 k + [ 4 x^2 - 6 x * y + 2 y * z + 2 x * k + k^2 ] / 2 + 7
Subject To
 most: x + 2 y + k <= 12
 same: y - z = 1
Bounds
 -2.5 <= x <= 4
 y free
 k = 2
General
 x y
Binary
 z
End
"""
MPS = """* made for these tests
NAME small
OBJSENSE MAXIMIZE
ROWS
 N gain
 L most
 E same
COLUMNS
    M 'MARKER' 'INTORG'
    x gain 3 most 1
    y gain -1 most 2
    y same 1
    z gain 0.5 same -1
    M 'MARKER' 'INTEND'
    k gain 5 most 1
RHS
    RHS gain -7 most 12
    RHS same 1
BOUNDS
 LO B x -2.5
 UP B x 4
 FR B y
 FX B k 2
QUADOBJ
    x x 4
    x y -3
    z y 1
    x k 1
    k k 1
ENDATA
"""
QPLIB = """! made for these tests
small
QGL
maximize
4 variables
2 # constraints
5 # quadratic terms
1 1 4
2 1 -6
3 2 2
4 1 2
4 4 1
0.5 # linear terms
3
1 3
2 -1
4 5
7 # constant
5 # terms of the rows
1 1 1
1 2 2
1 4 1
2 2 1
2 3 -1
1.0D+9 # infinity
1 # left sides
1
1 -1e9
1 # right sides
1
1 12
-1e9 # lower bounds
2
1 -2.5
4 2
1e9 # upper bounds
2
1 4
4 2
1 # types
2
3 2
4 0
0 # starting values
0
0
0
0
0
1 # names
4 k
0
"""
PAIRS = "3 3\n1 2 5\n3 1 -2\n2 3 0.5\n"
QUBO = "c made for these tests\np qubo 0 3 1 2\n1 1 4\n0 1 5\n0 2 -2\n"
QMATRIX = MPS.replace("QUADOBJ", "QMATRIX\n y x -3\n y z 1\n k x 1")
TEXTS = {"lp": LP, "mps": MPS, "qplib": QPLIB, "qubo": QUBO, "biqmac": PAIRS, "maxcut": PAIRS}


@pytest.fixture
def read(project):
    return lambda format, text: read_program(project.write("p.txt", text), format)


def value(program, x):
    return x @ (program.quadratic @ x) + program.linear @ x + program.constant


@pytest.mark.parametrize(
    ("suffix", "text"), [("lp", LP), ("mps", MPS), ("mps", QMATRIX), ("qplib", QPLIB)]
)
@pytest.mark.parametrize("packed", [False, True])
def test_the_formats_state_the_same_problem(tmp_path, capfd, suffix, text, packed):
    path = tmp_path / (f"é.{suffix.upper()}.gz" if packed else f"p.{suffix}")
    windows = text.replace("\n", "\r\n").encode("utf-16")
    path.write_bytes(gzip.compress(windows) if packed else text.encode())
    program, k = read_program(path), 2
    for x, y, z in itertools.product([-1, 0, 3], repeat=3):
        expected = 3 * x - y + z / 2 + 5 * k + 2 * x * x - 3 * x * y + y * z + x * k + k * k / 2 + 7
        assert value(program, np.array([x, y, z])) == expected
    assert (program.quadratic != program.quadratic.T).nnz == 0
    assert program.maximize is True
    assert (program.low.tolist(), program.high.tolist()) == ([-2, -np.inf, 0], [4, np.inf, 1])
    assert program.rows.toarray().tolist() == [[1, 2, 0], [0, 1, -1]]
    assert (program.row_low.tolist(), program.row_high.tolist()) == ([-np.inf, 1], [10, 1])
    assert capfd.readouterr() == ("", "")


def test_qplib_leaves_out_the_blocks_that_its_letters_rule_out(read):
    program = read("qplib", "b\nQBN\nminimize\n2\n1\n2 1 6\n-1\n0\n0\n1e30\n0\n0\n0\n0\n0\n0\n")
    assert value(program, np.ones(2)) == 3 - 2
    assert (program.maximize, program.rows.shape, program.high.tolist()) == (False, (0, 2), [1, 1])


@pytest.mark.parametrize(
    ("format", "text", "maximize", "f"),
    [
        ("qubo", QUBO, None, lambda a, b, c: 4 * b + 5 * a * b - 2 * a * c),
        ("biqmac", "3 2\n1 2 5\n3 3 -2\n", False, lambda a, b, c: 10 * a * b - 2 * c),
        ("biqmac", "1\n3 2\n1 2 5\n3 3 -2\n", True, lambda a, b, c: 10 * a * b - 2 * c),
        ("biqmac", "3\n0 5 0\n5 0 0\n0 0 -2", False, lambda a, b, c: 10 * a * b - 2 * c),
        ("max-cut", PAIRS, True, lambda a, b, c: 5 * (a != b) - 2 * (a != c) + (b != c) / 2),
    ],
)
def test_binary_formats(read, format, text, maximize, f):
    program = read(format, text)
    assert program.maximize is maximize
    assert (program.low.tolist(), program.high.tolist()) == ([0] * 3, [1] * 3)
    for x in itertools.product([0, 1], repeat=3):
        assert value(program, np.array(x)) == f(*x)


@pytest.mark.parametrize("seed", range(5))
def test_mps_as_highs_writes_it(tmp_path, seed):
    random, n = np.random.default_rng(seed), 6
    low, row_low = random.choice([-np.inf, -3, 0, 1], n), random.choice([-np.inf, -1, 2], n)
    high = random.choice([1, 9, np.inf], n)
    row_high = np.where(np.isinf(row_low), 4, random.choice([2, 5, np.inf], n))
    linear, rows = random.integers(1, 9, n) / 4, random.integers(-2, 3, (n, n)).astype(float)
    lower = sparse.csc_array(np.tril(random.integers(1, 9, (n, n))), dtype=float)
    highs, by_row = highspy.Highs(), sparse.csr_array(rows)
    highs.silent()
    highs.addVars(n, low, high)
    highs.changeColsCost(n, np.arange(n), linear)
    highs.changeColsIntegrality(n, np.arange(n), np.ones(n, dtype=np.uint8))
    highs.changeObjectiveOffset(1.5)
    highs.addRows(n, row_low, row_high, by_row.nnz, by_row.indptr, by_row.indices, by_row.data)
    highs.passHessian(n, lower.nnz, 1, lower.indptr, lower.indices, lower.data)
    highs.writeModel(str(tmp_path / "p.mps"))

    program = read_program(tmp_path / "p.mps")
    hessian = (lower + lower.T).toarray() - np.diag(lower.diagonal())
    np.testing.assert_array_equal(program.quadratic.toarray(), hessian / 2)
    np.testing.assert_array_equal(program.rows.toarray(), rows)
    found = program.linear, program.low, program.high, program.row_low, program.row_high
    np.testing.assert_array_equal(found, (linear, low, high, row_low, row_high))
    assert (program.constant, program.maximize) == (1.5, False)


def test_mps_ranges_and_sets_without_names(read):
    rows = "ROWS\n N f\n E a\n E b\n G c\n N unused\nCOLUMNS\n x a 1 b 1\n x c 1 unused 3\n"
    rest = "RHS\n a 5 b 5\n c 5\nRANGES\n a 2 b -2\n c -3\nBOUNDS\n LI x 2\nENDATA\n"
    program = read("mps", rows + rest)
    assert (program.row_low.tolist(), program.row_high.tolist()) == ([5, 3, 5], [7, 5, 8])
    assert (program.low[0], program.high[0], program.linear[0]) == (2, np.inf, 0)


def test_lp_keeps_coefficients_of_any_size(read):
    text = "min\n 1e25 x + [ 2e-31 x^2 + 2e16 y^2 ]/2\nbounds\n y <= 5\nbin\n y\ngen\n x\nend"
    program = read("lp", text)
    assert program.quadratic.diagonal().tolist() == [1e-31, 1e16]
    assert (program.linear[0], program.high.tolist()) == (1e25, [np.inf, 1])


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("lp", "3 x - y", "3 x y", ":3: expected + or -"),
        ("lp", "End", "Semi\n k\nEnd", ":16: variable 'k' is semi-continuous"),
        ("lp", "End", "SOS\n s: S1:: x:1 y:2\nEnd", ":15: SOS constraints are not supported"),
        ("lp", "-2.5 <= x <= 4", "0.2 <= x <= 0.8", ": no integer lies between the bounds of"),
        ("lp", "-2.5 <= x <= 4", "x <= -4", ": no integer lies between the bounds of variable 'x'"),
        ("mps", "FX B k", "SC B k", ":23: variable 'k' is semi-continuous"),
        ("mps", "QUADOBJ", "SOS", ":24: SOS constraints are not supported"),
        ("mps", "QUADOBJ", "QUADS", ":24: expected the name of a section"),
        ("mps", "y same", "y sane", ":12: row 'sane' is not listed under ROWS"),
        ("mps", "y same", "y most", ":12: the entry 'y most' is listed twice"),
        ("mps", "UP B x", "UP B w", ":21: variable 'w' is not listed under COLUMNS"),
        ("mps", "UP B x 4", "UP B x", ":21: expected a bound"),
        ("mps", "RHS same", "OTHER same", ":18: 'OTHER' is a second set"),
        ("mps", "z y 1", "y x -3", ":27: the entry 'x y' is listed twice"),
        ("mps", "0.5", "0,5", ":13: expected a finite number, got '0,5'"),
        ("qplib", "4 variables", "100001", ":5: expected the number of variables from 1 to"),
        ("qplib", "5 # quadratic", "1000000000000 #", ":7: 1,000,000,000,000 quadratic terms"),
        ("qplib", "5 # quadratic", "4 #", ":12: expected the default of the linear"),
        ("qplib", "3 2 2", "5 2 2", ":10: expected an index from 1 to 4, got '5'"),
        ("qplib", "4 4 1", "4 4 1e308", ": a coefficient is infinite, or too large"),
        ("qplib", "1 -1e9", "1 13", ": no value lies within the sides of row 1"),
        ("qubo", "0 2 -2", "0 3 -2", ":5: expected an index from 0 to 2"),
        ("qubo", "1 2\n", "1 1\n", ":5: expected the end of the file after the 2 entries"),
        ("biqmac", "3 1 -2", "2 1 5", ":3: this pair is listed twice"),
        ("biqmac", "3 3\n", "10\n3 3\n", ":1: the file holds 10 problems, in OR-Library's layout"),
        ("maxcut", "3 1 -2", "0 1 -2", ":3: expected an index from 1 to 3"),
        ("maxcut", "0.5", "nan", ":4: expected a finite number"),
    ],
)
def test_refusals_name_the_line_and_the_cause(read, format, old, new, message):
    assert TEXTS[format].count(old) == 1
    with pytest.raises(InputError, match=re.escape(f"p.txt{message}")):
        read(format, TEXTS[format].replace(old, new))


@pytest.mark.parametrize("format", TEXTS)
def test_no_file_that_lacks_its_last_lines_is_read(read, format):
    lines = TEXTS[format].splitlines(keepends=True)
    for count in range(len(lines)):
        with pytest.raises(InputError):
            read(format, "".join(lines[:count]))


def test_the_format_is_asked_for(project):
    with pytest.raises(InputError, match="`format: biqmac` or `format: maxcut`"):
        read_program(project.write("p.sparse", PAIRS))
    with pytest.raises(InputError, match="set `format` to one of qplib, lp, mps"):
        read_program(project.write("p.txt", LP))
    with pytest.raises(InputError, match="did you mean 'maxcut'"):
        read_program(Path("p.sparse"), "maxcat")


@pytest.mark.parametrize(("edge", "cut"), [("1 1 7", 5), ("2 1 7", 12)])
def test_an_odd_edge_gets_a_warning(read, edge, cut):
    with pytest.warns(InputWarning, match="never cut|listed twice"):
        assert value(read("maxcut", f"2 2\n1 2 5\n{edge}\n"), np.array([1, 0])) == cut


def test_a_sparse_file_never_becomes_dense(read):
    n = 10_000
    ring = "".join(f"{i + 1} {(i + 1) % n + 1} 1\n" for i in range(n))
    tracemalloc.start()
    try:
        program = read("maxcut", f"{n} {n}\n{ring}")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n * n / 10
    assert value(program, np.arange(n) % 2) == n


def test_the_documented_lp_file(read):
    page = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    program = read("lp", re.search(r"```lp\n(.*?)```", page, re.DOTALL)[1])
    assert value(program, np.array([2, 3])) == -24 - 60 + 4 + 6 + 18


def test_a_portfolio_within_the_budget_reaches_the_examples_target():
    spec = yaml.safe_load((ROOT / "configs/examples/portfolio.yaml").read_text(encoding="utf-8"))
    program, lots = read_program(ROOT / "configs/examples/portfolio.lp"), [20, 15, 5, 3, 5, 5]
    assert value(program, np.array(lots)) == pytest.approx(spec["problem"][0]["target"], rel=1e-12)
    assert (program.rows @ lots <= program.row_high).all()


WORDS = ["", "\n", "0", "-1", "1e999", "nan", "inf", "1e308", "9" * 13, "²", "x", "[", "=", "RHS"]


@pytest.mark.filterwarnings("ignore::intes.errors.InputWarning")
@pytest.mark.parametrize("format", TEXTS)
@settings(max_examples=60)
@given(changes=st.lists(st.tuples(st.integers(0, 999), st.sampled_from(WORDS)), max_size=3))
def test_any_edit_gives_a_program_or_a_clear_error(tmp_path_factory, format, changes):
    words = re.split(r"(\s+)", TEXTS[format])
    for place, word in changes:
        words[place % len(words)] = word
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_text("".join(words), encoding="utf-8")
    try:
        program = read_program(path, format)
    except InputError as error:
        assert str(error).startswith(str(path))
        assert "\n" not in str(error)
    else:
        assert np.isfinite([*program.quadratic.data, *program.linear, program.constant]).all()
        assert (program.low <= program.high).all()
        assert program.rows.shape == (len(program.row_low), len(program.linear))
