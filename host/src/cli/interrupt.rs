//! Ctrl-C, SIGTERM, SIGHUP and SIGXFSZ. Only the command handles signals; the library is given a flag.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::Failure;

/// A flag that is set when the user or a scheduler asks the program to stop.
pub fn flag() -> Result<Arc<AtomicBool>, Failure> {
    let requested = Arc::new(AtomicBool::new(false));
    let install = || {
        // A second Ctrl-C is for a plugin that hangs: it ends the program at once. It has a flag of
        // its own, since `timeout` and schedulers may send SIGTERM more than once.
        let pressed = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register_conditional_shutdown(SIGINT, 130, Arc::clone(&pressed))?;
        signal_hook::flag::register(SIGINT, pressed)?;
        signal_hook::flag::register(SIGINT, Arc::clone(&requested))?;
        #[cfg(unix)]
        if !ignores_hangup() {
            signal_hook::flag::register(libc::SIGHUP, Arc::clone(&requested))?;
        }
        // A limit on the size of files then fails a write, as a full disk does. The signal is caught and not ignored,
        // since simulators would inherit that.
        #[cfg(unix)]
        signal_hook::flag::register(libc::SIGXFSZ, Arc::default())?;
        signal_hook::flag::register(SIGTERM, Arc::clone(&requested))
    };
    install().map_err(|error| Failure::Other(format!("cannot handle signals: {error}")))?;
    Ok(requested)
}

/// Whether the program was started under `nohup`, and so is meant to outlive its terminal.
#[cfg(unix)]
#[allow(unsafe_code)]
fn ignores_hangup() -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}
