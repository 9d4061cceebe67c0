//! The signals that end a command while it writes.

/// What a shell reports for a command that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

fn clean_up_and_exit() {
    codec_runtime::discard_unfinished_output();
    std::process::exit(INTERRUPTED);
}

/// Makes an interrupt remove the unfinished files. If that cannot be arranged, it leaves a hidden folder behind.
#[cfg(unix)]
pub fn clean_up_when_interrupted() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};

    // A handler would undo `nohup`, and a shell's protection of a background job from Ctrl-C. Where it is unknown
    // what is ignored, SIGHUP is left alone.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let signals = [SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ];
    let handled = signals.into_iter().filter(move |signal| ignored & (1 << (signal - 1)) == 0);
    let (ready, is_ready) = std::sync::mpsc::channel();
    // The thread installs the handlers itself, so that there are none if it cannot be started.
    _ = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new(handled) else { return };
        _ = ready.send(());
        // Once SIGXFSZ has a handler, a write beyond `ulimit -f` fails with an ordinary error.
        if signals.forever().any(|signal| signal != SIGXFSZ) {
            clean_up_and_exit();
        }
    });
    _ = is_ready.recv();
}

/// A bit for each signal that this process ignores, as Linux lists them. The lowest is for signal 1.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Makes an interrupt remove the unfinished files. If that cannot be arranged, it leaves a hidden folder behind.
#[cfg(not(unix))]
pub fn clean_up_when_interrupted() {
    _ = ctrlc::set_handler(clean_up_and_exit);
}
