//! Each mistake in a problem file gets its line and cause, before any evaluation.

use std::process::Command;

use polymads::{Draft, Registry};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::SPHERE;
use crate::support::{BINARY, Finished, Sandbox};

/// What follows `[problem]` and `command = 'cat'`, and what is said of it. The faulty line ends in `#!`.
const MISTAKES: &[(&str, &str)] = &[
    ("x0 = [1]\nlowr = 0 #!", "problem.lowr: unknown key; did you mean `lower`?"),
    ("x0 = [1]\nvalues = [1, 2] #!", "belongs in a variable's own table"),
    ("variables = [\n{ name = 'a', values = ['x', 'y'] }] #!", "labels go under `choices`"),
    ("x0 = [1]\nbounds = [[0, 1]] #!", "bounds are called `lower` and `upper`"),
    ("x0 = [1]\nconstraints = ['x1 < 2'] #!", "listed in `outputs`"),
    ("x0 = [1]\nobjective = 'f' #!", "listed in `outputs`"),
    ("x0 = [1]\ngradient = true #!", "unknown key; expected one of: "),
    ("x0 = [1]\n[stopp] #!", "did you mean `stop`?"),
    ("x0 = [1]\n[stop]\nmax_evals = 5 #!", "did you mean `max_evaluations`?"),
    ("x0 = [1]\n[run]\nmax_evaluations = 5 #!", "belongs under [stop]"),
    ("x0 = [1]\n[stop]\nmax_evaluations = 0 #!", "at least 1, found 0"),
    ("x0 = [1]\n[stop]\nstall = 2.5 #!", "expected a whole number"),
    ("x0 = [1]\n[stop]\nmax_time = 'soon' #!", "expected a time"),
    ("x0 = [1]\n[stop]\nmin_frame_size = [1, 2] #!", "a list of 1"),
    ("x0 = [1]\n[run]\nworkers = 10001 #!", "run.workers: must be from 1 to 10000"),
    ("x0 = [1]\n[run]\nseed = -1 #!", "at least 0"),
    ("x0 = [1]\n[run]\nlauncher = 'no-such-launcher' #!", "no-such-launcher"),
    ("x0 = [1]\n[run]\nwarm_start = 'absent.csv' #!", "cannot read absent.csv"),
    ("x0 =\u{a0}[1] #!", "no-break space"),
    ("x0 = [.5] #!", "a digit on both sides"),
    ("x0 = [1]\nx0 = [2] #!", "duplicate key"),
    ("x0 = [1,\n'two'] #!", "problem.x0[1]: expected a number, found the text \"two\""),
    ("x0 = [nan] #!", "expected a number"),
    ("x0 = [] #!", "at least one variable"),
    ("x0 = 'absent.txt' #!", "absent.txt cannot be read"),
    ("x0 = [[1, 2],\n[3]] #!", "expected 2 coordinates, found 1"),
    ("x0 = [1,\n9] #!\nupper = 5", "the start of `x2`: 9.0 is above its upper bound"),
    ("x0 = [1, 2]\nlower = [0, 0, 0] #!", "expected 2 values, one for each variable, found 3"),
    ("x0 = [1, 2]\nupper = 3\nlower = [0,\n4] #!", "problem.lower[1]"),
    ("x0 = [1]\nscale = 'logg' #!", "did you mean `log`?"),
    ("x0 = [0.5] #!\ngranularity = 1", "not a multiple"),
    (
        "variables = [{ name = 'v', size = 3, lower = 0, upper = [1, 2] }] #!",
        "expected one value, or 3 for the elements, found 2",
    ),
    ("variables = [{ name = 'v', size = 1e12, start = 0 }] #!", "2000"),
    (
        "variables = [{ name = 'v', size = 1500, start = 0 }, { name = 'w', size = 501, start = 0 }] #!",
        "the limit is 2000",
    ),
    ("x0 = [1]\noutputs = ['objective',\n{ name = 's', size = 10000000 }] #!", "10000"),
    (
        "variables = [{ name = 'v', size = 3, lower = 0, upper = 1 }]\noutputs = ['objective',\n{ expression = 'v[4]', max = 1 }] #!",
        "`v` has the elements 1 to 3",
    ),
    (
        "variables = [{ name = 'v', size = 3, lower = 0, upper = 1 }]\noutputs = ['objective',\n{ expression = 'sum(v + diff(v))', max = 1 }] #!",
        "has 3 elements, and another 2",
    ),
    (
        "variables = [{ name = 'v', size = 3, lower = 0, upper = 1 }]\noutputs = ['objective',\n{ name = 'y', equals = 1, hard = true }] #!",
        "a formula of the variables alone",
    ),
    (
        "variables = [{ name = 'v', size = 3, lower = 0, upper = 1 }]\noutputs = ['objective',\n{ name = 'all', expression = 'sum(v)', equals = 4, hard = true }] #!",
        "bounds that keeps the hard limit of `all`",
    ),
    (
        "variables = [{ name = 'v', size = 3, lower = 0, upper = 1 }]\noutputs = ['objective',\n{ name = 'a', expression = 'sum(v)', equals = 1, hard = true },\n{ name = 'b', expression = 'v.1', max = 0.9, hard = true },\n{ name = 'c', expression = 'mean(v)', equals = 0.5, hard = true }] #!",
        "of `a` and `c` together",
    ),
    (
        "variables = [{ name = 'v', size = 3, lower = 0, upper = 1 }]\noutputs = ['objective',\n{ name = 'all', expression = 'sum(v)', equals = 2.5, hard = true },\n{ name = 'used', expression = 'sum(v > 0)', max = 2, hard = true }] #!",
        "of `all` and `used` together",
    ),
    ("x0 = 0\ndimension = 1e12 #!", "the limit is 2000"),
    ("x0 = [1]\noutputs = ['objective',\n'constrant'] #!", "did you mean `constraint`?"),
    (
        "x0 = [1]\noutputs = ['objective', 'objective', 'objective', 'objective', 'objective',\n'objective'] #!",
        "at most 5 goals",
    ),
    ("x0 = [1]\noutputs = ['constraint'] #!", "no objective"),
    ("x0 = [1]\noutputs = [{ name = 'a', goal = 'minimise' }] #!", "did you mean `minimize`?"),
    ("x0 = [1]\noutputs = ['objective',\n{ name = 'a', min = 2, max = 1 }] #!", "above max"),
    ("x0 = [1]\noutputs = ['objective', { name = 'a', tolerance = 1 }] #!", "needs `equals`"),
    ("x0 = [1]\noutputs = ['objective', { name = 'a', upper = 1 }] #!", "`min` and `max`"),
    ("x0 = [1]\ntemplate = 'absent.cir' #!", "absent.cir"),
    ("x0 = [1]\nfiles = ['absent.lib'] #!", "absent.lib"),
    ("variables = [\n{ name = 'a', start = 1 },\n{ name = 'a', start = 1 }] #!", "used twice"),
    ("variables = [\n{ name = 'a', strat = 1 }] #!", "did you mean `start`?"),
    ("variables = [\n{ name = 'a', lower = 1 }] #!", "`a` needs a start"),
    ("variables = [\n{ start = 1 }] #!", "`name` is missing"),
    ("[[problem.variables]]\nname = 'a'\nstart = -1 #!\nscale = 'log'", "not positive"),
    ("variables = [{ name = 'a', start = 1 }]\nlower = 0 #!", "belongs in each variable's table"),
    ("x0 = [1]\n[strategy]\npreset = 'defualt' #!", "did you mean `default`?"),
    ("x0 = [1]\n[strategy]\ndirections = 'ortomads' #!", "did you mean `orthomads`?"),
    ("x0 = [1]\n[strategy]\nsearch = ['speculative',\n'isotropic'] #!", "belongs under `mesh`"),
    (
        "x0 = [1]\n[strategy.directions]\nname = 'orthomads'\nbassis = '2n' #!",
        "did you mean `basis`?",
    ),
    (
        "x0 = [1]\n[strategy]\nsearch = { name = 'speculative', factor = -1 } #!",
        "`factor` must be from",
    ),
];

