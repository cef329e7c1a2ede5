"""The families of submodular functions, and the state that algorithms query."""
