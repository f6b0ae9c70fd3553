//! Experiments on problems with several goals.

use crate::support::Sandbox;
use crate::{bench, column};

#[test]
fn runs_are_compared_by_the_hypervolume_that_they_lack() {
    let sandbox = Sandbox::new();
    let problem = r#"[problem]
        command = ["awk", "{ print $1^2 + $2^2, -($1 - 1)^2 - ($2 - 1)^2 }"]
        x0 = [3, -2]
        lower = -4
        upper = 4
        outputs = [{ name = "cost", goal = "minimize" }, { name = "gain", goal = "maximize" }]"#;
    let experiment =
        "strategies = ['default', 'dmulti-mads']\nproblems = 'bowls.toml'\nbudget = 50";
    bench(sandbox.write("bowls.toml", problem), experiment, &[]).exits(0);
    let lacking: Vec<f64> = column(&sandbox, "best").iter().map(|it| it.parse().unwrap()).collect();
    assert!(
        0.0 <= lacking[0] && lacking[0] < 0.03 && lacking[0] < lacking[1] && lacking[1] <= 1.0,
        "{lacking:?}"
    );
    let page = sandbox.read("out/report.html");
    assert!(page.contains("The fronts of each"));
    sandbox.run(&["report", "out"]).exits(0);
    assert_eq!(sandbox.read("out/report.html"), page);
}
