use morangraph_core as engine;
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::Graph;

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
    fn new(py: Python<'_>, graph: &Graph, rule: &str, r: f64, start: Start) -> PyResult<Self> {
        let start = match start {
            Start::Named(name) if name == "temperature" => engine::Start::Temperature,
            Start::Named(_) => engine::Start::Uniform,
            Start::Nodes(nodes) => engine::Start::Nodes(nodes),
        };
        let build =
            |_: &engine::Control| engine::Process::new(graph.0.clone(), rule.parse()?, engine::Fitness::new(r)?, start);
        run(py, None, None, build).map(Self)
    }

    #[getter]
    fn can_fix(&self) -> bool {
        self.0.can_fix()
    }
}
