"""Steps in sequence: the history and its cache, recipes, and explaining what one step did."""
