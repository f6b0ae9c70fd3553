//! The keywords that choose parts of the algorithm. Each changes one part of the default preset.

use toml_edit::Value;

use super::command::Calls;
use super::outputs::{Outputs, Role};
use super::sheet::{self, Sheet};
use crate::error::Result;
use crate::file::{Entry, Parameters};

/// A generator's name, and its basis if it has a choice.
type Directions = (&'static str, Option<&'static str>);

const DIRECTIONS: [(&str, Option<Directions>); 9] = [
    ("ORTHO 2N", Some(("orthomads", Some("2n")))),
    ("ORTHO N+1 NEG, ORTHO N+1 QUAD, ORTHO N+1, ORTHO", Some(("orthomads", Some("n+1")))),
    ("N+1 UNI, ORTHO N+1 UNI", Some(("unimads", Some("n+1")))),
    ("QR 2N, QR", Some(("qrmads", None))),
    ("LT 2N, LT", Some(("ltmads", Some("2n")))),
    ("LT N+1", Some(("ltmads", Some("n+1")))),
    ("CS, GPS, GPS 2N, GPS 2N STATIC, GPS 2N RAND, GPS BIN, GPS BINARY", Some(("gps", Some("2n")))),
    (
        "GPS N+1, GPS N+1 STATIC, GPS N+1 RAND, GPS N+1 STATIC UNIFORM, GPS N+1 RAND UNIFORM",
        Some(("gps", Some("n+1"))),
    ),
    (
        "SINGLE, DOUBLE, ORTHO 1, ORTHO 2, LT 1, LT 2, GPS 1, GPS 1 STATIC, USER_POLL, \
         USER_FREE_POLL, NO",
        None,
    ),
];

const SURROGATE: &str = "surrogate";

const ORDERINGS: [(&str, Option<&str>); 4] = [
    ("QUADRATIC_MODEL", Some("quadratic")),
    ("DIR_LAST_SUCCESS", Some("last-success")),
    ("SURROGATE", Some(SURROGATE)),
    ("LEXICOGRAPHICAL, RANDOM, USER", None),
];

const MESHES: [(&str, &str); 3] =
    [("G, GMESH", "granular"), ("X, XMESH", "anisotropic"), ("S, SMESH", "isotropic")];

/// The default preset's search on quadratic models, so that saying yes changes nothing, as in NOMAD.
const MODEL_SEARCH: &str = "strategy.search.trust-region";

/// Returns the size of `LH_EVAL`'s sample, which holds the `starts`.
pub(super) fn translate<'a>(
    parameters: &'a Parameters,
    calls: &Calls,
    outputs: &Outputs,
    starts: usize,
    sheet: &mut Sheet,
) -> Result<Option<(u64, &'a Entry)>> {
    if let Some(entry) = parameters.turned_on("CS_OPTIMIZATION")? {
        sheet.set("strategy.preset", "gps", entry);
    }
    directions(parameters, sheet)?;
    mesh(parameters, sheet)?;
    constraints(parameters, outputs, sheet)?;
    ordering(parameters, calls, sheet)?;
    let sample = parameters.read("LH_EVAL", Entry::count)?.filter(|(size, _)| *size > 0);
    if let Some((size, entry)) = sample {
        let initial = sheet::count(size.saturating_sub(starts as u64));
        let search = sheet::part("latin-hypercube", [("initial", initial)]);
        sheet.set("strategy.search", Value::from_iter([search]), entry);
    } else {
        searches(parameters, sheet)?;
        version_3_models(parameters, sheet)?;
        if calls.has_surrogate {
            surrogate(parameters, sheet)?;
        }
    }
    Ok(sample)
}

