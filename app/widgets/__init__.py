"""Small pieces that dialogs, panels and menus are made of."""
