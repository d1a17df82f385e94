"""The report's pages of text: summary, class table, validation and method."""

from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter

from microzone.core import crs as crs_tools
from microzone.core.layers import titles as titles_in
from microzone.output import OutputFolder
from microzone.publish.reading import mapped_cells, value_layers
from microzone.publish.report.paper import ACCENT, GREY, MARGIN_MM, Flow, shortened
from microzone.publish.words import Words

_MOST_PLOTS, _MOST_LISTED = 9, 60


def _number(value: float | str | None) -> str:
    if value is None or value == "inf":
        return "–" if value is None else "∞"
    return f"{value:,.0f}" if abs(float(value)) >= 100 else f"{value:.3g}"


def summary(flow: Flow, output: OutputFolder, words: Words) -> None:
    run, grid, cells = output.run, output.grid, mapped_cells(output)
    flow.y_mm += 12
    flow.paragraph(words("report.subtitle"), 11, GREY)
    flow.paragraph(run["name"], 22, ACCENT)
    flow.paragraph(words("report.made", version=run["microzone_version"], date=run["created"][:10]), 8, GREY)
    flow.y_mm += 4
    flow.paragraph(words.note, 9.5)
    flow.heading(words("report.summary"))
    flow.paragraph(
        words(
            "report.grid",
            cells=cells,
            size=grid.cell_size_m,
            area=cells * grid.cell_size_m**2 / 1e6,
            crs=crs_tools.crs_name(grid.crs),
        )
    )
    flow.paragraph(_verdict(output, words))
    rows = [[words(f"report.{key}") for key in ("layer", "low", "median", "high")]]
    for layer in value_layers(output):
        title = words.title(layer) + f" [{words.unit(layer)}]" * bool(words.unit(layer))
        rows.append([title, *(_number((layer.statistics or {}).get(key)) for key in ("p02", "p50", "p98"))])
    flow.table(rows, 120)


def classes(flow: Flow, output: OutputFolder, words: Words) -> None:
    listed = output.run["classes"]
    titles = {
        "t1_s": "T1 (s)",
        "t1_sigma": "σ",
        "gp": "Gp",
        "gp_sigma": "σ",
        "vs30_mps": "Vs30 (m/s)",
        "vs30_sigma": "σ",
    }
    titles = {key: title for key, title in titles.items() if key in listed[0]}
    flow.heading(words("report.classes"))
    flow.paragraph(words("report.classes_note"))
    rows = [[words("report.class"), words("report.area"), words("stations"), *titles.values()]]
    for row in listed:
        area_km2 = row["cells"] * output.grid.cell_size_m**2 / 1e6
        rows.append(
            [row["name"], _number(area_km2), str(row["stations"]), *(_number(row[key]) for key in titles)]
        )
    flow.table(rows, 62, [row["colour"] for row in listed])


def _verdict(output: OutputFolder, words: Words) -> str:
    verdicts = (output.validation() or {}).get("verdicts", [])
    lost = sum(verdict["best"] != "microzone" for verdict in verdicts)
    return (
        words("report.some_lost" if lost else "report.all_won", lost=lost, total=len(verdicts))
        if verdicts
        else words("report.no_validation")
    )


def _test_name(test: dict[str, Any], words: Words) -> str:
    kind, _, period = test["target"].partition("_")
    target = {"t1": "T1", "gp": "Gp", "vs30": "Vs30", "sa": f"Sa {period} s"}.get(kind, kind.upper())
    source = (
        test["source"].removeprefix("event ")
        if test["source"].startswith("event ")
        else words(f"report.{test['source']}")
    )
    folds = test["scheme"].removesuffix("-fold")
    return (
        f"{target} · {source} ·"
        f" {words('report.fold', count=folds) if folds.isdigit() else words('report.' + folds)}"
    )


