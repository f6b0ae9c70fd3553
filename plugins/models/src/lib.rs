//! The models: a Gaussian process, and radial basis functions.

mod kernel;
mod process;
mod radial;
mod selection;
#[cfg(test)]
mod tests;
mod warps;

use polymads_sdk::PolicyBlueprint;

/// The model `gaussian-process`.
pub fn gaussian_process() -> PolicyBlueprint {
    let summary =
        "A Gaussian process with a quadratic trend, which learns how much each feature matters";
    PolicyBlueprint::model("gaussian-process", summary, |_| Ok(process::Process::default()))
        .citation("Rasmussen and Williams 2006")
}

/// The model `kernel-selection`.
pub fn kernel_selection() -> PolicyBlueprint {
    let summary =
        "The Gaussian process with the likelier of a Matérn and a squared-exponential kernel";
    PolicyBlueprint::model("kernel-selection", summary, |_| {
        Ok(selection::KernelSelection::default())
    })
    .citation("Rasmussen and Williams 2006")
}

/// The model `radial-basis`.
pub fn radial_basis() -> PolicyBlueprint {
    let summary = "Cubic radial basis functions with a linear tail, which have nothing to learn";
    PolicyBlueprint::model("radial-basis", summary, |_| Ok(radial::RadialBasis::default()))
        .citation("Powell 1992; Gutmann 2001")
}

polymads_sdk::register!(gaussian_process(), kernel_selection(), radial_basis());
