"""The menu Wavelets and coding."""
