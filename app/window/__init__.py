"""The shell: the main window, its menus and docks, and the commands that open, edit and save."""
