//! The problem sets of the papers.

use crate::catalog::{canonical, find_in};
use crate::functions::{self, Variant};
use crate::{LookupError, TestProblem};

/// Problems by name, each with the dimensions in which the set holds it.
type Table = &'static [(&'static str, &'static [usize])];

enum Members {
    MoreWild(&'static [Variant]),
    Tables(&'static [Table]),
    /// The tables, with each problem of [`VAN_DYKE_VARIANTS`] in its variant.
    VanDyke(&'static [Table]),
}

const SETS: &[(&str, Members)] = {
    use Members::{MoreWild, Tables, VanDyke};
    &[
        ("simple", Tables(&[SIMPLE])),
        ("more-wild", MoreWild(&Variant::ALL)),
        ("more-wild-smooth", MoreWild(&[Variant::Smooth])),
        ("more-wild-nondiff", MoreWild(&[Variant::Nondiff])),
        ("more-wild-wild3", MoreWild(&[Variant::Wild3])),
        ("more-wild-noisy3", MoreWild(&[Variant::Noisy3])),
        ("unimads-more-wild", MoreWild(&[Variant::Smooth, Variant::Nondiff, Variant::Wild3])),
        ("qrmads", Tables(&[QRMADS_SMOOTH, QRMADS_NONSMOOTH, QRMADS_CONSTRAINED])),
        ("qrmads-smooth", Tables(&[QRMADS_SMOOTH])),
        ("qrmads-nonsmooth", Tables(&[QRMADS_NONSMOOTH])),
        ("qrmads-constrained", Tables(&[QRMADS_CONSTRAINED])),
        ("orthomads", Tables(&[ORTHOMADS_SMOOTH, ORTHOMADS_NONSMOOTH, ORTHOMADS_CONSTRAINED])),
        ("orthomads-smooth", Tables(&[ORTHOMADS_SMOOTH])),
        ("orthomads-nonsmooth", Tables(&[ORTHOMADS_NONSMOOTH])),
        ("orthomads-constrained", Tables(&[ORTHOMADS_CONSTRAINED])),
        ("van-dyke", VanDyke(&[QRMADS_SMOOTH, QRMADS_NONSMOOTH, QRMADS_CONSTRAINED])),
        ("van-dyke-smooth", VanDyke(&[QRMADS_SMOOTH])),
        ("van-dyke-nonsmooth", VanDyke(&[QRMADS_NONSMOOTH])),
        ("van-dyke-constrained", VanDyke(&[QRMADS_CONSTRAINED])),
    ]
};

const SIMPLE: Table = &[("sphere", &[2, 10]), ("rosenbrock", &[2, 10]), ("disk", &[2, 10])];

/// The dimensions of most scalable problems in Van Dyke and Asaki (2013).
const LADDER: &[usize] = &[4, 10, 20, 30, 40];

/// Van Dyke and Asaki (2013), Table 1.
const QRMADS_SMOOTH: Table = &[
    ("box-3d", &[3]),
    ("gaussian", &[3]),
    ("gulf", &[3]),
    ("helical-valley", &[3]),
    ("wood", &[4]),
    ("biggs-exp6", &[6]),
    ("watson", &[8, 16, 24, 31]),
    ("powell-singular", &[4, 12, 20, 32, 40]),
    ("brown-almost-linear", LADDER),
    ("broyden-tridiagonal", LADDER),
    ("discrete-boundary-value", LADDER),
    ("discrete-integral-equation", LADDER),
    ("penalty-1", LADDER),
    ("penalty-2", LADDER),
    ("extended-rosenbrock", LADDER),
    ("trigonometric", LADDER),
    ("variably-dimensioned", LADDER),
];

/// Van Dyke and Asaki (2013), Table 2.
const QRMADS_NONSMOOTH: Table = &[
    ("pbc1", &[5]),
    ("shor", &[5]),
    ("el-attar", &[6]),
    ("evd61", &[6]),
    ("wong-1", &[7]),
    ("filter", &[9]),
    ("polak-2", &[10]),
    ("wong-2", &[10]),
    ("osborne-2-minimax", &[11]),
    ("polak-3", &[11]),
    ("steiner-2", &[12]),
    ("shell-dual", &[15]),
    ("wong-3", &[20]),
    ("watson-minimax", &[8, 16, 24, 31]),
    ("brown-2", &[5, 10, 20, 30, 40]),
    ("active-faces", &[5, 10, 20, 30, 40]),
    ("chained-cb3", LADDER),
    ("chained-crescent", LADDER),
    ("chained-lq", LADDER),
    ("chained-mifflin-2", LADDER),
    ("l1hilb", LADDER),
    ("maxq", LADDER),
    ("mxhilb", LADDER),
];

/// Van Dyke and Asaki (2013), Table 3.
const QRMADS_CONSTRAINED: Table = &[
    ("mad6", &[5]),
    ("pentagon", &[6]),
    ("dembo-3", &[7]),
    ("dembo-5", &[8]),
    ("hs114", &[9]),
    ("wong-2-constrained", &[10]),
    ("wong-3-constrained", &[20]),
    ("mad8", &[20]),
    ("brown-2-broyden", LADDER),
    ("chained-cb3-mad1", LADDER),
    ("chained-crescent-broyden", LADDER),
    ("chained-lq-mad1", LADDER),
];

/// Van Dyke and Asaki (2013) do not say which of Karmitsa's variants they use. These give their scores.
const VAN_DYKE_VARIANTS: &[(&str, &str)] = &[
    ("chained-crescent", "chained-crescent-2"),
    ("brown-2-broyden", "brown-2-broyden-sum"),
    ("chained-cb3-mad1", "chained-cb3-mad1-sum"),
    ("chained-crescent-broyden", "chained-crescent-2-broyden-sum"),
    ("chained-lq-mad1", "chained-lq-mad1-sum"),
];

/// Abramson, Audet, Dennis and Le Digabel (2009), Table 5.
const ORTHOMADS_SMOOTH: Table = &[
    ("arwhead", &[10, 20]),
    ("bdqrtic", &[10, 20]),
    ("biggs-exp6", &[6]),
    ("brown-almost-linear", &[10, 20]),
    ("penalty-1", &[10, 20]),
    ("penalty-2", &[10, 20]),
    ("powell-singular", &[12, 20]),
    ("srosenbr", &[10, 20]),
    ("tridia", &[10, 20]),
    ("variably-dimensioned", &[10, 20]),
    ("wood", &[12, 20]),
];

/// Abramson, Audet, Dennis and Le Digabel (2009), Table 6.
const ORTHOMADS_NONSMOOTH: Table = &[
    ("el-attar", &[6]),
    ("evd61", &[6]),
    ("filter", &[9]),
    ("goffin", &[50]),
    ("hs78", &[5]),
    ("l1hilb", &[50]),
    ("mxhilb", &[50]),
    ("osborne-2-minimax", &[11]),
    ("pbc1", &[5]),
    ("polak-2", &[10]),
    ("shor", &[5]),
    ("wong-1", &[7]),
    ("wong-2", &[10]),
];

/// Abramson, Audet, Dennis and Le Digabel (2009), Table 7.
const ORTHOMADS_CONSTRAINED: Table = &[
    ("crescent", &[10]),
    ("disk", &[10]),
    ("b250", &[60]),
    ("b500", &[60]),
    ("g2", &[10, 20]),
    ("hs114", &[9]),
    ("mad6", &[5]),
    ("pentagon-centered", &[6]),
];

/// The name of every set.
pub fn set_names() -> Vec<&'static str> {
    SETS.iter().map(|(name, _)| *name).collect()
}

/// The problems of a set, always in the same order. Names are matched as by [`find`](crate::find).
pub fn set(name: &str) -> Result<Vec<TestProblem>, LookupError> {
    let wanted = canonical(name);
    match SETS.iter().find(|(name, _)| *name == wanted) {
        Some((_, Members::MoreWild(variants))) => Ok(functions::more_wild(variants)),
        Some((_, Members::Tables(tables))) => from_tables(tables, &[]),
        Some((_, Members::VanDyke(tables))) => from_tables(tables, VAN_DYKE_VARIANTS),
        None => Err(LookupError::UnknownSet { name: name.to_owned(), known: set_names() }),
    }
}

fn from_tables(
    tables: &[Table],
    variants: &[(&str, &'static str)],
) -> Result<Vec<TestProblem>, LookupError> {
    let definitions = functions::definitions();
    let rows = tables.iter().copied().flatten();
    let variant = |name| variants.iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1);
    rows.flat_map(|&(name, dimensions)| dimensions.iter().map(move |&n| (name, n)))
        .map(|(name, n)| find_in(&definitions, variant(name), Some(n)))
        .collect()
}
