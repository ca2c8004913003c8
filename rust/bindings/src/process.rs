use morangraph_core as engine;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{copied, run};
use crate::graph::{Array, Graph};

#[derive(FromPyObject)]
enum Start {
    Named(String),
    Nodes(Vec<u32>),
}

/// A name, or the chance that a step of a mixture is death-Birth's.
#[derive(FromPyObject)]
enum Rule {
    Named(String),
    Mixture(f64),
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct Process(pub engine::Process);

#[pymethods]
impl Process {
    #[new]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        rule: Rule,
        fitness: PyReadonlyArray1<f64>,
        start: Start,
        clock: &str,
    ) -> PyResult<Self> {
        let start = match start {
            Start::Named(name) if name == "temperature" => engine::Start::Temperature,
            Start::Named(_) => engine::Start::Uniform,
            Start::Nodes(nodes) => engine::Start::Nodes(nodes),
        };
        let (graph, fitness) = (graph.0.clone(), copied(&fitness)?);
        let build = |_: &engine::Control| {
            match rule {
                Rule::Named(name) => engine::Process::by_node(graph, name.parse()?, fitness.as_chunks().0, start),
                Rule::Mixture(chance) => engine::Process::mixture(graph, chance, fitness.as_chunks().0, start),
            }?
            .on_clock(clock.parse()?)
        };
        run(py, None, None, build).map(Self)
    }

    #[getter]
    fn ratio(&self) -> f64 {
        self.0.ratio()
    }

    #[getter]
    fn is_even(&self) -> bool {
        self.0.is_even()
    }

    #[getter]
    fn varies(&self) -> bool {
        self.0.varies()
    }

    #[getter]
    fn weak_type_drifts_plainly(&self) -> bool {
        self.0.weak_type_drifts_plainly()
    }

    fn generation_lengths(&self) -> [f64; 2] {
        self.0.generation_lengths()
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
            engine::Order::Neither => "neither",
        }
    }

    /// The source and the target of each edge that the rule runs on, and its weak and its strong push, end to end.
    fn pushes<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py, u32>, Array<'py, f64>)> {
        let (ends, pushes): (Vec<u32>, Vec<f64>) = run(py, None, None, |_| {
            self.0.graph().require_room(56, 8)?;
            let ends = self.0.graph().edges().flat_map(|(u, v)| [u as u32, v as u32]);
            Ok((ends.collect(), self.0.pushes().flatten().collect()))
        })?;
        Ok((ends.into_pyarray(py), pushes.into_pyarray(py)))
    }

    fn temperatures<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f64>> {
        let temperatures = |_: &engine::Control| self.0.graph().require_room(8, 16).map(|()| self.0.temperatures());
        Ok(run(py, None, None, temperatures)?.into_pyarray(py))
    }
}
