use morangraph_core::backward::ancestral::horizon::LineagesToHorizon;
use morangraph_core::forward::plain::RunsToHorizon;
use morangraph_core::forward::sliced::SlicedToHorizon;
use morangraph_core::horizon::{self as engine, Horizon, Observed};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{Done, Task, copied, run};
use crate::graph::Array;
use crate::process::Process;

#[derive(IntoPyObject)]
struct Tally<'py> {
    runs: f64,
    idle_work: f64,
    survivors: Array<'py, f64>,
    scores: Array<'py, f64>,
    runs_by_node: Array<'py, f64>,
    scores_by_node: Array<'py, f64>,
    occupied: Array<'py, f64>,
    with_count: Array<'py, f64>,
}

enum Engine {
    Runs(Box<RunsToHorizon>),
    Sliced(Box<SlicedToHorizon>),
    Lineages(Box<LineagesToHorizon>),
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct ToHorizon(Engine);

#[pymethods]
impl ToHorizon {
    /// `method` is "runs", "sliced" or "ancestral". `observed` is "survival", "occupancy", or "spread" with `sizes`.
    #[new]
    fn new(
        py: Python<'_>,
        process: &Process,
        method: &str,
        times: PyReadonlyArray1<f64>,
        observed: &str,
        sizes: PyReadonlyArray1<f64>,
    ) -> PyResult<Self> {
        let times = copied(&times)?;
        let observed = match observed {
            "survival" => Observed::Survival,
            "occupancy" => Observed::Occupancy,
            _ => Observed::Spread(copied(&sizes)?),
        };
        let process = process.0.clone();
        run(py, None, None, |control| {
            let horizon = Horizon::new(&times, observed, process.graph().n_nodes())?;
            Ok(Self(match method {
                "runs" => Engine::Runs(RunsToHorizon::new(process, horizon, control)?.into()),
                "sliced" => Engine::Sliced(SlicedToHorizon::new(process, horizon, control)?.into()),
                _ => Engine::Lineages(LineagesToHorizon::new(process, horizon, control)?.into()),
            }))
        })
    }

    /// The number of runs or chains that the engine makes at once.
    #[getter]
    fn at_once(&self) -> u64 {
        match &self.0 {
            Engine::Runs(_) => 1,
            Engine::Sliced(_) => SlicedToHorizon::AT_ONCE,
            Engine::Lineages(lineages) => lineages.chains(),
        }
    }

    /// The least work of one such group of runs or chains, or 0 if that is not known beforehand.
    #[getter]
    fn least_work(&self) -> f64 {
        if let Engine::Lineages(lineages) = &self.0 { lineages.least_work() } else { 0.0 }
    }

    fn run<'py>(&self, py: Python<'py>, task: Task, runs: u64) -> PyResult<Option<Done<Tally<'py>>>> {
        let convert = |tally: engine::Tally| Tally {
            runs: tally.runs,
            idle_work: tally.idle_work,
            survivors: tally.survivors.into_pyarray(py),
            scores: tally.scores.into_pyarray(py),
            runs_by_node: tally.runs_by_node.into_pyarray(py),
            scores_by_node: tally.scores_by_node.into_pyarray(py),
            occupied: tally.occupied.into_pyarray(py),
            with_count: tally.with_count.into_pyarray(py),
        };
        task.run(
            py,
            |seed, blocks, control| match &self.0 {
                Engine::Runs(engine) => engine.run(seed, blocks, runs, control),
                Engine::Sliced(engine) => engine.run(seed, blocks, runs, control),
                Engine::Lineages(engine) => engine.run(seed, blocks, runs, control),
            },
            convert,
        )
    }
}