fn directions(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    let mut is_chosen = false;
    for entry in parameters.all("DIRECTION_TYPE") {
        let phrase = entry.phrase();
        let remark = match entry.choice(&phrase, &DIRECTIONS)? {
            None => "has no counterpart, and is ignored",
            Some(_) if is_chosen => "is ignored: a poll has one kind of directions",
            Some((name, basis)) => {
                is_chosen = true;
                let options = basis.map(|basis| ("basis", basis.into()));
                sheet.set("strategy.directions", sheet::part(name, options), entry);
                continue;
            }
        };
        sheet.notices.push(entry.notice(format!("{phrase} {remark}")));
    }
    Ok(())
}

fn mesh(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    if let Some((name, entry)) = parameters.read("MESH_TYPE", |e| e.choice(e.word()?, &MESHES))? {
        sheet.set("strategy.mesh", name, entry);
    }
    if let Some((factor, entry)) = parameters.read("ANISOTROPY_FACTOR", Entry::real)? {
        let options = [("anisotropy", sheet::number(factor))];
        sheet.set("strategy.mesh", sheet::part("granular", options), entry);
    }
    // Saying yes only repeats the default.
    if let Some((false, entry)) = parameters.read("ANISOTROPIC_MESH", Entry::flag)? {
        sheet.set("strategy.mesh", "isotropic", entry);
    }
    Ok(())
}

fn constraints(parameters: &Parameters, outputs: &Outputs, sheet: &mut Sheet) -> Result<()> {
    const NORMS: [(&str, &str); 3] = [("L2", "l2"), ("L1", "l1"), ("LINF", "max")];
    let filter = outputs.with(Role::Filter).filter(|_| outputs.with(Role::Progressive).is_none());
    let (mut rho, mut norm) = (None, None);
    if filter.is_none() {
        rho = parameters.read("RHO", Entry::real)?;
        norm = parameters.read("H_NORM", |entry| entry.choice(entry.word()?, &NORMS))?;
    }
    // In NOMAD 4 the violation of `L2` is the sum of squares. In NOMAD 3 it is its root, as it is here.
    let is_version_3 = parameters.is_version_3() || outputs.mark_version_3();
    let is_squared = !is_version_3 && norm.is_none_or(|(norm, _)| norm == "l2");
    let threshold = |entry: &Entry| {
        entry.real().map(|given| if is_squared && given > 0.0 { given.sqrt() } else { given })
    };
    let number = |(value, entry)| (sheet::number(value), entry);
    let given = [
        ("h_max", parameters.read("H_MAX_0", threshold)?.map(number)),
        ("rho", rho.map(number)),
        ("norm", norm.map(|(norm, entry)| (norm.into(), entry))),
    ];
    let (mut options, mut source) = (Vec::new(), filter);
    for (option, (value, entry)) in given.into_iter().filter_map(|(key, set)| Some((key, set?))) {
        sheet.trace(format!("strategy.constraints.{option}"), entry);
        options.push((option, value));
        source.get_or_insert(entry);
    }
    let name = if filter.is_some() { "filter" } else { "progressive-barrier" };
    source.inspect(|entry| sheet.set("strategy.constraints", sheet::part(name, options), entry));
    Ok(())
}

/// A problem with a surrogate has its search and its ordering, unless they are turned off.
fn surrogate(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    if let Some((false, entry)) = parameters.read("SGTE_EVAL_SORT", Entry::flag)? {
        sheet.set("strategy.ordering", "last-success", entry);
    }
    if let Some((false, entry)) = parameters.read("VNS_MADS_SEARCH_WITH_SURROGATE", Entry::flag)? {
        sheet.set("strategy.search.surrogate", false, entry);
    }
    Ok(())
}

fn ordering(parameters: &Parameters, calls: &Calls, sheet: &mut Sheet) -> Result<()> {
    match parameters.read("EVAL_QUEUE_SORT", |entry| entry.choice(entry.word()?, &ORDERINGS))? {
        Some((Some(SURROGATE), entry)) if !calls.has_surrogate => {
            sheet.notices.push(entry.notice("SURROGATE is ignored without a SURROGATE_EXE"));
        }
        Some((Some(name), entry)) => sheet.set("strategy.ordering", name, entry),
        Some((None, entry)) => {
            let text = format!("{} has no counterpart, and is ignored", entry.phrase());
            sheet.notices.push(entry.notice(text));
        }
        None => {}
    }
    if let Some((is_on, entry)) = parameters.read("EVAL_OPPORTUNISTIC", Entry::flag)? {
        sheet.set("strategy.opportunistic", is_on, entry);
    }
    Ok(())
}

