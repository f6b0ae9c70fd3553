//! The history, stats, solution and cache files.

use polymads::{Draft, Registry};

use crate::support::{number, numbers};
use crate::{rows, run, set_up};

const FILES: &str = "X0 ( 0 0 )\nSEED 3\nMAX_BB_EVAL 25\nHISTORY_FILE h.txt\nSOLUTION_FILE s.txt\n";

#[test]
fn the_files_tell_of_the_run() {
    let stats = "STATS_FILE t.txt BBE ( %.1fSOL ) f: %.2eOBJ\nDISPLAY_STATS BBE BBO";
    let sandbox = set_up(&format!("{FILES}{stats}"));
    let finished = run(&sandbox, &[]);
    let result = finished.exits(0).json();
    assert!(finished.stderr.lines().any(|line| line == "1 5.000000 -2.000000"), "{finished:?}");

    let history = sandbox.read("case/h.3.txt");
    assert!(history.starts_with("0 0 5.000000 -2.000000\n"), "{history}");
    let history = rows(&history);
    let points: Vec<_> = history.iter().map(|row| row[..2].to_vec()).collect();
    assert_eq!((points.len(), points), (25, rows(&sandbox.read("case/calls.txt"))));

    let solution = rows(&sandbox.read("case/s.3.txt")).concat();
    assert_eq!(solution[..3], [numbers(&result["x"]), vec![number(&result["f"])]].concat());

    let stats = sandbox.read("case/t.3.txt");
    assert!(stats.starts_with("1\t( 0.0 0.0 )\tf: 5.00e+00\n"), "{stats}");
    let listed: Vec<usize> =
        stats.lines().map(|l| l.split('\t').next().unwrap().parse().unwrap()).collect();
    let improves = |row: &usize| {
        let [.., f, c] = history[row - 1][..] else { unreachable!() };
        c <= 0.0 && history[..row - 1].iter().all(|other| other[3] > 0.0 || other[2] > f)
    };
    assert_eq!(listed, (1..=25).filter(improves).collect::<Vec<_>>());
}

#[test]
fn a_resumed_run_and_the_library_write_the_same_history() {
    let sandbox = set_up(FILES);
    let study = Draft::read(sandbox.path("case/param.txt")).unwrap().resolve(&Registry::discover());
    study.unwrap().run().unwrap();
    let whole = rows(&sandbox.read("case/h.3.txt"));
    run(&sandbox, &["--out", "out", "--set", "stop.max_evaluations=10"]).exits(0);
    assert_eq!(rows(&sandbox.read("case/h.3.txt")), whole[..10]);
    run(&sandbox, &["--out", "out"]).exits(0);
    assert_eq!(rows(&sandbox.read("case/h.3.txt")), whole);
}

#[test]
fn a_version_3_file_gets_its_own_forms() {
    let lines = "X0 ( 1 0.5 )\nMAX_BB_EVAL 1\nSOLUTION_FILE s.txt\nOPPORTUNISTIC_EVAL yes";
    let sandbox = set_up(lines);
    run(&sandbox, &[]).exits(0);
    assert_eq!(sandbox.read("case/s.0.txt"), "1\n0.5\n");

    let sandbox = set_up(&format!("{}\nSTATS_FILE t", lines.replace("0.5", "4")));
    run(&sandbox, &[]).exits(0);
    assert_eq!(
        sandbox.read("case/t.0"),
        "no feasible solution has been found after 1 evaluations\n"
    );
    assert!(!sandbox.path("case/s.0.txt").exists());
}

#[test]
fn a_cache_is_used_extended_and_never_shortened() {
    let old = [
        "( 0 0 ) BB_EVAL_OK ( 5 -2 ) SURROGATE_EVAL_OK ( 4 -2 )",
        "( 1 1 ) BB_EVAL_FAILED (  ) SURROGATE_EVAL_NOT_STARTED ( )",
        "( 9 -9 ) BB_EVAL_OK ( 0 -2 ) SURROGATE_EVAL_NOT_STARTED ( )",
    ];
    let sandbox = set_up("CACHE_FILE cache.txt\nMAX_BB_EVAL 10");
    let text =
        format!("CACHE_HITS 4\r\nBB_OUTPUT_TYPE OBJ PB\r\n{}\r\n( 2 2 ) BB_EV", old.join("\r\n"));
    sandbox.write("case/cache.txt", text);
    run(&sandbox, &[]).exits(0).says("unfinished line 6");
    run(&sandbox, &[]).exits(0).says("read 11 earlier result(s), 1 of them failed");

    let (cache, calls) = (sandbox.read("case/cache.txt"), sandbox.read("case/calls.txt"));
    assert!(cache.starts_with("CACHE_HITS 0\nBB_OUTPUT_TYPE OBJ PB\n("), "{cache}");
    assert!(old.iter().all(|line| cache.contains(line)), "{cache}");
    // Each run has checked the cache's best point, and evaluated no other twice.
    assert_eq!((calls.lines().count(), cache.lines().count()), (20, 2 + 3 + 18));
    assert!(calls.lines().all(|x| cache.contains(&format!("( {x} ) BB_EVAL_OK ("))));
}

