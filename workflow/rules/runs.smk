# The experiments. A job costs a second or two to start, so each runs many instances.


rule run_instances:
    input:
        prepared=lambda wildcards: part(wildcards).prepared,
        plugins=lambda wildcards: nameable(part(wildcards).plugins),
    output:
        f"{RESULTS}/parts/{{stage}}/{{part}}.json",
    log:
        f"{LOGS}/{{stage}}-{{part}}.log",
    wildcard_constraints:
        stage="sweep|replication|optimality",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=3000,
        runtime=120,
    params:
        job=lambda wildcards: part(wildcards).job,
        plugins=lambda wildcards: list(map(fingerprints.of_file, part(wildcards).plugins)),
        code=fingerprints.of_code("experiments.sweep"),
    script:
        "../../scripts/run_instances.py"


rule time_algorithms:
    output:
        f"{RESULTS}/parts/runtime.json",
    log:
        f"{LOGS}/runtime.log",
    conda:
        ENVIRONMENT
    # It takes every core so that no other job runs beside it; profiles/slurm takes a whole node.
    threads: workflow.cores
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        job=lambda wildcards: plan.timing.model_dump_json(),
        plugins=lambda wildcards: [fingerprints.of_file(own.path) for own in plan.timing.methods.own.values()],
        code=fingerprints.of_code("experiments.timing"),
    script:
        "../../scripts/time_algorithms.py"
