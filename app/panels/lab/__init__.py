"""The filter lab: a run, and its table, contact sheet and plot."""
