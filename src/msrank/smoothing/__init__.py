"""Rankings for new users, of whom the known ones are a sample. `docs/new-users.md` has the method."""
