use morangraph_core as engine;
use numpy::{IntoPyArray, ToPyArray};
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::{Array, Graph};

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

    #[getter]
    fn contest(&self) -> &'static str {
        match self.0.contest() {
            engine::Contest::Add => "add",
            engine::Contest::Compete => "compete",
        }
    }

    #[getter]
    fn ahead(&self) -> &'static str {
        match self.0.order() {
            engine::Order::MutantsAhead => "mutants",
            engine::Order::Equal => "equal",
            engine::Order::ResidentsAhead => "residents",
        }
    }

    fn shares<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f64>> {
        Ok(run(py, None, None, |_| self.0.graph().require_room(16, 8).map(|()| self.0.shares()))?.to_pyarray(py))
    }

    fn temperatures<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f64>> {
        let temperatures = |_: &engine::Control| self.0.graph().require_room(8, 16).map(|()| self.0.temperatures());
        Ok(run(py, None, None, temperatures)?.into_pyarray(py))
    }
}
