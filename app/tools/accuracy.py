"""Check at half the step, and the limit on the size of a job."""

from collections.abc import Iterable

from simulation import InputError, Scenario, check_step
from simulation.engine.integrator import default_step
from simulation.kernel.loop import BLOCK
from simulation.models import MODELS

from ..runs.experiment import Experiment
from ..runs.jobs import Job
from ..runs.visitor import Visitor
from .progress import Reporter

_SHORTEST_CHECK = 500.0


def work(scenario: Scenario) -> float:
    """About how many particle-steps a run takes."""
    dt = scenario.dt or default_step(MODELS[scenario.model], scenario.parameters)
    return max(scenario.particles, BLOCK) * scenario.t_end / dt


def check_work(visitor: Visitor, runs: Iterable[Scenario]) -> None:
    """Refuse a job that is too large for the page."""
    steps, limit = sum(map(work, runs)), visitor.lab.limits.max_job_steps
    if steps > limit:
        raise InputError(
            f"That needs {steps:.1e} particle-steps, and this server allows {limit:.1e}. Use fewer "
            "points or particles or a shorter time, or the ratchet-lab command."
        )


def start_step_check(visitor: Visitor) -> None:
    """Repeat the visitor's run, changes and all, at its own step and at half of it."""

    def begin(experiment: Experiment) -> None:
        recorded = experiment.recording()
        settled = max((change.time for change in recorded.changes), default=0) + _SHORTEST_CHECK
        scenario = recorded.with_settings(particles=min(recorded.particles, 10_000))
        if experiment.ensemble.time < settled:
            scenario = scenario.with_settings(t_burn=settled - _SHORTEST_CHECK / 2, t_end=settled)
        check_work(visitor, [scenario] * 3)

        def compare(job: Job) -> None:
            with Reporter(visitor, job, "check", "Running twice") as reporter:
                check = check_step(scenario, progress=reporter.progress)
            visitor.page.fill("check", "check", check=check)

        visitor.jobs.start("check", compare)

    visitor.stream.ask(begin)
