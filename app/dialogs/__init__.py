"""The generated operation dialog, and the few hand-made ones."""
