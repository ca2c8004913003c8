use morangraph_core::traced::{self as engine, Borders, Quota, Thinning};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{copied, run};
use crate::graph::Array;
use crate::process::Process;

/// The fields of the engine's block and of its borders, in their order.
type Block<'py> = (u64, [f64; 4], f64, f64, u64, u64, u64, u64, f64, Array<'py, f64>, Array<'py, u64>);
type BorderFields<'py> = (PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, u64>, f64);

#[pyclass(frozen, module = "morangraph._core")]
pub struct Traced(engine::Traced);

#[pymethods]
impl Traced {
    #[new]
    #[pyo3(signature = (process, floors, borders=None))]
    fn new(
        py: Python<'_>,
        process: &Process,
        floors: PyReadonlyArray1<f64>,
        borders: Option<BorderFields>,
    ) -> PyResult<Self> {
        let floors = copied(&floors)?;
        let borders = match borders {
            Some((neutral, types, draws)) => Some((copied(&neutral)?, copied(&types)?, draws)),
            None => None,
        };
        let borders = borders.as_ref().map(|(neutral, types, draws)| Borders { neutral, types, draws: *draws });
        let thinning = Thinning { floors: &floors, borders };
        run(py, None, None, |control| engine::Traced::new(process.0.clone(), thinning, control)).map(Self)
    }

    #[getter]
    fn unit(&self) -> f64 {
        self.0.unit()
    }

    fn run<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        blocks: (u64, usize),
        quota: (f64, usize, u64, f64, bool, u64, usize),
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Option<Block<'py>>>> {
        let (window, registers, windows, mass, observe, most_work, most_logged) = quota;
        let quota = Quota { window, registers, windows, mass, observe, most_work, most_logged };
        let made = run(py, threads, progress, |control| self.0.run(seed, blocks, quota, control))?;
        let convert = |block: engine::Block| {
            let engine::Block { fixations, sums, generations, longest, windows, work, mass, observed, .. } = block;
            let (waits, types) = (observed.waits.into_pyarray(py), observed.types.into_pyarray(py));
            (
                fixations,
                sums,
                generations,
                longest,
                windows,
                work,
                block.thinned_windows,
                block.thinned_work,
                mass,
                waits,
                types,
            )
        };
        Ok(made.into_iter().map(|block| block.map(convert)).collect())
    }
}
