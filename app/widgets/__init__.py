"""Small pieces that dialogs and panels share."""
