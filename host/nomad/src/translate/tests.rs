use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use toml::{Table, Value};

use crate::{is_parameter_file, keywords, translate};

const HEAD: &str = "DIMENSION 3\nBB_EXE bb\n";

/// Lines that follow `HEAD`, and TOML that their translation must contain.
const FORMS: &[(&str, &str)] = &[
    ("% it's a note\nx0 (-1 2 +3.5E0) # a start", "problem.x0 = [-1, 2, 3.5]"),
    ("X0 * 1\nX0 1-2 5\nX0 2 7", "problem.x0 = [1, 5, 7]"),
    ("X0 [ 1 2 3 ]\nX0 ( 4 5 6 )", "problem.x0 = [[1, 2, 3], [4, 5, 6]]"),
    ("X0 1 * 1.0\nX0 1 0 -5\nX0 0 ( 0 0 2 )", "problem.x0 = [[0, 0, 2], [-5, 1, 1]]"),
    ("LOWER_BOUND ( -1 - -INF )", "problem.lower = [-1, -inf, -inf]"),
    ("UPPER_BOUND 0 1\nUPPER_BOUND 1- 2", "problem.upper = [1, 2, 2]"),
    ("GRANULARITY 0.5", "problem.granularity = 0.5"),
    (
        "BB_INPUT_TYPE ( r I b )\nUPPER_BOUND * 9",
        "problem = { granularity = [0, 1, 1], lower = [-inf, -inf, 0], upper = [9, 9, 1] }",
    ),
    ("BB_INPUT_TYPE 0-1 INT\nGRANULARITY 0 5", "problem.granularity = [5, 1, 0]"),
    ("X0 * 1\nFIXED_VARIABLE 0-1", "problem.fixed = [true, true, false]"),
    (
        "X0 ( 1 - 1 )\nFIXED_VARIABLE 1 4",
        "problem = { x0 = [1, 4, 1], fixed = [false, true, false] }",
    ),
    ("FIXED_VARIABLE ( - 4 - )", "problem = { lower = [-inf, 4, -inf], upper = [inf, 4, inf] }"),
    ("LOWER_BOUND * 0\nUPPER_BOUND * 20\nINITIAL_POLL_SIZE r0.1", "problem.initial_step = 2"),
    ("INITIAL_MESH_SIZE 1 1", "problem.initial_step = [0, 1.7320508075688772, 0]"),
    ("INITIAL_FRAME_SIZE * 4\nMIN_MESH_SIZE * 0.0625", "stop.min_frame_size = 0.5"),
    ("X0 ( 10 20 0 )\nMIN_POLL_SIZE 0 0.25", "stop.min_frame_size = [0.25, 0.5, 0.25]"),
    (
        "BB_INPUT_INCLUDE_TAG yes\nBB_INPUT_INCLUDE_SEED yes",
        "problem.point_prefix = '{seed} {tag}'",
    ),
    (
        "BB_OUTPUT_TYPE cnt_eval OBJ CSTR EB - EQPB",
        "problem.outputs = ['counted', 'objective', 'constraint', 'hard-constraint', 'ignore', 'equality']",
    ),
    ("BB_OUTPUT_TYPE OBJ F", "strategy.constraints = 'filter'"),
    ("H_MAX_0 100", "strategy.constraints.h_max = 10"),
    ("H_NORM l2\nH_MAX_0 0.25", "strategy.constraints.h_max = 0.5"),
    ("H_MAX_0 100\nOPPORTUNISTIC_EVAL yes", "strategy.constraints.h_max = 100"),
    ("H_MAX_0 100\nBB_OUTPUT_TYPE OBJ PEB", "strategy.constraints.h_max = 100"),
    (
        "H_MAX_0 5\nH_NORM Linf",
        "strategy.constraints = { name = 'progressive-barrier', h_max = 5, norm = 'max' }",
    ),
    (
        "MAX_BB_EVAL 90\nMAX_EVAL INF\nBB_MAX_BLOCK_SIZE 4\nMAX_BLOCK_EVAL 20",
        "stop.max_evaluations = 80",
    ),
    ("F_TARGET ( -2 )\nMAX_TIME 60", "stop = { target = -2, max_time = 60 }"),
    (
        "PSD_MADS_OPTIMIZATION yes\nPSD_MADS_NB_SUBPROBLEM 6",
        "run = { workers = 6, asynchronous = true }",
    ),
    ("COOP_MADS_OPTIMIZATION yes", "run = { workers = 4, asynchronous = true }"),
    ("PSD_MADS_OPTIMIZATION yes\nPSD_MADS_NB_VAR_IN_SUBPROBLEM 1", "run.workers = 4"),
    ("PSD_MADS_OPTIMIZATION yes\nPSD_MADS_NB_SUBPROBLEM INF", "run.workers = 2"),
    ("COOP_MADS_OPTIMIZATION yes\nNB_THREADS_OPENMP 6", "run.workers = 6"),
    ("NB_THREADS_OPENMP 4\nSEED 7", "run = { workers = 4, seed = 7 }"),
    ("DIRECTION_TYPE ortho n+1 neg", "strategy.directions = { name = 'orthomads', basis = 'n+1' }"),
    (
        "NM_SEARCH no\nVNS_SEARCH 0.5",
        "strategy.search = { nelder-mead = false, vns = { share = 0.5 } }",
    ),
    ("DISABLE MODELS", "strategy = { ordering = 'last-success', search.trust-region = false }"),
    (
        "LH_EVAL 10",
        "strategy.search = [{ name = 'latin-hypercube', initial = 9 }]\nstop.max_evaluations = 10",
    ),
    ("SURROGATE_EXE '$python3 s.py'", "problem.surrogate = ['python3', 's.py']"),
    ("SGTE_EXE bb cheap", "problem.surrogate = ['cheap']"),
    (
        "SURROGATE_EXE cheap\nSURROGATE_MAX_BLOCK_SIZE 8",
        "problem.surrogate = { command = ['cheap'], block_size = 8 }",
    ),
    ("SURROGATE_EXE cheap\nEVAL_QUEUE_SORT SURROGATE", "strategy.ordering = 'surrogate'"),
    ("SGTE_EXE cheap\nSGTE_EVAL_SORT no", "strategy.ordering = 'last-success'"),
    ("SURROGATE_EXE cheap\nVNS_MADS_SEARCH_WITH_SURROGATE no", "strategy.search.surrogate = false"),
    ("OPT_ONLY_SGTE yes\nSGTE_EXE bb cheap", "problem.command = ['cheap']"),
    (
        "OPT_ONLY_SGTE 1\nSGTE_EXE '$mpirun $-np $4 s.exe '",
        "problem.command = ['mpirun', '-np', '4', 's.exe']",
    ),
    ("OPT_ONLY_SGTE 1\nSGTE_EXE $python3 s.py", "problem.command = ['python3', 's.py']"),
];

