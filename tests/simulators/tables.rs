//! Every kind of table is read by one rule: a row is data, or is plainly none, or is refused with its line.

use crate::support::{Sandbox, number, repository};
use crate::{check, shown, simulator};

/// A simulator that prints `text`, from which the objective `f` is `read`.
fn printing(text: &str, read: &str) -> Sandbox {
    let outputs = format!("outputs = [{{ name = 'f', goal = 'minimize', read = {{ {read} }} }}]");
    simulator(&format!("cat <<'END'\n{text}\nEND"), &outputs)
}

/// A fit of v = t² to the measurements in `file`.
fn fitting(file: &str) -> Sandbox {
    let fit = format!("fit = {{ file = '{file}', along = 't' }}");
    let outputs = format!("outputs = [{{ name = 'v', read = {{ column = 'v' }}, {fit} }}]");
    simulator("printf 't v\\n1 1\\n2 4\\n3 9\\n4 16\\n'", &outputs)
}

/// A problem whose one variable has these keys, and whose objective is the `field`.
fn choosing(keys: &str, field: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let variables = format!("variables = [{{ name = 'x', {keys} }}]");
    let command = format!("command = ['echo', '{{{{{field}}}}}']");
    sandbox.write("problem.toml", format!("[problem]\nnoise = false\n{command}\n{variables}\n"));
    sandbox
}

#[test]
fn a_warning_as_wide_as_the_rows_does_not_end_the_table() {
    for warning in
        ["WARNING timestep reduced", "timestep was reduced", "\nWARNING timestep reduced\n"]
    {
        let text = format!("time stress strain\n1 10 1\n2 20 1\n{warning}\n3 90 1\n4 80 1");
        assert_eq!(
            shown(&check(&printing(&text, "column = 'stress', row = 'max'")), ["f"]),
            [90.0]
        );
    }
}

#[test]
fn a_bad_row_of_measurements_or_values_is_refused_with_its_line() {
    let sandbox = fitting("measured.csv");
    sandbox.write("measured.csv", "t,v\n1,1\n2,2\nn/a,n/a\n3,9\n4,12\n");
    check(&sandbox).exits(2).says("line 4, column `v`: `n/a` is not a number");

    let sandbox = choosing("values = { file = 'ohms.csv', column = 'ohms' }", "x");
    for (text, cause) in [
        ("ohms,note\n100,a\n220,b\n1k,c\n2200,d\n", "line 4, column `ohms`: `1k` is not a number"),
        ("ohms,note\nopen,a\n220,b\n", "line 2, column `ohms`: `open` is not a number"),
        ("ohms\n100\n4k7\n220\n", "line 3, column `ohms`: `4k7` is not a number"),
    ] {
        check(sandbox.write("ohms.csv", text)).exits(2).says(cause);
    }
}

const POOLING: &str = "[problem]
    command = ['sh', '-c', 'echo {{size}}', '{{pool}}']
    variables = [{ name = 'pool', choices = ['mean', 'sum', 'max'] }, { name = 'size', lower = 1, upper = 9 }]";

#[test]
fn a_told_row_with_an_id_or_a_label_is_a_result() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", POOLING);
    let asked = sandbox.run(&["ask", "problem.toml", "--out", "out", "-n", "4"]);
    let ends = ["f", "1", "2", "3", "4"];
    let rows = asked.exits(0).stdout.lines().zip(ends).map(|(row, f)| format!("{row},{f}\n"));
    sandbox.write("sheet.csv", rows.collect::<String>());
    sandbox.run(&["tell", "out", "--csv", "sheet.csv"]).exits(0).says("4 results recorded");

    sandbox.run(&["ask", "problem.toml", "--out", "out", "-n", "2"]).exits(0);
    sandbox.write("sheet.csv", "note,id,f\nmean,5,7\nTotal,6,8\n");
    sandbox.run(&["tell", "out", "--csv", "sheet.csv"]).exits(0).says("2 results recorded");
}

