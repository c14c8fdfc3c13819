"""Reals, quadratic rows, and the habits of the tools that write LP and MPS files."""

import gzip
import itertools
import re
import tracemalloc

import numpy as np
import pytest

from intes.errors import InputError, InputWarning
from intes.inputs.program_reader import read_program
from intes.inputs.programs import finishing, lp_scanner

GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
INF = np.inf


@pytest.fixture
def read(project):
    return lambda text: read_program(project.write("p.mps" if "ENDATA" in text else "p.lp", text))


def lp(objective="2 a - 3 b", rows="a + b <= 4", bounds="", general="a b", sense="Minimize"):
    box = " -3 <= a <= 3\n -2 <= b <= 5\n"
    return (
        f"{sense}\n {objective}\nSubject To\n {rows}\n"
        f"Bounds\n{box} {bounds}\nGenerals\n {general}\nEnd\n"
    )


def mps(rows="", columns="", sides="", bounds="", last=""):
    return (
        f"NAME m\nROWS\n N f\n L most\n{rows}COLUMNS\n a f 2 most 1\n b f -3 most 1\n{columns}"
        f"RHS\n R most 4\n{sides}BOUNDS\n LI B a -3\n UI B a 3\n LI B b -2\n UI B b 5\n"
        f"{bounds}{last}ENDATA\n"
    )


def evaluated(program, x):
    """The objective, and whether the rows hold."""
    x = np.array(x, dtype=float)
    bodies = program.rows @ x
    for row, matrix in program.row_quadratics.items():
        assert (matrix != matrix.T).nnz == 0
        bodies[row] += x @ matrix @ x
    holds = bool(((program.row_low <= bodies) & (bodies <= program.row_high)).all())
    return x @ program.quadratic @ x + program.linear @ x + program.constant, holds


def assert_states(program, f=lambda a, b: 2 * a - 3 * b, holds=lambda a, b: a + b <= 4):
    assert program.integrality is None
    assert (program.low.tolist(), program.high.tolist()) == ([-3, -2], [3, 5])
    for x in itertools.product(range(-3, 4), range(-2, 6)):
        assert evaluated(program, x) == (f(*x), holds(*x))


MIXED_QPLIB = (
    "m\nLGQ\nminimize\n3\n2\n0\n2\n1 2\n2 -3\n0\n"
    "4\n2 1 1 4\n2 2 1 -6\n2 3 2 2\n2 3 3 2\n3\n1 1 1\n1 2 1\n2 2 1\n"
    "1e30\n-1e30\n0\n4\n1\n2 9\n-3\n2\n2 -2.5\n3 2\n3\n2\n2 5.25\n3 2\n0\n1\n1 1\n"
    "0\n0\n0\n0\n0\n0\n0\n0\n"
)


@pytest.mark.parametrize(
    "text",
    [
        lp(
            rows="a + b <= 4\n q: b + [ 2 a^2 - 3 a * b + b * k + k * k ] <= 9",
            bounds="-2.5 <= b <= 5.25\n k = 2",
            general="a",
        ),
        mps(
            " N unused\n L q\n",
            " b q 1\n k f 0\n",
            " R q 9\n",
            " FX B k 2\n",
            "QCMATRIX q\n a a 1\n a a 1\n a b -1.5\n b a -1.5\n b k 0.5\n k b 0.5\n k k 1\n",
        ).replace("LI B b -2\n UI B b 5", "LO B b -2.5\n UP B b 5.25"),
        mps(
            " L q\n",
            " b q 1\n k f 0\n",
            " R q 9\n",
            " FX B k 2\n",
            "QSECTION q\n a a 4\n a b -3\n k b 1\n k k 2\n",
        ).replace("LI B b -2\n UI B b 5", "LO B b -2.5\n UP B b 5.25"),
        MIXED_QPLIB,
    ],
    ids=["lp", "qcmatrix", "qsection", "qplib"],
)
def test_a_real_variable_and_a_quadratic_row(project, text):
    suffix = "qplib" if text is MIXED_QPLIB else "mps" if "ENDATA" in text else "lp"
    program = read_program(project.write(f"p.{suffix}", text))
    assert program.integrality.tolist() == [True, False]
    assert (program.low.tolist(), program.high.tolist()) == ([-3, -2.5], [3, 5.25])
    assert list(program.row_quadratics) == [1]
    for a, b in itertools.product(range(-3, 4), np.arange(-2.5, 5.5, 0.25)):
        holds = a + b <= 4 and b + 2 * a * a - 3 * a * b + 2 * b + 4 <= 9
        assert evaluated(program, (a, b)) == (2 * a - 3 * b, holds)


