//! Programs that hang, flood or leave children.

use std::thread;
use std::time::Duration;

use polymads_blackbox::EvaluationError;

use super::*;

/// Starts a child that ignores SIGTERM, holds the pipes and writes its number to the file `child`.
const STUBBORN_CHILD: &str = "trap '' TERM; sleep 600 & echo $! > \"$home/child\"; trap - TERM";

fn wait_until(condition: impl Fn() -> bool) {
    let met = (0..3000).any(|_| {
        thread::sleep(Duration::from_millis(10));
        condition()
    });
    assert!(met, "waited in vain");
}

fn assert_child_ends(folder: &Folder) {
    let pid: u32 = folder.read("child").trim().parse().unwrap();
    // A zombie has ended too.
    wait_until(|| match fs::read_to_string(format!("/proc/{pid}/stat")) {
        Ok(stat) => stat.contains(") Z "),
        Err(_) => !std::process::Command::new("sh")
            .args(["-c", &format!("kill -0 {pid}")])
            .output()
            .unwrap()
            .status
            .success(),
    });
}

#[test]
fn a_timeout_ends_the_whole_group() {
    let folder = Folder::new();
    let mut spec = folder.script(&format!("{STUBBORN_CHILD}; sleep 600"));
    spec.timeout = Some(Duration::from_secs(2));
    assert_eq!(failure(spec).cause, "timed out after 2s");
    assert_child_ends(&folder);
}

#[test]
fn a_child_that_holds_the_pipe_neither_blocks_nor_survives() {
    let folder = Folder::new();
    assert_eq!(outputs(folder.script(&format!("{STUBBORN_CHILD}; echo 1"))), [1.0]);
    assert_child_ends(&folder);
}

#[test]
fn cancelling_ends_the_group_and_gives_no_answer() {
    let folder = Folder::new();
    let blackbox = Blackbox::new(folder.script(&format!("{STUBBORN_CHILD}; sleep 600"))).unwrap();
    let cancel = Cancel::new().unwrap();
    thread::scope(|scope| {
        let evaluation = scope.spawn(|| blackbox.evaluate(&[Task::new(&[0.0, 0.0], 0)], &cancel));
        wait_until(|| folder.read("child").ends_with('\n'));
        cancel.cancel();
        assert!(matches!(evaluation.join().unwrap(), Err(EvaluationError::Cancelled)));
    });
    assert_child_ends(&folder);
    assert_eq!(folder.scratch_folders(), 0);
}

#[test]
fn a_flood_on_any_channel_is_cut_off() {
    let folder = Folder::new();
    for flood in ["yes", "yes >&2", "head -c 17000000 /dev/zero > result"] {
        let mut spec = folder.script(flood);
        (spec.output_file, spec.keep_failed) = (Some("result".into()), 0);
        let failure = failure(spec);
        assert!(failure.cause.contains("16 MiB") && failure.to_string().len() < 2000, "{failure}");
    }
}

#[test]
fn full_pipes_and_reads_of_standard_input_do_not_block() {
    let folder = Folder::new();
    assert_eq!(
        outputs(
            folder.script("cat; head -c 1000000 /dev/zero >&2; yes '' | head -c 1000000; echo 2")
        ),
        [2.0]
    );
}
