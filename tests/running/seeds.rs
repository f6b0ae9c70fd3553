//! Under noise each simulation gets its own `{seed}`, wherever the run was cut.

use std::collections::HashSet;

use crate::support::Sandbox;
use crate::{lines, run};

const PROBLEM: &str = r#"
[problem]
command = "sh sim.sh {{x}} {{shift}} {seed}"
noise = true
variables = [{ name = "x", lower = -2, upper = 2, granularity = 1 }]
outputs = [{ name = "f", goal = "minimize" }, { name = "g", goal = "minimize" }]
cases = [{ name = "a", shift = 0 }, { name = "b", shift = 1 }, { name = "c", shift = 2 }]

[run]
workers = 4

[stop]
max_evaluations = 60
"#;

const SIMULATOR: &str = r#"echo $3 >> "${0%/*}/seeds"
echo "$(( 100 * ($1 - $2) * ($1 - $2) + $3 % 50 )) $(( 100 * ($1 + 2) * ($1 + 2) + $3 % 47 ))""#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", PROBLEM).write("sim.sh", SIMULATOR);
    sandbox
}

#[test]
fn a_journal_cut_anywhere_gives_the_same_history_and_no_seed_twice() {
    let whole = sandbox();
    run(&whole, &[]).exits(0);
    let seeds: HashSet<_> = lines(&whole, "seeds").into_iter().collect();
    assert_eq!(seeds.len(), 60);
    // Results come in any order, so each round of four is turned round.
    let mut journal = lines(&whole, "out/journal.txt");
    let first = journal.iter().position(|line| line.starts_with("result")).unwrap();
    journal.retain(|line| !line.starts_with("estimate"));
    let number = |line: &String| line.split(' ').nth(1).unwrap().parse::<u64>().unwrap();
    journal[first..].sort_by_key(|line| (number(line) / 4, 3 - number(line) % 4));
    for kept in journal.len() - 50..journal.len() - 5 {
        let cut = sandbox();
        run(cut.write("out/journal.txt", journal[..kept].join("\n") + "\n"), &[]).exits(0);
        assert_eq!(cut.read("out/history.csv"), whole.read("out/history.csv"), "{kept} lines");
        assert!(lines(&cut, "seeds").iter().all(|seed| seeds.contains(seed)));
    }
}

#[test]
fn a_retry_gets_another_seed() {
    let sandbox = sandbox();
    sandbox.write("sim.sh", format!("{SIMULATOR}; exit 1"));
    run(&sandbox, &["run.retries=2", "stop.max_evaluations=1"]);
    assert_eq!(lines(&sandbox, "seeds").into_iter().collect::<HashSet<_>>().len(), 3);
}
