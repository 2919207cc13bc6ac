"""One presenter a tab: it feeds the widgets, and turns their signals into edits."""
