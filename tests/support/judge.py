"""Reads a result's JSON as a person would, and says whether it is all true. It uses none of the product's code."""

from fractions import Fraction
from itertools import pairwise


def untruth(result, rows, labels):
    """`rows` are equal cells of [0, 1], with None for what an agent cannot take."""
    certificate, cells = result["certificate"], len(labels)
    burden = certificate.get("burden", False)

    def spans(intervals):
        return [(Fraction(one["start"]), Fraction(one["end"])) for one in intervals]

    def amounts(piece):
        return [
            sum(max(0, min(end * cells, at + 1) - max(start * cells, at)) for start, end in piece)
            for at in range(cells)
        ]

    shares = {share["agent"]: spans(share["intervals"]) for share in result["shares"]}
    residue = spans(result.get("residue", []))
    tiles = sorted(span for piece in (*shares.values(), residue) for span in piece)
    ends = [0, *(point for span in tiles for point in span), 1]
    if ends[::2] != ends[1::2] or any(start >= end for start, end in tiles) or spans(result["cake"]) != [(0, 1)]:
        return "the cake"
    if (
        shares.keys() != rows.keys()
        or result["axis"].get("labels") != labels
        or certificate["complete"] == bool(residue)
    ):
        return "the names, the labels or the cover"
    every = [*result["cake"], *result["residue"], *(one for share in result["shares"] for one in share["intervals"])]
    for interval in every:
        first, last = Fraction(interval["start"]) * cells // 1, -(-Fraction(interval["end"]) * cells // 1) - 1
        if labels[first] not in interval["startText"] or labels[last] not in interval["endText"]:
            return "a text"

    appraisals = {one["agent"]: one for one in certificate["appraisals"]}
    weights = {name: Fraction(one.get("weight", 1)) for name, one in appraisals.items()}
    envies, step = [], Fraction(certificate.get("snap", 0))
    for name, row in rows.items():
        counted = [max(filter(None, row)) * burden if value is None else value for value in row]
        values = {
            owner: sum(map(Fraction.__mul__, map(Fraction, amounts(piece)), counted)) for owner, piece in shares.items()
        }
        if any(value is None and amount for value, amount in zip(row, amounts(shares[name]), strict=True)):
            return "an absence"
        if list(map(Fraction, [*appraisals[name]["shareValues"], appraisals[name]["total"]])) != [
            *values.values(),
            sum(counted),
        ]:
            return "a value"
        for answer in appraisals[name]["answers"]:
            if Fraction(answer["value"]) != sum(
                a * b for a, b in zip(amounts([(0, Fraction(answer["position"]))]), counted, strict=True)
            ):
                return "an answer"
        gaps = (
            (value * weights[name] / weights[owner] - values[name]) * (-1 if burden else 1)
            for owner, value in values.items()
        )
        envies.append(max(gaps) / sum(counted))
    if max(envies) != Fraction(certificate["maxEnvy"]) or min(weights.values()) <= 0:
        return "the envy"
    if not 0 <= Fraction(certificate["tolerance"]) < 1 or ("snap" in certificate and step <= 0):
        return "a term"
    if (step and any(point % step for point in ends[2:-2])) or (
        certificate["wholeCells"] and any(p * cells % 1 for p in ends)
    ):
        return "the grid"
    if certificate["connected"] and any(a[1] != b[0] for piece in shares.values() for a, b in pairwise(sorted(piece))):
        return "one block each"
    forced = Fraction(certificate.get("proof", {}).get("leastEnvy", 0))
    step = Fraction(1, cells) if certificate["wholeCells"] else step
    # No step is worth more than all of one cell's density, and a few for each agent is all that snapping moves.
    caused = 2 * len(rows) * step * cells * max(weights.values()) / min(weights.values())
    return "the excuse" if max(envies) > Fraction(certificate["tolerance"]) + forced + caused else None
