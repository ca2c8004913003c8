use morangraph_core::forward::sliced::{self as engine, Quota};
use pyo3::prelude::*;

use crate::call::{Done, Task, run};
use crate::process::Process;
use crate::simulate::Sums;

#[derive(IntoPyObject)]
struct Block {
    runs: u64,
    fixed: Sums,
    corrected: Option<f64>,
    /// The outcome and the time of each run of the first lane, if they were asked for.
    first_lane: Vec<(i8, f64)>,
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

    #[pyo3(signature = (task, enough, keep_first_lane=false))]
    fn run(&self, py: Python<'_>, task: Task, enough: u64, keep_first_lane: bool) -> PyResult<Option<Done<Block>>> {
        let quota = Quota { enough, keep_first_lane };
        let convert = |block: engine::Block| Block {
            runs: block.runs,
            fixed: block.fixed.sums(),
            corrected: block.corrected,
            first_lane: block.first_lane.iter().map(|run| (run.0 as i8, run.1)).collect(),
        };
        task.run(py, |seed, blocks, control| self.0.run(seed, blocks, quota, control), convert)
    }
}
