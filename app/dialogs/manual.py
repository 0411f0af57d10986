"""The manual in a window of its own: the very pages of `docs`, with contents, links and a search."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from imgcore.framework.registry import Operation, operations
from imgcore.framework.search import Match, Terms, ranked
from imgcore.reports.reference import TOPICS, heading

from ..model.storage import MANUAL
from ..widgets.basics import button, column, icon_button, label, row
from ..widgets.page_view import PageView, slug

_FIRST = "guide.md", "operations.md", "equivalents.md", "plugins.md"
_LAST = "scripting.md", "formats.md", "performance.md", "architecture.md"
_TARGET = Qt.ItemDataRole.UserRole


class Section(NamedTuple):
    title: str
    page: str
    anchor: str


def show_manual(parent: QWidget, page: str = "guide.md", anchor: str = "") -> "Manual":
    """Show the main window's one manual, which stays open after the dialog that asked for it closes."""
    owner = parent.window()
    while above := owner.parentWidget():
        owner = above.window()
    manual = owner.findChild(Manual) or Manual(owner)
    manual.show()
    manual.setWindowState(manual.windowState() & ~Qt.WindowState.WindowMinimized)
    manual.raise_()
    manual.activateWindow()
    manual.go(page, anchor)
    return manual


def show_operation_help(parent: QWidget, operation: Operation) -> "Manual":
    if operation.origin:
        return show_manual(parent, "plugins.md")
    return show_manual(parent, "operations.md", slug(heading(operation)))


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("RasterLab manual")
        self.page = ""
        self._trail: list[tuple[str, int]] = []
        self.view, self.contents = PageView(), QTreeWidget()
        self.contents.setHeaderHidden(True)
        self.contents.setAccessibleName("Contents")
        self.contents.setFrameShape(QTreeWidget.Shape.NoFrame)
        self.contents.setIndentation(14)
        self.contents.setRootIsDecorated(False)
        self._pages = {path.name: self._listed(path) for path in sorted(MANUAL.glob("*.md"), key=_order)}
        self.back = button("‹ Back", self._go_back)
        self.query, self.said = (
            QLineEdit(placeholderText="Find in the manual", clearButtonEnabled=True),
            label(quiet=True),
        )
        self.query.setAccessibleName("Find")
        self.query.setFixedWidth(260)
        steps = icon_button("up", "Previous match", self._previous), icon_button("down", "Next match", self._next)
        self._sections, self.found = list(_sections(self._pages)), list[Section]()
        self.results = QListWidget()
        self.results.setAccessibleName("Matching sections")
        self.results.setFrameShape(QListWidget.Shape.NoFrame)
        self.results.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.results.hide()
        self.results.currentRowChanged.connect(self._result_chosen)
        self.results.itemClicked.connect(lambda item: self._result_chosen(self.results.row(item)))
        side = QWidget()
        column(self.results, self.contents, on=side, margin=0)
        self.results.setSpacing(2)
        split = QSplitter(childrenCollapsible=False)
        split.addWidget(side)
        split.addWidget(self.view)
        split.setStretchFactor(1, 1)
        split.setSizes([260, 760])
        layout = column(row(self.back, None, self.said, self.query, *steps, margin=6), split, on=self)
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        screen = self.screen().availableGeometry()
        self.resize(screen.size().boundedTo(QSize(1100, 900)) * 0.88)
        self.move(screen.right() - self.width() - 16, screen.top() + 40)  # clear of the dialogs, which open on the left
        self.view.anchorClicked.connect(self._follow)
        self.contents.currentItemChanged.connect(self._chosen)
        self.contents.itemClicked.connect(self._chosen)
        self.query.textChanged.connect(self._typed)
        self.query.returnPressed.connect(self._next)
        key = QKeySequence.StandardKey
        for keys, run in (key.Back, self._go_back), (key.FindNext, self._next), (key.FindPrevious, self._previous):
            QShortcut(keys, self, run)
        QShortcut(key.Find, self, self._start_typing)
        self.view.setFocus()

    def go(self, page: str, anchor: str = "") -> None:
        self._leave()
        self._open(page)
        # An operation's heading has its title too, but a link may name it by its id alone.
        places = [(slug(text), slug(text.partition(":")[0]), position) for _, text, position in self.view.headings]
        found = [each[2] for each in places if each[0] == anchor] or [each[2] for each in places if each[1] == anchor]
        self._show(found[0] if found else 0)

    def _listed(self, path: Path) -> QTreeWidgetItem:
        title = _text(path).partition("\n")[0].lstrip("# ")
        return self._entry(self.contents, title or path.stem, path.name, 0)

    def _entry(self, parent: QTreeWidget | QTreeWidgetItem, text: str, page: str, position: int) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent)
        item.setText(0, text)
        item.setToolTip(0, text)
        item.setData(0, _TARGET, (page, position))
        item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 8))
        return item

    def _leave(self) -> None:
        if self.page and self._trail[-1:] != [here := (self.page, self.view.place)]:
            self._trail.append(here)
        self.back.setEnabled(bool(self._trail))

    def _open(self, page: str) -> None:
        if page == self.page:
            return
        self.page = page
        self.view.read(MANUAL / page)
        self.contents.collapseAll()
        if (top := self._pages.get(page)) and not top.childCount():
            section = top
            for level, text, position in (each for each in self.view.headings if each[0] in (2, 3)):
                item = self._entry(top if level == 2 else section, re.sub(r"^[a-z0-9_]+: ", "", text), page, position)
                section = item if level == 2 else section
        if top:
            top.setExpanded(True)

    def _show(self, position: int) -> None:
        self.view.scroll_to(position)
        self._mark(position)

    def _mark(self, position: int) -> None:
        """Choose the entry of the contents that this position lies under."""
        item = self._pages.get(self.page)
        while item:
            with QSignalBlocker(self.contents):
                self.contents.setCurrentItem(item)
            self.contents.scrollToItem(item)
            children = filter(None, map(item.child, range(item.childCount())))
            item = next(reversed([each for each in children if each.data(0, _TARGET)[1] <= position]), None)

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item and (target := tuple(item.data(0, _TARGET))) != (self.page, self.view.place):
            self._leave()
            self._open(target[0])
            self.view.scroll_to(target[1])

    def _go_back(self) -> None:
        if self._trail:
            page, position = self._trail.pop()
            self._open(page)
            self._show(position)
        self.back.setEnabled(bool(self._trail))

    def _follow(self, link: QUrl) -> None:
        page = link.path() or self.page
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif page in self._pages:
            self.go(page, link.fragment())
        else:
            self.said.setText(f"{Path(page).name} is not part of the manual.")

    def _start_typing(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _result_chosen(self, index: int) -> None:
        if index >= 0:
            self.go(self.found[index].page, self.found[index].anchor)

    def _list_results(self) -> Match | None:
        """Put the sections that the query fits in the place of the contents, and say how well the first one fits."""
        query = self.query.text().strip()
        matches = ranked(query, self._sections) if query else []
        self.found = [section for section, _ in matches]
        with QSignalBlocker(self.results):
            self.results.clear()
            for section in self.found:
                item = QListWidgetItem(section.title, self.results)
                item.setToolTip(f"{self._pages[section.page].text(0)}: {section.title}")
                item.setSizeHint(QSize(0, self.fontMetrics().height() + 8))
        self.results.setVisible(bool(self.found))
        self.contents.setVisible(not self.found)
        return matches[0][1] if matches else None

    def _typed(self) -> None:
        """Go to the section that has these whole words as its name or synonym, or else to where the text occurs."""
        best = self._list_results()
        if best is not None and best <= Match.WORDS_OF_SYNONYMS:
            self.said.clear()
            self.results.setCurrentRow(0)
            return
        cursor = self.view.textCursor()
        cursor.setPosition(cursor.selectionStart())
        self.view.setTextCursor(cursor)
        self._find(backward=False)

    def _next(self) -> None:
        self._find(backward=False)

    def _previous(self) -> None:
        self._find(backward=True)

    def _find(self, backward: bool) -> None:
        """Search from the last match on, then in the other pages, and then from the start of this page."""
        wanted, names = self.query.text(), list(self._pages)[:: -1 if backward else 1]
        flags = QTextDocument.FindFlag.FindBackward if backward else QTextDocument.FindFlag(0)
        self.said.clear()
        if not wanted:
            return
        texts = {name: re.sub(r"[`*]", "", _text(MANUAL / name)).replace("\n", " ").casefold() for name in names}
        # Where the manual has the query as a whole word, longer words are passed over: "ROI" is not "centroid".
        whole = re.compile(rf"(?<!\w){re.escape(wanted.casefold())}(?!\w)")
        if any(map(whole.search, texts.values())):
            flags |= QTextDocument.FindFlag.FindWholeWords
        if not self.view.find(wanted, flags):
            start, (page, place) = names.index(self.page) + 1 if self.page in names else 0, (self.page, self.view.place)
            for name in names[start:] + names[:start]:
                if wanted.casefold() in texts[name]:
                    self._open(name)
                    self.view.moveCursor(QTextCursor.MoveOperation.End if backward else QTextCursor.MoveOperation.Start)
                    if self.view.find(wanted, flags):
                        break
            else:
                self._open(page)
                self.view.scroll_to(place)
                self.said.setText("" if self.found else "Not in the manual")
                return
            if self.page != page:
                self._trail.append((page, place))
                self.back.setEnabled(True)
        self._mark(self.view.textCursor().position())


def _sections(pages: Iterable[str]) -> Iterator[tuple[Section, Terms]]:
    """Every heading of the manual. Those of the reference, which come first, have their declared synonyms."""
    declared = {slug(heading(each)): (each.title, each.terms) for each in operations().values()}
    declared |= {slug(each.title): (each.title, each.terms) for each in TOPICS}
    for page in sorted(pages, key=lambda name: name != "operations.md"):
        prose = re.sub(r"(?ms)^```.*?^```", "", _text(MANUAL / page))
        for title in re.findall(r"(?m)^#{1,3} (.*)", prose.replace("`", "")):
            shown, terms = (declared if page == "operations.md" else {}).get(slug(title), (title, Terms([title])))
            yield Section(shown, page, slug(title)), terms


def _order(path: Path) -> tuple[int, str]:
    ranks = {name: rank for rank, name in enumerate([*_FIRST, "", *_LAST])}
    return ranks.get(path.name, ranks[""]), path.name


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except (OSError, UnicodeError):
        return ""
