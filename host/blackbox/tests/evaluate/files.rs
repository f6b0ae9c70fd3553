//! Paths, scratch folders and packages.

use polymads_blackbox::{Package, RunIn, Task};

use super::*;

#[test]
fn words_that_name_the_problems_files_work_from_the_scratch_folder() {
    let folder = Folder::new();
    folder.write("tools/sim.sh", "[ $1 = tools ] && cat \"${2#--value=}\"");
    folder.write("value", "7");
    folder.write("no-shebang", "echo 8");
    assert_eq!(outputs(folder.spec("sh tools/sim.sh tools --value=value")), [7.0]);
    assert_eq!(outputs(folder.spec("./no-shebang")), [8.0]);
    assert_eq!(outputs(folder.spec("no-shebang")), [8.0]);
    assert_eq!(folder.scratch_folders(), 0);
}

#[test]
fn a_program_that_cannot_start_is_refused_up_front() {
    let folder = Folder::new();
    folder.write("windows", "#!/bin/sh\r\necho 1\r\n");
    folder.write("orphan", "#!/no/such/python\n");
    fs::write(folder.0.path().join("sim.py"), "print(1)").unwrap();
    for (command, cause) in [
        ("no-such-simulator", "on the PATH"),
        ("./sim", "there is no file"),
        ("./sim.py", "chmod +x"),
        ("./windows", "Windows line ends"),
        ("./orphan", "/no/such/python"),
        ("", "empty"),
    ] {
        assert!(refusal(folder.spec(command)).contains(cause), "{command}");
    }
    assert!(split_command("sim 'a b").is_err());
}

#[test]
fn each_evaluation_has_fresh_copies_of_the_listed_files() {
    let folder = Folder::new();
    folder.write("data/deep/value", "5\n");
    let mut spec = folder.script(
        "cat data/deep/value; ls -A | grep old; echo spoiled | tee .old data/deep/value >&2",
    );
    spec.files = vec!["data".into()];
    let blackbox = Blackbox::new(spec.clone()).unwrap();
    for _ in 0..2 {
        assert_eq!(
            blackbox.evaluate(&[Task::new(&[0.0, 0.0], 0)], &Cancel::new().unwrap()).unwrap()[0]
                .outputs,
            Ok(vec![5.0])
        );
    }
    spec.files.push("absent".into());
    assert!(refusal(spec).contains("absent"));
}

#[test]
fn a_program_can_run_in_the_problems_folder() {
    let folder = Folder::new();
    folder.write("value", "6");
    let mut spec = folder.script("cat value");
    assert!(failure(spec.clone()).errors.contains("value"));
    spec.run_in = RunIn::ProblemFolder;
    assert_eq!(outputs(spec), [6.0]);
}

#[test]
fn failed_folders_are_kept_up_to_the_limit() {
    let folder = Folder::new();
    let mut spec = folder.script("echo mesh > trace; exit 1");
    spec.keep_failed = 2;
    let blackbox = Blackbox::new(spec).unwrap();
    let kept = |_| {
        blackbox
            .evaluate(&[Task::new(&[1.0, 2.0], 0)], &Cancel::new().unwrap())
            .unwrap()
            .remove(0)
            .outputs
            .unwrap_err()
            .folder
    };
    let kept: Vec<_> = (0..4).filter_map(kept).collect();
    assert_eq!((kept.len(), folder.scratch_folders()), (2, 2));
    assert_eq!(fs::read_to_string(kept[1].join("point.txt")).unwrap(), "1 2\n");
    assert!(kept[1].join("trace").exists());
}

#[test]
fn a_package_runs_after_its_folder_is_gone() {
    let folder = Folder::new();
    folder.write("case/sim", "#!/bin/sh\ncat \"$1\" lib/value \"$2\"");
    folder.write("case/deck.in", "{{x}} {{y}}\n");
    folder.write("case/lib/value", "2\n");
    folder.write("shared", "1\n");
    let mut spec = folder.spec("./sim ../shared");
    spec.folder.push("case");
    (spec.template, spec.files) = (Some("deck.in".into()), vec!["lib".into()]);
    spec.outputs = ["a", "b", "c", "d"].map(String::from).into();
    let identity = Blackbox::new(spec.clone()).unwrap().identity();
    let message = serde_json::to_string(&Package::pack(&spec).unwrap()).unwrap();
    drop(folder);

    let elsewhere = tempfile::tempdir().unwrap();
    let spec = serde_json::from_str::<Package>(&message).unwrap().unpack(elsewhere.path()).unwrap();
    assert!(
        spec.folder
            .join("../shared")
            .canonicalize()
            .unwrap()
            .starts_with(elsewhere.path().canonicalize().unwrap())
    );
    assert_eq!(Blackbox::new(spec.clone()).unwrap().identity(), identity);
    assert_eq!(outputs(spec), [1.0, 2.0, 0.1 + 0.2, 4.0]);
}
