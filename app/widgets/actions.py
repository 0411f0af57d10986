"""Commands as data, and the Qt actions and menus that are made from them."""

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from .. import theme

Keys: TypeAlias = str | QKeySequence.StandardKey


@dataclass(frozen=True)
class Command:
    id: str
    """The name that code uses, so that the caption can change freely. An operation's is "op." and its own id."""
    text: str
    run: Callable[[], object]
    enabled: Callable[[], object] = lambda: True
    keys: Keys | Sequence[Keys] = ()
    icon: str = ""
    checked: Callable[[], bool] | None = None
    group: str = ""
    """Commands of one group exclude each other."""
    synonyms: str = ""
    tip: str = ""


@dataclass(frozen=True)
class Submenu:
    title: str
    items: "Sequence[Item] | Callable[[], Sequence[Command]]"
    """Items that change are given as a function, which is called each time the menu opens."""
    enabled: Callable[[], object] = lambda: True
    id: str = ""
    """Needed only for a menu that code looks up."""


Item: TypeAlias = Command | Submenu | None
"""None is a separator."""


@dataclass(frozen=True)
class Entry:
    command: Command
    action: QAction
    path: str

    @property
    def name(self) -> str:
        return plain(self.command.text)


@functools.cache
def plain(text: str) -> str:
    return re.sub("&(.)", r"\1", text).removesuffix("…")


class Actions:
    def __init__(self, owner: QWidget, before: Callable[[], object]) -> None:
        """`before` is called ahead of every command."""
        self._owner, self._before = owner, before
        self._groups: dict[str, QActionGroup] = {}
        self._submenus: list[tuple[Submenu, QMenu]] = []
        self._fixed: list[Entry] = []
        self._added: list[Entry] = []

    def __getitem__(self, command_id: str) -> QAction:
        return {entry.command.id: entry.action for entry in self.entries}[command_id]

    @property
    def entries(self) -> list[Entry]:
        return [*self._fixed, *self._added]

    def submenu(self, menu_id: str) -> QMenu:
        return {submenu.id: menu for submenu, menu in self._submenus if submenu.id}[menu_id]

    def build(self, submenu: Submenu, path: str = "") -> QMenu:
        menu, items = QMenu(submenu.title, self._owner), submenu.items
        path = f"{path} › {plain(submenu.title)}" if path else plain(submenu.title)
        self._submenus.append((submenu, menu))
        if callable(items):
            menu.aboutToShow.connect(lambda: _refill(menu, items()))
            return menu
        for item in items:
            if item is None:
                menu.addSeparator()
            elif isinstance(item, Submenu):
                menu.addMenu(self.build(item, path))
            else:
                self._fixed.append(Entry(item, self._action(item), path))
                menu.addAction(self._fixed[-1].action)
        return menu

    def lead(self, menu_id: str, commands: Sequence[Command]) -> None:
        """Put these commands at the head of a top-level menu, replacing any that were put there before."""
        menu = self.submenu(menu_id)
        title = plain(menu.title())
        # An open palette may still hold the old actions, so they are switched off and not deleted.
        for entry in (each for each in self._added if each.path == title):
            menu.removeAction(entry.action)
            entry.action.setEnabled(False)
        added = [Entry(each, self._action(each), title) for each in commands]
        for entry in added:  # macOS would move one whose title begins with "About" or "Config" to its own menu
            entry.action.setMenuRole(QAction.MenuRole.NoRole)
        menu.insertActions(menu.actions()[0], [entry.action for entry in added])
        self._added = [*(each for each in self._added if each.path != title), *added]
        self.refresh()

    def refresh(self) -> None:
        for entry in self.entries:
            entry.action.setEnabled(bool(entry.command.enabled()))
            if entry.command.checked:
                entry.action.setChecked(entry.command.checked())
        for submenu, menu in self._submenus:
            menu.menuAction().setEnabled(bool(submenu.enabled()))

    def _action(self, command: Command) -> QAction:
        action = QAction(command.text, self._owner, checkable=command.checked is not None, statusTip=command.tip)
        listed = [command.keys] if isinstance(command.keys, str | QKeySequence.StandardKey) else command.keys
        bindings = (
            [QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys) for keys in listed
        )
        # Twice the same key would be ambiguous, and do nothing.
        action.setShortcuts(list({keys.toString(): keys for each in bindings for keys in each}.values()))
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(plain(command.text) + f" ({shortcut})" * bool(shortcut))
        if command.icon:
            theme.set_icon(action, command.icon)
        if command.group:
            self._groups.setdefault(command.group, QActionGroup(self._owner)).addAction(action)
        action.triggered.connect(lambda: self._run(command))
        return action

    def _run(self, command: Command) -> None:
        self._before()
        try:
            command.run()
        finally:
            self.refresh()


def _refill(menu: QMenu, commands: Sequence[Command]) -> None:
    menu.clear()
    for command in commands:
        menu.addAction(command.text, command.run)
