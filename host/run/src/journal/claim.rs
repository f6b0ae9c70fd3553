//! Keeping a second run out of a folder on a file system whose locks do not reach other machines.
//!
//! The run that has the folder keeps changing a file in it. Watching for that needs no common clock.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, SystemTime};

const FILE_NAME: &str = "owner.txt";

const BEAT: Duration = Duration::from_millis(500);
/// An owner that misses this many beats is dead. One that was only suspended finds its claim gone, and stops.
const BEATS_MISSED: u32 = 10;

/// The folder has a live owner.
pub(super) struct Taken;

/// A claim to a folder, which lasts until it is dropped.
pub(super) struct Claim {
    path: PathBuf,
    /// The file's first line: the machine, the process and the time of the claim.
    owner: String,
    lost: Arc<AtomicBool>,
    heart: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Claim {
    /// Claims `folder`. `None` if the file cannot be written, which the journal's own writes will report.
    pub fn stake(folder: &Path) -> Result<Option<Self>, Taken> {
        let path = folder.join(FILE_NAME);
        if let Ok(text) = fs::read(&path) {
            if is_alive(&path, &text) {
                return Err(Taken);
            }
            let _ = fs::remove_file(&path);
        }
        match File::create_new(&path) {
            Ok(file) => Ok(Self::begin(path, file).ok()),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(Taken),
            Err(_) => Ok(None),
        }
    }

    fn begin(path: PathBuf, mut file: File) -> io::Result<Self> {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let owner = format!("{} {} {time}\n", machine().unwrap_or("-".into()), std::process::id());
        let mut claim = Self { path, owner, lost: Arc::default(), heart: None };
        if let Err(error) = file.write_all(claim.owner.as_bytes()) {
            let _ = fs::remove_file(&claim.path);
            return Err(error);
        }
        let (path, owner, lost) = (claim.path.clone(), claim.owner.clone(), claim.lost.clone());
        let (alive, ended) = mpsc::channel();
        let beat = move || {
            for count in
                (1_u64..).take_while(|_| ended.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout))
            {
                if belongs_to_another(&path, &owner) {
                    return lost.store(true, Ordering::Relaxed);
                }
                // Opened anew each time, since NFS publishes a file when it is closed.
                let _ = File::options()
                    .write(true)
                    .open(&path)
                    .and_then(|mut file| file.write_all(format!("{owner}{count}\n").as_bytes()));
            }
        };
        claim.heart =
            Some((alive, thread::Builder::new().name("polymads-claim".into()).spawn(beat)?));
        Ok(claim)
    }

    /// Whether another run has taken the folder over.
    pub fn is_lost(&self) -> bool {
        self.lost.load(Ordering::Relaxed)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.heart.take() {
            drop(alive);
            let _ = thread.join();
        }
        if !belongs_to_another(&self.path, &self.owner) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Whether the folder has an owner that has lately shown a sign of life. It does not wait for one.
pub(super) fn is_held(folder: &Path) -> bool {
    let path = folder.join(FILE_NAME);
    let changed = path.metadata().and_then(|it| it.modified());
    let is_fresh =
        changed.is_ok_and(|time| time.elapsed().unwrap_or_default() < BEAT * BEATS_MISSED);
    is_fresh && fs::read(&path).is_ok_and(|text| !is_known_dead(&text))
}

fn is_known_dead(text: &[u8]) -> bool {
    let owner = String::from_utf8_lossy(text);
    let mut words = owner.split(' ');
    words.next().zip(words.next()).is_some_and(|(host, process)| {
        machine().is_some_and(|here| here == host) && !Path::new("/proc").join(process).exists()
    })
}

fn belongs_to_another(path: &Path, owner: &str) -> bool {
    fs::read(path).is_ok_and(|text| !text.starts_with(owner.as_bytes()))
}

/// Whether the owner that wrote `text` still runs. Only on its own machine is its death known at once.
fn is_alive(path: &Path, text: &[u8]) -> bool {
    // A run that is killed as it makes the file leaves it empty.
    let beats = if text.is_empty() { 1 } else { BEATS_MISSED };
    !is_known_dead(text)
        && (0..beats).any(|_| {
            thread::sleep(BEAT);
            fs::read(path).is_ok_and(|now| now != text)
        })
}

/// This machine's name, where the system also lists its processes.
fn machine() -> Option<String> {
    Some(fs::read_to_string("/proc/sys/kernel/hostname").ok()?.trim().to_owned())
}
