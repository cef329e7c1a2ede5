cores: all
keep-going: true # a failed download leaves the other experiments to finish
rerun-incomplete: true
nolock: true # the Snakefile takes a lock of its own, which a killed run does not leave behind
scheduler: greedy # the default starts a solver for every decision
