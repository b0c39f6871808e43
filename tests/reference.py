"""Plain-Python counterparts of the engine, and random shops to try both on."""

import math
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import strategies as st

import imfea
from imfea import Instance
from imfea.problems.landscape import families

INPUTS = Path(__file__).parent / "formats" / "inputs"
PLANNERS = Path(__file__).parent / "formats" / "planners"
MISREAD = Path(__file__).parent / "formats" / "misread"
FIXTURES = Path(__file__).parent / "fixtures"


@st.composite
def shops(draw, jobs=4, steps=3, machines=4, durations=(0, 0, 1, 2, 3, 5, 8, 13)):
    count = draw(st.integers(1, machines))
    options = st.dictionaries(st.integers(0, count - 1), st.sampled_from(durations), min_size=1)
    job = st.lists(options, min_size=1, max_size=steps)
    return Instance.from_jobs(draw(st.lists(job, min_size=1, max_size=jobs)), count)


def optimum(instance):
    """Tries every order with every choice of machines."""
    jobs = instance.to_jobs()

    def changed(values, index, value):
        return (*values[:index], value, *values[index + 1 :])

    @cache
    def best(done, job_free, machine_free):
        results = []
        for job, step in enumerate(done):
            for machine, duration in jobs[job][step].items() if step < len(jobs[job]) else ():
                end = max(job_free[job], machine_free[machine]) + duration
                results.append(
                    best(
                        changed(done, job, step + 1),
                        changed(job_free, job, end),
                        changed(machine_free, machine, end),
                    )
                )
        return min(results, default=max(job_free))

    return float(best((0,) * len(jobs), (0,) * len(jobs), (0,) * instance.machines))


def unpack(instance, genes):
    """(operation, job, machine, ticks) for each gene."""
    operations = instance.option_operation[genes]
    columns = (
        operations,
        instance.operation_job[operations],
        instance.option_machine[genes],
        instance.option_ticks[genes],
    )
    return list(zip(*(column.tolist() for column in columns), strict=True))


def end_times(instance, genes):
    free, ends = {}, {}
    for operation, job, machine, ticks in unpack(instance, genes):
        end = max(free.get(("job", job), 0), free.get(("machine", machine), 0)) + ticks
        ends[operation] = free["job", job] = free["machine", machine] = end
    return [ends[operation] for operation in range(instance.operations)]


def respects_jobs(instance, genes):
    by_job = sorted(unpack(instance, genes), key=lambda gene: gene[1])
    return [gene[0] for gene in by_job] == list(range(instance.operations))


def assert_feasible(run):
    allowed = set(run.instance.table().itertuples(index=False, name=None))
    rows = list(run.schedule.itertuples(index=False))
    assert len({(row.job, row.operation) for row in rows}) == run.instance.operations == len(rows)
    for row in rows:
        assert row.start >= 0
        assert (row.job, row.operation, row.machine, round(row.end - row.start, 6)) in allowed
    for earlier, later in pairwise(rows):
        assert earlier.job != later.job or earlier.end <= later.start
    for earlier, later in pairwise(sorted(rows, key=lambda row: (row.machine, row.start, row.end))):
        assert earlier.machine != later.machine or earlier.end <= later.start
    assert run.makespan == max(row.end for row in rows)


def competition(step, entrants):
    """The competition with real queues. Returns the genes and the number of fallbacks."""
    instance, population, islands = step.instance, step.population, step.islands
    individuals = [
        list(zip(genes.tolist(), unpack(instance, genes), strict=True))
        for genes in population.genes
    ]
    queues = [
        sorted(
            (sum(g[3] for _, g in individuals[row] if g[2] == machine), row)
            for row in entrants
            if islands.owns[population.island[row], machine]
        )
        for machine in range(instance.machines)
    ]
    champions = [step.members(island)[0] for island in range(len(islands.size))]
    champion = min(champions, key=lambda row: population.makespan[row])
    following, job_free, machine_free = (
        instance.first_operation.tolist(),
        [0] * instance.jobs,
        [0] * instance.machines,
    )
    genes, fallbacks = [], 0
    while len(genes) < instance.operations:
        offers = []
        for machine, queue in enumerate(queues):
            ready = [
                (option, g)
                for _, row in queue
                for option, g in individuals[row]
                if g[2] == machine and g[0] == following[g[1]]
            ]
            offers += ready[:1]
        if not offers:
            offers = [
                pair for pair in individuals[champion] if pair[1][0] == following[pair[1][1]]
            ][:1]
            fallbacks += 1
        option, (_, job, machine, ticks) = min(
            offers, key=lambda pair: max(job_free[pair[1][1]], machine_free[pair[1][2]])
        )
        job_free[job] = machine_free[machine] = max(job_free[job], machine_free[machine]) + ticks
        following[job] += 1
        genes.append(option)
    return genes, fallbacks


