use morangraph_core::pairs as engine;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{Done, Task, copied, run};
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

/// The fields of the engine's `Game`. The pairs in `given` stand end to end.
#[derive(IntoPyObject)]
struct Game<'py> {
    own: Array<'py, f64>,
    given: Array<'py, f64>,
    error: f64,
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
) -> PyResult<Game<'py>> {
    let logs = copied(&log_neutral)?;
    let game = run(py, threads, progress, |control| engine::game(&process.0, &interaction.0, &logs, memory, control))?;
    Ok(Game { own: game.own.into_pyarray(py), given: game.given.into_flattened().into_pyarray(py), error: game.error })
}

/// For each pair of walkers in a block, the node on which it began, and its steps.
#[derive(IntoPyObject)]
struct Walks<'py> {
    nodes: Array<'py, u32>,
    steps: Array<'py, u64>,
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

    fn run<'py>(&self, py: Python<'py>, task: Task, walks: usize, limit: u64) -> PyResult<Option<Done<Walks<'py>>>> {
        let convert = |block: Vec<engine::walkers::Walk>| {
            let (nodes, steps): (Vec<u32>, Vec<u64>) = block.into_iter().unzip();
            Walks { nodes: nodes.into_pyarray(py), steps: steps.into_pyarray(py) }
        };
        task.run(py, |seed, blocks, control| self.0.run(seed, blocks, walks, limit, control), convert)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(check_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(coalescence_times, module)?)?;
    module.add_function(wrap_pyfunction!(slopes, module)?)?;
    module.add_class::<Walkers>()?;
    module.add_function(wrap_pyfunction!(game, module)?)
}
