use morangraph_core::pairs as engine;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{copied, run};
use crate::graph::{Array, Graph};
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
fn slopes<'py>(
    py: Python<'py>,
    process: &Process,
    log_neutral: PyReadonlyArray1<f64>,
    memory: f64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Array<'py, f64>, f64)> {
    let logs = copied(&log_neutral)?;
    let (slopes, error) = run(py, threads, progress, |control| engine::slopes(&process.0, &logs, memory, control))?;
    Ok((slopes.into_pyarray(py), error))
}

#[pyfunction]
fn game<'py>(
    py: Python<'py>,
    process: &Process,
    interaction: &Graph,
    log_neutral: PyReadonlyArray1<f64>,
    memory: f64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Array<'py, f64>, Array<'py, f64>, f64)> {
    let logs = copied(&log_neutral)?;
    let game = run(py, threads, progress, |control| engine::game(&process.0, &interaction.0, &logs, memory, control))?;
    Ok((game.own.into_pyarray(py), game.given.into_flattened().into_pyarray(py), game.error))
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct Walkers(engine::walkers::Walkers);

#[pymethods]
impl Walkers {
    #[new]
    fn new(py: Python<'_>, process: &Process, starts: PyReadonlyArray1<f64>) -> PyResult<Self> {
        let starts = copied(&starts)?;
        run(py, None, None, |control| engine::walkers::Walkers::new(&process.0, starts, control)).map(Self)
    }

    /// For each block, where each pair began, and its steps.
    fn run<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        blocks: (u64, usize),
        quota: (usize, u64),
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<(Array<'py, u32>, Array<'py, u64>)>> {
        let made = run(py, threads, progress, |control| self.0.run(seed, blocks, quota, control))?;
        let columns = made.into_iter().map(|walks| walks.into_iter().unzip::<_, _, Vec<u32>, Vec<u64>>());
        Ok(columns.map(|(starts, steps)| (starts.into_pyarray(py), steps.into_pyarray(py))).collect())
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(check_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(coalescence_times, module)?)?;
    module.add_function(wrap_pyfunction!(slopes, module)?)?;
    module.add_class::<Walkers>()?;
    module.add_function(wrap_pyfunction!(game, module)?)
}