def whole_sequences(step, entrants, halted_after=math.inf):
    """Looks at every job for every position. Returns the genes, their islands and the conflicts."""
    instance, population, islands = step.instance, step.population, step.islands
    details = unpack(instance, list(range(instance.options)))
    operation_of, job_of, machine_of, ticks_of = zip(*details, strict=True)
    individuals = population.genes.tolist()

    def sequence(row, machine):
        return [option for option in individuals[row] if machine_of[option] == machine]

    claims, sequences = [[] for _ in range(instance.operations)], []
    for machine in range(instance.machines):
        _, winner = min(
            (sum(ticks_of[option] for option in sequence(row, machine)), row)
            for row in entrants
            if islands.owns[population.island[row], machine]
        )
        sequences.append(sequence(winner, machine))
        for option in sequences[machine]:
            claims[operation_of[option]].append((ticks_of[option], winner, option))
    champions = [step.members(island)[0] for island in range(len(islands.size))]
    champion = min(champions, key=lambda row: population.makespan[row])
    left = {}  # the supplier of each option still to be placed, in the champion's order
    for own in individuals[champion]:
        _, row, option = min(claims[operation_of[own]], default=(0, champion, own))
        left[option] = row
    free, genes, suppliers, forced = {}, [], [], 0

    def in_turn(option):
        if any(job_of[other] == job_of[option] and other < option for other in left):
            return False
        standing = [other for other in sequences[machine_of[option]] if other in left]
        return not claims[operation_of[option]] or standing[0] == option

    def start(option):
        return max(free.get(("job", job_of[option]), 0), free.get(machine_of[option], 0))

    while left:
        ready = sorted(filter(in_turn, left)) if len(genes) < halted_after else []
        option = min(ready, key=start, default=next(iter(left)))
        forced += not in_turn(option)
        free["job", job_of[option]] = free[machine_of[option]] = start(option) + ticks_of[option]
        genes.append(option)
        suppliers.append(population.island[left.pop(option)])
    return genes, suppliers, [sum(len(made) > 1 for made in claims), claims.count([]), forced]


LANDSCAPES = ("sphere-1", "sphere-5", "rastrigin-2", "rastrigin-6-k3", "schwefel-4", "rosenbrock-3")
LANDSCAPES += ("trap-6-k3", "trap-1-k1", "nk-5-k0", "nk-7-k2", "nk-3-k2", "lolz-6-k2", "lolz-9-k3")
LANDSCAPES += ("peaks-1", "peaks-2", "peaks-5", "onemax-1", "onemax-7")


def landscapes():
    return st.sampled_from(LANDSCAPES).map(imfea.read)


def terms(landscape, x):
    """Each family from its definition, a variable at a time."""
    n, k, found = landscape.size, landscape.coupling, []
    if landscape.family == "lolz":
        text, counted = "".join(str(int(bit)) for bit in x), 0
        while text.startswith("1" * k):
            text, counted = text[k:], counted + k
        ones, zeros = (len(text) - len(text.lstrip(bit)) for bit in "10")
        return [int(i >= counted + (ones or min(zeros, 5 * k // 8))) for i in range(n)]
    if landscape.family == "onemax":
        return [int(bit == 0) for bit in x]
    if landscape.family == "peaks":
        each = [
            [(floor + ((x[i] - centre[i]) / width) ** 2) / n for i in range(n)]
            for floor, width, *centre in families.bowls(n)
        ]
        return min(each, key=sum)
    for i in range(n):
        block = range(i - i % k, i - i % k + k) if k else None
        if landscape.family == "sphere":
            found.append((x[i] - families.shift(n)[i]) ** 2)
        elif landscape.family == "rastrigin":
            row = families.rotation(n, k)[i]
            z = sum(
                weight * (x[j] - families.shift(n)[j]) for weight, j in zip(row, block, strict=True)
            )
            found.append(z * z - 10 * math.cos(2 * math.pi * z) + 10)
        elif landscape.family == "schwefel":
            found.append(418.9829 - x[i] * math.sin(math.sqrt(abs(x[i]))))
        elif landscape.family == "rosenbrock":
            found.append(100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2 if i < n - 1 else 0)
        elif landscape.family == "trap":
            ones = sum(x[j] for j in block)
            found.append(0 if ones == k else (ones + 1) / k)
        else:
            pattern = "".join(str(int(x[(i + ahead) % n])) for ahead in range(k + 1))
            found.append(families.nk_table(n, k)[i, int(pattern, 2)])
    return found


def cost_of(instance, genes):
    if isinstance(instance, Instance):
        assert respects_jobs(instance, genes)
        return max(end_times(instance, genes))
    assert all(least <= x <= most for x, (least, most) in zip(genes, instance.bounds, strict=True))
    assert not instance.bits or set(genes) <= {0, 1}
    return pytest.approx(sum(terms(instance, genes)))


def assert_sound(run):
    if isinstance(run.instance, Instance):
        assert_feasible(run)
    else:
        assert run.fitness == cost_of(run.instance, run.solution)
