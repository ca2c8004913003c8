use morangraph_core::traced::{self as engine, Quota};
use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::Array;
use crate::process::Process;

/// The fields of the engine's block, in their order.
type Block<'py> = (u64, [f64; 4], f64, f64, u64, u64, Array<'py, f64>);

#[pyclass(frozen, module = "morangraph._core")]
pub struct Traced(engine::Traced);

#[pymethods]
impl Traced {
    #[new]
    fn new(py: Python<'_>, process: &Process, floors: PyReadonlyArray1<f64>) -> PyResult<Self> {
        let floors = floors.to_vec()?;
        run(py, None, None, |control| engine::Traced::new(process.0.clone(), &floors, control)).map(Self)
    }

    fn run<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        blocks: (u64, usize),
        quota: (f64, usize, u64, u64, usize, bool),
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Option<Block<'py>>>> {
        let (window, teams, windows, most_work, most_logged, count_waits) = quota;
        let quota = Quota { window, teams, windows, most_work, most_logged, count_waits };
        let made = run(py, threads, progress, |control| self.0.run(seed, blocks, quota, control))?;
        let convert = |engine::Block { fixations, sums, generations, longest, windows, work, waits }| {
            (fixations, sums, generations, longest, windows, work, waits.into_pyarray(py))
        };
        Ok(made.into_iter().map(|block| block.map(convert)).collect())
    }
}
