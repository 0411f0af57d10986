"""The main window, its documents and its commands."""
