import string
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from intes import InputError
from intes.experiment.spec.keys import Spec
from intes.experiment.spec.resolve import load_experiment

CLEAN = """\
hessian: [H-1, H-3]
condition: [10, 1000000]
dimension: 8
strategy:
  - correlatedDG
  - {name: uncorrelatedDG, label: floored, step_floor: 1}
budget: 1000000
"""


def meaning(path):
    return [(task.key, task.seeds(), task.budget) for task in load_experiment(path).tasks()]


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.replace("1000000", spelling).encode()
            for spelling in ("1e6", "1.0e6", "1E+6", "1_000_000", "10^6", "'1e6'", '"1000000"')
        ),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("# Größe – “µ”\n" + CLEAN).encode("windows-1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("  -", "\t-").replace("budget: ", "budget:\t").encode(),
        CLEAN.replace("  - ", "\t- ")
        .replace("{", "")
        .replace(", label: floored, ", "\n\t\tlabel: floored\n\t\t")
        .replace("}", "")
        .encode(),
        CLEAN.replace("hessian", "problem").encode(),
        (CLEAN + "provenance: {machine: elsewhere}\ntimeout: 60\n").encode(),
        CLEAN.upper().replace("FLOORED", "floored").encode(),
        CLEAN.replace("dimension", "Dimensions").replace("strategy", "strategies").encode(),
        CLEAN.replace("H-1, H-3", "discus, h3").replace("- correlatedDG", "- corrdg").encode(),
        (
            "x-base: &base {name: uncorrDG, step_floor: 7}\n"
            + CLEAN.replace("name: uncorrelatedDG", "<<: *base")
        ).encode(),
        (CLEAN + "start: [-1000, 1e3]\nseed: 0\nruns: 5.0\nspectrum: Geometric\n").encode(),
    ],
)
def test_spellings_mean_the_same(project, content):
    Path("typed.yaml").write_bytes(content)
    assert meaning("typed.yaml") == meaning(project.write("clean.yaml", CLEAN))


