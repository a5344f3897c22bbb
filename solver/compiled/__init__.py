"""How code is compiled and cached. It knows no method."""
