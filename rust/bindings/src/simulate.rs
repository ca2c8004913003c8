use morangraph_core::simulate as engine;
use num_bigint::BigUint;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::Array;
use crate::process::Process;

/// The sums of steps to the powers 0 to 3.
pub type Sums = [BigUint; 4];
/// The sums of the fixed and of the extinct runs, then the outcomes and steps that were kept.
type Tally<'py> = (Sums, Sums, Array<'py, i8>, Array<'py, f64>);

#[pyclass(frozen, module = "morangraph._core")]
pub struct Simulator(engine::Simulator);

#[pymethods]
impl Simulator {
    #[new]
    fn new(
        py: Python<'_>,
        process: &Process,
        method: &str,
        max_steps: Option<f64>,
        outcome_only: bool,
        scores: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Self> {
        let scores = scores.map(|scores| scores.to_vec()).transpose()?;
        run(py, None, None, |control| {
            let kernel = (method != "auto").then(|| method.parse()).transpose()?;
            engine::Simulator::new(
                process.0.clone(),
                engine::Options { kernel, max_steps, outcome_only, scores },
                control,
            )
        })
        .map(Self)
    }

    #[staticmethod]
    fn for_fixation_times(py: Python<'_>, process: &Process) -> PyResult<Self> {
        run(py, None, None, |control| engine::Simulator::for_fixation_times(process.0.clone(), control)).map(Self)
    }

    /// The sums of the fixed and of the extinct runs and their work, unless one needs more than `most_work`.
    fn run_within(
        &self,
        py: Python<'_>,
        seed: u64,
        runs: (u64, u64),
        most_work: u64,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Option<(Sums, Sums, u64)>> {
        let made =
            run(py, threads, progress, |control| self.0.run_within(seed, runs.0..runs.1, false, most_work, control))?;
        Ok(made.map(|(tally, work)| (tally.fixed.sums(), tally.extinct.sums(), work)))
    }

    fn run<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        runs: (u64, u64),
        keep_runs: bool,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Tally<'py>> {
        let tally = run(py, threads, progress, |control| self.0.run(seed, runs.0..runs.1, keep_runs, control))?;
        let outcomes = PyArray1::from_iter(py, tally.runs.iter().map(|run| run.0 as i8));
        let steps = PyArray1::from_iter(py, tally.runs.iter().map(|run| run.1));
        Ok((tally.fixed.sums(), tally.extinct.sums(), outcomes, steps))
    }

    fn trajectory<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        index: u64,
        max_points: usize,
    ) -> PyResult<(Array<'py, i64>, Array<'py, i64>, i8)> {
        let path = run(py, None, None, |control| self.0.trajectory(seed, index, max_points, control))?;
        let steps = PyArray1::from_iter(py, path.points.iter().map(|point| point.0 as i64));
        let mutants = PyArray1::from_iter(py, path.points.iter().map(|point| point.1 as i64));
        Ok((steps, mutants, path.outcome as i8))
    }
}
