"""Ordinary mathematics typed into LP files, and remarks in MPS files."""

import re
import warnings

import pytest

from intes import InputError
from intes.errors import InputWarning
from intes.inputs.program_reader import read_program


def lp(objective="a + b", constraint="a + b <= 9", bound="a <= 7", integers="a b", first=""):
    """The parts are on the lines 2, 4, 6 and 8."""
    sections = f"Maximize\n {objective}\nSubject To\n c: {constraint}\nBounds\n {bound}\nGeneral"
    return f"{first}{sections}\n {integers}\nEnd\n"


LINES = {"objective": 2, "constraint": 4, "bound": 6, "integers": 8}


@pytest.mark.parametrize(
    ("part", "typed", "advice"),
    [
        ("objective", "6 a - a²", "[ x^2 ]"),
        ("objective", "[ a² ] / 2", "[ x^2 ]"),
        ("objective", "–a + b", "plain + and -"),
        ("objective", "a — b", "plain + and -"),
        ("objective", "3×a + b", "3 x"),
        ("objective", "a·b", "[ x * y ]"),
        ("objective", "3(a + b)", "multiply brackets out"),
        ("objective", "3 (a + b)", "multiply brackets out"),
        ("objective", "a(b + 1)", "multiply brackets out"),
        ("objective", "abs(a) + b", "only sums"),
        ("objective", "|a| + b", "only sums"),
        ("objective", "2 ab", "[ a * b ]"),
        ("objective", "A + b", "not the same as 'a'"),
        ("objective", "a + b;", "punctuation"),
        ("objective", "a + b\u200b", "invisible"),
        ("objective", "€3a + b", "without units"),
        ("constraint", "a/4 + b <= 9", "0.5 x"),
        ("constraint", "a / 2 + b <= 9", "0.5 x"),
        ("constraint", "a/rate + b <= 9", "0.5 x"),
        ("constraint", "1/4 a + b <= 9", "0.5 x"),
        ("constraint", "½a + b <= 9", "0.5 x"),
        ("constraint", "2,5a + b <= 9", "decimal point"),
        ("constraint", "2,5 a + b <= 9", "decimal point"),
        ("constraint", "a + b <= 9,5", "decimal point"),
        ("constraint", "a + b ≤ 9", "<="),
        ("constraint", "a!=3", "not equal"),
        ("bound", "a,b <= 7", "by spaces"),
        ("bound", "B <= 7", "not the same as 'b'"),
        ("bound", "a <= ∞", "inf"),
        ("integers", "a, b", "by spaces"),
        ("integers", "a,b", "by spaces"),
        ("integers", "a..b", "every variable"),
        ("integers", "all", "every variable"),
        ("integers", "a and b", "in no term"),
        ("integers", "a # b is real", "in no term"),
    ],
)
def test_ordinary_mathematics_gets_its_line_and_the_right_spelling(project, part, typed, advice):
    path = project.write("typed.lp", lp(**{part: typed}))
    with pytest.raises((InputError, InputWarning), match=f":{LINES[part]}: .*{re.escape(advice)}"):
        read_program(path)


def test_a_name_that_is_made_of_other_variables_is_refused_and_a_doubtful_one_is_read(project):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="'a/4'"):
        read_program(project.write("certain.lp", lp("a/4 + b")))
    with pytest.warns(InputWarning, match="'km/h'"):
        assert len(read_program(project.write("doubtful.lp", lp("km/h + b"))).linear) == 3


@pytest.mark.parametrize(
    "name",
    ["a(1,2)", "a[1]", "a[b,m²]", "a(b)", "a(('p',1))", "a{1}", "a.b", "a#2", "a'", "größe", "σ_1"],
)
def test_legal_names_get_no_warning(project, name):
    assert len(read_program(project.write("names.lp", lp(f"a + {name}"))).linear) == 3


def test_a_name_is_meant_if_it_has_a_bound_or_a_tool_wrote_it(project):
    for text in lp("km/h", bound="km/h <= 1"), lp("a/4", first="\\ File written by HiGHS\n"):
        assert len(read_program(project.write("meant.lp", text)).linear) == 3


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (lp("a² - 4 a", first="\\* my homework *\\\n"), "a²"),
        (lp("a/4", bound="a/4 <= 1"), "a/4"),
        (lp("uv", "u + v + a + b <= 9"), "uv"),
        (lp("a1 + a1,2"), "a1,2"),
        (lp("cost + unit + cost/unit"), "cost/unit"),
    ],
    ids=["title", "bounded", "no bounds", "subscripts", "rate"],
)
def test_a_name_that_may_be_meant_is_read_with_a_warning(project, text, name):
    with pytest.warns(InputWarning, match=f"'{name}' is read as"):
        read_program(project.write("doubtful.lp", text))


def test_a_product_in_square_brackets_needs_no_star(project):
    program = read_program(project.write("star.lp", lp("[ 6 a b - 2 b^2 ] / 2")))
    assert program.quadratic.toarray().tolist() == [[0, 1.5], [1.5, -1]]


REMARKS = """NAME boxes
ROWS $ first
 N cost $ in euros
 G $need $at least
COLUMNS
$ the only variable
 $x cost 4 $need 3 $ per box, as of this year, with tax and all the rest
RHS
 rhs $need 7 $pieces
BOUNDS
 UP bnd $x 5 $in stock
ENDATA
"""


def test_mps_files_may_have_remarks_and_names_with_a_dollar(project):
    program = read_program(project.write("remarks.mps", REMARKS + "Checked in May.\n"))
    parts = program.linear, program.rows.toarray()[0], program.row_low, program.high
    assert [part.tolist() for part in parts] == [[4], [3], [7], [5]]
    with pytest.raises(InputError, match="after ENDATA"):
        read_program(project.write("parts.mps", REMARKS + "QUADOBJ\n $x $x 2\nENDATA\n"))
