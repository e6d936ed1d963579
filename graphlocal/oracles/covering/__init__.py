"""Better covers and stronger bounds, for vertex cover, domination and set cover alike."""
