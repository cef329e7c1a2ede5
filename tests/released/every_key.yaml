# Every config key of release 204ff5f.
name: old
run: [likes, sourced, posts, images, own, runtime]
stand_ins: [news]
seeds: [1, 2]
costs: [unit, nonuniform]
cost_range: [1, 4]
algorithms: [greedy-u, greedy-w, dp, greedy-dp, ag, subm, quality, random, refine, exact, cheapest]
custom_algorithms:
  Cheapest: {path: examples/plugins.py, function: cheapest_first}
conventions: {exact_fit: uncounted, variance: capped-by-range, ties: old-numpy, topic_model: scikit-learn, greedy_floor: 0.5}
experiments:
  likes:
    kind: ratings
    title: Likes
    path: examples/likes.csv
    format: {columns: {user: 1, item: item, rating: 3}, header: true, delimiter: ",", decimal: ".", encoding: utf-8, member: a.csv}
    users: 5
    samples: [4]
    min_rating: 2.5
    max_budgets: [2]
    epsilon: 0.5
    seeds: [3]
    costs: [nonuniform]
    cost_range: [2, 3]
    algorithms: [ag]
  sourced: {source: mine}
  posts:
    kind: newsgroups
    source: news
    groups: [sci.med]
    samples: [med]
    topics: 2
    top_words: 3
    vocabulary: 50
    min_documents: 1
    passes: 1
    topic_seed: 5
  images: {kind: digits, samples: [1], images: 200, test_share: 0.5, pixels: 4}
  own: {kind: custom, objective: {path: examples/plugins.py, function: detection}, samples: [2]}
runtime:
  budgets: [10]
  fixed_users: 5
  users: [10]
  fixed_budget: 20
  max_likes: 4
  items_per_like: 2
  seed: 1
  epsilon: 0.5
  repeats: 2
  cost_range: [1, 2]
  algorithms: [greedy-u]
optimality: {enabled: true, work: 1000, max_nodes: 5}
replication:
  enabled: false
  draws: 4
  conventions: {exact_fit: counted, variance: plain, ties: stable, topic_model: gensim, greedy_floor: 0}
download: {attempts: 1, timeout: 2.5, backoff: 0}
sources:
  mine:
    file: likes.csv
    path: examples/likes.csv
    urls: ["http://127.0.0.1:9/likes.csv"]
    bytes: 10
    sha256: 8b21cfb7eb1706b4ec0aac894368d90acf26ebdfb6aced3ebd4ad5bd1eb9c6aa
    format: {header: true}
