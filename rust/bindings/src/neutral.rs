use morangraph_core::neutral::{Method, log_probabilities};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::{Array, Graph};
use crate::model::Model;

#[pyfunction]
fn neutral<'py>(
    py: Python<'py>,
    graph: &Graph,
    rule: &str,
    method: &str,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Array<'py, f64>> {
    let logs =
        run(py, threads, progress, |control| log_probabilities(&graph.0, rule.parse()?, method.parse()?, control))?;
    Ok(logs.into_pyarray(py))
}

#[pyfunction]
fn weak_drift<'py>(
    py: Python<'py>,
    model: &Model,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Array<'py, f64>> {
    let logs = run(py, threads, progress, |control| {
        let (graph, rule) = model.0.weak_drift()?;
        log_probabilities(&graph, rule, Method::Auto, control)
    })?;
    Ok(logs.into_pyarray(py))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(weak_drift, module)?)?;
    module.add_function(wrap_pyfunction!(neutral, module)?)
}
