"""Small subgraphs, and the patterns in them."""
