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
    /// Unless its runs go on `until_absorption`, the graph need not let them end.
    #[new]
    #[pyo3(signature = (model, start, clock, until_absorption=true))]
    fn new(py: Python<'_>, model: &Model, start: Start, clock: &str, until_absorption: bool) -> PyResult<Self> {
        let start = match start {
            Start::Named(name) if name == "temperature" => engine::Start::Temperature,
            Start::Named(_) => engine::Start::Uniform,
            Start::Nodes(nodes) => engine::Start::Nodes(nodes),
        };
        let build = if until_absorption { engine::Process::until_absorption } else { engine::Process::for_a_time };
        run(py, None, None, |_| build(model.0.clone(), start)?.on_clock(clock.parse()?)).map(Self)
    }

    /// The most steps in a unit of continuous time.
    fn fastest_pace(&self) -> f64 {
        self.0.fastest_pace()
    }

    fn generation_lengths(&self) -> [f64; 2] {
        self.0.generation_lengths()
    }

    #[getter]
    fn can_fix(&self) -> bool {
        self.0.can_fix()
    }
}
