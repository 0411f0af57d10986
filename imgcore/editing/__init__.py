"""Steps in sequence: the history and its cache, recipes, references, documents, and explaining what one step did."""
