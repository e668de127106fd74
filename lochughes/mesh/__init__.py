"""One mesh type for intervals, triangles and squares."""

from lochughes.mesh.mesh import Mesh

__all__ = ["Mesh"]
