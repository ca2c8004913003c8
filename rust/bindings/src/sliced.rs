use morangraph_core::forward::sliced::{self as engine, Quota};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::call::{Done, Task, run};
use crate::graph::Array;
use crate::process::Process;
use crate::simulate::Sums;

#[derive(IntoPyObject)]
struct Block<'py> {
    runs: u64,
    fixed: Sums,
    corrected: Option<f64>,
    /// The outcome and the time of each run of the first lane, if they were asked for.
    first_lane: Vec<(i8, f64)>,
    /// The counted time and the last node of each fixation, if they were asked for.
    counts: Array<'py, f64>,
    last_nodes: Array<'py, u32>,
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct Sliced(engine::Sliced);

#[pymethods]
impl Sliced {
    #[new]
    fn new(py: Python<'_>, process: &Process, timed: bool) -> PyResult<Self> {
        run(py, None, None, |control| engine::Sliced::new(process.0.clone(), timed, control)).map(Self)
    }

    #[getter]
    fn unit(&self) -> f64 {
        self.0.unit()
    }

    #[pyo3(signature = (task, enough, keep_first_lane=false, keep_fixations=false))]
    fn run<'py>(
        &self,
        py: Python<'py>,
        task: Task,
        enough: u64,
        keep_first_lane: bool,
        keep_fixations: bool,
    ) -> PyResult<Option<Done<Block<'py>>>> {
        let quota = Quota { enough, keep_first_lane, keep_fixations };
        let convert = |block: engine::Block| Block {
            runs: block.runs,
            fixed: block.fixed.sums(),
            corrected: block.corrected,
            first_lane: block.first_lane.iter().map(|run| (run.0 as i8, run.1)).collect(),
            counts: PyArray1::from_iter(py, block.fixations.iter().map(|fixation| fixation.0)),
            last_nodes: PyArray1::from_iter(py, block.fixations.iter().map(|fixation| fixation.1)),
        };
        task.run(py, |seed, blocks, control| self.0.run(seed, blocks, quota, control), convert)
    }
}
