//! `run --dask` in the binary. The Python package's tests have the command that can serve it.

use crate::SPHERE;
use crate::support::Sandbox;

#[test]
fn the_binary_names_the_package_that_reaches_dask() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", SPHERE);
    sandbox.run(&["run", "problem.toml", "--dask", "scheduler"]).exits(2).says("polymads[dask]");
}
