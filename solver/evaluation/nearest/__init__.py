"""Compiled evaluation where each client uses its nearest working site."""
