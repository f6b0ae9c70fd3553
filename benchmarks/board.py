"""The scoreboard of one kind: runs what is asked for, and sets it beside what is stored."""

import math
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from . import store
from .kind import Kind
from .problem import Problem, Solver, Table
from .scores import Entrant, Score
from .solvers import ours
from .store import Run
from .tables import Row

BASELINE = "baseline"
SUMMARY = ("Score", "Solver", "Now", "Baseline", "Verdict", "Best peer")


class Board:
    """Some problems of one kind and one part, and every solver's runs on them."""

    def __init__(self, kind: Kind, part: str, problems: Sequence[Problem], jobs: int) -> None:
        self.kind, self.problems, self._jobs = kind, problems, jobs
        self._baseline = f"{BASELINE}-{part}"
        #: This session's runs of polymads, by their label.
        self.ours: dict[str, list[Run]] = {}

    def run(self, label: str, options: Table, seeds: int) -> None:
        """Runs polymads with these options."""
        made = self._runs(label, partial(ours.solve, options), seeds)
        self.ours[label] = sorted(made, key=lambda run: (run.problem, run.seed))

    def rerun(self, label: str) -> None:
        """Runs a peer, and stores each run as it ends. Those of another version are dropped."""
        peer = self.kind.peers[label]
        version = peer.load()
        made_by, stored = store.read_runs(self.kind.name, label)
        kept = {run.problem: run for run in stored if made_by == version}
        for run in self._runs(label, peer.solver, 1, peer.budget):
            kept[run.problem] = run
            store.write_runs(self.kind.name, label, version, kept.values())

    def record(self, label: str) -> None:
        """Makes these runs the baseline. Their values at the budgets suffice for any targets."""
        costs = {problem.name: self.kind.costs(problem) for problem in self.problems}
        runs = (run.only_at(costs[run.problem]) for run in self.ours[label])
        store.write_runs(self.kind.name, self._baseline, ours.VERSION, runs)

    def update_best(self) -> None:
        """Lowers each listed best known value to the least that any run has found."""
        if not self.kind.list_name:
            return
        rows = {row["name"]: row for row in store.read_list(self.kind.list_name)}
        row_of = {problem.name: rows[problem.listed_as] for problem in self.problems}
        for runs in (*self.ours.values(), *map(self.stored, [BASELINE, *self.kind.peers])):
            for run in runs:
                row = row_of[run.problem]
                if run.value() < (math.inf if row["least"] is None else row["least"]):
                    row["least"] = run.value()
        store.write_list(self.kind.list_name, rows.values())

    def stored(self, label: str) -> list[Run]:
        """The runs of a peer or of the baseline on these problems."""
        names = {problem.name for problem in self.problems}
        runs = store.read_runs(self.kind.name, self._baseline if label == BASELINE else label)[1]
        return [run for run in runs if run.problem in names]

    def details(self) -> Iterator[Row]:
        """A row for each solver, with its figure at each budget on each group."""
        groups = self._groups()
        yield ["Solver", *(f"{name} ({len(group)})" for name, group in groups.items())]
        for label, entrant in self._entrants().items():
            cells = [self._by_budget(entrant, group) for group in groups.values()]
            if any(cells):
                yield [label, *cells]

    def each(self) -> Iterator[Row]:
        """A row for each problem, with each solver's figure at each budget."""
        entrants = self._entrants()
        yield ["Problem", *entrants]
        for problem in self.problems:
            yield [problem.name, *(self._by_budget(it, [problem]) for it in entrants.values())]

    def summary(self) -> Iterator[Row]:
        """The scores that are judged: each group over all budgets, and each budget over all."""
        kind, entrants = self.kind, self._entrants()
        scored = [(name, group, kind.budgets) for name, group in self._groups().items()]
        if len(kind.budgets) > 1:
            scored += [(f"within {it:g}{kind.unit}", self.problems, [it]) for it in kind.budgets]
        for name, problems, budgets in scored:
            scores = {label: it.score(problems, budgets) for label, it in entrants.items()}
            peers = [(score.mean, label) for label in kind.peers if (score := scores[label])]
            best = f"{max(peers)[1]} {kind.shown(max(peers)[0]):.1f}" if peers else ""
            for label in self.ours:
                now, before = scores[label], scores[BASELINE]
                verdict = now.verdict(before) if now and before else "no baseline"
                cells = self._with_spread(now), self._with_spread(before)
                yield [f"{kind.name}: {name}", label, *cells, verdict, best]

    def crashes(self, labels: Iterable[str]) -> Iterator[str]:
        """A sentence for each way in which one of these solvers died."""
        for label in labels:
            by_cause = defaultdict(list)
            for run in self.ours[label] if label in self.ours else self.stored(label):
                if run.crash:
                    by_cause[run.crash].append(run.problem)
            for cause, names in by_cause.items():
                yield f"{label} crashed in {len(names)} runs, as on {names[0]}, with {cause}"

    def _runs(
        self, label: str, solver: Solver, seeds: int, most: float = math.inf
    ) -> Iterator[Run]:
        total = seeds * len(self.problems)
        for done, run in enumerate(self.kind.runs(solver, self.problems, seeds, self._jobs, most)):
            if sys.stderr.isatty():
                print(f"{self.kind.name}, {label}: {done + 1}/{total}", end="\r", file=sys.stderr)
            yield run

    def _entrants(self) -> dict[str, Entrant]:
        kind = self.kind
        entrants = {label: Entrant(kind, runs) for label, runs in self.ours.items()}
        entrants[BASELINE] = Entrant(kind, self.stored(BASELINE))
        peers = kind.peers.items()
        return entrants | {name: Entrant(kind, self.stored(name), it.budget) for name, it in peers}

    def _groups(self) -> dict[str, Sequence[Problem]]:
        names = dict.fromkeys(problem.group for problem in self.problems)
        groups = {name: [it for it in self.problems if it.group == name] for name in names}
        return {**groups, "all": self.problems} if len(groups) > 1 else {**groups}

    def _by_budget(self, entrant: Entrant, problems: Sequence[Problem]) -> str:
        scores = (entrant.score(problems, [budget]) for budget in self.kind.budgets)
        return " / ".join(f"{self.kind.shown(score.mean):.1f}" for score in scores if score)

    def _with_spread(self, score: Score | None) -> str:
        if score is None:
            return ""
        mean = self.kind.shown(score.mean)
        if score.spread is None:
            return f"{mean:.1f}"
        return f"{mean:.1f} ± {mean - self.kind.shown(score.mean - score.spread):.1f}"
