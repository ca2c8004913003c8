use morangraph_core::neutral::log_probabilities;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::{Array, Graph};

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

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(neutral, module)?)
}
