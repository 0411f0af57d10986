"""The arithmetic that operations and measurements share, on plain arrays. Nothing here is declared to the user."""
