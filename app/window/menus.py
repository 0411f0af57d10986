"""Every command of the editor, in the order of the menu bar."""

import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from imgcore import operations
from imgcore.framework.registry import Menu, built_in, lookup
from imgcore.ops.order import GROUP_STARTS
from imgcore.pixels import colours
from imgcore.reports.reference import CIRCLES, CODES, LINES, METRICS, OBJECTS, REGIONS

from .. import theme
from ..canvas.canvas import Canvas, Tool
from ..canvas.view import Mode
from ..dialogs.batch import BatchDialog
from ..dialogs.compression import CompressionDialog
from ..dialogs.finders.circles import CirclesDialog
from ..dialogs.finders.objects import ObjectsDialog
from ..dialogs.information import show_about, show_image_info, show_log
from ..dialogs.manual import show_manual
from ..dialogs.numbers import NumbersDialog
from ..dialogs.overrides import override_for
from ..dialogs.palette import Palette
from ..dialogs.patterns import PatternDialog
from ..dialogs.preferences import show_display_range, show_preferences
from ..model.frames import Before
from ..model.workspace import Workspace
from ..widgets.actions import Actions, Command, Item, Submenu
from ..widgets.basics import menu_text
from ..widgets.prompts import present
from .docks import Docks
from .editing import Editing
from .exports import Exports
from .opening import SAMPLES, Opening
from .plugins import PluginCommands
from .saving import Saving
from .stacks import StackCommands
from .tabs import Tabs
from .viewing import Viewing

Key = QKeySequence.StandardKey
_FILTERS = Menu.SMOOTH, Menu.SHARPEN, Menu.EDGES, None, Menu.RESTORE, Menu.DEBLUR, Menu.NOISE


