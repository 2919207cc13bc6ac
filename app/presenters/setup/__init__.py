"""The presenters of the set-up tabs: Devices, Floor, Map, Zones and People."""
