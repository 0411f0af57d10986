"""The dialogs that find circles, objects and lines. They share a table, an overlay, export and drawing."""
