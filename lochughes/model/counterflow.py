"""People who meet head on change places, which needs no free room. Ours, beyond the paper."""

from lochughes._jit.decorators import inlined, kernel
from lochughes.arrays import Floats, Ints
from lochughes.model.lookup import Laws, speed_at

_MOST_HASTE = 2.0


@inlined
def passing_speed(laws: Laws, law: int, density: float) -> float:
    """The speed of two equal streams through each other.

    A jam passes the one-way capacity in all, as a corridor at Jülich did (Zhang et al. 2012).
    """
    if density <= laws.critical_density[law]:
        return speed_at(laws.speeds[law], laws.max_density, density)
    return laws.capacity[law] / density


@inlined
def haste(laws: Laws, law: int, density: float) -> float:
    """How many times faster than that the fewer of two streams can work through a jam."""
    return min(max(density / laws.critical_density[law], 1.0), _MOST_HASTE)


@inlined
def changing_places(most: float, most_against: float, even: float, even_against: float) -> float:
    """The flow each way: no more than either stream can in haste, nor both at an even pace."""
    return min(most, most_against, (even + even_against) / 2)


@kernel
def passing_speeds(laws: Laws, law: Ints, density: Floats, opposition: Floats, out: Floats) -> None:
    """What changing places gives a stream that meets `opposition` times its own flow."""
    for index in range(len(out)):
        most = haste(laws, law[index], density[index])
        share = changing_places(most, most * opposition[index], 1.0, opposition[index])
        out[index] = share * passing_speed(laws, law[index], density[index])
