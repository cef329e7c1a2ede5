"""The array form that algorithms work on. `docs/architecture.md` walks through it."""
