"""A small site, and reading what was published."""

import base64
import gzip
import json
import re

from imfea.cli import main
from imfea.exploring.scenes import SCENES
from imfea.teaching.lesson import BUILT_IN_LESSONS

HOSTILE = "</script><img src=x onerror=window.HIT=1>"


def publish_small_site(folder, monkeypatch):
    """One lesson of ours, one of a teacher's, one scene and two sliders."""
    mine = folder / "lessons" / "my #1.toml"
    mine.parent.mkdir(exist_ok=True)
    text = (BUILT_IN_LESSONS / "4-takeover.toml").read_text("utf-8").replace('path = "islands"', "")
    for word in ("Topology and takeover", "the **topology**", '"Cells'):
        assert word in text
        text = text.replace(word, f"{word} {HOSTILE} ![x](x.png)")
    mine.write_text(text.replace("seeds = 20", "seeds = 8"), "utf-8")
    files = {"1-critical-path": BUILT_IN_LESSONS / "1-critical-path.toml", mine.stem: mine}
    scene = SCENES["Sealed or a ring"]._replace(lesson="1-critical-path")
    monkeypatch.setattr("imfea.publishing.site.lesson_files", lambda: files)
    monkeypatch.setattr("imfea.publishing.site.SCENES", {"Sealed or a ring": scene})
    monkeypatch.setattr(
        "imfea.publishing.site.SLIDERS",
        {"islands": [2, 6], "budget": ["parallel_time", "generations"]},
    )
    assert main(["publish", "--out", str(folder / "site"), "--workers", "1"]) == 0
    return folder / "site"


def runs_in(page):
    return [
        json.loads(gzip.decompress(base64.b64decode(packed)))
        for packed in re.findall(r'id="run-\d+">([^<]*)<', page.read_text("utf-8"))
    ]
