"""`minimize(history=...)`: the file, users' own rows in it, and resuming from it."""

import itertools
import math
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy.optimize import NonlinearConstraint

import intes
from intes import InputError, InputWarning
from intes.inputs.history.file import open_history
from intes.inputs.variables import Variables

VARIABLES = {
    "pumps": {"integer": [1, 8]},
    "rate": {"real": [1e-6, 0.1], "log": True},
    "material": {"values": ["steel", "copper", "Ø, lined"]},
}
OWN_ROWS = (
    'note;material;f;rate;pumps\r\n"two\nlines";steel;30,5;0,1;8\r\n'
    "ok;Copper;4,25;0,0033333333333333335;4\r\nbroke;steel;;1E-06;1\r\n;steel;11,75;0,01;6"
)
FILE = Path("h.csv")


@pytest.fixture(autouse=True)
def in_a_folder(project):
    pass


def plant(x):
    return (x["pumps"] - 3) ** 2 + (math.log10(x["rate"]) + 4) ** 2 + (x["material"] != "copper")


def fragile(x):
    if x["pumps"] > 5:
        raise ArithmeticError('no "convergence",\nat all')
    return plant(x), [x["rate"] - 0.01, 2 - x["pumps"]]


def search(f=plant, **settings):
    """The result, and the points at which f was called."""
    calls = []
    settings = {"variables": VARIABLES, "history": FILE, "budget": 40, "seed": 1} | settings
    return intes.minimize(lambda x: calls.append(x) or f(x), **settings), calls


def summary(result):
    trace = result.trace
    return (
        str(result.x),
        result.fun,
        result.nfev,
        trace.improved_at.tolist(),
        result.get("failures"),
    )


def test_the_file_is_a_plain_table_that_grows_with_each_evaluation():
    lengths = []

    def counted(x):
        lengths.append(len(pd.read_csv(FILE)) if FILE.exists() else 0)
        return fragile(x)

    result, calls = search(
        counted, on_error="skip", x0={"pumps": 6, "rate": 0.1, "material": "steel"}
    )
    table = pd.read_csv(FILE)
    assert list(table) == ["pumps", "rate", "material", "f", "g1", "g2", "failure"]
    assert lengths == list(range(40)) and table[list(VARIABLES)].to_dict("records") == calls
    failed = table.pumps > 5
    assert set(table.failure[failed]) == {'ArithmeticError: no "convergence",'}
    assert failed.sum() == result.failures == table.f.isna().sum()
    expected = [[f, *g] for f, g in (fragile(x) for x in calls if x["pumps"] <= 5)]
    assert table[~failed][["f", "g1", "g2"]].to_numpy().tolist() == expected


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"strategy": "de", "f": fragile, "on_error": "skip"},
        {
            "f": fragile,
            "on_error": "skip",
            "x0": {"pumps": 8, "rate": 0.1 / 3, "material": "steel"},
        },
        {"own": OWN_ROWS},
        {"own": OWN_ROWS, "x0": {"pumps": 1, "rate": 0.02, "material": "steel"}},
        {"own": OWN_ROWS, "x0": {"pumps": 6, "rate": 0.01, "material": "steel"}},
        {"own": "x2,x1,f\n1,1,50\n", "variables": None, "bounds": [0, 9], "f": lambda x: x @ x / 3},
    ],
)
@pytest.mark.filterwarnings("ignore:the last line of")
def test_a_file_that_is_cut_anywhere_resumes_to_the_same_end(settings):
    settings = dict(settings)
    FILE.write_bytes(own := settings.pop("own", "").encode())
    whole, all_calls = search(**settings)
    content = FILE.read_bytes()
    ends = [at + 1 for at, byte in enumerate(content) if byte == 10 and at > len(own) + 1]
    last_row = range(ends[-2], len(content) - 1 - content.endswith(b"\r\n"))
    first_lines = range(len(own), ends[1], 13)
    for size in [*first_lines, *ends[1::12], *last_row[::-1][:4], len(content)]:
        FILE.write_bytes(content[:size])
        result, calls = search(**settings)
        assert summary(result) == summary(whole), content[:size]
        assert str(calls) == str(all_calls[len(all_calls) - len(calls) :])
        assert len(calls) <= sum(end > size for end in ends)
        assert FILE.read_bytes().startswith(own)


def test_a_larger_budget_continues_and_a_smaller_one_calls_nothing():
    expected, all_calls = search(history="whole.csv", budget=70)
    search()
    result, calls = search(budget=70)
    assert summary(result) == summary(expected) and calls == all_calls[40:]
    result, calls = search(budget=10)
    assert (result.fun, result.nfev, calls) == (expected.fun, 70, [])
    result, calls = search(budget=500, max_time=1e-9)
    assert result.fun <= expected.fun and len(calls) <= 1


