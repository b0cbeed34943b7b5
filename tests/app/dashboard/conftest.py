import pickle

import pytest

from reliability_app.dashboard.workers import Job


@pytest.fixture(autouse=True)
def _jobs_could_travel(monkeypatch):
    """Without a server, jobs run in this process. A worker would need them to be picklable."""
    run_here = Job.run_here

    def checked(job):
        pickle.dumps(job.call)
        run_here(job)
        if job.outcome.exception() is None:
            pickle.dumps(job.outcome.result())

    monkeypatch.setattr(Job, "run_here", checked)