fn searches(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    for (name, search) in [("SPECULATIVE_SEARCH", "speculative"), ("NM_SEARCH", "nelder-mead")] {
        if let Some((is_on, entry)) = parameters.read(name, Entry::flag)? {
            sheet.set(&format!("strategy.search.{search}"), is_on, entry);
        }
    }
    if let Some(entry) = parameters.turned_on("NM_OPTIMIZATION")? {
        sheet.set("strategy.search.nelder-mead", true, entry);
        sheet.notices.push(entry.notice("runs Nelder-Mead as a search of MADS, not alone"));
    }
    if let Some((is_on, entry)) = parameters.read("QUAD_MODEL_SEARCH", Entry::flag)? {
        sheet.set(MODEL_SEARCH, is_on, entry);
    }
    if let Some(entry) = parameters.one("LH_SEARCH")? {
        let [initial, later] = entry.words()[..] else {
            let what = "two sample sizes, for the start and for each iteration";
            return Err(entry.expected(what, &entry.values.join(" ")));
        };
        let (initial, later) = (entry.count_in(initial)?, entry.count_in(later)?);
        let options = [("initial", sheet::count(initial)), ("per_iteration", sheet::count(later))];
        let value = if initial + later == 0 { false.into() } else { sheet::table(options) };
        sheet.set("strategy.search.latin-hypercube", value, entry);
    }
    variable_neighbourhoods(parameters, sheet)
}

fn variable_neighbourhoods(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    const KEY: &str = "strategy.search.vns";
    let with_share = |share| sheet::table([("share", sheet::number(share))]);
    if let Some(entry) = parameters.one("VNS_SEARCH")? {
        // NOMAD 3 takes the share of the budget in place of yes.
        let flag = entry.flag().map(Value::from);
        sheet.set(KEY, flag.or_else(|_| entry.real().map(with_share))?, entry);
    }
    if let Some((is_on, entry)) = parameters.read("VNS_MADS_SEARCH", Entry::flag)? {
        match parameters.read("VNS_MADS_SEARCH_TRIGGER", Entry::real)? {
            Some((share, entry)) if is_on => sheet.set(KEY, with_share(share), entry),
            _ => sheet.set(KEY, is_on, entry),
        }
    }
    Ok(())
}

/// NOMAD 3's keywords for models take a flag, or the kind of model.
fn version_3_models(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    let uses_models = |entry: &Entry| {
        let kinds = [("QUADRATIC, QUADRATIC_MODEL, SGTELIB, TGP", true), ("NONE, NO_MODEL", false)];
        entry.flag().or_else(|_| entry.choice(entry.word()?, &kinds))
    };
    let sort = |is_on, entry, sheet: &mut Sheet| {
        let name = if is_on { "quadratic" } else { "last-success" };
        sheet.set("strategy.ordering", name, entry);
    };
    for entry in parameters.all("MODEL_SEARCH") {
        sheet.set(MODEL_SEARCH, uses_models(entry)?, entry);
    }
    if let Some((is_on, entry)) = parameters.read("MODEL_EVAL_SORT", uses_models)? {
        sort(is_on, entry, sheet);
    }
    for entry in parameters.all("DISABLE") {
        for word in entry.words() {
            if entry.choice(word, &[("MODELS", true), ("EVAL_SORT", false)])? {
                sheet.set(MODEL_SEARCH, false, entry);
                sheet.set("strategy.search.bundle", false, entry);
                sort(false, entry, sheet);
            } else {
                sheet.set("strategy.ordering", "none", entry);
            }
        }
    }
    Ok(())
}
