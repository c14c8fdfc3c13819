"""Each function states a model in one tool, and returns that tool's ways to write it."""

import logging
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.writers.models import INF


def finite(bound):
    return bound if abs(bound) < INF else None


def comparisons(row, body):
    if row.low == row.high:
        return [body == row.low]
    at_least = [body >= row.low] if row.low > -INF else []
    return at_least + ([body <= row.high] if row.high < INF else [])


def is_range(row):
    return -INF < row.low < row.high < INF


def is_quadratic(model):
    return any(part.products for part in (model.objective, *(row.body for row in model.rows)))


def pyomo(model):
    import pyomo.environ as pe

    m, domains = pe.ConcreteModel(), {"B": pe.Binary, "I": pe.Integers, "C": pe.Reals}
    for name, kind, bounds in model.variables:
        m.add_component(name, pe.Var(domain=domains[kind], bounds=tuple(map(finite, bounds))))
    x = list(m.component_objects(pe.Var))
    sense = pe.maximize if model.maximize else pe.minimize
    m.goal, m.rows = pe.Objective(expr=model.objective.of(x), sense=sense), pe.ConstraintList()
    for row in model.rows:
        m.rows.add((finite(row.low), row.body.of(x, 0 * x[0]), finite(row.high)))

    def write(format, path, **options):
        logging.getLogger("pyomo").setLevel(logging.ERROR)
        m.write(path, format=format, io_options=options)

    named = {"symbolic_solver_labels": True}
    return {
        "default.lp": partial(write, "lp"),
        "named.lp": partial(write, "lp", **named),
        "v1.lp": partial(write, "lp_v1", **named),
        "default.mps": partial(write, "mps"),
        "named.mps": partial(write, "mps", **named),
    }


def pulp(model):
    import pulp

    if is_quadratic(model):
        return {}
    kinds = {"B": "Binary", "I": "Integer", "C": "Continuous"}
    x = [pulp.LpVariable(n, *map(finite, bounds), kinds[k]) for n, k, bounds in model.variables]
    m = pulp.LpProblem("m", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    m += model.objective.of(x, pulp.LpAffineExpression())
    for row in model.rows:
        for comparison in comparisons(row, row.body.of(x, pulp.LpAffineExpression())):
            m += comparison
    return {
        "default.lp": m.writeLP,
        "default.mps": m.writeMPS,
        "renamed.mps": partial(m.writeMPS, rename=True),
        "objsense.mps": partial(m.writeMPS, with_objsense=True),
    }


def gurobi(model):
    import gurobipy as gp

    m = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    x = [m.addVar(*bounds, vtype=kind, name=name) for name, kind, bounds in model.variables]
    m.setObjective(model.objective.of(x, gp.LinExpr()), -1 if model.maximize else 1)
    for row in model.rows:
        body = row.body.of(x, gp.LinExpr())
        if is_range(row):
            m.addRange(body, row.low, row.high)
        else:
            added = m.addConstr(*comparisons(row, body))
            if row.kind:
                added.Lazy = 2 if row.kind == "lazy" else -1
    return {
        f"default.{suffix}": m.write for suffix in ("lp", "rlp", "mps", "rew", "lp.gz", "mps.bz2")
    }


def docplex(model):
    from docplex.mp.model import Model

    m = Model()
    adders = {"I": m.integer_var, "C": m.continuous_var}
    x = [
        m.binary_var(name) if kind == "B" else adders[kind](*np.clip(bounds, -1e20, 1e20), name)
        for name, kind, bounds in model.variables
    ]
    m.set_objective("max" if model.maximize else "min", model.objective.of(x, m.linear_expr()))
    adders = {"": m.add, "lazy": m.add_lazy_constraint, "user cut": m.add_user_cut_constraint}
    for row in model.rows:
        body = row.body.of(x, m.linear_expr())
        if is_range(row):
            m.add_range(row.low, body, row.high)
        else:
            adders[row.kind](*comparisons(row, body))
    return {
        "default.lp": m.export_as_lp,
        "hidden.lp": partial(m.export_as_lp, hide_user_names=True),
        "default.mps": m.export_as_mps,
        **{f"cplex.{suffix}": m.get_cplex().write for suffix in ("lp", "rlp", "rew", "mps.gz")},
    }


def scip(model):
    import pyscipopt
    from pyscipopt.recipes.nonlinear import set_nonlinear_objective

    m = pyscipopt.Model()
    m.hideOutput()
    x = [m.addVar(name, kind, *map(finite, bounds)) for name, kind, bounds in model.variables]
    set_objective = (
        partial(set_nonlinear_objective, m) if model.objective.products else m.setObjective
    )
    set_objective(
        model.objective.of(x, pyscipopt.Expr()), "maximize" if model.maximize else "minimize"
    )
    for row in model.rows:
        body = row.body.of(x, pyscipopt.Expr())
        m.addCons(pyscipopt.ExprCons(body, finite(row.low), finite(row.high)))
    write = partial(m.writeProblem, verbose=False)
    return {
        **{f"default.{suffix}": write for suffix in ("lp", "mps")},
        **{f"generic.{suffix}": partial(write, genericnames=True) for suffix in ("lp", "mps")},
    }


def highs(model):
    import highspy
    from scipy.sparse import csc_array

    if any(row.body.products for row in model.rows):
        return {}
    m, n = highspy.Highs(), len(model.names)
    m.silent()
    for (name, kind, bounds), cost in zip(model.variables, model.objective.linear, strict=True):
        m.addVariable(*bounds, cost, highspy.HighsVarType(int(kind != "C")), name)
    m.changeObjectiveOffset(model.objective.constant)
    m.changeObjectiveSense(highspy.ObjSense(-1 if model.maximize else 1))
    for row in model.rows:
        m.addRow(row.low, row.high, n, np.arange(n), np.array(row.body.linear, float))
    if model.objective.products:
        dense = np.zeros((n, n))
        for (i, j), value in model.objective.products.items():
            dense[j, i] = value * (1 + (i == j))
        lower = csc_array(dense)
        m.passHessian(n, lower.nnz, 1, lower.indptr, lower.indices, lower.data)
    return {"default.lp": m.writeModel, "default.mps": m.writeModel}


def dimod(model):
    import dimod

    m, kinds = dimod.ConstrainedQuadraticModel(), {"I": dimod.Integer, "C": dimod.Real}
    x = [
        dimod.Binary(name)
        if kind == "B"
        else kinds[kind](name, lower_bound=max(low, -(2**53) + 1), upper_bound=finite(high))
        for name, kind, (low, high) in model.variables
    ]
    if model.maximize:  # dimod only minimises
        return {}
    m.set_objective(model.objective.of(x, dimod.QuadraticModel()))
    for row in model.rows:
        for comparison in comparisons(row, row.body.of(x, dimod.QuadraticModel())):
            m.add_constraint(comparison, label=f"c{len(m.constraints)}")

    def write(path):
        Path(path).write_text(dimod.lp.dumps(m), encoding="utf-8")

    return {"default.lp": write}


TOOLS = [pyomo, pulp, gurobi, docplex, scip, highs, dimod]
