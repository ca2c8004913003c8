use morangraph_core::refuges as engine;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::call::{copied, run};
use crate::model::Model;

#[derive(IntoPyObject)]
pub struct Refuge {
    nodes: Vec<u32>,
    log_generations: f64,
    entrances: Vec<(u32, u32, f64)>,
}

#[pyfunction]
pub fn find_refuges(
    py: Python<'_>,
    model: &Model,
    log_neutral: PyReadonlyArray1<f64>,
    limit: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Vec<Refuge>> {
    let logs = copied(&log_neutral)?;
    let found = run(py, None, progress, |control| engine::find(&model.0, &logs, limit, control))?;
    let convert = |engine::Refuge { nodes, log_generations, entrances }| Refuge { nodes, log_generations, entrances };
    Ok(found.into_iter().map(convert).collect())
}
