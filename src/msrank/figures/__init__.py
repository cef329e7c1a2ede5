"""The figures and tables: described once, then drawn by matplotlib and written as TikZ."""
