"""Wording, tables, charts, maps and exports, for the page and the command line alike."""
