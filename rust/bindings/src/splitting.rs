use morangraph_core::simulate::splitting as engine;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::call::{copied, run};
use crate::process::Process;

/// The logarithm of the probability, the moments of the steps, and the work.
type Repeat = (f64, [f64; 3], u64);

#[pyclass(frozen, module = "morangraph._core")]
pub struct Splitting(engine::Splitting);

#[pymethods]
impl Splitting {
    #[new]
    fn new(py: Python<'_>, process: &Process, scores: PyReadonlyArray1<f64>, timed: bool) -> PyResult<Self> {
        let scores = copied(&scores)?;
        run(py, None, None, |control| engine::Splitting::new(process.0.clone(), &scores, timed, control)).map(Self)
    }

    #[getter]
    fn unit(&self) -> f64 {
        self.0.unit()
    }

    fn run(
        &self,
        py: Python<'_>,
        seed: u64,
        repeats: (u64, usize),
        quota: (usize, u64),
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Option<Repeat>>> {
        let made = run(py, threads, progress, |control| self.0.run(seed, repeats, quota.0, quota.1, control))?;
        Ok(made
            .into_iter()
            .map(|repeat| repeat.map(|repeat| (repeat.log_probability, repeat.steps, repeat.work)))
            .collect())
    }
}
