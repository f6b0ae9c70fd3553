//! Users' text in a problem whose commands involve a shell.

use crate::support::Sandbox;
use crate::{check, shown};

fn problem(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let rest = "run_in = 'problem-folder'\noutputs = [{ name = 'f', goal = 'minimize' }]";
    sandbox.write("problem.toml", format!("[problem]\n{rest}\n{keys}"));
    sandbox.write("job.slurm", ": {{part}}\necho 1\n");
    sandbox
}

#[test]
fn neither_a_case_nor_a_label_is_run() {
    let cases = "x0 = [1]\ncases = ['load $(touch hit)']";
    let script = "['sh', '-c', ': {{case}}; echo 1']";
    let labels = "variables = [{ name = 'part', choices = ['load $(touch hit)', 'b'] }]";
    for keys in [
        format!("{cases}\ncommand = {script}"),
        format!(
            "{cases}\ncommand = 'true'\nlater_commands = [{{ command = {script}, first_output = 0 }}]"
        ),
        format!("{cases}\ncommand = 'cat'\nsurrogate = {script}"),
        format!("{labels}\ncommand = 'sh {{input}}'\ntemplate = 'job.slurm'"),
    ] {
        let sandbox = problem(&keys);
        check(&sandbox).exits(2).says("a shell would read");
        assert!(!sandbox.path("hit").exists());
    }
}

#[test]
fn the_way_that_the_refusal_advises_delivers_the_text() {
    let sandbox = problem(
        r#"x0 = [1]
        cases = ['$(touch hit)']
        command = ['sh', '-c', 'printf %s "$1" | wc -c', 'sh', '{{case}}']"#,
    );
    assert_eq!(shown(&check(&sandbox), ["f"]), [12.0]);
    assert!(!sandbox.path("hit").exists());
}
