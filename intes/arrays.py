"""Names for the array types that pass between the layers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Points = NDArray[Any]  # int64, or float64 if any variable is real
Singles = NDArray[np.float32]
Words = NDArray[np.uint32]
