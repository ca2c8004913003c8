use std::time::{Duration, Instant};

use morangraph_core::simulate as engine;
use num_bigint::BigUint;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{copied, run};
use crate::graph::Array;
use crate::process::Process;

/// The sums of steps to the powers 0 to 3.
pub type Sums = [BigUint; 4];
/// The sums of the fixed and of the extinct runs, then the outcomes and steps that were kept.
type Tally<'py> = (Sums, Sums, Array<'py, i8>, Array<'py, f64>);

/// The sums of the fixed runs, the counts of the extinct and the unfinished, and each fixation's time and last node.
type Recorded<'py> = (Sums, u64, u64, Array<'py, f64>, Array<'py, u32>);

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
        let scores = scores.as_ref().map(copied).transpose()?;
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

    #[getter]
    fn unit(&self) -> f64 {
        self.0.unit()
    }

    /// `seconds` are those until no more runs are taken up, and until those under way are cut off.
    fn record<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        runs: (u64, u64),
        seconds: [f64; 2],
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Recorded<'py>> {
        let moment = |seconds: f64| Instant::now().checked_add(Duration::try_from_secs_f64(seconds.max(0.0)).ok()?);
        let recording = engine::Recording { last_start: moment(seconds[0]), cut_off: moment(seconds[1]) };
        let tally = run(py, threads, progress, |control| self.0.record(seed, runs.0..runs.1, recording, control))?;
        let times = PyArray1::from_iter(py, tally.fixations.iter().map(|fixation| fixation.0));
        let last_nodes = PyArray1::from_iter(py, tally.fixations.iter().map(|fixation| fixation.1));
        Ok((tally.fixed.sums(), tally.extinct.count(), tally.unfinished, times, last_nodes))
    }

    fn probe(
        &self,
        py: Python<'_>,
        seed: u64,
        starts: (u64, Vec<PyReadonlyArray1<u32>>),
        most_work: u64,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Option<(f64, u64)>>> {
        let (first, sets) = (starts.0, starts.1.iter().map(copied).collect::<PyResult<Vec<_>>>()?);
        run(py, threads, progress, |control| self.0.probe(seed, (first, &sets), most_work, control))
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
