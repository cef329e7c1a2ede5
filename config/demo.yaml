# No network: Digits and the running times in full, and generated stand-ins for the four downloads.
name: demo
stand_ins: [songs, books, movies, news]

optimality:
  work: 40000000 # a shorter search than the paper config's, to stay within five minutes