/// Lines that follow `HEAD`, the last of them faulty, and what is said of it.
const MISTAKES: &[(&str, &str)] = &[
    ("MAX_BB_EVALS 5", "did you mean `MAX_BB_EVAL`?"),
    ("MAX_BB_EVAL", "the value is missing"),
    ("MAX_BB_EVAL -5", "expected a whole number"),
    ("OPPORTUNISTIC_EVAL no\nEVAL_OPPORTUNISTIC no", "already set on line 3"),
    ("HISTORY_FILE 'h.txt", "never closed"),
    ("X0 ( 1 2 )", "DIMENSION is 3, but 2 values follow"),
    ("X0 ( 1,5 2 3 )", "decimal points"),
    ("X0 ( 1 2", "must close"),
    ("X0 0-1 5", "no coordinate 2"),
    ("X0 absent.txt", "cannot read"),
    ("LOWER_BOUND 0-18446744073709551615 1", "within 0-2"),
    ("INITIAL_FRAME_SIZE r0.1", "needs both bounds"),
    ("BB_OUTPUT_TYPE OBJ OBJ OBJ OBJ OBJ OBJ", "the limit is 5"),
    ("BB_INPUT_TYPE ( R C R )", "needs NEIGHBORS_EXE"),
    ("DISCO_MADS_OPTIMIZATION yes", "discontinuities"),
    ("DIRECTION_TYPE ORHTO 2N", "did you mean `ORTHO 2N`?"),
];

