use morangraph_core::backward::ancestral as engine;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::call::{Done, Task, copied, run};
use crate::graph::Array;
use crate::process::Process;

/// What one chain did in a segment of time. Its pairs of shares stand end to end.
#[derive(IntoPyObject)]
struct Segment<'py> {
    state: Bound<'py, PyBytes>,
    shares: Array<'py, f64>,
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct Ancestry(engine::Ancestry);

#[pymethods]
impl Ancestry {
    #[new]
    fn new(py: Python<'_>, process: &Process, log_neutral: PyReadonlyArray1<f64>, bundled: bool) -> PyResult<Self> {
        let logs = copied(&log_neutral)?;
        run(py, None, None, |control| engine::Ancestry::new(process.0.clone(), &logs, bundled, control)).map(Self)
    }

    /// Runs each chain on from its state in the task, or from the beginning if that is empty.
    fn advance<'py>(&self, py: Python<'py>, mut task: Task, generations: f64) -> PyResult<Option<Done<Segment<'py>>>> {
        let states = std::mem::take(&mut task.states);
        let chains: Vec<&[u8]> = states.iter().map(|state| &state[..]).collect();
        let convert = |segment: engine::Segment| Segment {
            state: PyBytes::new(py, &segment.state),
            shares: segment.shares.into_flattened().into_pyarray(py),
        };
        task.run(
            py,
            |seed, numbers, control| self.0.advance(seed, numbers.start, &chains, generations, control),
            convert,
        )
    }
}
