use morangraph_core::pairs as engine;
use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::Array;
use crate::process::Process;

#[pyfunction]
fn check_pairs(py: Python<'_>, process: &Process, memory: f64) -> PyResult<()> {
    run(py, None, None, |_| engine::check(&process.0, memory))
}

#[pyfunction]
fn coalescence_times<'py>(
    py: Python<'py>,
    process: &Process,
    memory: f64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Array<'py, f64>> {
    Ok(run(py, threads, progress, |control| engine::coalescence_times(&process.0, memory, control))?.into_pyarray(py))
}

#[pyfunction]
fn slope(
    py: Python<'_>,
    process: &Process,
    log_neutral: PyReadonlyArray1<f64>,
    memory: f64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(f64, f64)> {
    let logs = log_neutral.to_vec()?;
    run(py, threads, progress, |control| engine::slope(&process.0, &logs, memory, control))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(check_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(coalescence_times, module)?)?;
    module.add_function(wrap_pyfunction!(slope, module)?)
}
