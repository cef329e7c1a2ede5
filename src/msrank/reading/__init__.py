"""The one reader of likes, budgets and costs, for the command line and the workflow alike."""
