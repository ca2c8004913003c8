use std::sync::Arc;

use morangraph_core as engine;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, ToPyArray};
use pyo3::prelude::*;

use crate::call::{copied, run, to_python};

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, eq, module = "morangraph._core")]
#[derive(PartialEq)]
pub struct Graph(pub Arc<engine::Graph>);

impl Graph {
    fn parts(&self, py: Python<'_>) -> PyResult<&engine::Components> {
        py.detach(|| self.0.try_components()).map_err(to_python)
    }

    fn require_room(&self, per_edge: usize, per_node: usize) -> PyResult<()> {
        self.0.require_room(per_edge, per_node).map_err(to_python)
    }
}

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
        let sources = copied(&sources)?;
        let targets = copied(&targets)?;
        let weights = weights.as_ref().map(copied).transpose()?;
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
    fn n_components(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.parts(py)?.count())
    }

    #[getter]
    fn n_sources(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.parts(py)?.n_sources())
    }

    fn components<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, u32>> {
        let labels = self.parts(py)?.labels();
        self.require_room(0, 4)?;
        Ok(labels.to_pyarray(py))
    }

    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py, u32>, Array<'py, u32>, Array<'py, f64>)> {
        self.require_room(16, 0)?;
        let mut sources = Vec::with_capacity(self.0.n_edges());
        sources.extend(self.0.edges().map(|(source, _)| source as u32));
        let weights: Vec<f64> = (0..self.0.n_edges()).map(|edge| self.0.weight(edge)).collect();
        Ok((sources.into_pyarray(py), self.0.targets().to_pyarray(py), weights.into_pyarray(py)))
    }

    fn is_symmetric(&self, py: Python<'_>) -> bool {
        py.detach(|| self.0.is_symmetric(|_| true))
    }

    fn check(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.0.check()).map_err(to_python)
    }
}
