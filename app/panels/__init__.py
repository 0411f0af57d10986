"""The dockable panels. Each follows the current document of the workspace."""
