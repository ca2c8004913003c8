use morangraph_core as engine;
use pyo3::prelude::*;

use crate::call::run;
use crate::model::Model;

#[derive(FromPyObject)]
enum Start {
    Named(String),
    Nodes(Vec<u32>),
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct Process(pub engine::Process);

#[pymethods]
impl Process {
    #[new]
    fn new(py: Python<'_>, model: &Model, start: Start, clock: &str) -> PyResult<Self> {
        let start = match start {
            Start::Named(name) if name == "temperature" => engine::Start::Temperature,
            Start::Named(_) => engine::Start::Uniform,
            Start::Nodes(nodes) => engine::Start::Nodes(nodes),
        };
        run(py, None, None, |_| engine::Process::until_absorption(model.0.clone(), start)?.on_clock(clock.parse()?))
            .map(Self)
    }

    fn generation_lengths(&self) -> [f64; 2] {
        self.0.generation_lengths()
    }

    #[getter]
    fn can_fix(&self) -> bool {
        self.0.can_fix()
    }
}
