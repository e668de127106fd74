"""Which scheme a scenario needs."""

from lochughes._jit.threads import Threads
from lochughes.building.building import Building
from lochughes.building.streams import has_streams
from lochughes.transport.finite_volume.scheme import FiniteVolumeScheme
from lochughes.transport.scheme import Scheme


def scheme_for(building: Building, threads: Threads) -> Scheme:
    if building.scenario.solver.method == "particles":
        from lochughes.transport.particles.scheme import ParticleScheme

        return ParticleScheme(building)
    if has_streams(building.scenario):
        from lochughes.transport.finite_volume.stream_scheme import StreamScheme

        return StreamScheme(building, threads)
    return FiniteVolumeScheme(building, threads)
