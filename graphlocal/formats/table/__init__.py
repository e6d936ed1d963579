"""Edge lists: finding their layout, and reading their rows."""
