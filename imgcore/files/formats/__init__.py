"""One module per format. `decode(file, page)` checks the page and the header before it decodes."""