LAUGHS = "x-0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"x-{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 8)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[10, 1000000]", "[1,000]", ":2: condition: '000' is ambiguous"),
        ("[10, 1000000]", "[10, 1e1]", ":2: condition: 10.0 is listed twice"),
        ("condition: [10, 1000000]", "", ":1: hessian: H-1 needs the key condition"),
        ("budget: 1000000", "seed: 010", ":7: seed: '010' is ambiguous"),
        ("budget: 1000000", "budget: 1,000", ":7: budget: expected a number"),
        ("budget: 1000000", "budget: 100.000", ":7: budget: '100.000' is ambiguous"),
        ("budget: 1000000", "target: 0\nproblem: {ioh: OneMax}", ":7: target: cannot serve both"),
        ("budget: 1000000", "budget: yes", ":7: budget: expected a number, got 'yes'"),
        ("budget: 1000000", "target: .nan", ":7: target: expected a number"),
        ("budget: 1000000", "budget: 2^31", ":7: budget: the budget must be from 1 to 2^31 - 1"),
        ("budget: 1000000", "budget: 10.5", ":7: budget: expected a whole number"),
        ("budget: 1000000", "budget:", ":7: budget: expected a number, got an empty value"),
        ("budget: 1000000", "runs: 0", ":7: runs: should be greater than or equal to 1"),
        ("budget: 1000000", "budgte: 5", ":7: budgte: unknown key; did you mean 'budget'?"),
        ("budget: 1000000", "dimension: 4", ":7: duplicate key 'dimension', first set on line 3"),
        ("budget: 1000000", "Dimensions: 4", ":7: Dimensions: duplicate key"),
        ("budget: 1000000", "bounds: [0.2, 0.8]", ":7: bounds: no integer lies"),
        ("budget: 1000000", "bounds: [[0, 1], 5]", ":7: bounds: has 2 numbers per side"),
        ("budget: 1000000", "start: [5, 6]\nbounds: [0, 1]", ":7: start: lies outside the bounds"),
        ("budget: 1000000", "optimum: [1, 2]", ":7: optimum: has 2 numbers"),
        ("budget: 1000000", "name: ../up", ":7: name: '../up' becomes a file's name"),
        ("budget: 1000000", "seed: !!python/object/apply:os.getcwd []", ":7: the tag"),
        ("budget: 1000000", "\tseed: 1", ":7: not valid YAML: this line holds a tab; write"),
        ("budget: 1000000", "x-a:\n\t- b:\n\t\tc: 1", ":8: not valid YAML: this line holds a tab"),
        ("budget: 1000000", "timeout: 0", ":7: timeout: should be greater than 0"),
        ("budget: 1000000", "problem: sphere", "write `hessian: sphere`"),
        ("budget: 1000000", LAUGHS, "aliases expand to more than"),
        ("budget: 1000000", "x-a: &a [*a]", "deeper than the limit"),
        ("budget: 1000000", "x-a: " + "[" * 5000, "deeper than the limit"),
        ("budget: 1000000", "problem: {matrix: none.csv}", ":7: problem: none.csv: no such file"),
        ("budget: 1000000", "problem: {ioh: OneMux}", "did you mean 'OneMax'?"),
        ("budget: 1000000", "problem: {ioh: NQueens}", "no NQueens at dimension 8"),
        ("budget: 1000000", "problem: {callable: 'math:sqr'}", "did you mean 'sqrt'?"),
        ("budget: 1000000", "problem: [{ioh: 1}, {ioh: OneMax}]", "duplicate name 'OneMax'"),
        ("budget: 1000000", "problem: {name: x}", ":7: problem: needs exactly one of"),
        ("dimension: 8", "dimension: [8, 16, 32]\nruns: 6e4", ":4: runs: the spec has 1,440,000"),
        ("dimension: 8", "dimension: 20000", ":5: strategy: the angles at dimension 20000"),
        (
            "H-3]\ncondition: [10, 1000000]\ndimension: 8",
            "H-4]\ncondition: 10\ndimension: 6",
            ":3: dimension: H-4 needs a power of two",
        ),
        ("- correlatedDG", "- corelatedDG", ":5: strategy: unknown strategy 'corelatedDG'; did"),
        ("step_floor", "step_flor", ":6: step_flor: unknown key; did you mean 'step_floor'?"),
        ("step_floor: 1", "mu: 200", ":6: mu: comma selection cannot take 200 parents"),
        ("floored", "CorrelatedDG", ":6: strategy: duplicate label"),
        ("floored", "'a\"b'", ":6: label: 'a\"b' cannot hold"),
        ("floored", "=1+1", ":6: label: '=1+1' cannot start with ="),
        (CLEAN, "# nothing\n", ": the spec is empty"),
        (CLEAN, "- a list\n", ":1: a spec is made of"),
        (CLEAN, "#" * 2**21, "larger than the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_specs_are_refused_before_any_work(project, old, new, message):
    result = project.cli("run", project.write("bad.yaml", CLEAN.replace(old, new)).name, code=2)
    assert result.stderr.startswith("Error: bad.yaml")
    assert message in result.stderr
    assert result.stderr.count("\n") == 1
    assert not Path("results").exists()


def test_overrides_replace_any_spelling_and_are_named_in_errors(project):
    path = project.write("spec.yaml", CLEAN.replace("dimension", "Dimensions"))
    assert load_experiment(path, {"dimension": 4}).settings[0].info.dimension == 4
    assert "override of runs" in project.cli("run", path, "--set", "runs=many", code=2).stderr
    assert "KEY=VALUE" in project.cli("run", path, "--set", "runs", code=2).stderr


def test_an_override_still_reaches_an_option_with_the_name_of_a_later_key():
    own = {"algorithm": lambda problem, timeout: None, "timeout": 1}
    spec = {"hessian": "sphere", "dimension": 2, "strategy": own}
    experiment = load_experiment(spec, {"timeout": 7})
    assert (experiment.timeout, experiment.strategies["lambda"].options) == (None, {"timeout": 7})
    assert load_experiment(spec | {"strategy": "corrDG"}, {"timeout": 7}).timeout == 7


def test_function_ids():
    def ids(**keys):
        spec = {"hessian": "H-3", "condition": 1e4, "dimension": [4, 8], "strategy": "corrDG"}
        return {setting.info.function_id for setting in load_experiment(spec | keys).settings}

    assert ids() == ids(target=1, seed=3) == {304}
    assert ids(hessian="sphere") == {1}
    assert ids(hessian="H-1", spectrum="linear") == {104}
    changes = {
        "condition": 50,
        "spectrum": "linear",
        "angle": 1,
        "optimum": "random",
        "bounds": [0, 9],
    }
    derived = [ids(**{key: value}) for key, value in changes.items()]
    assert all(len(found) == 1 and 1000 <= min(found) < 2**16 for found in derived)
    assert len(set.union(*derived)) == len(changes)


def read_or_refuse(path):
    try:
        assert load_experiment(path).settings
    except InputError as error:
        assert str(error).startswith(str(path))


SCRAPS = st.text(string.printable + "µ\ufeff\x00", max_size=6) | st.sampled_from(
    [
        "*a",
        "&a ",
        "<<: ",
        "!!",
        "? ",
        "~",
        "[]",
        "{}",
        "1e999",
        "-1",
        '"\\ud800"',
        "\n---\n",
        "0^-1",
    ]
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 40) | st.floats() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["name", "label", "ioh", "mu", "matrix", 3]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 6), SCRAPS), max_size=3))
def test_a_damaged_spec_gives_a_result_or_a_clear_error(tmp_path_factory, edits):
    text, path = CLEAN, tmp_path_factory.getbasetemp() / "fuzzed.yaml"
    for at, length, scrap in edits:
        text = text[:at] + scrap + text[at + length :]
    path.write_bytes(text.encode())
    read_or_refuse(path)


@settings(max_examples=400)
@given(st.sampled_from(sorted(set(Spec.spellings().values()))), VALUES)
def test_any_value_gives_a_result_or_a_clear_error(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "fuzzed.yaml"
    path.write_text(yaml.safe_dump(yaml.safe_load(CLEAN) | {key: value}, sort_keys=False))
    read_or_refuse(path)


@pytest.mark.filterwarnings("ignore::intes.InputWarning")
@given(st.binary(max_size=40))
def test_any_bytes_give_a_clear_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed.yaml"
    path.write_bytes(content)
    read_or_refuse(path)
