"""Draws point clouds with VTK, in a process of its own.

Without working OpenGL, VTK does not raise: it takes its process down. Its import and its first
frame would also hold the window up for a second.
"""

from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any, NamedTuple

from app.child_process import quiet_process
from core.arrays import Array
from core.scene.orbit import FIELD_OF_VIEW_DEG, Orbit

_POINT_SIZE_PX = 2.5
_NEAR_CLIP_M = 0.1
"""Points nearer to the viewpoint than this are not drawn."""
_FAR_CLIP_M = 60
"""Points farther from the viewpoint than this are not drawn."""


class CloudRenderer:
    """Renders off screen. `is_available` turns false once a rendering has failed."""

    def __init__(self) -> None:
        self.is_available = True
        self._process = quiet_process()

    def render(
        self,
        points_m: Array,
        colours: Array,
        orbit: Orbit,
        size: tuple[int, int],
        background: Array,
    ) -> Array | None:
        """Blocks, and returns an RGB image, or None where this computer cannot draw in 3D.

        `points_m` is (n, 3) in the floor frame. `colours` and `background` are RGB from 0 to 255.
        `size` is the width and height in pixels.
        """
        try:
            return self._process.submit(
                _render, points_m, colours, orbit, size, background
            ).result()
        except (BrokenExecutor, ImportError, RuntimeError, OSError):
            self.is_available = False
            return None

    def close(self) -> None:
        self._process.shutdown(cancel_futures=True)


class _VtkScene(NamedTuple):
    glyphs: Any
    renderer: Any
    window: Any


@cache
def _scene() -> _VtkScene:
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 (registers the OpenGL classes)
    from vtkmodules.vtkFiltersGeneral import vtkVertexGlyphFilter
    from vtkmodules.vtkRenderingCore import (
        vtkActor,
        vtkPolyDataMapper,
        vtkRenderer,
        vtkRenderWindow,
    )

    glyphs = vtkVertexGlyphFilter()
    mapper = vtkPolyDataMapper()
    actor = vtkActor()
    mapper.SetInputConnection(glyphs.GetOutputPort())
    actor.SetMapper(mapper)
    actor.GetProperty().SetPointSize(_POINT_SIZE_PX)
    actor.GetProperty().LightingOff()
    renderer = vtkRenderer()
    window = vtkRenderWindow()
    renderer.AddActor(actor)
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.AddRenderer(renderer)
    return _VtkScene(glyphs, renderer, window)


def _render(
    points_m: Array, colours: Array, orbit: Orbit, size: tuple[int, int], background: Array
) -> Array:
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkPoints, vtkUnsignedCharArray
    from vtkmodules.vtkCommonDataModel import vtkPolyData

    glyphs, renderer, window = _scene()
    points = vtkPoints()
    cloud = vtkPolyData()
    points.SetData(numpy_to_vtk(points_m, deep=True))
    cloud.SetPoints(points)
    cloud.GetPointData().SetScalars(numpy_to_vtk(colours, deep=True))
    glyphs.SetInputData(cloud)
    camera = renderer.GetActiveCamera()
    camera.SetPosition(*orbit.eye_m)
    camera.SetFocalPoint(*orbit.target_m)
    _, down, _ = orbit.axes
    camera.SetViewUp(*-down)
    camera.SetViewAngle(FIELD_OF_VIEW_DEG)
    camera.SetClippingRange(_NEAR_CLIP_M, _FAR_CLIP_M)
    renderer.SetBackground(*background / 255)
    width, height = size
    window.SetSize(width, height)
    window.Render()
    pixels = vtkUnsignedCharArray()
    window.GetPixelData(0, 0, width - 1, height - 1, 0, pixels, 0)
    bottom_up = vtk_to_numpy(pixels).reshape(height, width, 3)
    image = bottom_up[::-1].copy()
    if not image.any():
        raise RuntimeError("OpenGL drew nothing")
    return image
