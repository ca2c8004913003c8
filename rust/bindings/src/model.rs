use morangraph_core as engine;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{copied, run};
use crate::graph::{Array, Graph};

/// A name, or the chance that a step of a mixture is death-Birth's.
#[derive(FromPyObject)]
enum Rule {
    Named(String),
    Mixture(f64),
}

/// The edges that the rule runs on, and how hard the less fit and the fitter type push along each.
#[derive(IntoPyObject)]
struct Pushes<'py> {
    sources: Array<'py, u32>,
    targets: Array<'py, u32>,
    weak: Array<'py, f64>,
    strong: Array<'py, f64>,
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct Model(pub engine::Model);

#[pymethods]
impl Model {
    /// `fitness` holds that of a resident and of a mutant, for each node in turn or once for all.
    #[new]
    fn new(py: Python<'_>, graph: &Graph, rule: Rule, fitness: PyReadonlyArray1<f64>) -> PyResult<Self> {
        let graph = graph.0.clone();
        let fitness = copied(&fitness)?;
        let build = |_: &engine::Control| match rule {
            Rule::Named(name) => engine::Model::by_node(graph, name.parse()?, fitness.as_chunks().0),
            Rule::Mixture(chance) => engine::Model::mixture(graph, chance, fitness.as_chunks().0),
        };
        run(py, None, None, build).map(Self)
    }

    /// This neutral model with a game. `ends` has four payoffs for each node: those of a resident among residents and
    /// among mutants, and then those of a mutant.
    fn playing(
        &self,
        py: Python<'_>,
        interaction: &Graph,
        ends: PyReadonlyArray1<f64>,
        is_exponential: bool,
        follows_graph: bool,
    ) -> PyResult<Self> {
        let ends = copied(&ends)?.as_chunks().0.as_chunks().0.to_vec();
        let form = if is_exponential { engine::Form::Exponential } else { engine::Form::Linear };
        let build = |_: &engine::Control| {
            self.0.clone().playing(engine::Game::new(&interaction.0, ends, form, follows_graph)?.into())
        };
        run(py, None, None, build).map(Self)
    }

    fn with_mutation(&self, py: Python<'_>, chance: f64, bias: f64) -> PyResult<Self> {
        run(py, None, None, |_| self.0.clone().with_mutation(engine::Mutation { chance, bias })).map(Self)
    }

    /// Whether a step picks its parent first, and then a child along an edge.
    #[getter]
    fn picks_parent_first(&self) -> bool {
        self.0.picks_parent_first()
    }

    /// Whether the child of a step is a uniform node, whatever the fitnesses are.
    #[getter]
    fn picks_uniform_child(&self) -> bool {
        self.0.picks_uniform_child()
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

    fn pushes<'py>(&self, py: Python<'py>) -> PyResult<Pushes<'py>> {
        let ((sources, targets), (weak, strong)) = run(py, None, None, |_| {
            self.0.graph().require_room(56, 8)?;
            let ends: (Vec<u32>, Vec<u32>) = self.0.graph().edges().map(|(u, v)| (u as u32, v as u32)).unzip();
            let pushes: (Vec<f64>, Vec<f64>) = self.0.pushes().map(|[weak, strong]| (weak, strong)).unzip();
            Ok((ends, pushes))
        })?;
        Ok(Pushes {
            sources: sources.into_pyarray(py),
            targets: targets.into_pyarray(py),
            weak: weak.into_pyarray(py),
            strong: strong.into_pyarray(py),
        })
    }

    fn temperatures<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f64>> {
        let temperatures = |_: &engine::Control| self.0.graph().require_room(8, 16).map(|()| self.0.temperatures());
        Ok(run(py, None, None, temperatures)?.into_pyarray(py))
    }
}
