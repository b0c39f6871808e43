"""The `publish` command."""

import sys
from argparse import Namespace

from imfea.base.errors import InputError
from imfea.base.paths import remove_drafts, write_atomically
from imfea.base.words import counted, duration
from imfea.cli.output import say
from imfea.cli.progress import counting

_REPORT_SECONDS = 5


def _announce(runs: int, seconds: float) -> None:
    print(f"imfea: {counted(runs, 'run')}, {duration(seconds)}", file=sys.stderr)


def _lessons(listed: str | None) -> list[str] | None:
    if listed is None:
        return None
    names = [name.strip().removesuffix(".toml") for name in listed.split(",") if name.strip()]
    if not names:
        raise InputError("--lessons must name at least one lesson")
    return names


def _site(arguments: Namespace) -> None:
    from imfea.publishing.folder import published_files, write_site
    from imfea.publishing.site import Site

    published_files(arguments.out)
    site = Site(arguments.workers, _lessons(arguments.lessons))
    _announce(site.runs, site.estimated_seconds())
    with counting("runs", _REPORT_SECONDS) as show:
        files = site.files(show)
    write_site(arguments.out, files)
    say(
        f"Open {arguments.out / 'index.html'} ({sum(map(len, files.values())) / 1e6:.1f} MB in all)"
    )


def _page(arguments: Namespace) -> None:
    from imfea.publishing.page import check_target, grid_of, page_of

    check_target(arguments.out)
    grid = grid_of(arguments.address or "/", arguments.vary)
    _announce(len(grid.setups), grid.estimated_seconds())
    with counting("runs", _REPORT_SECONDS) as show:
        content = page_of(grid, show, arguments.workers)
    remove_drafts(arguments.out)
    write_atomically(arguments.out, content)
    say(f"Open {arguments.out} ({len(content) / 1e6:.1f} MB)")


def publish(arguments: Namespace) -> None:
    if arguments.out.suffix.lower() in (".html", ".htm"):
        if arguments.lessons is not None:
            raise InputError("--lessons makes a site, so --out must be a folder")
        _page(arguments)
    elif arguments.address or arguments.vary:
        raise InputError("an address and --vary make one page, so --out must end in .html")
    else:
        _site(arguments)
