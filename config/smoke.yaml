# The demo, subsampled to about a minute.
name: smoke
stand_ins: [songs, books, movies, news]

experiments:
  songs: {users: 30, samples: [1, 2], max_budgets: [5, 10]}
  books: {users: 100, samples: [1, 2], max_budgets: [5, 10]}
  movies: {users: 30, samples: [1, 2], max_budgets: [5, 10]}
  news: {samples: [atheism, graphics], max_budgets: [2, 4], passes: 2}
  digits: {max_budgets: [25]}

runtime: {budgets: [10, 100], users: [10, 100], repeats: 3}

optimality: {work: 2000000, max_nodes: 20}
