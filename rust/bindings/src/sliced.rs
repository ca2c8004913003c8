use morangraph_core::sliced::{self as engine, Quota};
use pyo3::prelude::*;

use crate::call::run;
use crate::process::Process;
use crate::simulate::Sums;

/// The sums of the fixed runs, the work, the outcome and steps of each run of the first lane, and the runs.
type Block = (Sums, u64, Vec<(i8, f64)>, u64);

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

    fn run(
        &self,
        py: Python<'_>,
        seed: u64,
        blocks: (u64, usize),
        quota: (u64, u64, bool),
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Option<Block>>> {
        let quota = Quota { enough: quota.0, most_work: quota.1, keep_first_lane: quota.2 };
        let made = run(py, threads, progress, |control| self.0.run(seed, blocks.0, blocks.1, quota, control))?;
        let convert = |block: engine::Block| {
            (
                block.fixed.sums(),
                block.work,
                block.first_lane.iter().map(|run| (run.0 as i8, run.1)).collect(),
                block.runs,
            )
        };
        Ok(made.into_iter().map(|block| block.map(convert)).collect())
    }
}
