"""Names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

# Single numbers in kernels, where the width matters to the compiler but not to the caller.
Real: TypeAlias = float | np.floating[Any]
Index: TypeAlias = int | np.integer[Any]
