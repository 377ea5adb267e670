"""Fill the templates. Autoescaping keeps users' text as text."""

import functools
import zlib
from typing import Any

from envyfree._extras import extra
from envyfree._messages.record import Record
from envyfree._report import explain, geometry, wording
from envyfree._verify.curves import Curve, exact_spans, read_curves
from envyfree.wire.text import printable, shorten

with extra("reports", "a report"):
    import jinja2

# Okabe and Ito's colours for colour-blind readers, each with the ink that shows on it. Past seven agents, hatching
# tells them apart, and every agent has her own row and number in any case.
_COLOURS = [
    ("#0072B2", "#fff"),
    ("#E69F00", "#000"),
    ("#009E73", "#000"),
    ("#CC79A7", "#000"),
    ("#56B4E9", "#000"),
    ("#D55E00", "#000"),
    ("#F0E442", "#000"),
]
_HATCH_ANGLES = [None, 45, 135, 0, 90]
_PLOT_WIDTH = 760
_LONGEST_OUTLINE = 2000


@functools.cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("envyfree._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )


def render_picture(division: Record) -> str:
    return _templates().get_template("picture.svg").render(_picture(division))


def render_page(division: Record) -> str:
    certificate, axis, names = division.certificate, division.axis, list(division.shares)
    picture = _picture(division)
    for agent in picture["agents"]:
        name = agent["name"]
        scaled = [wording.scaled_part(certificate, name, owner) for owner in names]
        best = max(scaled) or 1
        agent["cells"] = [
            {
                "text": f"{float(part) * 100:.1f}",
                "heat": float(part / best) ** 2,
                "own": owner == name,
                "envied": certificate.envy(name, owner) > 0,
                "owner": owner,
            }
            for part, owner in zip(scaled, names, strict=True)
        ]
        agent["sentence"] = wording.why_fair(certificate, name)
        agent["intervals"] = [wording.span(axis, interval) for interval in division.shares[name]]
    run = explain.outline(division.events)
    return (
        _templates()
        .get_template("page.html")
        .render(
            picture,
            weighted=bool(certificate.weights),
            envious=bool(certificate.max_envy),
            run=run[:_LONGEST_OUTLINE],
            run_omitted=len(run[_LONGEST_OUTLINE:]),
        )
    )


def _picture(division: Record) -> dict[str, Any]:
    certificate, axis = division.certificate, division.axis
    scale = geometry.Scale(exact_spans(division.cake), _PLOT_WIDTH)
    curves = {name: Curve.through(answers) for name, answers in certificate.answers.items()}
    if division.profiles:
        curves |= read_curves(division.profiles, division.cake).curves
    row_height = max(24, min(72, 440 // len(division.shares)))
    agents = []
    for index, (name, share) in enumerate(division.shares.items()):
        colour, ink = _COLOURS[index % len(_COLOURS)]
        blocks = [
            {
                "x": scale.x(start),
                "width": scale.x(end) - scale.x(start),
                "title": f"{name}: {wording.span(axis, interval)}",
            }
            for interval, (start, end) in zip(share, exact_spans(share), strict=True)
        ]
        agents.append(
            {
                "number": index + 1,
                "name": name,
                "short_name": shorten(printable(name), 17),
                "colour": colour,
                "ink": ink,
                "hatch": _HATCH_ANGLES[index // len(_COLOURS) % len(_HATCH_ANGLES)],
                "blocks": blocks,
                "curve": geometry.outline(curves[name], scale, row_height) if name in curves else None,
                "estimated": name in certificate.answers,
                "part": wording.percent(wording.part(certificate, name, name)),
            }
        )
    return {
        # Several pictures may share a notebook's page, and so its ids.
        "prefix": f"ef{zlib.crc32(ascii(agents).encode()):08x}",
        "agents": agents,
        "ticks": geometry.ticks(axis, scale),
        "plot_width": _PLOT_WIDTH,
        "row_height": row_height,
        "verdict": wording.verdict(division),
        "inexact": bool(certificate.max_envy or not certificate.complete),
    }