#[test]
fn each_mistake_is_reported_at_its_line() {
    let registry = Registry::discover();
    for (rest, expected) in MISTAKES {
        let text = format!("[problem]\ncommand = 'cat'\n{rest}");
        let error = Draft::parse("p.toml", &text, "")
            .and_then(|draft| draft.resolve(&registry))
            .expect_err(rest);
        let line = text.lines().position(|line| line.ends_with("#!")).map(|index| index + 1);
        assert!(error.to_string().contains(expected), "{rest}\n{error}");
        assert_eq!(error.line(), line, "{error}");
    }
}

#[test]
fn a_mistake_is_quoted_and_nothing_is_evaluated_or_written() {
    let sandbox = Sandbox::new();
    let evaluated = sandbox.path("evaluated");
    sandbox.write(
        "p.toml",
        format!("[problem]\ncommand = ['touch', {evaluated:?}]\nx0 = 0\n[run]\nsead = 1\n"),
    );
    let finished = sandbox.run(&["run", "p.toml", "--out", "out"]);
    finished
        .exits(2)
        .says("error: p.toml:5: run.sead: unknown key; did you mean `seed`?\n  5 | sead = 1\n");
    assert!(!evaluated.exists() && !sandbox.path("out").exists());
}

#[test]
fn what_to_evaluate_is_checked() {
    let sandbox = Sandbox::new();
    for (problem, expected) in [
        ("", "give `command` or `builtin`"),
        (
            "builtin = 'rosenbrok'",
            "p.toml:2: problem.builtin: there is no test problem named `rosenbrok`; did you mean `rosenbrock`?",
        ),
        (
            "builtin = 'sphere'\ncommand = 'cat'",
            "p.toml:3: problem.command: this cannot go with `builtin`",
        ),
        ("builtin = 'hs114'\ndimension = 3", "p.toml:3: problem.dimension"),
        ("builtin = 'disk'\noutputs = ['objective']", "expected the 2 of `disk`, found 1"),
        ("command = 'no-such-simulator'\nx0 = 0", "p.toml:2: problem.command"),
        ("command = 'cat'", "give `x0` or `variables`"),
    ] {
        sandbox
            .write("p.toml", format!("[problem]\n{problem}"))
            .run(&["check", "p.toml"])
            .exits(2)
            .says(expected);
    }
    sandbox.run(&["run", "absent.toml"]).exits(2).says("absent.toml: cannot be read");
}

