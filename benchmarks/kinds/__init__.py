"""The kinds of problem, a module for each."""

from . import (
    calibrations,
    choices,
    dirt,
    fits,
    fronts,
    local,
    noise,
    optima,
    programs,
    simulators,
    sizes,
    variables,
    workers,
)

KINDS = {
    kind.name: kind
    for kind in (
        local.LOCAL,
        fits.FITS,
        fits.KINKS,
        optima.OPTIMA,
        optima.COUPLED_DESIGNS,
        optima.UNIMODAL,
        optima.SMALL_BUDGETS,
        dirt.DIRT,
        dirt.DIRTY_DESIGNS,
        programs.PROGRAMS,
        noise.NOISE,
        noise.HIDDEN_NOISE,
        noise.CLASSIFIER,
        choices.CHOICES,
        sizes.SIZES,
        calibrations.CALIBRATIONS,
        fronts.FRONTS,
        variables.VARIABLES,
        workers.WORKERS,
        simulators.SIMULATORS,
    )
}