def test_a_file_may_have_only_reals(read):
    assert read(lp(general="")).integrality.tolist() == [False, False]


@pytest.mark.parametrize(
    "names",
    [
        ("x[0]", "x[1,a]"),
        ("x[-1]", "y[[2],a+b].low"),
        ("flow-in", "flow"),
        ("end", "bin"),
        ("max", "st"),
        ("bounds", "general"),
        ("inflow", "e1"),
        ("free", "größe"),
    ],
)
def test_names(read, names):
    text = GUROBI + lp("a - 3 b + [ 2 a ^2 + 2 a * b ] / 2", "b + a <= 4")
    text = re.sub(r"\b[ab]\b", lambda letter: names["ab".index(letter[0])], text)
    assert_states(read(text), lambda a, b: a - 3 * b + a * a + a * b)


def test_pulp_lists_variables_without_indent(read):
    text = lp(general="").replace("Generals\n ", "Generals\na\nb")
    assert_states(read(re.sub(r"\bb\b", "end", re.sub(r"\ba\b", "bin", text))))


@pytest.mark.parametrize(
    "text",
    [
        lp("obj: +2a\n -\n 3\n b + [ ]/2"),
        lp("2 * a + - 3 b", "4 >= a + b + 0"),
        lp(rows="a >= -9\nLazy Constraints 2\n r: a + b <= 4\nUser Cuts\n cut: a <= 7"),
        lp().replace("End", "Binaries\nSemi-continuous\nSOS\nEnd"),
        mps(" L cut\n", " a cut 1\n")
        .replace(" L most", "LAZYCONS 2\n L most")
        .replace(" L cut", "USERCUTS\n L cut"),
        "ROWS\n N  the cost\n L  at most\nCOLUMNS\n    item 1    the cost  2   at most   1\n"
        "    item 2    the cost  -3  at most   1\nRHS\n    R         at most   4\nBOUNDS\n"
        " LI B         item 1    -3\n UI B         item 1    3\n"
        " LI B         item 2    -2\n UI B         item 2    5\nENDATA\n",
    ],
)
def test_other_ways_to_write_the_same(read, text):
    assert_states(read(text))


def test_a_constant_may_stand_before_a_heading(read):
    assert_states(read(lp("2 a - 3 b + 7")), lambda a, b: 2 * a - 3 * b + 7)


@pytest.mark.parametrize(
    "text",
    [
        lp("2 a - 3 b + 1.5 one", "a + b <= 4\n 2 one = 2"),
        lp("2 a - 3 b + 1.5 one", bounds="one = 1"),
        mps(" E fix\n", " one f 1.5 fix 1\n", " R fix 1\n"),
    ],
)
def test_a_constant_variable_is_put_in(read, text):
    program = read(text)
    assert_states(program, lambda a, b: 2 * a - 3 * b + 1.5)
    assert program.rows.shape == (1, 2)


def test_a_row_does_not_fix_a_variable_outside_its_bounds(read):
    program = read(lp("2 a - 3 b + one", "one = -1"))
    assert (program.low[2], program.row_high[0]) == (0, -1)


