"""Places, cost measures and the bundled towns."""
