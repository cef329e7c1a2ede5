# The experiments. A job costs a second or two to start, so each runs many instances.


rule run_instances:
    input:
        prepared=lambda wildcards: part(wildcards).prepared,
        plugins=lambda wildcards: nameable(part(wildcards).plugins),
    output:
        plan.part_file("{stage}/{part}"),
    log:
        f"{LOGS}/{{stage}}-{{part}}.log",
    wildcard_constraints:
        stage="|".join(catalogue.STAGES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=3000,
        runtime=120,
    params:
        job=lambda wildcards: part(wildcards).job,
        plugins=lambda wildcards: list(map(fingerprints.of_file, part(wildcards).plugins)),
        code=lambda wildcards: fingerprints.of_code(catalogue.STAGES[wildcards.stage].module),
    script:
        "../../scripts/run_instances.py"


rule time_algorithms:
    output:
        plan.part_file("runtime"),
    log:
        f"{LOGS}/runtime.log",
    conda:
        ENVIRONMENT
    threads: timing_threads
    resources:
        mem_mb=4000,
        runtime=60,
        # Not in the profile, whose `set-resources` any --set-resources would replace as a whole.
        slurm_extra="--exclusive",
    params:
        job=lambda wildcards: plan.timing.model_dump_json(),
        plugins=lambda wildcards: [fingerprints.of_file(own.path) for own in plan.timing.methods.own.values()],
        code=fingerprints.of_code("experiments.timing"),
    script:
        "../../scripts/time_algorithms.py"