def _plot(axes: Any, pairs: dict[str, Any], words: Words) -> None:
    both = np.r_[pairs["observed"], pairs["predicted"]]
    limits = both.min() / 1.3, both.max() * 1.3
    axes.loglog(limits, limits, color=GREY, linewidth=0.5)
    axes.scatter(pairs["observed"], pairs["predicted"], s=5, color=ACCENT, alpha=0.55, linewidth=0)
    decades = 10.0 ** np.arange(np.floor(np.log10(limits[0])), np.ceil(np.log10(limits[1])))
    digits = (
        (1,)
        if limits[1] / limits[0] > 60
        else (1, 2, 5)
        if limits[1] / limits[0] > 5
        else (1, 1.5, 2, 3, 5, 7)
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(np.outer(decades, digits).ravel())
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.minorticks_off()
    axes.set(xlim=limits, ylim=limits)
    axes.tick_params(labelsize=6, length=2, pad=1.5)
    axes.set_title(shortened(_test_name(pairs, words), 6.5, 56), fontsize=6.5, pad=3)
    axes.set_xlabel(words("report.held_out"), fontsize=6.5, labelpad=1)
    axes.set_ylabel(words("report.predicted"), fontsize=6.5, labelpad=1)


def validation(flow: Flow, output: OutputFolder, words: Words) -> None:
    content = output.validation()
    flow.heading(words("report.validation"))
    flow.paragraph(_verdict(output, words))
    if not content or not content["verdicts"]:
        return
    flow.paragraph(words("report.validation_note"))
    methods = list(dict.fromkeys(score["method"] for score in content["scores"]))
    rows = [[words("report.test"), "n", *(words(f"method.{method}") for method in methods), "90%"]]
    for verdict in content["verdicts"]:
        own = {
            score["method"]: score
            for score in content["scores"]
            if all(score[key] == verdict[key] for key in ("target", "source", "scheme"))
        }
        errors = [
            "*" * (method == verdict["best"]) + f"{own[method]['rmse']:.3f}" if method in own else "–"
            for method in methods
        ]
        rows.append(
            [
                _test_name(verdict, words),
                str(own["microzone"]["n"]),
                *errors,
                f"{own['microzone']['coverage_90']:.0%}",
            ]
        )
    flow.table(rows, 68)
    shown = sorted(
        (pairs for pairs in content["pairs"] if pairs["scheme"] != "spatial-block"),
        key=lambda pairs: pairs["source"].startswith("event"),
    )
    for index, pairs in enumerate(shown[:_MOST_PLOTS]):
        if index % 3 == 0:
            flow.need(60)
            flow.y_mm += 60
        _plot(flow.page.axes(MARGIN_MM + 10 + index % 3 * 60, flow.y_mm - 53, 44, 44), pairs, words)


def method(flow: Flow, output: OutputFolder, words: Words) -> None:
    run = output.run
    flow.heading(words("report.method"))
    flow.paragraph(words("report.blend"))
    rows = [["", words("stations"), "ζ", "rg (m)", words("report.radius"), words("report.smoothing")]]
    for name, blend in run["blend"].items():
        rows.append(
            [
                titles_in(words.language).get(name, name),
                *(_number(blend[key]) for key in ("stations", "zeta", "rg_m", "radius_m", "smoothing_m")),
            ]
        )
    flow.table(rows, 55)
    if varied := [
        name
        for name, blend in run["blend"].items()
        if blend.get("class_value", {}).get("by", "class mean") != "class mean"
    ]:
        flow.paragraph(
            words("report.surroundings")
            + ", ".join(titles_in(words.language).get(name, name) for name in varied)
        )
    amplified = (
        f"{words.title(layer)}: {words.explanation(layer)}"
        for layer in value_layers(output)
        if layer.group == "amplification"
    )
    flow.paragraph("\n".join(amplified), 7.5)
    if run["events"]:
        flow.paragraph(words("report.shaking"))
        models = {
            event["name"]: "+".join(dict.fromkeys("+".join(event["models"].values()).split("+")))
            for event in run["events"]
        }
        flow.paragraph(
            "\n".join(
                f"{name}: {words.event(name, used)}"
                + f" ({used.replace('+', ', ')})" * (used not in words.event(name, used))
                for name, used in models.items()
            ),
            7.5,
        )
        if liquefaction := run.get("liquefaction"):
            names = [row["name"] for row in run["classes"] if row["class"] in liquefaction["cannot_liquefy"]]
            flow.paragraph(
                words(
                    "report.liquefaction",
                    holes=sum(liquefaction["holes"].values()),
                    classes=", ".join(names) or "–",
                )
            )
    flow.heading(words("report.limits"))
    flow.paragraph(words("report.limits_text"))
    if run["warnings"]:
        flow.heading(words("report.warnings"))
        flow.paragraph("\n".join(f"• {warning['message']}" for warning in run["warnings"]), 7)
    flow.heading(words("report.sources"))
    flow.paragraph(
        "\n".join(filter(None, [run["settings"]["publish"]["credits"], words("report.papers")])), 7.5
    )
    files = list(
        {
            entry["file"]: f"{entry['file']}  (SHA-256 {entry['sha256'][:12]}…)" for entry in run["inputs"]
        }.values()
    )
    flow.paragraph(
        "\n".join([words("report.inputs"), *files[:_MOST_LISTED], *["…"] * (len(files) > _MOST_LISTED)]),
        7,
        GREY,
    )
