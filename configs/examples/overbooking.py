"""A noisy black box: the booking limits of one flight, with made-up fares and demand."""

import numpy as np

SEATS, COMPENSATION = 150, 600  # the latter is paid to each passenger who finds no seat
FARES = np.array([90, 150, 240, 420])  # the cheap classes book first
DEMAND = np.array([90, 55, 35, 15])
SHOW_UP = np.array([0.96, 0.93, 0.88, 0.8])


def revenue(limits):
    """The revenue of one flight, if class i is sold until `limits[i]` tickets are gone in all.

    It draws from NumPy's global generator, which intes seeds. So all strategies are judged on the
    same flights.
    """
    sold = np.zeros(len(FARES), int)
    for i, demand in enumerate(np.random.poisson(DEMAND)):  # noqa: NPY002
        sold[i] = min(demand, max(0, limits[i] - sold.sum()))
    boarding = np.random.binomial(sold, SHOW_UP).sum()  # noqa: NPY002
    return FARES @ sold - COMPENSATION * max(0, boarding - SEATS)