@pytest.mark.parametrize(
    ("row", "bounds"),
    [
        ("a + b + s = 4", "s <= 3"),
        ("a + b - 2 Rgc1 = 1", "Rgc1 <= 1.5"),
        ("1 <= a + b <= 4", ""),
        ("4 >= a + b >= 1", ""),
    ],
)
def test_a_range_keeps_the_model_integer(read, row, bounds):
    assert_states(read(lp(rows=row, bounds=bounds)), holds=lambda a, b: 1 <= a + b <= 4)


@pytest.mark.parametrize(("slack", "n"), [("RgR0", 2), ("stock", 3)])
def test_a_mixed_model_keeps_its_own_slack(read, slack, n):
    assert len(read(lp(rows=f"a + b + {slack} = 4", general="a")).linear) == n


@pytest.mark.parametrize(
    ("sense", "objective", "row"),
    [
        ("Minimize", "0 a + 0 b + t", "t - 2 a + 3 b + [ - a * b ] >= 5"),
        ("Maximize", "0 a + 0 b + t", "t - 2 a + 3 b + [ - a * b ] <= 5"),
        ("Minimize", "2 a - 3 b + 4 t + 5", "- 4 t + [ a * b ] <= 0"),
        ("Maximize", "0 a + 0 b - t", "2 t + 4 a - 6 b + [ 2 a * b ] = -10"),
    ],
)
def test_an_objective_in_a_row_is_the_objective_again(read, sense, objective, row):
    rows = f"{row}\n [ a^2 ] + b <= 4"
    program = read(lp(objective, rows, "t free", sense=sense))
    assert_states(program, lambda a, b: 2 * a - 3 * b + a * b + 5, lambda a, b: a * a + b <= 4)
    assert program.maximize == (sense == "Maximize")


@pytest.mark.parametrize(
    ("rows", "bounds"),
    [
        ("t + [ - a * b ] >= 0", ""),  # max(0, ab)
        ("t + [ - a * b ] <= 0", "t free"),  # unbounded
        ("t - a >= 0\n t - b >= 0", "t free"),  # max(a, b)
        ("t + [ t * a ] >= 0", "t free"),
    ],
)
def test_a_variable_that_is_more_than_the_objective_stays(read, rows, bounds):
    assert read(lp("0 a + 0 b + t", rows, bounds)).integrality.tolist() == [True, True, False]


def test_mps_variables_that_only_products_hold(read):
    text = mps(last="QUADOBJ\n a a 4\n a b -1\n")
    text = re.sub(r" (L most|[ab] f .*|R most 4)\n", "", text)
    assert_states(read(text), lambda a, b: 2 * a * a - a * b, lambda a, b: True)


def test_a_sense_in_a_comment_is_followed_with_a_note(read):
    with pytest.warns(InputWarning, match="p.mps:1: the sense comes from this comment"):
        assert read("*SENSE:Maximize\n" + mps()).maximize
    assert not read("*SENSE:Minimize\n" + mps()).maximize
    assert read("*SENSE:Maximize\nOBJSENSE\n MAX\n" + mps()).maximize


def test_a_binary_of_mps_keeps_a_narrower_bound(read):
    assert read(mps(columns=" c f 1\n", bounds=" UP B c 0\n BV B c\n")).high[2] == 0


def test_integers_without_bounds_get_a_note(read):
    with pytest.warns(InputWarning, match="'c' has no upper bound, although CPLEX"):
        assert read(lp(general="a b c").replace("Generals", "Integers")).high[2] == INF


