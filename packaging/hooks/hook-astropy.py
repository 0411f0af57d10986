"""In place of PyInstaller's hook, which brings all of astropy with its test files. Only FITS is needed."""

from PyInstaller.utils.hooks import collect_data_files

# astropy reads its citation on import, and looks for its unit parsers' tables as files.
datas = collect_data_files("astropy", include_py_files=True, includes=["CITATION", "units/format/*tab.py"])
