"""The one reader of likes, budgets and costs, for `rank`, the command and the workflow alike.

The way of a table:

- `sources` picks its reader: `delimited` (with `decoding`, `headers`, `scanning` and `splitting`),
  `json_lines`, `workbooks` or `typed`. Each shows the table's top as a `Heading`.
- From that, `layouts` (with `columns`, `names` and `evidence`) works out what each column holds.
- The reader hands over those columns in Arrow blocks, and `table` makes checked batches of them.
- `likes` (with `numbering` and `matrix`) gathers the batches into a matrix.

`docs/tables.md` says what is read.
"""
