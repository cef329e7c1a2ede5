"""The one reader of likes, budgets and costs, for `rank`, the command and the workflow alike.

A source (`delimited`, `json_lines`, `typed`) shows its top as a `Heading`, from which `layouts`
works out what each column holds. The source then hands over those columns in Arrow blocks, and
`table` turns them into checked batches. `docs/tables.md` says what is read, and how.
"""
