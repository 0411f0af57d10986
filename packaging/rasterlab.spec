# PyInstaller's description of the one-folder build. Run: python3 packaging/launch.py --bundle
import re
import shutil
import subprocess
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports

ROOT = Path(SPECPATH).parent
sys.path[:0] = [str(ROOT), SPECPATH]

import contents
from app import __version__
from imgcore.editing.documents import SUFFIX
from imgcore.files.identifying import PICTURE_EXTENSIONS

UNUSED_MODULES = """skimage matplotlib pytest hypothesis mypy setuptools tkinter yaml rich pygments PIL.ImageTk
    PIL.ImageQt PIL._imagingft pyqtgraph.opengl pyqtgraph.examples PySide6.QtNetwork PySide6.QtTest PySide6.QtDBus
    numba.np.ufunc.tbbpool numba.np.ufunc.omppool xdist""".split()
UNUSED_FILES = re.compile(
    r"translations|Qt6?(Qml|Quick|Pdf|Network|VirtualKeyboard|EglFS|EglFs)|egldeviceintegrations|[/\\]generic[/\\]"
    r"|q(eglfs|linuxfb|vnc|vkkhrdisplay|minimal|gtk3|pdf|virtualkeyboard)|qtvirtualkeyboard|pyqtgraph.colors.maps"
    r"|astropy_iers_data.data|pydicom.data.charset_files"
)

analysis = Analysis(
    [str(ROOT / "packaging" / "bundle_main.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "app/resources"),
        (str(ROOT / "docs" / "*.md"), "app/manual"),
        (str(ROOT / "docs" / "images"), "app/manual/images"),
        (str(ROOT / "imgcore" / "algorithms" / "restoration" / "*.npz"), "imgcore/algorithms/restoration"),
    ],
    hiddenimports=[*contents.codecs(), *contents.fits_modules(), *contents.FOR_PLUGINS, "_pi_heif"],
    hookspath=[str(ROOT / "packaging" / "hooks")],
    excludes=[*UNUSED_MODULES, *contents.unused_scipy(), *contents.unused_astropy()],
    # Numba caches compiled code only for functions that have a source file.
    module_collection_mode={"imgcore.algorithms.compiled": "py"},
)
binaries = [each for each in analysis.binaries if not UNUSED_FILES.search(each[0])]
datas = [each for each in analysis.datas if not UNUSED_FILES.search(each[0])]

if sys.platform == "linux":  # drop the system libraries, GTK among them, that only the files left out above needed
    loose = {name for name, _, kind in binaries if kind == "BINARY" and "/" not in name and "python" not in name}
    roots = [source for name, source, kind in binaries if name not in loose and kind != "SYMLINK"]
    needed = {Path(name).name for source in roots for name, _ in get_imports(source)}
    binaries = [each for each in binaries if each[0] not in loose - needed]

# As data, and not copied in afterwards, which would break the signature of a macOS application.
sources = [source for _, source, kind in [*analysis.pure, *binaries] if kind != "SYMLINK"]
datas += [(str(Path("licences", name)), str(path), "DATA") for name, path in contents.licences(sources)]
datas.append((str(Path("licences", "RasterLab", "LICENSE")), str(ROOT / "LICENSE"), "DATA"))

# The cache of compiled kernels asks importlib.metadata for the release.
release = Path(workpath) / "METADATA"
release.write_text(f"Metadata-Version: 2.1\nName: rasterlab\nVersion: {__version__}\n")
datas.append((str(Path(f"rasterlab-{__version__}.dist-info", "METADATA")), str(release), "DATA"))

icon = None
if sys.platform != "linux":  # there, the desktop entry names the icon
    from PySide6.QtGui import QImage

    icon = str(Path(workpath) / "icon.png")
    QImage(str(ROOT / "resources" / "icon.svg")).save(icon)

# On Windows a program either opens a console or cannot print, so there are two. On macOS, one without a console
# still prints to a terminal, and only such a one appears in the Dock.
consoles = {"rasterlab": sys.platform != "darwin"} | ({"rasterlab-editor": False} if sys.platform == "win32" else {})
modules = PYZ(analysis.pure)
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, icon=icon, console=console)
    for name, console in consoles.items()
]
collected = COLLECT(*programs, binaries, datas, name="rasterlab")
folder = Path(collected.name)
shutil.copy(ROOT / "LICENSE", folder)
shutil.copy(ROOT / "resources" / "CREDITS.md", folder)
if sys.platform == "linux":
    shutil.copy(ROOT / "packaging" / "rasterlab.desktop", folder)
    shutil.copy(ROOT / "resources" / "icon.svg", folder / "rasterlab.svg")
    # Most symbols are in these. Stripping all could break the libraries whose headers a wheel's tools have rewritten.
    for pattern in "libpython*.so*", "lib-dynload/*.so", "libllvmlite.so":
        for library in folder.rglob(pattern):
            subprocess.run(["strip", library], check=True)
if sys.platform == "darwin":
    # Alternate: RasterLab is offered under Open With, and takes no picture from the user's usual viewer.
    kinds = ("RasterLab document", [SUFFIX], "Owner"), ("Image", PICTURE_EXTENSIONS, "Alternate")
    types = [
        {
            "CFBundleTypeName": name,
            "CFBundleTypeExtensions": [extension.lstrip(".") for extension in extensions],
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": rank,
        }
        for name, extensions, rank in kinds
    ]
    BUNDLE(
        collected,
        name="RasterLab.app",
        icon=icon,
        version=__version__,
        bundle_identifier="org.rasterlab.RasterLab",
        info_plist={"CFBundleDocumentTypes": types, "NSPrincipalClass": "NSApplication"},
    )
