"""How a mission ends for whoever started it from a terminal."""

import shlex

from lomoro.runs.run import Run

NEVER_BEGAN = "The mission never began, so nothing was judged."


def conclude(run: Run) -> None:
    """Print the verdict, and add the plot to the run's folder."""
    if not run.duration:
        print(NEVER_BEGAN, flush=True)
        return
    print(run.verdict(), flush=True)
    if run.folder:
        from lomoro.runs.plots.run_plot import save_plot  # Matplotlib is slow to import

        save_plot(run, run.folder / "plot.png")
        replay = f"lomoro report {shlex.quote(str(run.folder))}"
        print(f"The run is in {run.folder}, with a plot. For a replay: {replay}", flush=True)
