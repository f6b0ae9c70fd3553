//! A process in a group of its own, watched by one `poll` over its pipes, its exit and the cancellation.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use super::{Allowance, Ending, Finished};
use crate::OUTPUT_LIMIT;

/// The time between SIGTERM and SIGKILL, in which a launcher can end its remote job or a simulator return its licence.
const TIME_TO_END: Duration = Duration::from_secs(2);
/// How long a child such as `tee` may keep the pipes open after the program has exited.
const TIME_TO_DRAIN: Duration = Duration::from_millis(500);
/// How long after a program is terminated from outside the cancellation may still come.
const TIME_TO_CANCEL: Duration = Duration::from_millis(500);

/// Ends running evaluations from another thread. Once cancelled, it stays so.
#[derive(Debug)]
pub struct Cancel {
    cancelled: AtomicBool,
    reader: PipeReader,
    writer: PipeWriter,
}

impl Cancel {
    /// One that is not yet cancelled.
    pub fn new() -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        Ok(Self { cancelled: AtomicBool::new(false), reader, writer })
    }

    /// Ends every evaluation that was given this value, with all its child processes.
    pub fn cancel(&self) {
        if !self.cancelled.swap(true, Ordering::SeqCst) {
            // The byte is never read, so it wakes every `poll`. An empty pipe always has room for it.
            let _ = (&self.writer).write(&[0]);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::SeqCst)
    }
}

/// Runs `command` with nothing on its standard input. No process of its group outlives the call.
pub(crate) fn run(
    command: Command,
    allowance: &mut Allowance,
    cancel: &Cancel,
) -> io::Result<Finished> {
    if cancel.is_cancelled() {
        let status = ExitStatus::default();
        return Ok(Finished {
            ending: Ending::Cancelled,
            status,
            output: Vec::new(),
            errors: Vec::new(),
        });
    }
    let mut group = Group::spawn(command)?;
    let mut ending = group.watch(allowance, Some(cancel))?;
    if ending != Ending::Exited {
        group.signal(Signal::TERM);
        group.watch(&mut Allowance::new(Some(TIME_TO_END)), None)?;
    }
    let status = group.end()?;
    if ending == Ending::Exited && was_terminated(status) {
        // A scheduler signals the whole job at once. That is an interruption, and must not be held against the point.
        wait_for([Some(cancel.reader.as_fd())], Some(TIME_TO_CANCEL))?;
        ending = if cancel.is_cancelled() { Ending::Cancelled } else { ending };
    }
    let [output, errors] = group.streams.each_mut().map(|stream| std::mem::take(&mut stream.text));
    Ok(Finished { ending, status, output, errors })
}

/// A shell reports its child's signal as 128 more.
fn was_terminated(status: ExitStatus) -> bool {
    let signal = status.signal().or(status.code().map(|code| code - 128));
    matches!(signal, Some(libc::SIGTERM | libc::SIGINT | libc::SIGHUP))
}

struct Group {
    leader: Child,
    /// Readable once the leader has exited, on systems that offer it.
    exit: Option<OwnedFd>,
    status: Option<ExitStatus>,
    streams: [Stream; 2],
    #[cfg(target_os = "linux")]
    _lifeline: super::lifeline::Lifeline,
}

impl Group {
    fn spawn(mut command: Command) -> io::Result<Self> {
        keep_exit_statuses();
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        #[cfg(target_os = "linux")]
        let lifeline = super::lifeline::Lifeline::new()?;
        let mut leader = spawn_when_free(&mut command)?;
        #[cfg(target_os = "linux")]
        let exit = {
            let pid = Pid::from_child(&leader);
            lifeline.tie(pid.as_raw_pid());
            rustix::process::pidfd_open(pid, rustix::process::PidfdFlags::empty()).ok()
        };
        #[cfg(not(target_os = "linux"))]
        let exit = None;
        let streams = [Stream::new(leader.stdout.take()), Stream::new(leader.stderr.take())];
        Ok(Self {
            leader,
            exit,
            status: None,
            streams,
            #[cfg(target_os = "linux")]
            _lifeline: lifeline,
        })
    }

