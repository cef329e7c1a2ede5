# The settings behind published.csv. An experiment is compared with the paper only if it has them.
# `tolerance` is how far a point may lie from the published one; without it, the paper's samples
# cannot be drawn again, and the spread of ours decides. `rows` is the size of the paper's file.

algorithms: [greedy-u, greedy-w, subm, ag, quality, random, dp]
songs:
  rows: 48373586
  settings: {kind: ratings, source: songs, users: 100, min_rating: 2, epsilon: 0.9, seeds: &seeds [42, 250, 999], cost_range: &costs [1, 10]}
books:
  rows: 51311621
  settings: {kind: ratings, source: books, users: 1000, min_rating: 3, epsilon: 0.9, seeds: *seeds, cost_range: *costs}
movies:
  rows: 25000095
  settings: {kind: ratings, source: movies, users: 100, min_rating: 3, epsilon: 0.9, seeds: *seeds, cost_range: *costs}
news:
  rows: 7526
  tolerance: 0.03
  settings:
    kind: newsgroups
    source: news
    groups: [alt.atheism, comp.graphics, comp.sys.ibm.pc.hardware, rec.autos, rec.motorcycles, rec.sport.baseball,
      rec.sport.hockey, sci.crypt, sci.electronics, sci.med, sci.space, talk.politics.guns, talk.politics.mideast]
    samples: [atheism, graphics, hardware, autos, motorcycles, baseball, hockey, crypt, electronics, med]
    topics: 5
    top_words: 20
    vocabulary: 1000
    min_documents: 2
    passes: 10
    topic_seed: 0
    epsilon: 0.05
    seeds: *seeds
digits:
  tolerance: 1.0e-9
  settings: {kind: digits, samples: [123, 1234, 12345], images: null, test_share: 0.25, pixels: 20, epsilon: 0.05, seeds: *seeds, cost_range: *costs}
runtime:
  settings: {fixed_users: 99, fixed_budget: 99, max_likes: 50, items_per_like: 10, epsilon: 0.9, cost_range: *costs}
