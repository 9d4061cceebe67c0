//! Peak memory and bytes read, each in a process of its own. Linux only.
//!
//! `cargo bench -p codec-tests --bench resources [PART...]`

use std::fs;
use std::path::Path;
use std::process::Command;

use codec_runtime::{Conversion, CreateOptions, Frame};
use codec_tests::workload::{flat_frame, frame, particles, scratch, write_dump};

const PARTS: &[(&str, fn())] = &[("binary", binary_formats), ("dump", long_dump)];
/// The first argument of the process that is measured.
const WORKER: &str = "--worker";

/// A figure of this process, such as `VmHWM:` in `status`.
fn own_figure(file: &str, key: &str) -> f64 {
    let text = fs::read_to_string(Path::new("/proc/self").join(file)).unwrap();
    text.split(key).nth(1).and_then(|rest| rest.split_whitespace().next()).unwrap().parse().unwrap()
}

fn work(task: &str, path: &Path) {
    let before = own_figure("io", "rchar:");
    let dataset = codec_schemas::open(path).unwrap();
    match task {
        "load" => drop(dataset.read::<Frame>(dataset.frame_count().unwrap() / 2).unwrap()),
        "skeleton" => drop(dataset.frame(0).unwrap()),
        _ => drop(Conversion::new(&dataset).write(path.with_file_name(task), &CreateOptions::new()).unwrap()),
    }
    let read = own_figure("io", "rchar:") - before;
    println!("{:.1} MiB | {:.3} MB |", own_figure("status", "VmHWM:") / 1024.0, read / 1e6);
}

fn measure(title: &str, task: &str, path: &Path) {
    let output = Command::new(std::env::current_exe().unwrap()).args([WORKER, task]).arg(path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    print!("| {title} | {}", String::from_utf8_lossy(&output.stdout));
}

fn main() {
    if let [_, flag, task, path] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == WORKER
    {
        return work(task, Path::new(path));
    }
    let chosen: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    println!("| Work | Peak memory | Read |\n| --- | --- | --- |");
    for (_, run) in PARTS.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name)) {
        run();
    }
}

fn new_folder() -> tempfile::TempDir {
    scratch(env!("CARGO_TARGET_TMPDIR"))
}

fn binary_formats() {
    let registry = codec_schemas::registry();
    let folder = new_folder();
    let path = folder.path().join("rows.chpf");
    registry.write(&path, &flat_frame(particles(10_000_000))).unwrap();
    measure("Load 10M rows of ChPF, which are 305.2 MiB of columns", "load", &path);
    fs::File::options().write(true).open(&path).unwrap().set_len(1 << 30).unwrap();
    measure("The skeleton of a 1 GiB ChPF file, as `info` reads it", "skeleton", &path);

    for frames in [100, 1000] {
        let folder = new_folder();
        let frame = frame(particles(100_000));
        let mut writer = registry.create(folder.path().join("run.ptfx")).unwrap();
        (0..frames).for_each(|_| writer.write(&frame).unwrap());
        writer.finish().unwrap();
        measure(
            &format!("PTFX to `.pvd`, {frames} frames of 100,000 particles"),
            "out.pvd",
            &folder.path().join("run.ptfx"),
        );
    }

    let folder = new_folder();
    let frame = flat_frame(particles(100));
    let mut writer = registry.create(folder.path().join("run.chpf")).unwrap();
    (0..100_000).for_each(|_| writer.write(&frame).unwrap());
    writer.finish().unwrap();
    measure("One frame of a series of 100,000 files of 3.7 kB", "load", folder.path());
}

fn long_dump() {
    let folder = new_folder();
    let path = folder.path().join("run.lammpstrj");
    let frames = write_dump(&path, 1_000_000, 5_000_000_000);
    measure(&format!("A LAMMPS dump of 5 GB to Parquet, {frames} frames of 1M atoms"), "out.parquet", &path);
}
