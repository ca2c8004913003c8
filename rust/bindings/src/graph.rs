use std::sync::Arc;

use morangraph_core as engine;
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1, ToPyArray};
use pyo3::prelude::*;

use crate::call::{run, to_python};

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, eq, module = "morangraph._core")]
#[derive(PartialEq)]
pub struct Graph(pub Arc<engine::Graph>);

#[pymethods]
impl Graph {
    #[new]
    fn new(
        py: Python<'_>,
        n_nodes: usize,
        sources: PyReadonlyArray1<u32>,
        targets: PyReadonlyArray1<u32>,
        weights: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Self> {
        // Copies, since another Python thread may write to the arrays once the GIL is released.
        let (sources, targets) = (sources.to_vec()?, targets.to_vec()?);
        let weights = weights.map(|weights| weights.to_vec()).transpose()?;
        let graph = run(py, None, None, |_| engine::Graph::new(n_nodes, &sources, &targets, weights.as_deref()))?;
        Ok(Self(Arc::new(graph)))
    }

    #[getter]
    fn n_edges(&self) -> usize {
        self.0.n_edges()
    }

    #[getter]
    fn n_self_loops(&self) -> usize {
        self.0.n_self_loops()
    }

    #[getter]
    fn weighted(&self) -> bool {
        self.0.is_weighted()
    }

    #[getter]
    fn n_components(&self, py: Python<'_>) -> usize {
        py.detach(|| self.0.components().count())
    }

    #[getter]
    fn n_sources(&self, py: Python<'_>) -> usize {
        py.detach(|| self.0.components().n_sources())
    }

    fn components<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        py.detach(|| self.0.components().labels()).to_pyarray(py)
    }

    fn arrays<'py>(&self, py: Python<'py>) -> (Array<'py, u32>, Array<'py, u32>, Array<'py, f64>) {
        let sources: Vec<u32> = self.0.edges().map(|(source, _)| source as u32).collect();
        let weights: Vec<f64> = (0..self.0.n_edges()).map(|edge| self.0.weight(edge)).collect();
        (sources.into_pyarray(py), self.0.targets().to_pyarray(py), weights.into_pyarray(py))
    }

    fn influence<'py>(&self, py: Python<'py>, rule: &str) -> PyResult<Array<'py, f64>> {
        Ok(run(py, None, None, |_| Ok(rule.parse::<engine::Rule>()?.influence(&self.0)))?.into_pyarray(py))
    }

    fn temperatures<'py>(&self, py: Python<'py>, rule: &str) -> PyResult<Array<'py, f64>> {
        Ok(run(py, None, None, |_| Ok(rule.parse::<engine::Rule>()?.temperatures(&self.0)))?.into_pyarray(py))
    }

    fn check(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.0.check()).map_err(to_python)
    }
}