@pytest.mark.parametrize(
    ("general", "meant"), [("a b chair", "chairs"), ("a chairs\nBinarys\n b", "Binary")]
)
def test_a_misspelling_in_a_list_gets_a_note(read, general, meant):
    with pytest.warns(InputWarning, match=f"is in no term; is it a misspelling of '{meant}'"):
        read(lp("a + b + chairs", general=general))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lp("[ 2 a^2 ]"), ":2: solvers differ on whether square brackets without / 2"),
        (lp("[ 2 a^3 ] / 2"), ":2: square brackets hold only"),
        (lp("2 a * b"), ":2: a product or a square must stand in square brackets"),
        (lp(rows="a + 3 <= 4"), ":4: solvers differ on a constant on the left-hand side"),
        (lp(rows="a <= 4 + b\n - a <= 2"), ":4: expected the end of the line, with all variables"),
        (lp(rows="1 <= a >= 0"), ":4: two comparisons must both be"),
        (lp(rows="b = 1 -> a <= 2"), ":4: indicator constraints are not supported"),
        (lp(general="a b\nGeneral Constraints\n g: a = ABS ( b )"), ":11: general constraints"),
        (lp(general="a b\nPWLObj\n a: (0, 0) (1, 2)"), ":11: piecewise-linear"),
        (lp(general="a b\nScenario 0\n a <= 1"), ":11: scenarios"),
        (lp(sense="Minimize multi-objectives"), ":1: several objectives"),
        (lp(general="a b\nBinaries\n a"), ": 'a' is both General and Binary"),
        (lp(general="a b\nMaximize\n a"), ":11: the file has a second objective"),
        (GUROBI + lp(rows="a+b <= 4"), ": 'a+b' could be a name or a sum"),
        ("min\n2 bin\ngen\nbin\nend", ":4: 'bin' is both a variable and the name of a section"),
        (lp(bounds="0.3 <= r <= 0.2"), ": no value lies between the bounds of variable 'r'"),
        (lp("1e999 a"), ": a coefficient is infinite"),
        ("Minimize\n k\nBounds\n k = 1\nEnd", ": the file has no variable to search"),
        (mps(last="QMATRIX\n a a 1\n a b 2\n"), ":17: QMATRIX must list both halves"),
        (mps(last="QCMATRIX most\n a b 2\n b a 3\n"), ":16: QCMATRIX must list both halves"),
        (mps(last="QCMATRIX f\n a a 2\n"), ":15: QCMATRIX is for constraints"),
        (mps(last="QUADOBJ\n a a 2\nQMATRIX\n"), ":17: row 'f' has a second section"),
        (mps(last="QUADOBJ\n a c 2\n"), ":16: variable 'c' is not under COLUMNS or BOUNDS"),
        (mps(bounds=" UP B a 2\n"), ":15: this bound of 'a' contradicts an earlier one"),
        (mps(bounds=" BV B a\n"), ":15: this bound of 'a' contradicts an earlier one"),
        (mps(last="SCENARIOS 1\n"), ":15: scenarios are not supported"),
        (mps(" N g 1 1 0 0\n"), ":5: objectives with priorities and weights"),
        ("*SENSE:Maximize\nOBJSENSE MIN\n" + mps(), ":1: this comment and OBJSENSE give opposite"),
    ],
    ids=lambda value: value[:25] if value.startswith(":") else "",
)
def test_doubtful_files_are_refused_with_their_cause(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_reading_stops_at_the_first_variable_too_many(tmp_path, monkeypatch):
    monkeypatch.setattr(lp_scanner, "MAX_VARIABLES", 100)
    text = "Minimize\n" + "".join(f" + x{i}\n" for i in range(200_000)) + "End\n"
    (path := tmp_path / "p.lp.gz").write_bytes(gzip.compress(text.encode(), 1))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=":102: more variables than the limit of 100"):
            read_program(path)
        assert tracemalloc.get_traced_memory()[1] < 4 * len(text)
    finally:
        tracemalloc.stop()


def test_limits_on_terms_and_quadratic_rows(read, monkeypatch):
    monkeypatch.setattr(lp_scanner, "_MAX_TERMS", 50)
    monkeypatch.setattr(finishing, "_MAX_ROW_POINTERS", 3)
    with pytest.raises(InputError, match="more terms than the limit of 50"):
        read(lp("+ a" * 51))
    with pytest.raises(
        InputError, match="2 quadratic constraints are more than the limit, which is 1"
    ):
        read(lp(rows="[ a^2 ] <= 4\n [ b^2 ] <= 4"))
