"""Array types and the physical constants that hold by definition."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Numbers = TypeVar("Numbers", float, Array)
"""One number or many, for a formula that gives back the same."""

GRAVITY_M_S2 = 9.80665
ATMOSPHERE_PA = 101_325.0
