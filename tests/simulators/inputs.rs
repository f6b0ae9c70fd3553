//! How values reach a simulator.

use crate::support::Sandbox;
use crate::{check, shown, simulator};

#[test]
fn a_format_keeps_a_value_within_a_solvers_field() {
    // Like CalculiX, this solver reads 20 characters.
    let sandbox = simulator("cut -c 1-20 \"$1\"", "template = 'deck'");
    sandbox.write(
        "problem.toml",
        sandbox.read("problem.toml").replace("start = 1", "start = -1.2345678901234567e-5"),
    );
    sandbox.write("deck", "{{x:.6e}}\n");
    assert_eq!(shown(&check(&sandbox), ["f"]), [-1.234568e-5]);
}

#[test]
fn formulas_and_formats_are_replaced_and_their_mistakes_named() {
    let sandbox = simulator(
        "echo 0; cat \"$1\"",
        "template = 'deck'\noutputs = ['objective', 'ignore', 'ignore']",
    );
    sandbox.write("deck", "\u{feff}{{x*2}} {{x/3:.3f}}\n");
    assert_eq!(shown(&check(&sandbox), ["y1", "y2"]), [2.0, 0.333]);
    for (field, cause) in [
        ("{{x*}}", "column 3"),
        ("{{y*2}}", "`y` is not a variable"),
        ("{{x:.3z}}", "not a format"),
    ] {
        sandbox.write("deck", format!("{{{{x}}}}\n{field}\n"));
        check(&sandbox).exits(2).says("deck, line 2").says(cause);
    }
}

#[test]
fn several_templates_keep_their_folders_and_replace_listed_copies() {
    let keys = "templates = ['model/main.inp', 'model/mesh.cfg']\nfiles = ['model']\n\
                outputs = ['objective', 'ignore', 'ignore']";
    let sandbox = simulator("cat \"$1\" model/mesh.cfg model/fixed", keys);
    sandbox
        .write("model/main.inp", "{{x + 1}}\n")
        .write("model/mesh.cfg", "{{10*x:d}}\n")
        .write("model/fixed", "7\n");
    assert_eq!(shown(&check(&sandbox), ["f", "y1", "y2"]), [2.0, 10.0, 7.0]);
    let in_place = ["check", "problem.toml", "--set", "problem.run_in='problem-folder'"];
    sandbox.run(&in_place).exits(2).says("model/mesh.cfg is filled in in the scratch folder");
}

#[test]
fn fields_in_a_command_stay_single_words() {
    let sandbox = Sandbox::new();
    sandbox.write("sim", "echo $# ${1#--a=} $2");
    sandbox.write(
        "problem.toml",
        "[problem]\ncommand = 'sh sim --a={{x1}} {{2*x1 + x2:8.2f}}'\nx0 = [3, 4]\noutputs = ['objective', 'ignore', 'ignore']",
    );
    assert_eq!(shown(&check(&sandbox), ["f", "y1", "y2"]), [2.0, 3.0, 10.0]);
    sandbox
        .run(&["check", "problem.toml", "--set", "run.block_size=2", "--set", "run.workers=2"])
        .exits(2)
        .says("one point");
}

#[test]
fn a_first_command_may_only_prepare_and_a_broken_hard_limit_spares_the_rest() {
    let sandbox = simulator(
        "cp \"$1\" mesh",
        "later_commands = [{ command = 'sh quality', first_output = 0 }, { command = 'sh solve', first_output = 1 }]\n\
         outputs = [{ name = 'skew', max = 2, hard = true }, { name = 'cost', goal = 'minimize' }]",
    );
    sandbox.write("quality", "cat mesh").write("solve", "echo cost = 5");
    assert_eq!(shown(&check(&sandbox), ["skew", "cost"]), [1.0, 5.0]);
    sandbox.write("quality", "echo 3");
    assert!(shown(check(&sandbox).prints("infeasible"), ["cost"])[0].is_nan());
}