fn contains(whole: &Value, part: &Value) -> bool {
    let Some(table) = part.as_table() else { return whole == part };
    table.iter().all(|(key, part)| whole.get(key).is_some_and(|whole| contains(whole, part)))
}

fn assert_translates(text: &str, folder: &Path, expected: &str) {
    let toml = translate(text, folder).unwrap_or_else(|error| panic!("{text}\n{error}")).toml;
    let [found, expected] = [&toml, expected].map(|toml| toml.parse::<Table>().unwrap().into());
    assert!(contains(&found, &expected), "{text}\n\n{toml}");
}

#[test]
fn the_forms_of_both_versions_are_translated() {
    for (lines, expected) in FORMS {
        assert_translates(&format!("{HEAD}{lines}"), Path::new(""), expected);
        let windows = format!("\u{feff}{HEAD}{lines}\n").replace('\n', "\r\n");
        assert!(is_parameter_file(&windows));
        assert_translates(&windows, Path::new(""), expected);
    }
}

#[test]
fn parallel_variants_get_a_worker_for_each_of_nomads_threads() {
    for (lines, expected) in [
        ("PSD_MADS_OPTIMIZATION yes", "run.workers = 11"),
        ("PSD_MADS_OPTIMIZATION yes\nNB_THREADS_PARALLEL_EVAL 2", "run.workers = 22"),
        (
            "COOP_MADS_OPTIMIZATION yes\nCOOP_MADS_NB_PROBLEM 4\nNB_THREADS_PARALLEL_EVAL 2",
            "run.workers = 8",
        ),
    ] {
        assert_translates(&format!("DIMENSION 20\nBB_EXE bb\n{lines}"), Path::new(""), expected);
    }
}

#[test]
fn mistakes_name_their_line_and_cause() {
    for (lines, cause) in MISTAKES {
        let text = format!("{HEAD}{lines}");
        let error = translate(&text, Path::new("")).expect_err(lines);
        assert!(error.cause.contains(cause), "{lines}: {error}");
        assert_eq!(error.line, Some(text.lines().count()), "{lines}");
    }
}

#[test]
fn vectors_are_read_from_files() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("x0.txt", "\u{feff}1 2\r\n3 4 5 6"),
        ("lower.txt", "0\n-\n1\n"),
        (
            "cache.txt",
            "( 1 1 1 ) EVAL_OK ( 2 )\n( 2 2 2 ) EVAL_OK ( 1 )\n( -1 2 2 ) EVAL_OK ( 0 )\n",
        ),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for (line, expected) in [
        ("X0 x0.txt", "problem = { x0 = [[1, 2, 3], [4, 5, 6]], lower = [0, -inf, 1] }"),
        ("X0 cache.txt", "problem.x0 = [2, 2, 2]"),
        ("CACHE_FILE cache.txt", "problem.x0 = [2, 2, 2]\nrun.warm_start = 'cache.txt'"),
    ] {
        assert_translates(&format!("{HEAD}LOWER_BOUND lower.txt\n{line}"), folder.path(), expected);
    }
}

#[test]
fn every_keyword_that_is_not_read_gets_one_notice() {
    let lists = [keywords::READ, keywords::READ_IN_3];
    let is_read = |name| lists.iter().any(|list| list.split_whitespace().any(|read| read == name));
    for (spelling, _) in keywords::all().filter(|(_, keyword)| !is_read(keyword.name)) {
        let translation = translate(&format!("{HEAD}{spelling} 1"), Path::new("")).unwrap();
        let [notice] = &translation.notices[..] else { panic!("{:?}", translation.notices) };
        assert!(notice.line == 3 && notice.text.starts_with(spelling), "{notice:?}");
        assert!(!translation.toml.contains("[strategy]"));
    }
}

