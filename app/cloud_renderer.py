"""Draws point clouds with VTK, in a process of its own.

Without working OpenGL, VTK does not raise: it takes its process down. Its import and its first
frame would also hold the window up for a second.
"""

from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any

from app.child_process import quiet_process
from core.arrays import Array
from core.scene.orbit import FIELD_OF_VIEW_DEG, Orbit


class CloudRenderer:
    def __init__(self) -> None:
        self.works = True
        self._process = quiet_process()

    def render(
        self, points_m: Array, colours: Array, orbit: Orbit, size: tuple[int, int], back: Array
    ) -> Array | None:
        """An RGB image, or None where this computer cannot draw in 3D. Blocks."""
        try:
            return self._process.submit(_render, points_m, colours, orbit, size, back).result()
        except (BrokenExecutor, ImportError, RuntimeError, OSError):
            self.works = False
            return None

    def close(self) -> None:
        self._process.shutdown(cancel_futures=True)


@cache
def _scene() -> tuple[Any, Any, Any]:
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 (registers the OpenGL classes)
    from vtkmodules.vtkFiltersGeneral import vtkVertexGlyphFilter
    from vtkmodules.vtkRenderingCore import (
        vtkActor,
        vtkPolyDataMapper,
        vtkRenderer,
        vtkRenderWindow,
    )

    glyphs, mapper, actor = vtkVertexGlyphFilter(), vtkPolyDataMapper(), vtkActor()
    mapper.SetInputConnection(glyphs.GetOutputPort())
    actor.SetMapper(mapper)
    actor.GetProperty().SetPointSize(2.5)
    actor.GetProperty().LightingOff()
    renderer, window = vtkRenderer(), vtkRenderWindow()
    renderer.AddActor(actor)
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.AddRenderer(renderer)
    return glyphs, renderer, window


def _render(
    points_m: Array, colours: Array, orbit: Orbit, size: tuple[int, int], back: Array
) -> Array:
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkPoints, vtkUnsignedCharArray
    from vtkmodules.vtkCommonDataModel import vtkPolyData

    glyphs, renderer, window = _scene()
    points, cloud = vtkPoints(), vtkPolyData()
    points.SetData(numpy_to_vtk(points_m, deep=True))
    cloud.SetPoints(points)
    cloud.GetPointData().SetScalars(numpy_to_vtk(colours, deep=True))
    glyphs.SetInputData(cloud)
    camera = renderer.GetActiveCamera()
    camera.SetPosition(*orbit.eye_m)
    camera.SetFocalPoint(*orbit.target_m)
    camera.SetViewUp(*-orbit.axes[1])
    camera.SetViewAngle(FIELD_OF_VIEW_DEG)
    camera.SetClippingRange(0.1, 60)
    renderer.SetBackground(*back / 255)
    window.SetSize(*size)
    window.Render()
    pixels = vtkUnsignedCharArray()
    window.GetPixelData(0, 0, size[0] - 1, size[1] - 1, 0, pixels, 0)
    image = vtk_to_numpy(pixels).reshape(size[1], size[0], 3)[::-1].copy()
    if not image.any():
        raise RuntimeError("OpenGL drew nothing")
    return image
