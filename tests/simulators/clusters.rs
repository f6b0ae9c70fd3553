//! What schedulers and network file systems do to a run.

use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::support::{Finished, repository};
use crate::{shown, simulator};

const CHECK: [&str; 2] = ["check", "problem.toml"];

#[test]
#[cfg(target_os = "linux")]
fn a_result_is_found_where_absent_names_are_remembered() {
    let keys = "output_file = 'result'\n[run]\nlauncher = 'env -u LD_PRELOAD'";
    let sandbox = simulator("echo 7 > result", keys);
    let (source, library) = (repository().join("tests/simulators/nfs.c"), sandbox.path("nfs.so"));
    Finished::of(Command::new("cc").args(["-shared", "-fPIC", "-o"]).args([&library, &source]))
        .exits(0);
    let checked = Finished::of(sandbox.command(&CHECK).env("LD_PRELOAD", library));
    assert_eq!(shown(&checked, ["f"]), [7.0]);
}

#[test]
fn time_spent_suspended_does_not_count_toward_the_timeout() {
    let script = "touch started; until [ -e resumed ]; do sleep 0.05; done; echo 7";
    let sandbox = simulator(script, "run_in = 'problem-folder'\n[run]\ntimeout = '4s'");
    let child =
        sandbox.command(&CHECK).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let signal = |name| {
        Finished::of(Command::new("sh").arg("-c").arg(format!("kill -{name} {}", child.id())))
    };
    let has_started = (0..6000).any(|_| {
        sleep(Duration::from_millis(10));
        sandbox.path("started").exists()
    });
    assert!(has_started);
    signal("STOP").exits(0);
    sleep(Duration::from_millis(4500));
    signal("CONT").exits(0);
    sleep(Duration::from_millis(200));
    sandbox.write("resumed", "");
    assert_eq!(shown(&child.wait_with_output().unwrap().into(), ["f"]), [7.0]);
}

#[test]
#[allow(unsafe_code)]
fn exit_statuses_are_seen_under_a_parent_that_ignores_its_children() {
    let checked = |script| {
        let sandbox = simulator(script, "");
        let mut command = sandbox.command(&CHECK);
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGCHLD, libc::SIG_IGN);
                Ok(())
            })
        };
        Finished::of(&mut command)
    };
    assert_eq!(shown(&checked("echo 7"), ["f"]), [7.0]);
    checked("echo 7; exit 3").exits(1).says("exit status: 3");
}