#[test]
fn a_problem_file_with_a_slip_is_no_parameter_file() {
    assert!(!is_parameter_file("[problem]\nbuiltin = 'sphere'\ndimension 3\n"));
    assert!(!is_parameter_file("# DIMENSION 3\n"));
}

#[test]
fn huge_sizes_are_refused() {
    for dimension in ["2001", "1e18", "99999999999999999999999", "inf", "0", "-1"] {
        let error =
            translate(&format!("DIMENSION {dimension}\nX0 * 0"), Path::new("")).unwrap_err();
        assert!(error.cause.contains("from 1 to 2000"), "{error}");
    }
    let points: String = (0..40_000).map(|number| format!("X0 {number} * 0\n")).collect();
    let error =
        translate(&format!("DIMENSION 2000\nBB_EXE bb\n{points}"), Path::new("")).unwrap_err();
    assert!(error.cause.contains("100 starting points at most"), "{error}");
}

#[test]
fn the_translation_reads_like_a_written_file() {
    let lines = "X0 ( 1 2 1e-30 )\nX0 ( 0.5 0 0 )\nNM_SEARCH no\nLH_SEARCH 4 0\nSEED 2\nMAX_TIME 9";
    let expected = r#"[problem]
command = ["bb"]
run_in = "problem-folder"
reading = "leading"
dimension = 3
x0 = [
    [1, 2, 1e-30],
    [0.5, 0, 0],
]

[strategy]
search.nelder-mead = false
search.latin-hypercube = { initial = 4, per_iteration = 0 }

[stop]
max_time = 9

[run]
seed = 2
"#;
    assert_eq!(translate(&format!("{HEAD}{lines}"), Path::new("")).unwrap().toml, expected);
}

fn word() -> impl Strategy<Value = String> {
    let words = "( ) [ ] * - 0 1 2 3 -1 0.5 r0.1 1e308 -1e308 5e-324 inf NaN 0-1 1- 2-0 0-1999 yes no \
                 0-99999999999999999999 9007199254740992 OBJ PB F I B ORTHO 2N MODELS %99999.99999eOBJ \
                 %éSOL '' \"a\\b\" $ $$a ' # é";
    let listed = prop::sample::select(Vec::from_iter(words.split(' ').map(String::from)));
    prop_oneof![12 => listed, 1 => "[^/\\\\]{0,6}"]
}

fn line() -> impl Strategy<Value = String> {
    let names = [keywords::READ, keywords::READ_IN_3].map(str::split_whitespace);
    let names = Vec::from_iter(names.into_iter().flatten());
    let words = prop_oneof![4 => 1..3_usize, 1 => 0..7_usize]
        .prop_flat_map(|count| prop::collection::vec(word(), count));
    let random = (prop::sample::select(names), words)
        .prop_map(|(name, words)| format!("{name} {}", words.join(" ")));
    let valid = prop::sample::select(FORMS).prop_map(|(lines, _)| lines.to_owned());
    prop_oneof![random, valid]
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 5000, ..Config::default()
    })]

    #[test]
    fn any_entries_give_toml_or_an_error_on_one_of_them(
        dimension in prop::sample::select(&["1", "3", "3", "3", "2000", "4294967296"][..]),
        lines in prop::collection::vec(line(), 1..4),
    ) {
        let text = format!("DIMENSION {dimension}\nBB_EXE bb\n{}", lines.join("\n"));
        match translate(&text, Path::new("")) {
            Ok(translation) => prop_assert!(translation.toml.parse::<Table>().is_ok()),
            Err(error) => prop_assert!(error.line.is_some() || error.cause.contains("missing")),
        }
    }

    #[test]
    fn any_text_that_translates_is_recognised(text in any::<String>(), head in any::<bool>()) {
        let text = format!("{}{text}", if head { HEAD } else { "" });
        let is_recognised = is_parameter_file(&text);
        prop_assert!(translate(&text, Path::new("")).is_err() || is_recognised);
    }
}