    /// Collects output until the leader has exited and the pipes are closed, or there is a reason to stop.
    fn watch(&mut self, allowance: &mut Allowance, cancel: Option<&Cancel>) -> io::Result<Ending> {
        let mut exited = false;
        let mut draining = None;
        let mut pause = Duration::from_micros(50);
        loop {
            if exited && self.streams.iter().all(|stream| stream.pipe.is_none()) {
                return Ok(Ending::Exited);
            }
            let left = draining.as_mut().unwrap_or(&mut *allowance).next_wait();
            let must_ask = !exited && self.exit.is_none();
            let timeout =
                if must_ask { Some(left.map_or(pause, |left| left.min(pause))) } else { left };
            pause = (pause * 2).min(Duration::from_millis(50));

            let [output, errors] =
                self.streams.each_ref().map(|stream| stream.pipe.as_ref().map(File::as_fd));
            let exit = self.exit.as_ref().filter(|_| !exited).map(OwnedFd::as_fd);
            let ready = wait_for(
                [output, errors, exit, cancel.map(|cancel| cancel.reader.as_fd())],
                timeout,
            )?;
            for (stream, _) in self.streams.iter_mut().zip(ready).filter(|(_, ready)| *ready) {
                stream.read()?;
                pause = Duration::from_micros(50);
            }

            if self.streams.iter().any(|stream| stream.text.len() > OUTPUT_LIMIT) {
                return Ok(Ending::Flooded);
            } else if ready[2] || (must_ask && self.has_exited()?) {
                exited = true;
                draining = Some(Allowance::new(Some(TIME_TO_DRAIN)));
            } else if ready[3] && !exited {
                return Ok(Ending::Cancelled);
            } else if left == Some(Duration::ZERO) {
                return Ok(if exited { Ending::Exited } else { Ending::TimedOut });
            }
        }
    }

    /// Does not reap the leader, so that the group's number cannot be reused while we may still signal it.
    fn has_exited(&self) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.leader)), options)?.is_some())
    }

    fn signal(&self, signal: Signal) {
        // This fails only when nobody is left to signal.
        let _ = kill_process_group(Pid::from_child(&self.leader), signal);
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        self.signal(Signal::KILL);
        // The leader itself may have left its group.
        let _ = self.leader.kill();
        Ok(*self.status.insert(self.leader.wait()?))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

/// Stops ignoring SIGCHLD, which a process inherits from a parent that does. While it is ignored the kernel discards every
/// child's exit status, and a crash could not be told from a result. A handler is left in place.
#[allow(unsafe_code)]
fn keep_exit_statuses() {
    // SAFETY: all zeros is a valid `sigaction`, and both calls get pointers that are valid or null.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGCHLD, std::ptr::null(), &raw mut action);
        let is_ignored = action.sa_sigaction == libc::SIG_IGN;
        if is_ignored || action.sa_flags & libc::SA_NOCLDWAIT != 0 {
            action.sa_sigaction = if is_ignored { libc::SIG_DFL } else { action.sa_sigaction };
            action.sa_flags &= !libc::SA_NOCLDWAIT;
            libc::sigaction(libc::SIGCHLD, &raw const action, std::ptr::null_mut());
        }
    }
}

/// A program that was just written stays busy while another thread's child, not yet executed, holds its descriptor.
fn spawn_when_free(command: &mut Command) -> io::Result<Child> {
    for _ in 0..100 {
        match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(10))
            }
            result => return result,
        }
    }
    command.spawn()
}

struct Stream {
    pipe: Option<File>,
    text: Vec<u8>,
}

impl Stream {
    fn new(pipe: Option<impl Into<OwnedFd>>) -> Self {
        Self { pipe: pipe.map(|pipe| File::from(pipe.into())), text: Vec::new() }
    }

    /// Reads once, which does not block after `poll` has reported the pipe.
    fn read(&mut self) -> io::Result<()> {
        let Some(pipe) = &mut self.pipe else { return Ok(()) };
        let mut buffer = [0; 1 << 16];
        match pipe.read(&mut buffer) {
            Ok(0) => self.pipe = None,
            Ok(length) => self.text.extend_from_slice(&buffer[..length]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

/// Which of `sources` can be read, once one can or `timeout` has passed.
fn wait_for<const N: usize>(
    sources: [Option<BorrowedFd>; N],
    timeout: Option<Duration>,
) -> io::Result<[bool; N]> {
    // Some systems count a timeout in 32 bits of milliseconds.
    let timeout = timeout
        .and_then(|timeout| Timespec::try_from(timeout.min(Duration::from_secs(86_400))).ok());
    let mut polled: Vec<_> =
        sources.iter().flatten().map(|source| PollFd::new(source, PollFlags::IN)).collect();
    while let Err(error) = poll(&mut polled, timeout.as_ref()) {
        if error != Errno::INTR {
            return Err(error.into());
        }
    }
    let mut ready = polled.iter().map(|source| !source.revents().is_empty());
    Ok(sources.map(|source| source.is_some() && ready.next() == Some(true)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exit_is_seen_without_a_process_descriptor() {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", "echo 1; sleep 600 & exit 3"]);
        let mut group = Group::spawn(command).unwrap();
        group.exit = None;
        assert_eq!(group.watch(&mut Allowance::new(None), None).unwrap(), Ending::Exited);
        assert_eq!(group.end().unwrap().code(), Some(3));
        assert_eq!(group.streams[0].text, b"1\n");
    }
}
