"""The freezing labels that some files carry beside their samples."""

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.imu_files.streams import Stream
from core.sensors.phone import EmbeddedLabels
from core.text.table import number_in

_FREEZING_COLUMNS = ("freezing", "fog", "starthesitation", "turn", "walking")
_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_Spans = list[tuple[float, float]]


def embedded_labels_in(stream: Stream) -> EmbeddedLabels | None:
    names = stream.layout.names
    if "daphnet" in names:  # 0 is outside the experiment, 1 no freeze and 2 a freeze
        return EmbeddedLabels(_above(stream, "daphnet", 1), _above(stream, "daphnet", 0))
    columns = _FREEZING_COLUMNS[2:] if "starthesitation" in names else _FREEZING_COLUMNS[:2]
    if not (present := [name for name in columns if name in names]):
        return None
    if odd := next((name for name in present if _above(stream, name, 1)), None):
        cause = f"its column {odd} holds numbers above 1, so it is not clear which are freezes"
        raise InputError(stream.layout.table.sheet.subject, cause, "Use 0 and 1")
    frozen_s = sorted(span for name in present for span in _above(stream, name, 0))
    rated_s = _above(stream, present[0], -1)
    for name in {"valid", "task"} & {*names} if "starthesitation" in names else ():
        others_s = _above(stream, name, 0)
        pairs = ((max(a, c), min(b, d)) for a, b in rated_s for c, d in others_s)
        rated_s = [(start_s, end_s) for start_s, end_s in pairs if start_s < end_s]
    return EmbeddedLabels(frozen_s, rated_s)


def _flag(text: str) -> float:
    return _WORDS.get(text.strip().lower(), number_in(text))


def _above(stream: Stream, name: str, level: int) -> _Spans:
    layout, to_seconds = stream.layout, stream.times.converter()
    times = layout.table.blocks([layout.time_position or 0], stream.times.read)
    flags = layout.table.blocks([layout.names.index(name)], _flag)
    edges_s: list[float] = []
    last_s: Array = np.empty(0)
    for values, flag in zip(times, flags, strict=True):
        time_s = to_seconds(values[:, 0])
        on, time_s = flag[np.isfinite(time_s), 0] > level, time_s[np.isfinite(time_s)]
        edges_s += time_s[np.diff(on, prepend=len(edges_s) % 2 == 1)].tolist()
        last_s = np.append(last_s, time_s)[-1:]
    pairs = zip(edges_s[::2], [*edges_s[1::2], *last_s.tolist()], strict=False)
    return [(start_s, end_s) for start_s, end_s in pairs if start_s < end_s]
