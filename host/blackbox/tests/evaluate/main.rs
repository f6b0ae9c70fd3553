//! Real programs, called as blackboxes.
#![cfg(unix)]

mod cases;
mod files;
mod processes;
mod protocol;
mod scripts;

use std::fs;
use std::os::unix::fs::PermissionsExt;

use polymads_blackbox::{Answer, Blackbox, Cancel, Failure, Spec, Task, split_command};
use tempfile::TempDir;

/// A problem's folder.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("a folder ").tempdir().unwrap())
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    /// Variables `x` and `y`, and one output `f`.
    fn spec(&self, command: &str) -> Spec {
        let mut spec = Spec::new(
            split_command(command).unwrap(),
            self.0.path(),
            vec!["x".into(), "y".into()],
            vec!["f".into()],
        );
        spec.scratch = Some("scratch".into());
        spec
    }

    /// A script in which `$home` is this folder.
    fn script(&self, body: &str) -> Spec {
        self.write("sim", &format!("#!/bin/sh\nhome=$(dirname \"$0\")\n{body}\n"));
        self.spec("./sim")
    }

    fn scratch_folders(&self) -> usize {
        fs::read_dir(self.0.path().join("scratch")).unwrap().count()
    }
}

fn answer(spec: Spec) -> Answer {
    Blackbox::new(spec)
        .unwrap()
        .evaluate(&[Task::new(&[0.1 + 0.2, 4.0], 0)], &Cancel::new().unwrap())
        .unwrap()
        .remove(0)
}

fn outputs(spec: Spec) -> Vec<f64> {
    answer(spec).outputs.unwrap()
}

fn failure(spec: Spec) -> Failure {
    answer(spec).outputs.unwrap_err()
}

fn refusal(spec: Spec) -> String {
    Blackbox::new(spec).unwrap_err().to_string()
}