#[test]
fn a_warm_start_keeps_rows_whose_labels_or_notes_name_a_statistic() {
    let (sandbox, warm) = (Sandbox::new(), "run.warm_start='earlier.csv'");
    sandbox.optimize(POOLING, &["--out", "out", "--set", "stop.max_evaluations=20"]);
    sandbox.write("earlier.csv", sandbox.read("out/history.csv"));
    sandbox.run(&["check", "problem.toml", "--set", warm]).exits(0).says("read 20 earlier");

    let sandbox = simulator("echo 1", "");
    sandbox.write("earlier.csv", "x,f,note\n1,2,first\n2,3,mean\n3,4,sum\n");
    sandbox.run(&["check", "problem.toml", "--set", warm]).exits(0).says("read 3 earlier");
}

#[test]
fn a_catalogue_has_the_decimal_marks_summaries_and_units_of_any_table() {
    let sandbox = choosing("choices = { file = 'parts.csv' }", "x.price");
    sandbox.write("parts.csv", "part;density;price\nsteel;7.850;1,25\n");
    check(&sandbox).exits(2).says("line 2 has `7.850`");

    let parts = "steel;7,85;1,25\nbrass;8,5;4\n";
    for text in [
        format!("part;density;price\n{parts}Total;0;0\nAverage;0;0\n"),
        format!("part;density;price\n{parts}Average;0;0\n"),
        format!("part;density;price\n;g/cm3;EUR/kg\n{parts}"),
    ] {
        let result = sandbox.write("parts.csv", &text).optimize(&sandbox.read("problem.toml"), &[]);
        assert_eq!([&result["f"], &result["evaluations"]].map(number), [1.25, 2.0], "{text}");
    }
}

#[test]
fn a_workbook_is_read_like_a_table() {
    for name in ["measured.xlsx", "measured.ods"] {
        let file = repository().join("tests/simulators/workbooks").join(name);
        let sandbox = fitting(name);
        assert_eq!(shown(&check(sandbox.copy_into(".", &file)), ["misfit"]), [0.0625 + 0.25]);

        let sandbox = choosing(&format!("values = {{ file = '{name}', column = 'v' }}"), "-x");
        let result = sandbox.copy_into(".", &file).optimize(&sandbox.read("problem.toml"), &[]);
        assert_eq!(result["f"], -9.0);

        let whole = std::fs::read(file).unwrap();
        check(sandbox.write(name, &whole[..200])).exits(2).says("cannot be read as a workbook");
    }
}

#[test]
fn cases_in_a_file_and_an_infinite_objective_are_refused_with_their_cause() {
    let sandbox = simulator("echo 1", "cases = 'cases.csv'");
    check(sandbox.write("cases.csv", "name\na\n")).exits(2).says("expected a list of cases");

    let sandbox = printing("{\"f\": Infinity}", "json = 'f'");
    let run = sandbox.run(&["run", "problem.toml", "--set", "stop.max_evaluations=2"]);
    run.says("`f` is inf (standard output at `f`, line 1), but an objective must be finite");
}

#[test]
fn vectors_in_brackets_and_fused_exponents_are_split() {
    let forces = "# Force\n# CofR : (0 0 0)\n#\n\
        # Time \t(total_x total_y total_z)\t(pressure_x pressure_y pressure_z)\n\
        1 \t(1e-01 2e-01 3e-01)\t(4e-01 5e-01 6e-01)\n2 \t(1.5 -2.5 3.5)\t(4.5 5.5 6.5)";
    let fortran = "a b c\n 1.0000-100-2.0000-101 3.0000E+00";
    for (text, column, value) in [
        (forces, "'total_x'", 1.5),
        (forces, "'pressure_z'", 6.5),
        (forces, "3", -2.5),
        (fortran, "'a'", 1e-100),
        (fortran, "'b'", -2e-101),
        (fortran, "3", 3.0),
    ] {
        assert_eq!(shown(&check(&printing(text, &format!("column = {column}"))), ["f"]), [value]);
    }
}
