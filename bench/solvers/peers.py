"""The general solvers, each on one thread with no gap allowed, and each in a process of its own.

HiGHS and OR-Tools cannot share a process, and any of them can overrun its limit. Each function
reads a model, untimed, and returns the solve that is timed.
"""

import importlib.metadata
import multiprocessing
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

# Gives the optimum of the file's objective, or None if time ran out.
Solve = Callable[[], float | None]


def highs(path: str, relaxed: bool, limit: float, method: str = "choose") -> Solve:
    import highspy

    solver = highspy.Highs()
    options: dict[str, bool | float | str] = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    options.update(time_limit=limit, solver=method)
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.readModel(path)
    if relaxed:
        solver.setContinuous(list(range(solver.getNumCol())))

    def solve() -> float | None:
        solver.run()
        optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(solver.getObjectiveValue()) if optimal else None

    return solve


def highs_interior(path: str, relaxed: bool, limit: float) -> Solve:
    return highs(path, relaxed, limit, "ipm")


def scip(path: str, relaxed: bool, limit: float) -> Solve:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    if relaxed:
        model.relax()
    model.setParams({"limits/time": limit, "limits/gap": 0.0, "limits/absgap": 0.0})

    def solve() -> float | None:
        model.optimize()
        return float(model.getObjVal()) if model.getStatus() == "optimal" else None

    return solve


def cbc(path: str, relaxed: bool, limit: float) -> Solve:
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.threads, model.max_mip_gap, model.max_mip_gap_abs = 0, 1, 0.0, 0.0
    model.read(path)

    def solve() -> float | None:
        optimal = model.optimize(max_seconds=limit, relax=relaxed) == mip.OptimizationStatus.OPTIMAL
        return float(model.objective_value) if optimal else None

    return solve


def or_tools(path: str, relaxed: bool, limit: float) -> Solve:
    from ortools.linear_solver.python import model_builder

    model = model_builder.Model()
    model.import_from_mps_file(path)
    solver = model_builder.Solver("glop" if relaxed else "sat")
    solver.set_time_limit_in_seconds(limit)
    if not relaxed:
        solver.set_solver_specific_parameters("num_workers:1 absolute_gap_limit:0 relative_gap_limit:0")

    def solve() -> float | None:
        optimal = solver.solve(model) == model_builder.SolveStatus.OPTIMAL
        return float(solver.objective_value) if optimal else None

    return solve


INTEGER = {"CBC": cbc, "HiGHS": highs, "SCIP": scip, "CP-SAT": or_tools}
RELAXED = {"Clp": cbc, "HiGHS": highs, "HiGHS-IPM": highs_interior, "SCIP": scip, "GLOP": or_tools}


@dataclass
class Attempt:
    """`optimum` is None for a peer that timed out, and `seconds` is then its limit."""

    optimum: float | None
    seconds: float


def serve(pipe: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    while True:
        try:
            name, path, relaxed, limit = pipe.recv()
        except EOFError:
            return
        solve = (RELAXED if relaxed else INTEGER)[name](path, relaxed, limit)
        pipe.send("loaded")
        started = time.perf_counter()
        objective = solve()
        seconds = time.perf_counter() - started
        pipe.send(Attempt(None, limit) if objective is None else Attempt(-objective, seconds))


class Peer:
    def __init__(self, name: str) -> None:
        self.name = name
        self.start()

    def start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=serve, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()

    def solve(self, model: Path, relaxed: bool, limit: float) -> Attempt:
        self.pipe.send((self.name, str(model), relaxed, limit))
        self.pipe.recv()
        if self.pipe.poll(limit + 0.5):
            attempt: Attempt = self.pipe.recv()
            return attempt
        self.process.kill()
        self.start()
        return Attempt(None, limit)


def versions() -> str:
    packages = ("highspy", "pyscipopt", "mip", "cbcbox", "ortools")
    return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
