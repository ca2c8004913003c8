use morangraph_core::forward::plain::{self as engine, Keep};
use num_bigint::BigUint;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{Done, Task, copied, run};
use crate::graph::Array;
use crate::process::Process;

/// The sums of the times of some runs, to the powers 0 to 3.
pub type Sums = [BigUint; 4];

/// What some runs gave. The arrays are empty unless they were asked for.
#[derive(IntoPyObject)]
struct Tally<'py> {
    fixed: Sums,
    extinct: Sums,
    outcomes: Array<'py, i8>,
    times: Array<'py, f64>,
    first_nodes: Array<'py, u32>,
    last_nodes: Array<'py, u32>,
}

#[derive(IntoPyObject)]
struct Probe {
    start: usize,
    outcome: i8,
    time: f64,
    began_in_refuge: bool,
}

#[derive(IntoPyObject)]
struct Trajectory<'py> {
    steps: Array<'py, i64>,
    mutants: Array<'py, i64>,
    outcome: i8,
}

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

    /// `keep` is "runs" for the outcome, time, first node and last node of each run, "fixations" for the time and last
    /// node of each fixation, or "sums" for the sums alone.
    fn run<'py>(&self, py: Python<'py>, task: Task, keep: &str) -> PyResult<Option<Done<Tally<'py>>>> {
        let keep = match keep {
            "runs" => Keep::Runs,
            "fixations" => Keep::Fixations,
            _ => Keep::Sums,
        };
        let convert = |tally: engine::Tally| {
            let times = tally.runs.iter().map(|run| run.1).chain(tally.fixations.iter().map(|fixation| fixation.0));
            let last_nodes = tally.last_nodes.iter().copied().chain(tally.fixations.iter().map(|fixation| fixation.1));
            Tally {
                fixed: tally.fixed.sums(),
                extinct: tally.extinct.sums(),
                outcomes: PyArray1::from_iter(py, tally.runs.iter().map(|run| run.0 as i8)),
                times: PyArray1::from_iter(py, times),
                first_nodes: PyArray1::from_slice(py, &tally.first_nodes),
                last_nodes: PyArray1::from_iter(py, last_nodes),
            }
        };
        task.run(py, |seed, runs, control| Ok(vec![self.0.run(seed, runs, keep, control)?]), convert)
    }

    fn count_probe_starts(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<usize> {
        run(py, threads, progress, |control| self.0.count_probe_starts(control))
    }

    fn probe(&self, py: Python<'_>, task: Task, start: Option<usize>) -> PyResult<Option<Done<Probe>>> {
        let convert = |probe: engine::Probe| Probe {
            start: probe.start,
            outcome: probe.outcome as i8,
            time: probe.time,
            began_in_refuge: probe.began_in_refuge,
        };
        task.run(py, |seed, numbers, control| self.0.probe(seed, numbers, start, control), convert)
    }

    fn trajectory<'py>(&self, py: Python<'py>, seed: u64, index: u64, max_points: usize) -> PyResult<Trajectory<'py>> {
        let path = run(py, None, None, |control| self.0.trajectory(seed, index, max_points, control))?;
        Ok(Trajectory {
            steps: PyArray1::from_iter(py, path.points.iter().map(|point| point.0 as i64)),
            mutants: PyArray1::from_iter(py, path.points.iter().map(|point| point.1 as i64)),
            outcome: path.outcome as i8,
        })
    }
}
