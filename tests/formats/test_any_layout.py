"""A random shop, written in a random way, comes back the same or is refused."""

import csv
import io
import random
from collections import Counter

import imfea
from imfea import InputError
from imfea.formats import grid
from imfea.formats.writer import WRITERS

SEEDS = 3000
WORDS = {
    "job": ["Job", "Job_Id", "Lot", "Auftrag", "工件", "Trabajo", "Work order", "Thing"],
    "step": ["Operation", "Op No", "Sequence", "工序", "Étape", "Schritt", "When"],
    "machine": ["Machine", "machineId", "Máquina", "设备", "Work center", "Where"],
    "time": ["Duration", "Time (min)", "Mins", "加工时间", "Durée", "How long"],
}
MACHINES = [["M1", "M2", "M3", "M4"], ["Saw", "Drill", "Lathe", "Oven"], ["1", "2", "3", "4"]]


def random_shop(draw, layout):
    machines = draw.choice(MACHINES)[: draw.randint(2, 4)]
    most = 1 if layout in ("no step", "pairs") else len(machines)
    jobs = {
        f"J{job}": [
            {m: draw.randint(1, 60) for m in draw.sample(machines, draw.randint(1, most))}
            for _ in range(draw.randint(1, 4))
        ]
        for job in range(1, draw.randint(3, 6))
    }
    return jobs, machines


def rows_of(draw, layout, jobs, machines):
    job, step, machine, time = (draw.choice(words) for words in WORDS.values())
    steps = [(name, at, options) for name, own in jobs.items() for at, options in enumerate(own, 1)]
    if layout == "matrix":
        mark = draw.choice(["", "-", "x", 0, 9999, -1])
        marks = sum(len(machines) - len(options) for _, _, options in steps)
        mark = "" if marks < 2 else mark  # a lone 9999 is a duration
        return [job, step, *machines], [
            [j, s, *(o.get(m, mark) for m in machines)] for j, s, o in steps
        ]
    if layout == "lists":
        join = draw.choice([",", ";", " / "]).join
        return [job, step, machine, time], [
            [j, s, f"[{join(o)}]", join(map(str, o.values()))] for j, s, o in steps
        ]
    if layout == "route":
        cells = {
            j: " -> ".join("/".join(f"{m}({t})" for m, t in o.items()) for o in own)
            for j, own in jobs.items()
        }
        return [job, draw.choice(["Route", "Ruta", "Way"])], [[*pair] for pair in cells.items()]
    if layout == "pairs":
        flat = [
            [j, *(cell for o in own for pair in o.items() for cell in pair)]
            for j, own in jobs.items()
        ]
        titles = [job, *(f"{word} {n}" for n in range(1, 5) for word in (machine, time))]
        return titles, [row + [""] * (9 - len(row)) for row in flat]
    rows = [[j, s, m, t] for j, s, o in steps for m, t in o.items()]
    if layout == "no step":
        return [job, machine, time], [[j, m, t] for j, _, m, t in rows]
    return [job, step, machine, time], draw.sample(rows, len(rows))


def with_clutter(draw, titles, rows):
    weight = {row[0]: draw.randint(1, 9) for row in rows}
    extras = {
        "Due date": lambda at, row: draw.randint(50, 99),
        "Colour": lambda at, row: draw.choice(["red", "blue"]),
        "Line": lambda at, row: at + 1,
        "Urgency": lambda at, row: weight[row[0]],
        draw.choice(["Total time", "All"]): lambda at, row: sum(
            c for c in row[2:] if isinstance(c, int)
        ),
    }
    chosen = draw.sample(sorted(extras), draw.randint(0, 2))
    if len(weight) == len(rows):  # with a row for each job, nothing is seen to be constant
        chosen = [title for title in chosen if title != "Urgency"]
    total = [
        "Total",
        *[""] * (len(titles) - 2),
        sum(row[-1] for row in rows if isinstance(row[-1], int)),
    ]
    table = [titles + chosen] + [
        row + [extras[t](at, row) for t in chosen] for at, row in enumerate(rows)
    ]
    table += [total + [""] * len(chosen)] * (draw.random() < 0.3)
    return draw.choice([[], [["Plan for week 12"], []], [["Job list", "2026"]]]) + table


def as_file(draw, rows):
    if draw.random() < 0.05:
        return grid.write_workbook("Plan", rows)
    text = io.StringIO()
    csv.writer(text, delimiter=draw.choice(",;\t")).writerows(rows)
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))


def by_name(shop):
    names = list(map(str, shop.machine_names))
    return {
        str(job): [{names[m]: d for m, d in step.items()} for step in steps]
        for job, steps in zip(shop.job_names, shop.to_jobs(), strict=True)
    }


def test_a_shop_never_comes_back_as_another():
    outcomes = Counter()
    for seed in range(SEEDS):
        draw = random.Random(seed)
        layout = draw.choice(["long", "matrix", "matrix", "lists", "route", "pairs", "no step"])
        jobs, machines = random_shop(draw, layout)
        rows = with_clutter(draw, *rows_of(draw, layout, jobs, machines))
        try:
            shop = imfea.parse(as_file(draw, rows))
        except InputError:
            continue
        assert by_name(shop) == jobs, (seed, rows, shop.warnings)
        outcomes[layout] += 1
    assert len(outcomes) == 6 and outcomes.total() > 0.6 * SEEDS


def test_whatever_imfea_writes_reads_back_the_same():
    names = [
        "Total",
        "Setup",
        "Due date",
        "a,b",
        "1",
        "x",
        "machine",
        "O11",
        "[1 2]",
        "M1(3)",
        "20",
    ]
    for seed in range(400):
        draw = random.Random(seed)
        machines, jobs = (
            draw.sample(names, draw.randint(1, 3)),
            draw.sample(names, draw.randint(1, 3)),
        )
        format = draw.choice(sorted(WRITERS))
        most = 1 if format == "jobshop" else len(machines)
        own = [
            [
                {
                    m: draw.choice([0, 1, 2, 1000])
                    for m in draw.sample(range(len(machines)), draw.randint(1, most))
                }
                for _ in range(draw.randint(1, 3))
            ]
            for _ in jobs
        ]
        steps = [name for job in own for name in draw.choices(names, k=len(job))]
        shop = imfea.Instance.from_jobs(own, machines, job_names=jobs, operation_names=steps)
        again = imfea.parse(WRITERS[format].write(shop))
        named = format.startswith(("csv", "xlsx"))
        assert (
            by_name(again) == by_name(shop) if named else again.fingerprint == shop.fingerprint
        ), seed
