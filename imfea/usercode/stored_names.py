"""What imfea's own classes and functions are called in the digests that study folders store.

These are labels, and no import paths: they were the modules in 0.4.0, and must never follow a move.
"""

_LABELS = {
    "errors": "InputError InputWarning",
    "formats.fetch": "fetch",
    "formats.library": "read",
    "formats.reader": "from_table parse",
    "formats.schedules": "Check check write_schedule",
    "formats.writer": "write",
    "landscape.landscape": "Landscape",
    "landscape.point": "Point",
    "notebook.explorer": "explore",
    "notebook.playback": "play",
    "reports": "run_report",
    "runs.resume": "resume",
    "runs.saved_run": "load_run save_run",
    "runs.solve": "solve",
    "search.archipelago": "Improvement",
    "search.custom.island": "Island",
    "search.record.census": "Census",
    "search.record.run": "Run",
    "search.record.stepper": "Step steps",
    "search.record.trace": "Trace",
    "search.settings.changes": "Changes Frozen PerIsland",
    "search.settings.declared": "IslandReport Settings",
    "search.settings.presets": "Preset",
    "shop.generator": "generate",
    "shop.genome": "Genome",
    "shop.instance": "Instance",
    "shop.reading": "Reading",
    "shop.schedule": "Schedule",
    "study.comparison": "compare sweep",
    "study.design": "Plan Study Variant",
    "study.matters.asking": "what_matters",
    "study.runner": "load_study run_study",
}
_BY_NAME = {name: f"imfea.{label}" for label, names in _LABELS.items() for name in names.split()}


def stored_module(module: str, qualified_name: str) -> str:
    """A method goes by its class. Whatever else is ours needs no more than its name."""
    if not str(module).startswith("imfea."):
        return module
    return _BY_NAME.get(qualified_name.partition(".")[0], "imfea")


def stored_field(name: str, value: object) -> object:
    """Of one of imfea's objects. 0.4.0 called a file of plain ASCII UTF-8, which it also is."""
    return "utf-8" if name == "encoding" and value == "ascii" else value
