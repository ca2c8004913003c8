use morangraph_core::forward::plain::splitting as engine;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::call::{Done, Task, copied, run};
use crate::process::Process;

#[derive(IntoPyObject)]
struct Repeat {
    log_probability: f64,
    moments: [f64; 3],
}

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

    fn run(&self, py: Python<'_>, task: Task, population: usize) -> PyResult<Option<Done<Repeat>>> {
        let convert =
            |repeat: engine::Repeat| Repeat { log_probability: repeat.log_probability, moments: repeat.steps };
        task.run(py, |seed, repeats, control| self.0.run(seed, repeats, population, control), convert)
    }
}
