"""Repeat the paper's experiments and the sensitivity study, and judge its findings.

It continues where it stopped, and writes under results/. Only with --publish does it touch
results/published.
"""

import sys

import intes
from benchmarks import sensitivity
from benchmarks.experiments import RESULTS, publish, run_all
from intes.paper.claims import judge_folders

_IQP = ["pairwise_separable_*.png", "pairwise_non-separable_*.png", "convergence_*.png"]
FIGURES = {
    "paper-sphere": ["convergence_*.png", "steps_d80.png"],
    "paper-iqp": _IQP,
    "paper-iqp-128": _IQP,
    "sensitivity-start": ["convergence_*.png"],
}
JUDGED = ["paper-sphere", "paper-iqp", "paper-iqp-128"]


def findings(verdicts, load):
    claims = "\n\n".join(verdict.text() for verdict in verdicts)
    return {"claims.txt": claims + "\n", "sensitivity.md": sensitivity.tables(load)}


def main(arguments):
    folders = run_all("paper", reported=FIGURES)
    verdicts = judge_folders([RESULTS / name for name in JUDGED])
    texts = findings(verdicts, lambda name, at: intes.load(RESULTS / name, budget=at).samples)
    for name, text in texts.items():
        (RESULTS / name).write_text(text, encoding="utf-8")
        print(text)
    if "--publish" in arguments:
        publish("paper", folders, FIGURES, texts)


if __name__ == "__main__":
    main(sys.argv[1:])
