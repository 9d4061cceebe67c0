//! Signals, a full disk and a small address space, which need a process of their own.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use crate::{BINARY, Shell, frame, text_of};

/// Runs the binary after a few words of `sh`, such as a `ulimit`.
fn restricted(shell: &Shell, status: i32, restriction: &str, line: &str) -> String {
    let script = format!("{restriction}; exec \"$0\" --threads 2 {line}");
    text_of(status, Command::new("sh").args(["-c", &script, BINARY]).current_dir(shell.path()).output().unwrap())
}

/// A conversion over an older output, which has written some frames and waits for more.
fn stalled_conversion(shell: &Shell, prelude: &str) -> Child {
    shell.run(0, "convert run.pool out.ptfx --frames 1");
    let before = shell.names();
    let stream = std::fs::read(shell.path().join("run.pool")).unwrap();
    let mut child = Command::new("sh")
        .args(["-c", &format!("{prelude}; exec \"$0\" convert - out.ptfx --force"), BINARY])
        .current_dir(shell.path())
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdin.as_mut().unwrap().write_all(&stream[..stream.len() - 2]).unwrap();
    while shell.names() == before {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    child
}

fn send(signal: &str, child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap().success());
}

/// Whether a child of this process can be interrupted. That of a script's background job cannot.
fn children_get_interrupts() -> bool {
    !Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap().success()
}

#[test]
#[cfg(target_os = "linux")]
fn signals_that_the_caller_ignores_stay_ignored() {
    let shell = Shell::new();
    // As under `nohup`, and in a script's background job.
    let mut child = stalled_conversion(&shell, "trap '' HUP INT");
    send("-HUP", &child);
    send("-INT", &child);
    let stream = std::fs::read(shell.path().join("run.pool")).unwrap();
    child.stdin.take().unwrap().write_all(&stream[stream.len() - 2..]).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert!(shell.names().contains(&"out_0002.bin".to_owned()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_on_standard_input_is_an_input() {
    let text = restricted(&Shell::new(), 2, ":", "convert - run.pool --frames 0 --force <run.pool");
    assert!(text.contains("which is an input"), "{text}");
}

#[test]
fn an_interrupt_removes_the_unfinished_files_and_a_kill_leaves_them_hidden() {
    for (signal, status, hidden) in [("-INT", Some(130), 0), ("-TERM", Some(130), 0), ("-KILL", None, 1)] {
        if signal == "-INT" && !children_get_interrupts() {
            continue;
        }
        let shell = Shell::new();
        let mut child = stalled_conversion(&shell, ":");
        // Kept open, since the end of the input would let the conversion finish.
        let _input = child.stdin.take();
        send(signal, &child);
        assert_eq!(child.wait().unwrap().code(), status);
        assert_eq!(shell.names()[hidden..], ["out.ptfx", "out.ptfx.json", "out_0000.bin", "run.pool"], "{signal}");
        assert!(shell.run(0, "dump --json out.ptfx").contains("[7,1]"));
    }
}

#[test]
fn a_full_disk_is_an_error_that_keeps_the_old_file() {
    let shell = Shell::new();
    shell.write("long.pool", &vec![frame(0); 3000]);
    let before = std::fs::read(shell.path().join("run.pool")).unwrap();
    for restriction in ["ulimit -f 8", "trap '' XFSZ; ulimit -f 8"] {
        let text = restricted(&shell, 1, restriction, "convert long.pool run.pool --force");
        assert!(text.contains("run.pool") && text.contains("too large"), "{text}");
        assert_eq!(std::fs::read(shell.path().join("run.pool")).unwrap(), before);
        assert_eq!(shell.names(), ["long.pool", "run.pool"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_compressed_file_whose_index_comes_last_is_not_held_in_memory() {
    const BLOCKS_OF_ZEROS: usize = 1200;
    let shell = Shell::new();
    shell.write("a.gsd", &[frame(0), frame(1)]);
    // 150 MiB of zeros follow the file, and then a copy of it. The header points to the index of the copy.
    let copy = std::fs::read(shell.path().join("a.gsd")).unwrap();
    let index = u64::from_le_bytes(copy[8..16].try_into().unwrap()) + (copy.len() + (BLOCKS_OF_ZEROS << 17)) as u64;
    let start = [&copy[..8], &index.to_le_bytes(), &copy[16..]].concat();
    let raw_block = |bytes: &[u8], is_last: usize| [&(bytes.len() << 3 | is_last).to_le_bytes()[..3], bytes].concat();
    let zeros = [2, 0, 0x10, 0].repeat(BLOCKS_OF_ZEROS);
    let packed = [vec![0x28, 0xb5, 0x2f, 0xfd, 0, 0x38], raw_block(&start, 0), zeros, raw_block(&copy, 1)].concat();
    std::fs::write(shell.path().join("a.gsd.zst"), packed).unwrap();
    assert!(restricted(&shell, 0, "ulimit -d 131072", "check a.gsd.zst").contains("2 sound frames"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_an_error() {
    for line in ["dump run.pool >/dev/full", "convert run.pool - --to binpool >/dev/full"] {
        assert!(restricted(&Shell::new(), 1, ":", line).contains("No space left"), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn overstated_sizes_are_refused_within_1_gib_of_address_space() {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let runs = |rows: u32| {
        let array = [words(&[42]), vec![0; 32], words(&[rows - 1])].concat();
        [b"CPRSPH\0".to_vec(), words(&[0, rows, 1]), vec![0; 238], array.repeat(2), words(&[0])].concat()
    };
    // A zstd frame of blocks that each stand for 128 KiB of zeros.
    let bomb = [&[0x28, 0xb5, 0x2f, 0xfd, 0, 0x38][..], &[2, 0, 0x10, 0].repeat(20_000), &[3, 0, 0x10, 0]].concat();
    let files = [
        ("columns.chpf", [b"ChPF".to_vec(), words(&[1, u32::MAX, 1 << 30])].concat(), "limit"),
        ("bomb.chpf", [b"ChPF".to_vec(), words(&[2, 20, 1, 0x2_0007]), bomb].concat(), "--limit frame-bytes"),
        ("particles.ssf", [b"SPH\0".to_vec(), words(&[0, 0, 0, 1, 1, 0, 0, 1]), vec![0; 260]].concat(), "truncated"),
        ("runs.sdf", runs(i32::MAX as u32), "limit"),
        ("runs-within-the-limit.sdf", runs(1 << 28), "cannot allocate"),
        ("offset.pool", words(&[1, 1, 0, 0, 3, 9, 0, 0])[..29].to_vec(), "cannot allocate"),
        ("bytes.pool", words(&[1, 0, 1 << 7, 0, 0, 0]), "truncated"),
    ];
    let shell = Shell::new();
    for (name, bytes, cause) in files {
        std::fs::write(shell.path().join(name), bytes).unwrap();
        let limit = if name == "bomb.chpf" { "2G" } else { "16G" };
        let text =
            restricted(&shell, 1, "ulimit -v 1048576", &format!("convert {name} out.pool --limit frame-bytes={limit}"));
        assert!(text.contains(name) && text.contains(cause), "{text}");
    }
}
