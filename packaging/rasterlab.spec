# PyInstaller's description of the one-folder build. Run: python3 packaging/launch.py --bundle
import re
import shutil
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import copy_metadata

ROOT = Path(SPECPATH).parent
# imagecodecs imports its sixty codecs by name. These are the ones that PNG, AVIF and TIFF files use.
CODECS = "imagecodecs _shared _shared_cython _imcd _png _avif _jpeg8 _ljpeg _tiff _ccitt _deflate _zlib _zstd _lzma"
CODECS = [f"imagecodecs.{name}" for name in (CODECS + " _webp _jpeg2k _jpegxl _lerc").split()]
UNUSED_MODULES = """skimage matplotlib pytest hypothesis mypy setuptools tkinter yaml rich pygments PIL.ImageTk
    PIL.ImageQt PIL._imagingft pyqtgraph.opengl pyqtgraph.examples PySide6.QtNetwork PySide6.QtTest PySide6.QtDBus
    numba.np.ufunc.tbbpool numba.np.ufunc.omppool""".split()
UNUSED_FILES = re.compile(
    r"translations|Qt6?(Qml|Quick|Pdf|Network|VirtualKeyboard|EglFS|EglFs)|egldeviceintegrations|[/\\]generic[/\\]"
    r"|q(eglfs|linuxfb|vnc|vkkhrdisplay|minimal|gtk3|pdf|virtualkeyboard)|qtvirtualkeyboard|pyqtgraph.colors.maps"
)

analysis = Analysis(
    [str(ROOT / "app" / "__main__.py")],
    pathex=[str(ROOT)],
    datas=[(str(ROOT / "resources"), "app/resources"), *copy_metadata("rasterlab")],
    hiddenimports=[*CODECS, "_pi_heif"],
    excludes=UNUSED_MODULES,
    # Numba caches compiled code only for functions that have a source file.
    module_collection_mode={"imgcore.algorithms.kernels": "py"},
)
binaries = [each for each in analysis.binaries if not UNUSED_FILES.search(each[0])]
datas = [each for each in analysis.datas if not UNUSED_FILES.search(each[0])]

if sys.platform == "linux":  # drop the system libraries, GTK among them, that only the files left out above needed
    loose = {name for name, _, kind in binaries if kind == "BINARY" and "/" not in name and "python" not in name}
    roots = [source for name, source, kind in binaries if name not in loose and kind != "SYMLINK"]
    needed = {Path(name).name for source in roots for name, _ in get_imports(source)}
    binaries = [each for each in binaries if each[0] not in loose - needed]

icon = None
if sys.platform != "linux":  # there, the desktop entry names the icon
    from PySide6.QtGui import QImage

    icon = str(Path(workpath) / "icon.png")
    QImage(str(ROOT / "resources" / "icon.svg")).save(icon)

program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="rasterlab", icon=icon)
folder = Path(COLLECT(program, binaries, datas, name="rasterlab").name)
shutil.copy(ROOT / "LICENSE", folder)
shutil.copy(ROOT / "resources" / "CREDITS.md", folder)
if sys.platform == "linux":
    shutil.copy(ROOT / "packaging" / "rasterlab.desktop", folder)
    shutil.copy(ROOT / "resources" / "icon.svg", folder / "rasterlab.svg")
