//! What the keys of a problem file do. `cat` serves as a blackbox whose outputs are its inputs.

use std::collections::HashSet;

use polymads::{Draft, Registry};
use serde_json::json;

use crate::support::{Sandbox, number, numbers};
use crate::{SPHERE, column};

fn starts(sandbox: &Sandbox, problem: &str) -> Result<Vec<Vec<f64>>, String> {
    let draft =
        Draft::parse("p.toml", &format!("[problem]\ncommand = 'cat'\n{problem}"), sandbox.path(""))
            .unwrap();
    let study = draft.resolve(&Registry::discover()).map_err(|error| error.to_string())?;
    Ok(study.plan.problem.starts().to_vec())
}

#[test]
fn the_plain_form_keeps_to_bounds_grids_and_fixed_values() {
    let sandbox = Sandbox::new();
    let problem = "[problem]
        builtin = 'sphere'
        x0 = [3, 7, 0.5, 40]
        lower = [0.3, 1.5, -inf, 1e-3]
        upper = 100
        granularity = [0, 1, 0, 0]
        fixed = [false, false, true, false]
        scale = ['linear', 'linear', 'linear', 'log']
        [stop]
        max_evaluations = 1e3";
    let x = numbers(&sandbox.optimize(problem, &["--out", "out"])["x"]);
    assert!((x[0] - 0.3).abs() < 1e-3 && x[1..3] == [2.0, 0.5] && x[3] < 0.05, "{x:?}");
    let history = sandbox.read("out/history.csv");
    let columns = ["x1", "x2", "x3", "x4"].map(|name| column(&history, name));
    assert!(columns[0].iter().all(|x| (0.3..=100.0).contains(&x.parse::<f64>().unwrap())));
    assert!(
        columns[1].iter().all(|x| x.parse::<u8>().is_ok()) && columns[2].iter().all(|x| x == "0.5")
    );
    let points: HashSet<_> =
        (0..columns[0].len()).map(|row| columns.each_ref().map(|column| &column[row])).collect();
    assert_eq!(points.len(), columns[0].len());
}

#[test]
fn the_named_form_fills_a_template_and_reads_outputs_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("design/box.sh", ". ./depth.sh\necho \"girth = $(({{w}} + {{h}}))\"\necho \"volume = $((D * {{w}} * {{h}}))\"");
    sandbox.write("design/depth.sh", "D=2").write(
        "design/p.toml",
        "[problem]
        command = 'sh {input}'
        template = 'box.sh'
        files = ['depth.sh']
        variables = [
            { name = 'w', start = 9, lower = 1, upper = 5e1, granularity = 1 },
            { name = 'h', start = 6, granularity = 1, fixed = true },
        ]
        outputs = [{ name = 'volume', goal = 'maximize' }, { name = 'girth', max = 10 }]",
    );
    let result = sandbox.run(&["run", "design/p.toml", "--json"]).exits(0).json();
    assert_eq!(result["variables"], json!({ "w": 4.0, "h": 6.0 }));
    assert_eq!((number(&result["f"]), number(&result["margins"]["girth"])), (48.0, 0.0));
    assert_eq!(result["stop_reason"], "no_new_point");
}

#[test]
fn numbers_reach_the_blackbox_exactly() {
    let x0 = [0.1 + 0.2, 1.0 / 3.0, -1.234_567_890_123_456_7e-300];
    let problem = format!(
        "[problem]\ncommand = 'cat'\nx0 = {x0:?}\noutputs = ['objective', 'ignore', 'ignore']"
    );
    let result = Sandbox::new().optimize(&problem, &["--set", "stop.max_evaluations=1"]);
    assert_eq!(result["outputs"], json!({ "f": x0[0], "y1": x0[1], "y2": x0[2] }));
}

#[test]
fn every_kind_of_limit_has_its_margin() {
    let problem = "[problem]
        command = 'cat'
        x0 = [1, -2, -3, 0, 5, 6.25]
        outputs = ['objective', 'constraint', 'hard-constraint', 'equality', { min = 4, max = 9 }, { equals = 6, tolerance = 1 }]";
    let result = Sandbox::new().optimize(problem, &["--set", "stop.max_evaluations=1"]);
    assert_eq!(
        result["margins"],
        json!({ "c1": 2.0, "c2": 3.0, "h1": 1e-6, "c3": 1.0, "h2": 0.75 })
    );
}

#[test]
fn starts_come_in_several_forms() {
    let sandbox = Sandbox::new();
    for (problem, expected) in [
        ("x0 = 2\ndimension = 3", vec![vec![2.0; 3]]),
        ("x0 = 2\nupper = [5, inf]", vec![vec![2.0; 2]]),
        ("x0 = [[1, 2], [3, 4]]", vec![vec![1.0, 2.0], vec![3.0, 4.0]]),
        ("lower = [0, 1]\nupper = 100\nscale = ['linear', 'log']", vec![vec![50.0, 10.0]]),
        ("variables = [{ name = 'a', start = 1 }]\nx0 = [[2]]", vec![vec![1.0], vec![2.0]]),
    ] {
        assert_eq!(starts(&sandbox, problem), Ok(expected), "{problem}");
    }
}

