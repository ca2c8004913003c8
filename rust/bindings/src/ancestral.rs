use morangraph_core::ancestral as engine;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::call::{copied, run};
use crate::graph::Array;
use crate::process::Process;

/// A chain's marks, its pairs of shares end to end, and its draws.
type Stretch<'py> = (Bound<'py, PyBytes>, Array<'py, f64>, u64);

#[pyclass(frozen, module = "morangraph._core")]
pub struct Ancestry(engine::Ancestry);

#[pymethods]
impl Ancestry {
    #[new]
    fn new(py: Python<'_>, process: &Process, log_neutral: PyReadonlyArray1<f64>, bundled: bool) -> PyResult<Self> {
        let logs = copied(&log_neutral)?;
        run(py, None, None, |control| engine::Ancestry::new(process.0.clone(), &logs, bundled, control)).map(Self)
    }

    fn advance<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        chains: (u64, Vec<PyBackedBytes>),
        generations: f64,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Stretch<'py>>> {
        let marks: Vec<&[u8]> = chains.1.iter().map(|marks| &marks[..]).collect();
        let stretches =
            run(py, threads, progress, |control| self.0.advance(seed, chains.0, &marks, generations, control))?;
        let convert = |stretch: engine::Stretch| {
            (PyBytes::new(py, &stretch.marks), stretch.shares.into_flattened().into_pyarray(py), stretch.draws)
        };
        Ok(stretches.into_iter().map(convert).collect())
    }
}
