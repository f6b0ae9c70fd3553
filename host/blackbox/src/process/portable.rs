//! For systems without process groups: output goes to temporary files, and only the program itself is ended.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{Allowance, Ending, Finished};
use crate::OUTPUT_LIMIT;

/// Ends running evaluations from another thread. Once cancelled, it stays so.
#[derive(Debug)]
pub struct Cancel(AtomicBool);

impl Cancel {
    /// One that is not yet cancelled.
    pub fn new() -> io::Result<Self> {
        Ok(Self(AtomicBool::new(false)))
    }

    /// Ends every evaluation that was given this value.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

pub(crate) fn run(
    mut command: Command,
    allowance: &mut Allowance,
    cancel: &Cancel,
) -> io::Result<Finished> {
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut child = command
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?)
        .spawn()?;
    let is_flooded =
        |file: &File| file.metadata().is_ok_and(|file| file.len() > OUTPUT_LIMIT as u64);
    let mut pause = Duration::from_micros(200);
    let ending = loop {
        let exited = !matches!(child.try_wait(), Ok(None));
        if is_flooded(&output) || is_flooded(&errors) {
            break Ending::Flooded;
        } else if exited {
            break Ending::Exited;
        } else if cancel.0.load(Ordering::SeqCst) {
            break Ending::Cancelled;
        } else if allowance.next_wait() == Some(Duration::ZERO) {
            break Ending::TimedOut;
        }
        std::thread::sleep(pause);
        pause = (pause * 2).min(Duration::from_millis(20));
    };
    // This fails only when it has exited already.
    let _ = child.kill();
    Ok(Finished {
        ending,
        status: child.wait()?,
        output: contents(output)?,
        errors: contents(errors)?,
    })
}

fn contents(mut file: File) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    file.rewind()?;
    file.take(OUTPUT_LIMIT as u64).read_to_end(&mut text)?;
    Ok(text)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn each_ending_is_recognised() {
        let cancel = Cancel::new().unwrap();
        let shell = |script, limit| {
            let mut command = Command::new("/bin/sh");
            command.args(["-c", script]);
            run(command, &mut Allowance::new(limit), &cancel).unwrap()
        };
        let finished = shell("echo 1; echo 2 >&2", None);
        assert_eq!(
            (finished.ending, &finished.output[..], &finished.errors[..]),
            (Ending::Exited, &b"1\n"[..], &b"2\n"[..])
        );
        assert_eq!(shell("exec sleep 600", Some(Duration::ZERO)).ending, Ending::TimedOut);
        assert_eq!(shell("exec head -c 17000000 /dev/zero", None).ending, Ending::Flooded);
        cancel.cancel();
        assert_eq!(shell("exec sleep 600", None).ending, Ending::Cancelled);
    }
}
