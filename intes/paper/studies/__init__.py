"""The paper's nine numerical studies, repeated with the strategies' own samplers.

s is one coordinate's mean step. The paper's figures call it S, and so do the tables' columns.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from intes.analysis.figures.style import save, styled
from intes.errors import InputError
from intes.experiment.store.folder import write_file
from intes.inputs.values import match_name
from intes.paper.studies import entropies, multimodality, rotated, step_lengths
from intes.paper.studies.common import Findings
from intes.paper.verdict import Verdict

STUDIES: dict[str, Callable[[np.random.Generator], Findings]] = {
    "tn-step": step_lengths.tn_step,
    "norms": step_lengths.norms,
    "pmf": step_lengths.pmf,
    "rotated-samples": rotated.rotated_samples,
    "rotation-l1": rotated.rotation_l1,
    "correlation": rotated.correlation,
    "entropy": entropies.entropy,
    "entropy-2d": entropies.entropy_2d,
    "multimodality": multimodality.multimodality,
}


def run_studies(
    names: Sequence[str], folder: Path, seed: int = 0
) -> Iterator[tuple[str, list[Verdict]]]:
    """Write NAME.csv, NAME.png and NAME.pdf for each study, and yield its verdicts."""
    chosen = {match_name(name, {key: key for key in (*STUDIES, "all")}, "study") for name in names}
    for name in (name for name in STUDIES if chosen & {name, "all"}):
        try:
            with styled():
                findings = STUDIES[name](np.random.default_rng(seed))
                save(findings.figure, folder, name)
            table = findings.table.to_csv(index=False, float_format="%.6g", lineterminator="\n")
            write_file(folder / f"{name}.csv", table)
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None
        yield name, findings.verdicts
