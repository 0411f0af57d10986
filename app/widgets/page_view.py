"""A Markdown page, set for reading in the current theme."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, QUrl
from PySide6.QtGui import (
    QFont,
    QFontDatabase,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser

_MARGIN = 22
_HEADINGS = {1: 1.75, 2: 1.35, 3: 1.12}
_DIALECT = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML
_Property = QTextFormat.Property


def slug(heading: str) -> str:
    """A heading's anchor, as GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class PageView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setAccessibleName("Page")
        self.headings: list[tuple[int, str, int]] = []
        """The level, the text and the position of each heading."""
        self._path: Path | None = None
        self._images: dict[int, QImage] = {}
        self._kept: int | None = None
        self._refit = QTimer(self, singleShot=True, interval=40)
        self._refit.timeout.connect(self._fit_images)

    @property
    def place(self) -> int:
        """The position in the text of what is at the top. Unlike the scroll bar's value, it holds at any width."""
        return self.cursorForPosition(QPoint(_MARGIN + 2, 14)).position() if self.verticalScrollBar().value() else 0

    def scroll_to(self, position: int) -> None:
        document = self.document()
        layout, block = document.documentLayout(), document.findBlock(position)
        layout.documentSize()  # lays all of it out, so that the scroll bar reaches far enough
        cursor = self.textCursor()
        cursor.setPosition(block.position())
        self.setTextCursor(cursor)
        self.verticalScrollBar().setValue(round(layout.blockBoundingRect(block).top()) - 10 if position else 0)

    def read(self, path: Path) -> None:
        try:
            text = path.read_text(encoding="utf-8")
        except (OSError, UnicodeError):
            text = "# This page is missing\n\nInstall RasterLab again to get it back."
        # In a table, \| stands for a bar even inside code, where Qt would show the backslash.
        text = re.sub(r"(?m)^\|.*", lambda row: row[0].replace("\\|", "∣"), text)
        old, document = self.document(), QTextDocument(self)
        self._path, self.headings, self._images = path, [], {}
        document.setUndoRedoEnabled(False)
        document.setDefaultFont(self._font(1.08))
        document.setMarkdown(text, _DIALECT)
        document.setDocumentMargin(_MARGIN)
        document.setIndentWidth(24)
        for block in _blocks(document):
            self._set_block(block, path.parent)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                self._set_table(table)
        is_ours = old.parent() is self
        self.setDocument(document)
        if is_ours:
            old.deleteLater()
        self._fit_images()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._kept is None:
            self._kept = self.place
        super().resizeEvent(event)
        self._refit.start()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("_path") and self._path:
            place = self.place
            self.read(self._path)
            self.scroll_to(place)

    def _font(self, scale: float) -> QFont:
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        return font

    def _set_block(self, block: QTextBlock, folder: Path) -> None:
        cursor, layout, palette = QTextCursor(block), block.blockFormat(), self.palette()
        level, is_code = layout.headingLevel(), _is_code(block)
        above, below, spacing = 0, 4 if block.textList() else 10, 118
        if level:
            self.headings.append((level, block.text(), block.position()))
            above, below = 0 if level == 1 else 20, 8
        elif is_code:
            above, below, spacing = 0, 0 if _is_code(block.next()) else 12, 108
            layout.setLeftMargin(20)
            layout.setNonBreakableLines(False)
        elif cursor.currentTable():
            below, spacing = 0, 100
        elif block.textList() and not block.next().textList():
            below = 10
        runs = [(each.start, each.length, QTextCharFormat(each.format)) for each in block.textFormats()]
        for start, length, look in runs:
            cursor.setPosition(block.position() + start)
            cursor.setPosition(block.position() + start + length, QTextCursor.MoveMode.KeepAnchor)
            if look.isImageFormat():
                self._images[block.position() + start] = QImage(str(folder / look.toImageFormat().name()))
                spacing = 100
                continue
            scale = _HEADINGS.get(level, 1.08)
            if is_code or look.fontFixedPitch():
                look.setFontFamilies(
                    [QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family(), "monospace"]
                )
                scale *= 0.94
                if not (is_code or level):
                    look.setBackground(palette.window())
            look.clearProperty(_Property.FontSizeAdjustment)
            look.setFontPointSize(self._font(scale).pointSizeF())
            if level:
                look.setFontWeight(QFont.Weight.Bold)
            if look.isAnchor():
                look.setForeground(palette.link())
            cursor.setCharFormat(look)
        layout.setTopMargin(above)
        layout.setBottomMargin(below)
        layout.setLineHeight(spacing, QTextBlockFormat.LineHeightTypes.ProportionalHeight.value)
        cursor.setBlockFormat(layout)

    def _set_table(self, table: QTextTable) -> None:
        look, palette = table.format(), self.palette()
        look.setBorder(0)
        look.setBorderCollapse(True)
        look.setCellSpacing(0)
        look.setCellPadding(5)
        look.setTopMargin(8)
        look.setBottomMargin(8)
        look.setWidth(QTextLength(QTextLength.Type.PercentageLength, 99))  # at 100, rounding overflows the page
        table.setFormat(look)
        for row in range(table.rows()):
            for column in range(table.columns()):
                cell = table.cellAt(row, column)
                rule = cell.format().toTableCellFormat()
                rule.setBottomBorder(1)
                rule.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                rule.setBottomBorderBrush(palette.midlight())
                if not row:
                    rule.setBackground(palette.window())
                cell.setFormat(rule)

    def _fit_images(self) -> None:
        """Scale the images to the page's width. Qt's own scaling, while it paints, would drop pixels."""
        document, ratio = self.document(), self.devicePixelRatioF()
        room = max(100, self.width() - self.verticalScrollBar().sizeHint().width() - 2 * _MARGIN - 4)
        for position, image in self._images.items():
            if image.isNull():
                continue
            cursor, width = QTextCursor(document), min(room, image.width())
            cursor.setPosition(position)
            cursor.setPosition(position + 1, QTextCursor.MoveMode.KeepAnchor)
            look = cursor.charFormat().toImageFormat()
            scaled = image.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(look.name()), scaled)
            look.setWidth(width)
            look.setHeight(scaled.height() / ratio)
            cursor.setCharFormat(look)
        if kept := self._kept:
            self.scroll_to(kept)
        self._kept = None


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(_Property.BlockCodeFence)
