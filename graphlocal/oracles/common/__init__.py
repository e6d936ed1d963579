"""What the algorithms of several problems share."""
