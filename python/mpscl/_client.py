"""Batches, on a store of one's own or on a cluster."""

import os
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from shutil import rmtree
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _native
from ._archive import Contents
from ._comparison import Comparison
from ._instance import Instance, inputs
from ._program import command_for
from ._solve import Result
from ._values import FilePath, names, texts
from ._warn import warn

if TYPE_CHECKING:
    import pandas

Programs: TypeAlias = Mapping[str, str | Sequence[str] | Callable[[Instance], Any] | None]
Commands: TypeAlias = list[tuple[str, str | list[str] | None]]


class Progress(NamedTuple):
    """How far a batch is. `state` is `running`, `finished` or `cancelled`."""

    state: str
    done: int
    tasks: int
    statuses: dict[str, int]


class Client:
    """A coordinator: one in this process on a `store` (a SQLite file or a `postgres://` URL), or a cluster's.

    With neither argument it reads `MPSCL_ACCESS`, then `MPSCL_STORE`, and else uses `mpscl.db`. A missing store is made.
    """

    def __init__(self, store: "FilePath | None" = None, *, access_file: "FilePath | None" = None) -> None:
        if store is not None and access_file is not None:
            raise ValueError("give `store` or `access_file`, and not both")
        if store is None and access_file is None:
            store, access_file = os.environ.get("MPSCL_STORE"), os.environ.get("MPSCL_ACCESS")
        self._session = _native.Session("mpscl.db" if store is None else os.fspath(store), access_file)
        # At exit too: closing folds SQLite's log into the one file.
        self._close = weakref.finalize(self, self._session.close)

    def submit(
        self,
        source: "FilePath | Instance | Iterable[FilePath] | Iterable[Instance] | pandas.DataFrame",
        algorithms: str | Iterable[str] | None = None,
        *,
        programs: Programs | None = None,
        name: str | None = None,
        reuse: bool = False,
        **options: Any,
    ) -> "Batch":
        """Makes a batch of every algorithm on every instance. A cluster starts at once, and a store at `Batch.wait`.

        `programs` names your own algorithms: each a function as `serve` takes it, a command, or `None` for one that the
        cluster's workers have. The options are those of `read`, and `time_limit`, `memory_limit` and `curve`.
        """
        commands = self._commands(programs)
        return Batch(self, self._session.submit(inputs(source, options), name, names(algorithms), commands, reuse), commands)

    def batch(self, batch: int | str = "last", *, programs: Programs | None = None) -> "Batch":
        """A stored batch, by its id or name. To go on with its programs here, give them again."""
        return Batch(self, self._session.batch(str(batch)), self._commands(programs))

    def batches(self) -> list["Batch"]:
        """Every batch, oldest first."""
        return [Batch(self, batch, []) for batch in self._session.batches()]

    def archive(self, batches: "Batch | Iterable[Batch]", path: FilePath, *, certify: bool = False) -> Contents:
        """Writes batches to one file; with `certify`, with a certificate for each optimum."""
        listed = [batches] if isinstance(batches, Batch) else batches
        return Contents(*self._session.archive([batch._now() for batch in listed], path, certify))

    def restore(self, path: FilePath) -> list["Batch"]:
        """Checks an archive, and adds its batches under new ids: all of them, or none."""
        return [Batch(self, batch, []) for batch in self._session.restore(path)]

    def close(self) -> None:
        """Closes the store or the connection. A cluster's batches go on."""
        self._close()

    def _commands(self, programs: Programs | None) -> Commands:
        commands: Commands = []
        for name, program in (programs or {}).items():
            if callable(program):
                folder = tempfile.mkdtemp(prefix="mpscl-")
                weakref.finalize(self, rmtree, folder, ignore_errors=True)
                commands.append((name, command_for(program, Path(folder, "function.pickle"))))
            else:
                commands.append((name, program if program is None or isinstance(program, str) else texts(program)))
        return commands

    def __enter__(self) -> "Client":  # noqa: PYI034 (`Self` needs Python 3.11)
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Batch:
    """Tasks and their results, as `Client.submit` and `Client.batch` give them."""

    def __init__(self, client: Client, batch: _native.Batch, commands: Commands) -> None:
        self._client, self._batch, self._commands = client, batch, commands

    @property
    def id(self) -> int:
        """Its number in the store."""
        return self._batch.id

    @property
    def name(self) -> str:
        """Its name, which other batches may have too."""
        return self._batch.name

    def progress(self) -> Progress:
        """How far it is now."""
        return Progress(*self._now().progress)

    def wait(self, *, workers: int | None = None, progress: bool | None = None) -> "Batch":
        """Runs or follows it to its end. Tasks that failed are results, and draw a warning.

        `workers` is how many tasks to solve at once here: by default one for each core on a store, and none on a cluster.
        The `progress` bar shows by default in a terminal or a notebook. On a store, Ctrl-C cancels the batch and keeps its
        results: `resume().wait()` goes on.
        """
        from tqdm import tqdm

        if workers is not None and not 0 <= workers < 2**16:
            raise ValueError(f"`workers` is {workers}, but must be from 0 to 65535")
        if progress is None:
            progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        before, reasons = self.progress(), set()
        with tqdm(desc=f"batch {self.id}", total=before.tasks, initial=before.done, unit="task", disable=not progress) as bar:

            def update(done: int, reason: str | None) -> None:
                bar.update(done - bar.n)
                if reason is not None and reason not in reasons:
                    reasons.add(reason)
                    warn(reason)

            self._client._session.follow(self._batch, workers, self._commands, update)
        state, done, tasks, statuses = self.progress()
        if state != "finished":
            raise RuntimeError(f"batch {self.id} was cancelled after {done} of its {tasks} tasks; `resume()` lets it go on")
        if "failed" in statuses:
            warn(f"{statuses['failed']} of batch {self.id}'s tasks failed; each one's `message` says why")
        return self

    def cancel(self) -> "Batch":
        """Stops it, and keeps its results."""
        self._batch = self._client._session.cancel(self._batch)
        return self

    def resume(self) -> "Batch":
        """Lets a cancelled batch go on."""
        self._batch = self._client._session.resume(self._batch)
        return self

    def delete(self) -> None:
        """Removes it with its results."""
        self._client._session.delete(self._batch)

    def to_pandas(self, *, placements: bool = True) -> "pandas.DataFrame":
        """A row for each result so far, with the fields of `mpscl-client results` that have a value.

        `placements` are JSON text, as in Parquet. Leaving them out saves time and memory.
        """
        import pandas

        columns = self._client._session.columns(self._now(), placements)
        if not placements:
            columns.pop("placements", None)
            columns.pop("convoy", None)
        # One column at a time, so that each list is freed before the next array is made.
        kinds = {"weight": float, "bound": float}
        return pandas.DataFrame({key: pandas.Series(columns.pop(key), dtype=kinds.get(key)) for key in list(columns)}, copy=False)

    def results(self, instance: str) -> dict[str, Result]:
        """Each algorithm's result for one instance, with its plan. Of a curve, it gives the first point."""
        results = map(Result, self._client._session.answers(self._batch, instance))
        return {result.algorithm: result for result in results}

    def compare(
        self, *, by: str | Iterable[str] | None = None, against: str | None = None, algorithms: str | Iterable[str] | None = None
    ) -> Comparison:
        """How near each algorithm comes to the optimum, `by` grid keys or tags; or how each fares `against` one."""
        kept = names(algorithms)
        if kept and against is not None:
            kept.append(against)
        return Comparison(self._client._session.dataset(self._now(), kept), names(by), against)

    def _now(self) -> _native.Batch:
        self._batch = self._client._session.refresh(self._batch)
        return self._batch

    def __repr__(self) -> str:
        return f"<Batch {self.id} {self.name!r}>"