#[test]
fn a_file_of_starts_is_read_however_it_was_saved() {
    let sandbox = Sandbox::new();
    for text in [
        "1.5 2\n-3 4e3\n",
        "\u{feff}# two points\r\n1.5\t2\r\n\r\n-3\t4.0D+03",
        "1.5, 2\n-3, 4000\n",
        "1,5;2\n-3;4000\n",
        "( 1.5 2 )\n( -3 4000 )\n",
        "x2,note,x1\n2,first,1.5\n4000,second,-3\n",
    ] {
        sandbox.write("starts.txt", text);
        assert_eq!(
            starts(&sandbox, "x0 = 'starts.txt'"),
            Ok(vec![vec![1.5, 2.0], vec![-3.0, 4e3]]),
            "{text}"
        );
    }
    sandbox.write("starts.txt", "1\n2\n");
    assert_eq!(starts(&sandbox, "x0 = 'starts.txt'"), Ok(vec![vec![1.0, 2.0]]));
    assert_eq!(
        starts(&sandbox, "x0 = 'starts.txt'\ndimension = 1"),
        Ok(vec![vec![1.0], vec![2.0]])
    );
}

#[test]
fn the_columns_of_a_file_of_starts_are_found_by_name() {
    let sandbox = Sandbox::new();
    for text in [
        "# load width\n1.000000000000000000e+00 2.000000000000000000e+00\n",
        "load (N),width (mm)\n1,2\n",
        "\"load\" \"width\"\n\"1\" 1 2\n",
    ] {
        let problem = "variables = [{ name = 'width' }, { name = 'load' }]\nx0 = 'starts.txt'";
        let found = starts(sandbox.write("starts.txt", text), problem);
        assert_eq!(found, Ok(vec![vec![2.0, 1.0]]), "{text}");
    }
}

#[test]
fn a_history_gives_its_points_back_whatever_the_variables_are_called() {
    let sandbox = Sandbox::new();
    let names = ["'q", "q", "=a", "\"b\"", "c, d", "Step", "total", "e (mm)", "e"];
    let variables = names.map(|name| format!("{{ name = {name:?} }}")).join(", ");
    let (variables, x0) = (format!("variables = [{variables}]"), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    let problem = format!("[problem]\nbuiltin = 'sphere'\n{variables}\nx0 = {x0:?}");
    sandbox.optimize(&problem, &["--out", "out", "--set", "stop.max_evaluations=1"]);
    let found = starts(&sandbox, &format!("{variables}\nx0 = 'out/history.csv'"));
    assert_eq!(found, Ok(vec![x0.map(f64::from).to_vec()]));
}

#[test]
fn a_mistake_in_a_file_of_starts_has_its_own_line() {
    let sandbox = Sandbox::new();
    for (text, expected) in [
        ("1 2\n\n3\n", "starts.txt:3: expected 2 coordinates, found 1"),
        ("1 2\n3 four\n", "starts.txt:2: `four` is not a number"),
        ("1 2\n3 99\n", "starts.txt:2: the start of `x2`: 99.0 is above"),
        ("1,5 2,5\n", "starts.txt:1: a comma may separate numbers or mark decimals"),
        ("1,2\n(3),4\n", "starts.txt:2: `(3)` is not a number"),
        ("#DIV/0!,2\n3,4\n", "starts.txt:1: `#DIV/0!` is not a number"),
        ("# nothing\n", "holds no point"),
    ] {
        sandbox.write("starts.txt", text);
        let error = starts(&sandbox, "x0 = 'starts.txt'\nupper = 10").unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_problem_file_is_read_however_it_was_saved() {
    let sandbox = Sandbox::new();
    let expected = sandbox.optimize(SPHERE, &[])["x"].clone();
    let windows = format!("\u{feff}{}", SPHERE.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.into_bytes(), utf16, [b"# 5 \xb5m\n", SPHERE.as_bytes()].concat()] {
        assert_eq!(
            sandbox.write("p.toml", bytes).run(&["run", "p.toml", "--json"]).exits(0).json()["x"],
            expected
        );
    }
}

#[test]
fn each_stop_can_be_set() {
    let sandbox = Sandbox::new();
    for (stop, value) in [
        ("max_evaluations", "7"),
        ("max_iterations", "2"),
        ("target", "1"),
        ("stall", "5"),
        ("min_frame_size", "0.1"),
        ("max_time", "1e-9"),
    ] {
        sandbox.write("p.toml", "problem = { builtin = 'sphere', x0 = [3, -2] }");
        let result = sandbox
            .run(&["run", "p.toml", "--json", "--set", &format!("stop.{stop}={value}")])
            .json();
        assert_eq!(result["stop_reason"], stop);
        assert!(result["message"].as_str().unwrap().contains(stop));
    }
}

#[test]
fn set_reaches_a_variable_by_its_name() {
    let problem = "problem = { builtin = 'sphere', variables = [{ name = 'a', start = 3 }, { name = 'b', start = 4 }] }";
    let sets = [
        "--set",
        "problem.variables.b.start=5",
        "--set",
        "problem.variables[0].start=6",
        "--set",
        "stop.max_evaluations=1",
    ];
    assert_eq!(numbers(&Sandbox::new().optimize(problem, &sets)["x"]), [6.0, 5.0]);
}

#[test]
fn a_least_frame_ends_the_run_unless_restarts_are_asked_for() {
    let sandbox = Sandbox::new();
    let problem = format!("{SPHERE}min_frame_size = 0.1");
    assert_eq!(sandbox.optimize(&problem, &[])["stop_reason"], "min_frame_size");
    // The race looks along the axes before it opens another descent.
    let sets = ["--set", "strategy.restarts=true", "--set", "stop.max_evaluations=1000"];
    let restarted = sandbox.optimize(&problem, &sets);
    assert!(restarted["evaluations"] == 1000 && restarted["restarts"] != 0, "{restarted}");
}
