"""Material cards, units and lab tables. The public names are exported by `fatigue_lib`."""

__all__: list[str] = []
