"""How each bundled file is made from its source package."""