#[test]
fn a_mistake_in_a_set_argument_names_the_argument() {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", SPHERE);
    for (assignment, expected) in [
        ("stop.max_evaluations=many", "expected a whole number"),
        ("stpo.target=1", "did you mean `stop`?"),
        ("seed=1", "belongs under [run]"),
        ("problem.x0.2=1", "it has 2 items"),
        ("stop.max_evaluations.deep=1", "is a single value"),
        ("run.seed", "expected KEY=VALUE"),
    ] {
        let finished = sandbox.run(&["run", "p.toml", "--set", assignment]);
        finished.exits(2).says(&format!("error: --set {assignment}: ")).says(expected);
    }
}

#[test]
fn limits_are_stated_and_refused_at_once() {
    let sandbox = Sandbox::new();
    let check = |rest: String| {
        sandbox.write("p.toml", format!("[problem]\ncommand = 'cat'\n{rest}")).run(&[
            "check",
            "p.toml",
            "--no-evaluation",
        ])
    };
    check(format!("x0 = {:?}", [0; 2001])).exits(2).says("2001 variables, and the limit is 2000");
    check(format!("x0 = 0\noutputs = {:?}", vec!["ignore"; 10_001]))
        .exits(2)
        .says("the limit is 10000");
    for size in [2 << 20, 20 << 20] {
        check("#".repeat(size)).exits(2).says("larger than the limit of 2 MiB").says("starts.csv");
    }
}

