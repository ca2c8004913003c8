use morangraph_core::backward::traced::{self as engine, Thinning};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{Done, Task, copied, run};
use crate::graph::Array;
use crate::process::Process;

/// The engine's structs of the same names explain the fields of these three.
#[derive(FromPyObject)]
struct Borders<'py> {
    neutral: PyReadonlyArray1<'py, f64>,
    types: PyReadonlyArray1<'py, u64>,
    draws: f64,
}

#[derive(FromPyObject)]
struct Quota {
    window: f64,
    registers: usize,
    windows: u64,
    mass: f64,
    timed: bool,
    observe: bool,
    most_logged: usize,
}

#[derive(IntoPyObject)]
struct Block<'py> {
    fixations: u64,
    sums: [f64; 4],
    started: f64,
    together: f64,
    generations: f64,
    longest: f64,
    windows: u64,
    work: u64,
    thinned_windows: u64,
    thinned_work: u64,
    mass: f64,
    waits: Array<'py, f64>,
    types: Array<'py, u64>,
}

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
        borders: Option<Borders>,
    ) -> PyResult<Self> {
        let floors = copied(&floors)?;
        let borders = match borders {
            Some(Borders { neutral, types, draws }) => Some((copied(&neutral)?, copied(&types)?, draws)),
            None => None,
        };
        let borders = borders.as_ref().map(|(neutral, types, draws)| engine::Borders { neutral, types, draws: *draws });
        let thinning = Thinning { floors: &floors, borders };
        run(py, None, None, |control| engine::Traced::new(process.0.clone(), thinning, control)).map(Self)
    }

    #[getter]
    fn unit(&self) -> f64 {
        self.0.unit()
    }

    fn run<'py>(&self, py: Python<'py>, task: Task, quota: Quota) -> PyResult<Option<Done<Block<'py>>>> {
        let Quota { window, registers, windows, mass, timed, observe, most_logged } = quota;
        let quota = engine::Quota { window, registers, windows, mass, timed, observe, most_logged };
        let convert = |block: engine::Block| Block {
            fixations: block.fixations,
            sums: block.sums,
            started: block.started,
            together: block.together,
            generations: block.generations,
            longest: block.longest,
            windows: block.windows,
            work: block.work,
            thinned_windows: block.thinned_windows,
            thinned_work: block.thinned_work,
            mass: block.mass,
            waits: block.observed.waits.into_pyarray(py),
            types: block.observed.types.into_pyarray(py),
        };
        task.run(py, |seed, blocks, control| self.0.run(seed, blocks, quota, control), convert)
    }
}