#[test]
fn a_rerun_counts_the_cached_results_once() {
    for out in [&[][..], &["--out", "out"]] {
        let lines =
            "X0 ( 0 0 )\nCACHE_FILE cache.txt\nUSE_CACHE_FILE_FOR_RERUN yes\nMAX_BB_EVAL 15";
        let sandbox = set_up(lines);
        let calls_after = |arguments: &[&str]| {
            run(&sandbox, arguments).exits(0);
            sandbox.read("case/calls.txt").lines().count()
        };
        assert_eq!(calls_after(&["--set", "stop.max_evaluations=10"]), 10);
        assert_eq!(calls_after(&[out, &["--set", "stop.max_evaluations=12"]].concat()), 12);
        assert_eq!(calls_after(out), 15);
        assert_eq!(calls_after(out), 15);
        assert_eq!(calls_after(&["--set", "stop.max_evaluations=5"]), 15);
        sandbox.run(&["convert", "case/param.txt"]).exits(0).says("cached results use no budget");
    }
}

#[test]
fn cached_results_at_another_fixed_value_are_left_out_for_that_reason() {
    let sandbox = set_up("X0 ( 0 2 )\nFIXED_VARIABLE 1\nCACHE_FILE cache.txt\nMAX_BB_EVAL 1");
    sandbox.write("case/cache.txt", "( 9 2 ) EVAL_OK ( 64 9 )\n( 1 3 ) EVAL_OK ( 1 2 )\n");
    run(&sandbox, &[])
        .exits(0)
        .says("1 row(s) outside the bounds or off the granularity, the first on line 1")
        .says("1 row(s) where `x2` is not at its fixed value 2, the first on line 2");
}

#[test]
fn a_foreign_cache_is_refused_and_left_alone() {
    for (contents, message) in [
        ("\u{1}\0\0\0", "binary cache"),
        ("( 1 2 3 ) EVAL_OK ( 1 2 )\n", "cache.txt:1: the point has 3 coordinates"),
        ("BB_OUTPUT_TYPE PB OBJ\n", "the objective is output 2 here, and output 1 in the problem"),
        ("my notes", "cache.txt:1: expected a line of a cache file"),
    ] {
        let sandbox = set_up("CACHE_FILE cache.txt");
        run(sandbox.write("case/cache.txt", contents), &[]).exits(2).says(message);
        assert_eq!(sandbox.read("case/cache.txt"), contents);
    }
}

#[test]
fn a_file_that_cannot_be_written_is_known_before_any_evaluation() {
    for keyword in ["HISTORY_FILE", "STATS_FILE", "SOLUTION_FILE", "CACHE_FILE"] {
        let sandbox = set_up(&format!("{keyword} absent/file.txt"));
        run(&sandbox, &[]).exits(1).says("cannot write case/absent/file");
        assert!(!sandbox.path("case/calls.txt").exists());
    }
}

#[test]
fn checking_writes_nothing() {
    let sandbox = set_up(&format!("{FILES}CACHE_FILE cache.txt"));
    sandbox.run(&["check", "case/param.txt"]).exits(0).prints("The start is feasible.");
    assert!(!sandbox.path("case/h.3.txt").exists() && !sandbox.path("case/cache.txt").exists());
}

#[test]
fn a_run_that_starts_from_its_own_cache_can_be_resumed() {
    for start in ["", "X0 cache.txt"] {
        let sandbox = set_up(&format!("{start}\nCACHE_FILE cache.txt\nMAX_BB_EVAL 20"));
        sandbox.write("case/cache.txt", "( -4 -4 ) BB_EVAL_OK ( 61 -10 )\n");
        run(&sandbox, &["--out", "out", "--set", "stop.max_evaluations=10"]).exits(0);
        run(&sandbox, &["--out", "out"]).exits(0).says("resuming after 10");
        assert_eq!(sandbox.read("case/calls.txt").lines().count(), 20);
    }
}