/// Each file is 4 MB or more, and the process may have 200 MB.
#[test]
#[cfg(target_os = "linux")]
fn long_inputs_cost_memory_in_proportion() {
    let toml = |x0: &str| format!("[problem]\ncommand = 'cat'\nx0 = {x0}");
    let nomad = |x0: &str| format!("DIMENSION 2\nBB_EXE $cat\nX0 {x0}");
    let sandbox = Sandbox::new();
    sandbox.write("rows.txt", "1 2\n".repeat(1_000_000));
    sandbox.write("column.txt", "1\n".repeat(2_000_000));
    for (file, status, expected) in [
        (toml(&format!("[{}]", "1,".repeat(2_000_000))), 2, "the limit of 2 MiB"),
        (toml(&format!("[{}]", "[1,2],".repeat(2_300_000))), 2, "the limit of 2 MiB"),
        (toml("'rows.txt'"), 0, "1000000 starting points"),
        (toml("'column.txt'"), 2, "there are 2000000 variables, and the limit is 2000"),
        (nomad(&format!("( {})", "1 ".repeat(2_000_000))), 2, "the limit of 2 MiB"),
        (nomad("rows.txt"), 2, "rows.txt may have 1000000 values at most"),
    ] {
        let script = r#"ulimit -d 200000 && exec "$0" check p --no-evaluation"#;
        let mut command = Command::new("sh");
        command.args(["-c", script, BINARY]).current_dir(sandbox.write("p", file).path(""));
        let finished = Finished::of(&mut command);
        let printed = format!("{}{}", finished.exits(status).stdout, finished.stderr);
        assert!(printed.contains(expected), "{printed}");
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..Config::default() })]

    #[test]
    fn any_values_give_a_study_or_a_keyed_error(
        changes in prop::collection::vec((prop::sample::select(KEYS), prop::sample::select(VALUES)), 1..4),
    ) {
        static REGISTRY: std::sync::LazyLock<Registry> = std::sync::LazyLock::new(Registry::discover);
        for text in [SPHERE, "[problem]\ncommand = 'cat'\nvariables = [{ name = 'a', start = 1 }]"] {
            let mut draft = Draft::parse("p.toml", text, "").unwrap();
            if changes.iter().all(|(key, value)| draft.set(&format!("{key}={value}")).is_ok())
                && let Err(error) = draft.resolve(&REGISTRY)
            {
                prop_assert!(!error.key().is_empty() && !error.cause().is_empty());
            }
        }
    }
}

const KEYS: &[&str] = &[
    "problem",
    "problem.x0",
    "problem.dimension",
    "problem.lower",
    "problem.upper",
    "problem.fixed",
    "problem.granularity",
    "problem.scale",
    "problem.variables",
    "problem.variables.0.start",
    "problem.variables.0.lower",
    "problem.outputs",
    "problem.command",
    "strategy.mesh",
    "strategy.search",
    "stop.max_time",
    "stop.min_frame_size",
    "run.timeout",
];

const VALUES: &[&str] = &[
    "0",
    "1",
    "-1",
    "3",
    "1e308",
    "inf",
    "-inf",
    "nan",
    "true",
    "''",
    "log",
    "é",
    "[]",
    "[[]]",
    "[1]",
    "[1, 2]",
    "[[1], 2]",
    "[[1, 2], [3]]",
    "{}",
    "[{}]",
    "[{ name = 'a' }, { name = 'b', start = 0 }]",
    "1979-05-27",
];
