"""From raw files to the prepared samples that experiments run on."""
