"""Commands about instances."""

import json
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import imfea
from imfea.base.paths import refuse_overwriting, user_folder
from imfea.cli.arguments import CHOICE
from imfea.cli.output import say
from imfea.formats import library
from imfea.problems.landscape.names import FEATURED, named


def given_options(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those that were typed."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def read_instance(arguments: Namespace) -> Any:
    given = {k.removeprefix(CHOICE): v for k, v in vars(arguments).items() if k.startswith(CHOICE)}
    return imfea.read(arguments.instance, **given)


def info(arguments: Namespace) -> None:
    instance = read_instance(arguments)
    known, reading = instance.reference, getattr(instance, "reading", None)
    facts = instance.info() | {"recognised_as": known and known.name}
    if arguments.json:
        say(json.dumps(facts | ({"reading": reading.facts()} if reading else {})))
        return
    if "flexibility" in facts:
        facts["flexibility"] = f"{facts['flexibility']:.2f} machines per operation"
    for name, value in facts.items():
        if value is not None:
            say(f"{name.replace('_', ' '):16}{value}")
    if reading:
        say(f"\nread as\n{reading}")


def check(arguments: Namespace) -> int:
    instance = read_instance(arguments)
    result = imfea.check(instance, arguments.schedule)
    known = instance.best_known
    say(result, *[f"(best known {known})"] * (result.feasible and known is not None))
    return 0 if result.feasible else 1


def listing(_: Namespace) -> None:
    entries = library.entries().values()
    for entry in entries:
        if entry.path:
            known = entry.reference
            size = f"{known.jobs} × {known.machines}" if known else ""
            say(
                f"{entry.name:18} {entry.family:12} {size:9} "
                f"{known.description if known else ''}".rstrip()
            )
    for landscape in map(named, FEATURED):
        say(f"{landscape.name:18} {landscape.words.kind:12} {landscape.describe()}")
    if absent := sum(entry.path is None for entry in entries):
        say(
            f"\n'imfea fetch' and 'imfea fetch jobshop' download {absent} more into "
            f"{user_folder('instances')}"
        )


def fetch(arguments: Namespace) -> None:
    from imfea.cli.progress import counting

    with counting("files") as show:
        paths = imfea.fetch(*arguments.family, on_progress=show)
    say(f"{len(paths)} instances are in {user_folder('instances')}")


def convert(arguments: Namespace) -> None:
    refuse_overwriting(library.locate(arguments.instance).path, arguments.out)
    imfea.write(read_instance(arguments), arguments.out, arguments.to)


def generate(arguments: Namespace) -> None:
    names = ("jobs", "machines", "operations_per_job", "flexibility", "durations", "seed")
    instance = imfea.generate(**{name: getattr(arguments, name) for name in names})
    imfea.write(instance, arguments.out, arguments.to)
