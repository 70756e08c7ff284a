"""Times one of our algorithms and every peer on the same instances, and checks that all agree."""

import statistics
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import families
import ours
import peers

MODELS = ("flow", "paper")
# The closest peer must be within the first. Any peer may be off by its own feasibility tolerance.
TOLERANCE, PEER_TOLERANCE = 1e-7, 1e-6


@dataclass
class Heat:
    ours: float
    fastest: float
    winner: str

    @property
    def ratio(self) -> float:
        return self.fastest / self.ours


class Race:
    """With `to_the_end` off, a peer is stopped once it is slower than the fastest so far."""

    def __init__(self, algorithm: str, limit: float, to_the_end: bool) -> None:
        self.algorithm, self.limit, self.to_the_end = algorithm, limit, to_the_end
        self.relaxed = algorithm == "lp"
        self.peers = [peers.Peer(name) for name in (peers.RELAXED if self.relaxed else peers.INTEGER)]
        self.wins: Counter[str] = Counter()
        self.differences: list[float] = []

    def heat(self, instance: Path, models: tuple[str, ...] = MODELS) -> Heat:
        result = ours.solve(instance, self.algorithm, self.limit, repeats=5)
        if result.status not in ("optimal", "bound"):
            sys.exit(f"{self.algorithm} ended with {result.status}")
        heat = Heat(result.seconds, self.limit, "none in time")
        files = {model: ours.export(instance, model) for model in models}
        entrants = {f"{peer.name}/{model}": (peer, files[model]) for model in models for peer in self.peers}
        differences = []
        # Likely winners go first, so that the others can be stopped early.
        for name in sorted(entrants, key=lambda name: -self.wins[name]):
            peer, model = entrants[name]
            attempt = peer.solve(model, self.relaxed, self.limit if self.to_the_end else min(self.limit, 1.1 * heat.fastest + 0.02))
            if attempt.optimum is None:
                continue
            differences.append(abs(attempt.optimum / result.bound - 1))
            if differences[-1] > PEER_TOLERANCE:
                sys.exit(f"{name} found {attempt.optimum}, but {self.algorithm} found {result.bound}")
            if attempt.seconds < heat.fastest:
                heat.fastest, heat.winner = attempt.seconds, name
        if min(differences, default=0) > TOLERANCE:
            sys.exit(f"no peer is within {TOLERANCE} of the {result.bound} that {self.algorithm} found")
        self.differences += differences
        self.wins[heat.winner] += 1
        return heat

    def family(self, family: str, count: int, seed: int, folder: Path) -> str:
        heats = []
        for turn, grid in enumerate(families.drawn(family, count, seed)):
            heat = self.heat(ours.generate(grid, 1000 * seed + turn, folder))
            heats.append(heat)
            timings = f"{heat.ours * 1e3:.2f} ms, {heat.winner} {heat.fastest:.3f} s, ratio {heat.ratio:.0f}"
            print(f"{self.algorithm} {family} {list(grid.values())}: {timings}", file=sys.stderr)
        return self.row(family, heats)

    @staticmethod
    def row(family: str, heats: list[Heat]) -> str:
        mean = statistics.geometric_mean
        winners = ", ".join(f"{name} {wins}" for name, wins in Counter(heat.winner for heat in heats).most_common())
        our_times = f"{mean(heat.ours for heat in heats) * 1e3:.2f} / {max(heat.ours for heat in heats) * 1e3:.1f}"
        ratios = [heat.ratio for heat in heats]
        return f"| `{family}` | {len(heats)} | {our_times} | {mean(heat.fastest for heat in heats):.3f} | {mean(ratios):.0f} | {min(ratios):.0f} | {winners} |"

    def print_header(self) -> None:
        print(f"\n`{self.algorithm}`; a peer that does not finish counts at {self.limit:g} s (`none in time`).\n")
        print("| Family | Instances | Ours, mean / longest (ms) | Fastest peer (s) | Ratio | Worst ratio | Who was fastest |")
        print("| --- | --- | --- | --- | --- | --- | --- |")

    def table(self, counts: dict[str, int], seed: int, folder: Path) -> None:
        self.print_header()
        for family, count in counts.items():
            print(self.family(family, count, seed, folder), flush=True)
        self.print_agreement()

    def print_agreement(self) -> None:
        close = sum(difference <= TOLERANCE for difference in self.differences)
        print(
            f"\nOf {len(self.differences)} peer solves that finished, {close} agree with ours to {TOLERANCE:g}, and all to {PEER_TOLERANCE:g}."
        )
