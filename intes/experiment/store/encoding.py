"""Traces and manifests as the columns of the store hold them, in every format so far."""

import json
import math
from dataclasses import asdict, astuple, replace
from typing import Any

import numpy as np

from intes.engine.trace import Estimate, Trace
from intes.experiment.records import Cell, Grid, ProblemInfo, RunRecord, suite_of
from intes.experiment.store.manifest import Manifest, versions_in
from intes.inputs.variables import Variables


def encode_trace(record: RunRecord) -> list[object]:
    trace, kinds = record.trace, _array_kinds(record.problem)
    blobs = (getattr(trace, name).astype(kind).tobytes() for name, kind in kinds.items())
    failures = trace.failed_evaluations, trace.first_traceback
    return [trace.evaluations, trace.last_value, *blobs, trace.violation, *failures]


def decode_trace(columns: list[Any], info: ProblemInfo) -> Trace:
    evaluations, last_value, *rest = columns
    arrays: dict[str, Any] = {
        name: np.frombuffer(rest.pop(0), kind) for name, kind in _array_kinds(info).items()
    }
    violation, failed, traceback = [*rest, None, None, None][:3]  # older formats lack them
    if violation is None:
        infeasible = info.constrained and info.sign * arrays["best_values"][-1] == math.inf
        violation = math.nan if infeasible else 0.0
    return Trace(
        evaluations=evaluations,
        last_value=last_value,
        violation=violation,
        failed_evaluations=failed or 0,
        first_traceback=traceback,
        **arrays,
    )


def encode_estimate(estimate: Estimate, info: ProblemInfo) -> list[object]:
    point = estimate.point.astype(_array_kinds(info)["best_point"]).tobytes()
    return [point, estimate.value, estimate.standard_error, estimate.violation, estimate.undefined]


def decode_estimate(columns: list[Any], info: ProblemInfo) -> Estimate:
    blob, value, error, violation, undefined = columns
    point = np.frombuffer(blob, _array_kinds(info)["best_point"])
    return Estimate(point, value, math.nan if error is None else error, violation, undefined)


def _array_kinds(info: ProblemInfo) -> dict[str, str]:
    return {
        "improved_at": "<i8",
        "best_values": "<f8",
        "best_point": "<f8" if info.mixed else "<i8",
        "sampled_at": "<i8",
        "step_sizes": "<f8",
    }


def encode_manifest(manifest: Manifest) -> str:
    return json.dumps(
        vars(manifest)
        | {
            "problems": list(map(_encode_problem, manifest.problems.values())),
            "planned": [[*cell, runs] for cell, runs in manifest.planned.items()],
            "grids": [astuple(grid) for grid in manifest.grids],
        }
    )


def decode_manifest(text: str) -> Manifest:
    content = json.loads(text)
    problems = (_decode_problem(p, content["definitions"][p["name"]]) for p in content["problems"])
    content["problems"] = {(info.name, info.dimension): info for info in problems}
    content["planned"] = {Cell(*row[:3]): row[3] for row in content["planned"]}
    grids = content.get("grids", [])
    content["grids"] = [Grid(title, tuple(keys), tuple(labels)) for title, keys, labels in grids]
    if "versions" not in content:
        content["versions"] = versions_in(content["spec"])
    return Manifest(**content)


def _encode_problem(info: ProblemInfo) -> dict[str, object]:
    variables = info.variables and info.variables.definition
    return asdict(replace(info, variables=None)) | {"variables": variables}


def _decode_problem(fields: dict[str, Any], definition: dict[str, object]) -> ProblemInfo:
    # Formats 1 and 2 knew only integers, and only linear constraints.
    older = {"has_rows": fields.get("constrained", False), "reals": fields["hessian"] and 0.0}
    fields = older | fields | {"real_places": tuple(fields.get("real_places", ()))}
    fields.setdefault("suite", suite_of(definition))
    if fields.get("variables"):
        fields["variables"] = Variables.parse(fields["variables"])
    return ProblemInfo(**fields)
