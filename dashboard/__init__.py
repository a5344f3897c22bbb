"""What a person sees: the page, the command line and the exports. Not a public API."""
