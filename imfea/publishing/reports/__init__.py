"""Self-contained HTML reports, which work offline."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from imfea.base.version import __version__
from imfea.charts import paper as paper_charts
from imfea.charts.player import assets
from imfea.charts.player.payload import payload
from imfea.search.record.run import Run
from imfea.search.settings.descriptions import applies, title_of, value_title
from imfea.study.paper import claims, experiment, summary
from imfea.workers.vega import svgs, vega_script

_MOST_ROWS = 2_000
_templates = Environment(
    loader=PackageLoader("imfea.publishing", "reports"), autoescape=True, undefined=StrictUndefined
)


def run_report(run: Run) -> str:
    """The run's figures, its charts with playback, its settings and its schedule."""
    words, table = run.instance.words, run.best.table()
    settings = {
        title_of(name): value_title(name, value, words)
        for name, value in run.settings.as_dict().items()
        if value not in (None, {})
        and name not in run.settings.per_island
        and applies(name, run.settings, words)
    }
    return _templates.get_template("run.html").render(
        title=f"{words.solution.title()} for {run.instance.name}",
        version=__version__,
        lines=repr(run).split("\n"),
        settings=settings,
        words=words,
        answer=table.head(_MOST_ROWS),
        size=len(table),
        payload=payload(run),
        script=(vega_script() + assets.script()).replace("</script", r"<\/script"),
        style=assets.style(),
    )


def paper_report(results: summary.Summary) -> str:
    figures = [paper_charts.figure(results, measure) for measure in paper_charts.FIGURES]
    effects = [
        paper_charts.by_setting(results, setting, measure)
        for setting in results["by_setting"]
        for measure in paper_charts.MEASURES
    ]
    drawn = svgs(figures + effects)
    return _templates.get_template("paper.html").render(
        title="Reesman's IM-FEA experiment, repeated",
        version=results["imfea_version"],
        results=results,
        scope=summary.scope(results),
        sample_scope=summary.sample_scope(results),
        caveat=experiment.CAVEAT,
        rule=claims.RULE,
        bearings=claims.BEARINGS,
        citation=experiment.CITATION,
        figures=dict(zip(paper_charts.FIGURES.values(), drawn, strict=False)),
        effects=drawn[len(figures) :],
        readings=summary.readings_table(results),
    )
