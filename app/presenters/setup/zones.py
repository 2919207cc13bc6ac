"""Drives the Zones tab."""

import re
from dataclasses import replace

from PySide6.QtCore import QObject

from app.presenters.camera_feed import CameraFeed
from app.workspace.workspace import Workspace
from core.scene.zones import Zone
from widgets.controls import set_choices
from widgets.setup.zones_tab import ZonesTab


class ZonesPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: ZonesTab) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._tab = workspace, workspace.document, tab
        self._selected: int | None = None
        """By position, which a renaming or its undoing leaves alone."""
        self._feed = CameraFeed(workspace, tab.image)
        tab.drawn.connect(lambda zone: self._add("Draw zone", zone))
        tab.editor.accepted.connect(lambda zone: self._add("Add suggested zone", zone))
        tab.editor.picked.connect(self._select_named)
        tab.editor.reshaped.connect(
            lambda verb, zone, keyed: self._change(f"{verb} zone", zone, keyed and verb)
        )
        tab.form.edited.connect(self._edit_field)
        tab.zones.currentRowChanged.connect(lambda row: self._select(row if row >= 0 else None))
        tab.suggestions.clicked.connect(lambda index: self._accept(index.row()))
        tab.suggestion_entered.connect(self._accept)
        tab.duplicate.clicked.connect(self._duplicate)
        tab.delete.clicked.connect(self._delete)
        self._document.changed.connect(self._show)
        workspace.plan_changed.connect(self._show)
        workspace.ticked.connect(self._tick)
        self._show()

    def _zone(self) -> Zone | None:
        zones = self._document.home.zones
        return (
            zones[self._selected]
            if self._selected is not None and self._selected < len(zones)
            else None
        )

    def _select(self, index: int | None) -> None:
        self._selected = index
        self._show()

    def _select_named(self, name: str | None) -> None:
        names = [zone.name for zone in self._document.home.zones]
        self._select(names.index(name) if name in names else None)

    def _accept(self, index: int) -> None:
        if 0 <= index < len(suggestions := self._tab.editor.suggestions):
            self._add("Add suggested zone", suggestions[index])

    def _add(self, verb: str, zone: Zone) -> None:
        self._selected = len(self._document.home.zones)
        self._document.edit(verb, self._document.home.adding_zone(zone))

    def _duplicate(self) -> None:
        if zone := self._zone():
            unnumbered = replace(zone, name=re.sub(r" \d+$", "", zone.name))
            self._add("Duplicate zone", unnumbered.moved(0.3, -0.3))

    def _delete(self) -> None:
        home, doomed, self._selected = self._document.home, self._zone(), None
        zones = tuple(zone for zone in home.zones if zone != doomed)
        self._document.edit("Delete zone", replace(home, zones=zones))

    def _edit_field(self, field: str, zone: Zone) -> None:
        old = self._zone()
        if field == "kind" and old and old.name.rstrip("0123456789 ") == old.kind.label:
            zone = replace(zone, name=zone.kind.label)
        is_number = field.endswith(("_m", "_deg"))
        self._change("Rename zone" if field == "name" else "Change zone", zone, is_number and field)

    def _change(self, verb: str, zone: Zone, run: object) -> None:
        if self._zone() and self._selected is not None:
            home = self._document.home.replacing_zone(self._selected, zone)
            self._document.edit(verb, home, (run, self._selected) if run else None)
            self._show()

    def _show(self) -> None:
        home, plan = self._document.home, self._workspace.plan
        # The plan lags an edit by a moment, in which a suggestion must not be taken twice.
        places = {(zone.x_m, zone.y_m) for zone in home.zones}
        suggestions = [zone for zone in plan.suggestions if (zone.x_m, zone.y_m) not in places]
        self._tab.canvas.show_home(home, plan)
        self._tab.show_zones(home.zones, self._zone(), suggestions)
        set_choices(self._tab.camera, list(home.placements))

    def _tick(self) -> None:
        if self._tab.isVisible():
            self._feed.refresh(self._tab.camera.currentText() or None)
