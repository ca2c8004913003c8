use morangraph_core::forward::long_run::{self as engine, Schedule};
use morangraph_core::forward::plain::MutatingRuns;
use morangraph_core::forward::sliced::MutatingSliced;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::{Done, Task, run};
use crate::graph::Array;
use crate::process::Process;

#[derive(IntoPyObject)]
struct Averages<'py> {
    from_residents: Array<'py, f64>,
    from_mutants: Array<'py, f64>,
    corrected: Option<f64>,
}

enum Engine {
    Runs(Box<MutatingRuns>),
    Sliced(Box<MutatingSliced>),
}

#[pyclass(frozen, module = "morangraph._core")]
pub struct LongRun(Engine);

#[pymethods]
impl LongRun {
    #[new]
    fn new(py: Python<'_>, process: &Process, sliced: bool) -> PyResult<Self> {
        run(py, None, None, |control| {
            Ok(Self(match sliced {
                true => Engine::Sliced(MutatingSliced::new(&process.0, control)?.into()),
                false => Engine::Runs(MutatingRuns::new(&process.0, control)?.into()),
            }))
        })
    }

    fn run<'py>(
        &self,
        py: Python<'py>,
        task: Task,
        burn_in: u64,
        samples: u64,
    ) -> PyResult<Option<Done<Averages<'py>>>> {
        let schedule = Schedule { burn_in, samples };
        let convert = |engine::Averages { by_node: [from_residents, from_mutants], corrected }| Averages {
            from_residents: from_residents.into_pyarray(py),
            from_mutants: from_mutants.into_pyarray(py),
            corrected,
        };
        task.run(
            py,
            |seed, blocks, control| match &self.0 {
                Engine::Runs(engine) => engine.run(seed, blocks, schedule, control),
                Engine::Sliced(engine) => engine.run(seed, blocks, schedule, control),
            },
            convert,
        )
    }
}
