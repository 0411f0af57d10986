"""The commands that are used all the time, and the controls of the comparison."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from imgcore.framework.parameters import Parameter, Range

from ..canvas.canvas import Canvas
from ..model.frames import Before
from ..widgets.actions import Actions, plain
from ..widgets.basics import combo
from ..widgets.number_box import NumberBox

_GROUPS = [
    ["open", "save"],
    ["undo", "redo"],
    ["tool.pan", "tool.select", "tool.ellipse", "tool.polygon", "tool.inspect", "tool.line"],
    ["zoom_out", "zoom_in", "zoom_fit", "zoom_actual"],
    ["mode.after", "mode.split", "mode.side", "mode.difference"],
]


class Toolbar(QToolBar):
    def __init__(self, canvas: Canvas, commands: Actions) -> None:
        super().__init__("Toolbar", movable=False, iconSize=QSize(20, 20))
        self.setObjectName("Toolbar")
        self.toggleViewAction().setVisible(False)
        self._canvas, workspace = canvas, canvas.workspace
        for group in _GROUPS:
            self.addActions([commands[each] for each in group])
            self.addSeparator()
        self.before = combo("What the result is compared with", [(f"Before: {b.value.lower()}", b) for b in Before])
        self.before.activated.connect(lambda: workspace.compare(self.before.currentData(), workspace.difference))
        self.addWidget(self.before)
        self.gain = NumberBox(Parameter("gain", "float", canvas.gain, "", Range(0.01, 1e6, unit="×")))
        self.gain.setToolTip("Amplification of the difference")
        self.gain.setAccessibleName(self.gain.toolTip())
        self.gain.valueChanged.connect(self._amplify)
        self._gain_slot = self.addWidget(self.gain)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        for action in (commands[each] for each in ("op.restore", "lab", "find_circles", "palette")):
            labelled = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            labelled.setIconSize(self.iconSize())
            action.setIconText(plain(action.text()))
            labelled.setDefaultAction(action)
            self.addWidget(labelled)
            if action is commands["find_circles"]:
                finders = QMenu(labelled)
                finders.addActions([commands[each] for each in ("find_circles", "find_objects", "find_lines")])
                labelled.setMenu(finders)
                labelled.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
                self.addSeparator()  # or the arrow would seem to belong to the next button
        workspace.changed.connect(self._follow)
        self._follow()

    def _amplify(self, gain: float) -> None:
        self._canvas.gain = gain
        self._canvas.update()

    def _follow(self) -> None:
        workspace, model = self._canvas.workspace, self.before.model()
        assert isinstance(model, QStandardItemModel)
        model.item(self.before.findData(Before.REFERENCE)).setEnabled(
            bool(workspace.current and workspace.current.reference)
        )
        self.before.setEnabled(workspace.current is not None)
        self.before.setCurrentIndex(self.before.findData(workspace.before))
        self._gain_slot.setVisible(workspace.difference)
