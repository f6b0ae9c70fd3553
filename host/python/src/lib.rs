//! `polymads._native`: the host's driver as Python sees it. The package in `polymads/` gives it
//! SciPy's face, and `polymads/_native.pyi` documents each function.

mod bench;
mod callbacks;
mod command;
mod convert;
mod errors;
mod explain;
mod files;
mod parts;
mod problem;
mod report;
mod request;
mod session;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::bench::run_experiment;
    #[pymodule_export]
    use crate::command::command;
    #[pymodule_export]
    use crate::convert::assignments;
    #[pymodule_export]
    use crate::explain::Explanation;
    #[pymodule_export]
    use crate::files::{evaluate_package, failed_answers, run_file};
    #[pymodule_export]
    use crate::parts::context::{context_call, context_get};
    #[pymodule_export]
    use crate::problem::{Problem, read_cases};
    #[pymodule_export]
    use crate::request::{Request, did_you_mean, nearest_point};
    #[pymodule_export]
    use crate::session::{Session, journal_names, table_titles};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