@dataclass(frozen=True)
class Menus:
    """The parts of the window that commands act on."""

    window: QWidget
    canvas: Canvas
    docks: Docks
    tabs: Tabs
    commands: Actions
    opening: Opening
    saving: Saving
    editing: Editing
    exports: Exports
    viewing: Viewing
    plugins: PluginCommands
    stacks: StackCommands

    @property
    def _workspace(self) -> Workspace:
        return self.canvas.workspace

    def all(self) -> list[Submenu]:
        family = self._family
        spectrum = Command(
            "spectrum", "Show the &spectrum", lambda: self.docks.reveal("Spectrum"), synonyms="Fourier FFT power"
        )
        coders = Command(
            "compare_coders",
            "Compare the &coders in the lab",
            self.editing.compare_coders,
            self._editable,
            synonyms="rate distortion, bits per pixel, JPEG, compression",
            tip="Plot PSNR against bits per pixel for block coding, wavelet coding and JPEG.",
        )
        return [
            Submenu("&File", self._file()),
            Submenu("&Edit", self._edit()),
            Submenu("&View", self._view()),
            Submenu("&Adjust", [*family(Menu.ADJUST), None, *family(Menu.HISTOGRAM)]),
            Submenu("&Image", self._image()),
            Submenu("Fi&lter", [each and self._families(each) for each in _FILTERS]),
            Submenu("Transf&orms", [spectrum, None, *family(Menu.FOURIER), None, *family(Menu.CODING), coders]),
            Submenu("&Morphology", family(Menu.MORPHOLOGY)),
            Submenu("&Segment", family(Menu.SEGMENT)),
            Submenu("A&nalyse", self._analyse()),
            self.plugins.menu(),
            Submenu("&Window", self._panels()),
            Submenu("&Help", self._help()),
        ]

    def _shown(self) -> bool:
        return self._workspace.frame is not None

    def _editable(self) -> bool:
        return self._workspace.editable

    def _free(self) -> bool:
        return not self._workspace.dialog_open

    def _has_steps(self) -> bool:
        return self._editable() and bool(self._workspace.document.planned)

    def _has_reference(self) -> bool:
        return self._shown() and self._workspace.document.reference is not None

    def _family(self, menu: Menu) -> list[Item]:
        def start(op: str) -> None:
            self.editing.start(lookup(built_in(op)))  # a plugin may have taken its id since

        items: list[Item] = []
        for each in (each for each in operations().values() if each.menu is menu):
            command = Command(
                f"op.{each.id}",
                f"{each.title}…" if each.parameters else each.title,
                partial(start, each.id),
                self._editable,
                keys=override_for(each).keys,
                icon=override_for(each).icon,
                synonyms=", ".join([each.documented_name, *each.other_names, *each.synonyms]),
                tip=each.summary,
            )
            items += [None, command] if each.documented_name in GROUP_STARTS else [command]
        return items

    def _families(self, menu: Menu) -> Submenu:
        return Submenu(f"&{menu.value}", self._family(menu), self._editable)

    def _file(self) -> list[Item]:
        window, workspace, editable = self.window, self._workspace, self._editable
        opening, saving, exports = self.opening, self.saving, self.exports

        def recent() -> list[Command]:
            return [
                Command(f"recent.{path}", menu_text(path), partial(opening.open, [Path(path)]))
                for path in opening.recent
            ]

        examples = [
            Command(f"example.{name}", name, partial(opening.open_example, name), self._free, synonyms="sample")
            for name in SAMPLES
        ]
        recipe: list[Item] = [
            Command("load_recipe", "&Load recipe…", exports.load_recipe, editable, synonyms="macro"),
            Command("save_recipe", "&Save history as recipe…", exports.save_recipe, self._has_steps, synonyms="macro"),
            None,
            Command(
                "copy_command", "Copy as &command line", exports.copy_command, self._has_steps, synonyms="shell script"
            ),
            Command("copy_python", "Copy as &Python", exports.copy_python, self._has_steps, synonyms="script code"),
        ]
        export: list[Item] = [
            Command(
                "export_view", "This &view as PNG…", exports.save_view, self._shown, synonyms="screenshot before after"
            ),
            Command("export_report", "&History as HTML report…", exports.save_report, editable),
        ]
        return [
            Command("open", "&Open…", opening.choose, self._free, Key.Open, "open"),
            Submenu("Open &recent", recent, lambda: self._free() and opening.recent),
            Submenu("Open e&xample", examples, self._free),
            self.stacks.opening(),
            Command(
                "reload",
                "Re&load",
                lambda: saving.reload(workspace.document),
                lambda: editable() and workspace.document.path,
                synonyms="revert refresh",
                tip="Read the file again, and keep the steps.",
            ),
            Command(
                "new",
                "&New from numbers…",
                lambda: present(NumbersDialog(window, workspace)),
                self._free,
                Key.New,
                synonyms="matrix grid",
            ),
            Command(
                "new_pattern",
                "New &test pattern…",
                lambda: present(PatternDialog(window, workspace)),
                self._free,
                synonyms="ramp, grey wedge, checkerboard, zone plate, Shepp-Logan phantom, synthetic",
            ),
            None,
            Command("save", "&Save", lambda: saving.save(workspace.document), editable, Key.Save, "save"),
            Command("save_as", "Save &as…", lambda: saving.save_as(workspace.document), editable, "Ctrl+Shift+S"),
            Command(
                "save_document",
                "Save as &document…",
                lambda: saving.save_as(workspace.document, with_steps=True),
                editable,
                synonyms="project rasterlab keep steps",
            ),
            Submenu("&Export", export, self._shown),
            None,
            Submenu("Rec&ipe", recipe, editable),
            Command(
                "batch",
                "&Batch…",
                lambda: present(BatchDialog(window, workspace)),
                self._free,
                synonyms="folder many files",
            ),
            None,
            Command(
                "close",
                "&Close",
                lambda: saving.close(workspace.document),
                lambda: workspace.current,
                ["Ctrl+W", Key.Close],
            ),
            Command("quit", "&Quit", window.close, keys="Ctrl+Q", synonyms="exit"),
        ]

    def _edit(self) -> list[Item]:
        window, workspace, editable, editing = self.window, self._workspace, self._editable, self.editing
        # macOS's file dialogs get their editing keys only through entries named just Cut, Copy, Paste and Select all.
        is_mac = sys.platform == "darwin"
        return [
            Command(
                "undo",
                "&Undo",
                lambda: workspace.document.undo(),
                lambda: editable() and workspace.document.can_undo,
                Key.Undo,
                "undo",
            ),
            Command(
                "redo",
                "&Redo",
                lambda: workspace.document.redo(),
                lambda: editable() and workspace.document.can_redo,
                ["Ctrl+Shift+Z", "Ctrl+Y"],
                "redo",
            ),
            Command(
                "edit_step",
                "&Edit last step…",
                lambda: editing.edit(len(workspace.document.planned) - 1),
                self._has_steps,
                "Ctrl+E",
            ),
            None,
            *([Command("cut", "Cu&t", lambda: None, lambda: False, Key.Cut)] if is_mac else []),
            Command("copy", "&Copy", self.exports.copy_picture, editable, Key.Copy, "copy"),
            Command(
                "copy_numbers",
                "Copy as &numbers",
                self.exports.copy_numbers,
                editable,
                "Ctrl+Shift+C",
                synonyms="matrix selection",
            ),
            Command("paste", "&Paste" if is_mac else "&Paste as new image", self.opening.paste, self._free, Key.Paste),
            Command("duplicate_tab", "&Duplicate tab", self.opening.duplicate, editable, "Ctrl+D"),
            None,
            Command("select_all", "Select &all", editing.select_all, self._shown, Key.SelectAll),
            Command(
                "back_out",
                "Deselect or &stop",
                editing.back_out,
                lambda: workspace.current and self._free(),
                "Esc",
                synonyms="cancel end preview",
            ),
            None,
            Command(
                "preferences",
                "Pre&ferences…",
                lambda: show_preferences(window, workspace),
                synonyms="settings cache memory",
            ),
        ]

    def _view(self) -> list[Item]:
        workspace, canvas, shown = self._workspace, self.canvas, self._shown

        def mode(mode: Mode, keys: str, icon: str) -> Command:
            return Command(
                f"mode.{mode.name.lower()}",
                mode.value,
                partial(canvas.set_mode, mode),
                shown,
                keys,
                icon,
                lambda: canvas.mode is mode,
                "mode",
                "compare",
            )

        def before(before: Before) -> Command:
            return Command(
                f"before.{before.name.lower()}",
                f"Before is the {before.value.lower()}",
                lambda: workspace.compare(before, workspace.difference),
                self._has_reference if before is Before.REFERENCE else shown,
                checked=lambda: workspace.before is before,
                group="before",
            )

        def look(name: str) -> Command:
            return Command(
                f"theme.{name}",
                f"{name.capitalize()} theme",
                partial(self.viewing.set_theme, name),
                checked=lambda: self.viewing.theme == name,
                group="theme",
            )

        return [
            Command("zoom_in", "Zoom &in", lambda: canvas.zoom_step(1), shown, ["Ctrl++", "Ctrl+="], "zoom-in"),
            Command("zoom_out", "Zoom &out", lambda: canvas.zoom_step(-1), shown, "Ctrl+-", "zoom-out"),
            Command("zoom_fit", "&Fit in window", canvas.fit, shown, "Ctrl+0", "fit", synonyms="zoom"),
            Command(
                "zoom_actual",
                "&Actual pixels",
                lambda: canvas.zoom_to(1),
                shown,
                "Ctrl+1",
                "actual",
                synonyms="zoom 100%",
            ),
            None,
            mode(Mode.AFTER, "F5", "after"),
            mode(Mode.SPLIT, "F6", "split"),
            mode(Mode.SIDE, "F7", "side"),
            mode(Mode.DIFFERENCE, "F8", "difference"),
            Command(
                "flicker", "Flicker: hold to see &before", canvas.start_flicker, shown, "B", synonyms="compare blink"
            ),
            None,
            *map(before, Before),
            None,
            Command(
                "display_range",
                "Display &range…",
                lambda: show_display_range(canvas),
                shown,
                synonyms="window level 12-bit",
            ),
            Command(
                "label_colours",
                "Labels in &colour",
                lambda: canvas.show_labels(not canvas.shows_labels),
                lambda: workspace.frame and colours(workspace.frame.after.pixels).ndim == 2,
                checked=lambda: canvas.shows_labels,
                synonyms="label image, label2rgb, glasbey, segmentation",
            ),
            Submenu("&Theme", [*map(look, theme.THEMES)]),
        ]

    def _tool(self, tool: Tool, keys: str, icon: str, synonyms: str) -> Command:
        run, canvas = partial(self.viewing.set_tool, tool), self.canvas
        return Command(
            f"tool.{tool.name.lower()}",
            tool.value,
            run,
            self._shown,
            keys,
            icon,
            lambda: canvas.tool is tool,
            "tool",
            synonyms,
        )

    def _image(self) -> list[Item]:
        window, workspace = self.window, self._workspace
        return [
            *self._family(Menu.GEOMETRY),
            None,
            Command(
                "crop_selection",
                "Crop to &selection",
                self.editing.crop,
                lambda: self._editable() and workspace.selection,
                "Ctrl+Shift+X",
            ),
            None,
            *self._family(Menu.COMBINE),
            None,
            self._families(Menu.COLOUR),
            self._families(Menu.DRAW),
            Submenu("Stac&k", self.stacks.menu(), lambda: self._shown() and workspace.document.pages),
            None,
            Command(
                "image_info",
                "Image &info",
                lambda: show_image_info(window, workspace.document),
                self._shown,
                "Ctrl+I",
                synonyms="properties",
            ),
        ]

    def _analyse(self) -> list[Item]:
        workspace, opening, editable, find = self._workspace, self.opening, self._editable, self.editing.find

        def tabs() -> list[Command]:
            others = (each for each in workspace.documents if each is not workspace.current)
            return [
                Command(f"reference_tab.{each.id}", menu_text(each.name), partial(opening.reference_from_tab, each))
                for each in others
            ]

        references: list[Item] = [
            Command(
                "reference_file",
                "Reference from a &file…",
                opening.choose_reference,
                editable,
                "Ctrl+R",
                synonyms=f"load, clean, {METRICS.words}",
            ),
            Submenu("Reference from a &tab", tabs, lambda: editable() and len(workspace.documents) > 1),
            Command("reference_original", "Use the &original as reference", opening.use_original, editable),
            self.stacks.mean_reference(),
            None,
            Command(
                "reference_follows",
                "Reference follows &geometry",
                opening.toggle_following,
                lambda: editable() and self._has_reference(),
                checked=lambda: bool(self._has_reference() and getattr(workspace.document.reference, "follows", False)),
                tip="Crop, flip, turn and resize the reference along with the image.",
            ),
            Command(
                "reference_remove",
                "&Remove the reference",
                lambda: workspace.document.set_reference(None),
                lambda: editable() and self._has_reference(),
            ),
        ]
        return [
            Submenu("&Reference", references, editable, id="reference"),
            Command(
                "lab",
                "Filter &lab",
                lambda: self.docks.reveal("Lab"),
                keys="Ctrl+L",
                icon="lab",
                synonyms="sweep best denoise compare",
            ),
            None,
            Command(
                "find_circles",
                "Find &circles…",
                partial(find, CirclesDialog),
                editable,
                icon="circles",
                synonyms=CIRCLES.words,
            ),
            Command("find_objects", "Find &objects…", partial(find, ObjectsDialog), editable, synonyms=OBJECTS.words),
            Command("find_lines", "Find li&nes…", self.editing.find_lines, editable, synonyms=LINES.words),
            Command("compression", "Co&mpression…", partial(find, CompressionDialog), editable, synonyms=CODES.words),
            None,
            self._tool(Tool.PAN, "H", "pan", "hand move"),
            self._tool(Tool.SELECT, "S", "select", REGIONS.words),
            self._tool(Tool.ELLIPSE, "E", "ellipse", f"{REGIONS.words}, circle, oval"),
            self._tool(Tool.POLYGON, "P", "polygon", f"{REGIONS.words}, lasso"),
            self._tool(Tool.INSPECT, "I", "inspect", "inspector arithmetic"),
            self._tool(Tool.LINE, "L", "profile", "plot"),
        ]

    def _panels(self) -> list[Item]:
        docks, tabs = self.docks, self.tabs
        control = (
            "Meta" if sys.platform == "darwin" else "Ctrl"
        )  # there, Qt's Ctrl is Command, and Cmd+Tab the system's

        def panel(title: str) -> Command:
            return Command(
                f"panel.{title}", f"{title} panel", partial(docks.toggle, title), checked=lambda: docks.is_open(title)
            )

        return [
            *map(panel, docks.titles),
            None,
            Command(
                "next_tab",
                "&Next tab",
                lambda: tabs.step(1),
                lambda: tabs.count() > 1,
                [f"{control}+Tab", "Ctrl+PgDown"],
            ),
            Command(
                "previous_tab",
                "&Previous tab",
                lambda: tabs.step(-1),
                lambda: tabs.count() > 1,
                [f"{control}+Shift+Backtab", "Ctrl+PgUp"],
            ),
            None,
            Command("reset_layout", "&Reset layout", docks.reset),
        ]

    def _help(self) -> list[Item]:
        window = self.window
        return [
            Command(
                "manual", "User &guide", lambda: show_manual(window), keys="F1", synonyms="help manual documentation"
            ),
            Command(
                "palette",
                "&Find a command…",
                lambda: present(Palette(window, self.commands.entries)),
                keys="Ctrl+K",
                icon="command",
            ),
            Command("open_log", "Open &log", lambda: show_log(window), synonyms="errors"),
            Command("about", "&About RasterLab", lambda: show_about(window), synonyms="credits licence version"),
        ]