def test_rows_out_of_order_and_with_gaps_resume_to_the_same_end():
    """As workers leave them. The values tie, so the order decides which point is returned."""
    generations = []
    settings = {"f": lambda x: x["pumps"] // 3, "strategy": "cma-margin"}
    whole, all_calls = search(callback=lambda r: generations.append(r.nfev), **settings)
    header, *rows = FILE.read_text("utf-8").splitlines(keepends=True)
    parts = [rows[first:last] for first, last in itertools.pairwise([0, *generations[:3]])]
    shuffled = [random.Random(1).sample(part, len(part)) for part in parts]
    kept = [*shuffled[0], *shuffled[1], *parts[2][:1:-1]]
    FILE.write_text(header + "".join(kept), "utf-8")
    result, calls = search(**settings)
    assert summary(result) == summary(whole) and len(calls) == 40 - len(kept)
    assert calls[:2] == all_calls[generations[1] :][:2]


SCRIPT = """
import os, resource, signal, sys, time
import intes

def f(x):
    with open("calls.txt", "a") as calls:
        print(x, file=calls)
    if sys.argv[1] == "kill" and len(open("calls.txt").readlines()) == 21:
        while len(open("h.csv").readlines()) < 23:  # until later points have overtaken this one
            time.sleep(0.01)
        os.kill(parent, signal.SIGKILL)
        time.sleep(60)
    return float(x @ x) / 7

def fill_the_disk(result):
    if sys.argv[1] == "fill":
        resource.setrlimit(resource.RLIMIT_FSIZE, (700, 700))

parent, workers = os.getpid(), 2 if sys.argv[1] == "kill" else 1
intes.minimize(
    f, [50] * 3, "cma-margin", lambda_=8, history="h.csv", budget=60, seed=1, workers=workers,
    callback=fill_the_disk,
)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and a limit on files")
@pytest.mark.parametrize(("accident", "code"), [("kill", -9), ("fill", 1)])
def test_the_same_call_goes_on_after_a_kill_or_a_full_disk(project, accident, code, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command = [sys.executable, project.write("script.py", SCRIPT), accident]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert ended.returncode == code and (code == -signal.SIGKILL or "h.csv" in ended.stderr)
    kept = pd.read_csv(FILE)[["x1", "x2", "x3"]].to_numpy().tolist()
    assert 20 < len(kept) < 60 and FILE.read_text().endswith(",\n")
    settings = {"x0": [50] * 3, "strategy": "cma-margin", "lambda_": 8, "variables": None}
    settings |= {"f": lambda x: float(x @ x) / 7, "budget": 60}
    result, calls = search(**settings)
    assert summary(result) == summary(search(**settings, history=None, cache=True, noisy=False)[0])
    assert len(calls) == 60 - len(kept) and not [x for x in calls if x.tolist() in kept]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("seed", [1, None])
def test_users_rows_are_kept_used_and_continued_in_their_own_dialect(encoding, seed):
    FILE.write_bytes(own := OWN_ROWS.encode(encoding))
    best = {"pumps": 4, "rate": 0.01 / 3, "material": "copper"}
    result, calls = search(budget=4, seed=seed)
    assert (result.x, result.fun, calls) == (best, 4.25, []) and FILE.read_bytes() == own
    result, calls = search(strategy="(1+1)-DG", initial_step=0.1, budget=5, seed=seed)
    assert calls[0]["rate"] == pytest.approx(best["rate"], rel=0.9)
    result, calls = search(seed=seed)
    assert FILE.read_bytes().startswith(own) and best not in calls and result.nfev == 40
    table = pd.read_csv(FILE, sep=";", decimal=",", encoding=encoding)
    assert table.f[5:].tolist() == list(map(plant, calls))
    assert FILE.read_bytes().decode(encoding).count("\r\n") == 41


def test_a_file_that_a_spreadsheet_has_rounded_goes_on_from_its_best_row():
    x0 = {"pumps": 8, "rate": 0.1, "material": "steel"}
    first, _ = search(x0=x0, budget=100)
    options = {"sep": ";", "decimal": ",", "float_format": "%.9G", "lineterminator": "\r\n"}
    pd.read_csv(FILE).to_csv(FILE, index=False, encoding="utf-8-sig", **options)
    assert search(x0=x0, budget=100)[0].fun == pytest.approx(first.fun, rel=1e-8)
    result, calls = search(x0=x0, budget=130)
    assert len(calls) == 30 and result.fun <= first.fun * (1 + 1e-8)
    earlier = pd.read_csv(FILE, sep=";", decimal=",").rate[1:20]
    assert not np.isclose(earlier, calls[0]["rate"], rtol=1e-8, atol=0).any()


def test_every_kind_of_value_reads_back_and_text_stays_text():
    values = [
        "=1+1",
        "-a",
        "010",
        "1/2",
        "1",
        1,
        0.5,
        "True",
        True,
        "None",
        None,
        "",
        "'a",
        "a",
        'a"b',
    ]
    settings = {"variables": {"@v": {"values": values}}, "f": lambda x: len(repr(x))}
    search(**settings)
    table = pd.read_csv(FILE, dtype=str, keep_default_na=False)
    assert {"'=1+1", "'-a", "'010", "'1/2", "'1", "1", "a"} <= set(table["'@v"])
    with open_history(FILE, Variables.parse(settings["variables"])) as file:
        assert sorted(repr(entry.x["@v"]) for entry in file.entries) == sorted(map(repr, values))


def test_columns_hold_the_constraints_own_values_and_divide_again():
    constraints = [
        NonlinearConstraint(lambda x: [x["pumps"], 2 * x["pumps"]], 4, 12),
        {"type": "ineq", "fun": lambda x: x["rate"] - 1e-3},
    ]
    settings = {"f": lambda x: (plant(x), x["pumps"] - 5), "constraints": constraints}
    expected, _ = search(history=None, cache=True, noisy=False, budget=60, **settings)
    search(**settings)
    assert summary(search(budget=60, **settings)[0]) == summary(expected)
    table = pd.read_csv(FILE)
    assert (table.g2 == 2 * table.pumps).all() and (table.g4 == table.pumps - 5).all()


def test_a_vectorized_function_gets_only_the_new_points():
    settings = {"x0": [9, 9], "variables": None, "vectorized": True, "f": lambda x: (x * x).sum(1)}
    search(budget=25, **settings)
    result, calls = search(**settings)
    assert sum(map(len, calls)) == 15
    assert summary(result) == summary(search(history=None, cache=True, noisy=False, **settings)[0])


def test_the_failures_of_a_bug_are_not_kept():
    FILE.write_bytes(OWN_ROWS.encode())
    with pytest.raises(KeyError):
        search(lambda x: x["typo"], on_error="skip")
    assert FILE.read_bytes() == OWN_ROWS.encode()


@pytest.mark.parametrize("budget", [15, 200])
def test_a_bug_on_resuming_does_not_use_up_the_budget(budget):
    first, _ = search(lambda x: x["other"] if x["pumps"] % 2 else 1, budget=10, on_error="skip")
    assert first.failures
    before = FILE.read_bytes()
    with pytest.raises(KeyError):
        search(lambda x: x["typo"], budget=budget, on_error="skip")
    assert FILE.read_bytes() == before


@pytest.mark.parametrize("line", ["3;0,1;copper;", "# measured in May"])
def test_a_typed_last_line_that_seems_cut_short_is_never_lost(line):
    FILE.write_text(text := f"pumps;rate;material;f\n1;0,1;steel;9\n{line}")
    with pytest.warns(InputWarning, match="seems cut short"):
        search(budget=1)
    assert FILE.read_text() == text
    with pytest.warns(InputWarning, match="h.csv.unfinished"):
        search(budget=3)
    assert Path("h.csv.unfinished").read_text() == f"{line}\n"
    assert len(pd.read_csv(FILE, sep=";")) == 3


def test_rows_outside_the_ranges_stay_and_count_but_are_not_returned():
    FILE.write_text("pumps,rate,material,f\n9,0.1,steel,-5\n1,0.1,wood,-6\n2,0.1,steel,30\n")
    with pytest.warns(InputWarning, match=r"h.csv:2: pumps: 9 lies outside.*2 in all"):
        result, calls = search()
    assert result.fun >= 0 and len(calls) == 37 and result.nfev == 40


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pumps,speed,material,f\n", "no column 'rate'"),
        ("pumps,rate,material\n1,0.1,steel\n", "no column 'f'"),
        ("pumps,rate,material,depth,f,failure\n", "'depth' is no variable"),
        ("pumps,rate,material,f,f\n", "occurs twice"),
        ("pumps,rate,material,f\n1,0,1,steel,3\n", ":2: this row has 5 cells"),
        ("pumps,rate,material,f\n1,0.1,steel,high\n", ":2: expected a finite number"),
        ("pumps;rate;material;f\n1;0,1;steel;1.234\n", "ambiguous"),
        ("pumps,rate,material,f,g1\n1,0.1,steel,3,0\n", "has 1 columns of constraints"),
        ('pumps,rate,material,f,note\n1,0.1,steel,3,"big\n2,0.1,steel,1,\n', ":2: a quotation"),
        ('pumps,rate,material,f,note\n1,0.1,steel,3,"big\n2,0.1,steel,1,"x"\n', ":2: a quotation"),
        ("PK\x03\x04\0\0", "not a text file"),
    ],
)
def test_another_file_is_refused_and_left_alone(text, message):
    FILE.write_text(text)
    with pytest.raises(InputError, match=message):
        search()
    assert FILE.read_text() == text


def test_other_dimensions_and_reserved_names_are_refused():
    search(sum, x0=[0, 0, 0], variables=None, budget=3)
    with pytest.raises(InputError, match="'x3' is no variable"):
        search(sum, x0=[0, 0], variables=None)
    with pytest.raises(InputError, match="'g1' needs another name"):
        search(variables={"g1": {"integer": [0, 1]}}, history="other.csv")


def test_a_second_search_on_the_same_file_is_refused():
    refusals = []

    def second():
        with pytest.raises(InputError, match="in use") as caught:
            search()
        refusals.append(caught)

    def first(x):
        (thread := threading.Thread(target=second)).start()
        thread.join()
        return 0

    search(first, budget=1)
    assert len(refusals) == 1 and search()[0].nfev == 40
