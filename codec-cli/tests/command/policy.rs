//! The output policy as a property: whatever the folder, the command and the fault, every file is either unchanged
//! or replaced by the rule.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::{BINARY, Shell, frame};

/// `POLICY_SEEDS` asks for more.
const SEEDS: u64 = 150;

#[derive(Clone, Debug, PartialEq)]
enum Entry {
    File { bytes: Vec<u8>, mode: u32 },
    Link(String),
    Folder,
}

/// Everything below a folder, hidden or not, by its path from there.
type Tree = BTreeMap<String, Entry>;

fn tree(root: &Path) -> Tree {
    let mut found = Tree::new();
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let relative = |path: &Path| path.strip_prefix(root).unwrap().to_str().unwrap().to_owned();
            let entry = if path.is_symlink() {
                Entry::Link(relative(&path.read_link().unwrap()))
            } else if path.is_dir() {
                folders.push(path.clone());
                Entry::Folder
            } else {
                Entry::File { bytes: fs::read(&path).unwrap(), mode: path.metadata().unwrap().permissions().mode() }
            };
            found.insert(relative(&path), entry);
        }
    }
    found
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// A dataset, whose files may have the names that the output wants.
struct Source {
    argument: &'static str,
    frames: usize,
    /// That of the last frame is the last.
    files: Vec<String>,
}

impl Source {
    fn new(rng: &mut Rng, shell: &Shell) -> Self {
        if rng.u8(..4) == 0 {
            return Self { argument: "run.pool", frames: 3, files: vec!["run.pool".into()] };
        }
        let frames = rng.usize(1..5);
        let (stem, first) = pick(rng, &[("in", 0), ("in", 0), ("in", 0), ("out", 2), ("out", frames), ("out", 100)]);
        let mut files = vec!["in.pvd".to_owned()];
        let mut data_sets = String::new();
        for step in 0..frames {
            let piece = format!("{stem}_{:04}.vtp", first + step);
            codec_schemas::registry().write(shell.path().join(&piece), &frame(step as u8)).unwrap();
            let mut member = piece.clone();
            if rng.u8(..3) == 0 {
                member = format!("pieces_{step}.pvtp");
                let body = format!(r#"<PPolyData><Piece Source="{piece}"/></PPolyData>"#);
                fs::write(shell.path().join(&member), format!(r#"<VTKFile type="PPolyData">{body}</VTKFile>"#))
                    .unwrap();
                files.push(member.clone());
            }
            data_sets += &format!(r#"<DataSet timestep="{step}" file="{member}"/>"#);
            files.push(piece);
        }
        let index = format!(r#"<VTKFile type="Collection"><Collection>{data_sets}</Collection></VTKFile>"#);
        fs::write(shell.path().join("in.pvd"), index).unwrap();
        Self { argument: "in.pvd", frames, files }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    MisspeltColumn,
    Strict,
    CutInput,
    FullDisk,
}

struct Run {
    extension: &'static str,
    /// The value of `--frames`, and the frames that it means.
    frames: (&'static str, Range<usize>),
    force: bool,
    resume: bool,
    fault: Fault,
}

impl Run {
    fn new(rng: &mut Rng) -> Self {
        let extension = pick(rng, &["vtp", "vtp", "csv", "pvd", "ptfx", "parquet", "pool", "png"]);
        let choices = [("", 0..9), ("", 0..9), ("", 0..9), ("0", 0..1), ("0..2", 0..2), ("1..", 1..9), ("0..9", 0..9)];
        let faults = [Fault::MisspeltColumn, Fault::Strict, Fault::CutInput, Fault::FullDisk];
        Self {
            extension,
            frames: pick(rng, &choices[..if extension == "png" { 4 } else { choices.len() }]),
            force: rng.u8(..4) > 0,
            resume: ["vtp", "csv", "parquet"].contains(&extension) && rng.u8(..4) == 0,
            fault: if rng.u8(..5) < 2 { pick(rng, &faults) } else { Fault::None },
        }
    }

    /// The command without its fault, writing into `folder`.
    fn line(&self, source: &Source, folder: &str) -> String {
        let command = if self.extension == "png" { "plot --size 400x400" } else { "convert" };
        let mut line = format!("{command} {} {folder}out.{}", source.argument, self.extension);
        if !self.frames.0.is_empty() {
            line += &format!(" --frames {}", self.frames.0);
        }
        for (is_given, flag) in [(self.force, " --force"), (self.resume, " --resume")] {
            if is_given {
                line += flag;
            }
        }
        line
    }

    fn frame_name(&self, number: usize) -> String {
        match self.extension {
            "parquet" => format!("out.parquet/frame_{number:04}.parquet"),
            "pvd" => format!("out_{number:04}.vtp"),
            "ptfx" => format!("out_{number:04}.bin"),
            extension => format!("out_{number:04}.{extension}"),
        }
    }

    fn has_index(&self) -> bool {
        ["pvd", "ptfx"].contains(&self.extension)
    }

    /// Whether each file appears on its own, so that a failure can leave some.
    fn is_frame_by_frame(&self) -> bool {
        !self.has_index() && (self.resume || self.frames.0.contains(".."))
    }

    /// The old files that have to go: those that follow a whole new series without a gap.
    fn continuation(&self, source: &Source, before: &Tree, written: &Tree) -> Vec<String> {
        let count = (0..).take_while(|&number| written.contains_key(&self.frame_name(number))).count();
        let is_whole = self.has_index() || count == source.frames || (self.frames.0 == "0" && !self.resume);
        if count == 0 || !is_whole {
            return Vec::new();
        }
        let names = (count..).map(|number| self.frame_name(number));
        names.take_while(|name| before.get(name).is_some_and(|entry| *entry != Entry::Folder)).collect()
    }
}

/// Fills the folder with older output, other people's files, and links to either or to inputs.
fn clutter(rng: &mut Rng, root: &Path, source: &Source, run: &Run) {
    let mut names: Vec<String> = [0, 1, 2, 3, 4, 5, 6, 2024].map(|number| run.frame_name(number)).into();
    names.push(run.frame_name(1).replace("_0", "_000"));
    names.push(format!("out.{}", run.extension));
    if rng.u8(..4) == 0 {
        names.reverse();
    }
    let density = pick(rng, &[0.15, 0.6, 0.95]);
    fs::create_dir(root.join("store")).unwrap();
    for (number, name) in names.iter().enumerate() {
        let path = root.join(name);
        let is_free = path.symlink_metadata().is_err();
        if !is_free || rng.f64() > density || fs::create_dir_all(path.parent().unwrap()).is_err() {
            continue;
        }
        let input = root.join(pick(rng, &source.files));
        let stored = root.join(format!("store/{number}"));
        let old_file = |path: &Path, mode| {
            fs::write(path, format!("old {name}")).unwrap();
            fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
        };
        match rng.u8(..40) {
            0 => symlink(input, path).unwrap(),
            1 => fs::hard_link(input, path).unwrap(),
            2 if !name.starts_with("out.") => fs::create_dir(path).unwrap(),
            3..10 if name != "out.parquet" => {
                old_file(&stored, 0o640);
                symlink(stored, path).unwrap();
            }
            _ => old_file(&path, pick(rng, &[0o600, 0o644])),
        }
    }
}

/// What a run did, and what it would have written into an empty folder.
struct Outcome {
    before: Tree,
    after: Tree,
    written: Tree,
    succeeded: bool,
    report: String,
}

fn execute(rng: &mut Rng, shell: &Shell, source: &Source, run: &Run) -> Outcome {
    let root = shell.path();
    clutter(rng, root, source, run);
    fs::create_dir(root.join("empty")).unwrap();
    if root.join("out.parquet").is_dir() {
        fs::create_dir(root.join("empty/out.parquet")).unwrap();
    }
    shell.pipe(&[], &run.line(source, "empty/"));
    let written = tree(&root.join("empty"));
    fs::remove_dir_all(root.join("empty")).unwrap();

    let mut script = format!("exec \"$0\" --threads 2 {}", run.line(source, ""));
    match run.fault {
        Fault::None => {}
        Fault::MisspeltColumn => script += " --columns postion",
        Fault::Strict => script += " --strict",
        Fault::FullDisk => script.insert_str(0, "ulimit -f 0; "),
        Fault::CutInput => {
            let last = fs::File::options().write(true).open(root.join(source.files.last().unwrap())).unwrap();
            last.set_len(last.metadata().unwrap().len() * 9 / 10).unwrap();
        }
    }
    let before = tree(root);
    let output = Command::new("sh").args(["-c", &script, BINARY]).current_dir(root).output().unwrap();
    let report = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(0..=2)), "{script}: {report}");
    Outcome { before, after: tree(root), written, succeeded: output.status.success(), report }
}

/// What the folder has to hold after a success, by the rule alone.
fn expected(source: &Source, run: &Run, Outcome { before, written, .. }: &Outcome) -> Tree {
    let mut expected = before.clone();
    for (name, new) in written {
        let place = if let Some(Entry::Link(target)) = before.get(name) { target } else { name };
        let entry = match (before.get(place), new) {
            (Some(Entry::File { .. }), Entry::File { .. }) if run.resume => continue,
            (Some(&Entry::File { mode, .. }), Entry::File { bytes, .. }) => Entry::File { bytes: bytes.clone(), mode },
            _ => new.clone(),
        };
        expected.insert(place.clone(), entry);
    }
    for name in run.continuation(source, before, written) {
        expected.remove(&name);
    }
    expected
}

/// Whether the rule forbids the run.
fn is_refused(source: &Source, run: &Run, outcome: &Outcome) -> bool {
    let Outcome { before, written, .. } = outcome;
    // A hard link has the same content as its input, and nothing else has.
    let is_input = |name: &String| match &before[name] {
        Entry::Link(target) => source.files.contains(target),
        entry => source.files.iter().any(|input| before[input] == *entry),
    };
    let is_in_the_way = |(name, new): (&String, &Entry)| match before.get(name) {
        None => false,
        Some(Entry::Folder) => *new != Entry::Folder,
        Some(_) => is_input(name) || !(run.force || (run.resume && *new != Entry::Folder)),
    };
    let continuation = run.continuation(source, before, written);
    let is_one_for_many = run.extension == "parquet" && !written.contains_key(&run.frame_name(1));
    if is_one_for_many && !continuation.is_empty() {
        return true;
    }
    written.iter().any(is_in_the_way) || continuation.iter().any(|name| !run.force || is_input(name))
}

/// Checks one case, and says what kind it was.
fn check(seed: u64) -> &'static str {
    let rng = &mut Rng::with_seed(seed);
    let shell = Shell::new();
    let source = Source::new(rng, &shell);
    let run = Run::new(rng);
    let outcome = execute(rng, &shell, &source, &run);
    let Outcome { before, after, succeeded, report, .. } = &outcome;
    let case = format!("seed {seed}: {} with fault {:?}\n{report}", run.line(&source, ""), run.fault);

    let is_refused = is_refused(&source, &run, &outcome);
    let has_no_frames = run.frames.1.start >= source.frames;
    assert!(!(is_refused && *succeeded), "it should have been refused, {case}");
    assert!(*succeeded || is_refused || has_no_frames || run.fault != Fault::None, "it should have worked, {case}");
    let expected = expected(&source, &run, &outcome);
    for name in before.keys().chain(after.keys()).chain(expected.keys()) {
        let is_unchanged = after.get(name) == before.get(name);
        let is_as_expected = after.get(name) == expected.get(name);
        let is_right = if *succeeded {
            is_as_expected
        } else if run.is_frame_by_frame() && !is_refused {
            is_unchanged || (is_as_expected && after.contains_key(name))
        } else {
            is_unchanged
        };
        assert!(is_right, "{name} was {:?} and is {:?}, {case}", before.get(name), after.get(name));
    }
    let removed: Vec<&String> = before.keys().filter(|name| !after.contains_key(*name)).collect();
    for name in &removed {
        let file_name = name.rsplit('/').next().unwrap();
        let is_named = report.lines().any(|line| line.contains("removed") && line.contains(file_name));
        assert!(is_named, "{name} went without a word, {case}");
    }
    match succeeded {
        true if !removed.is_empty() => "removed a continuation",
        true if before.iter().any(|(name, entry)| after[name] != *entry) => "replaced",
        true => "only added",
        false if report.contains("which is an input") => "spared an input",
        false if is_refused => "refused",
        false if after != before => "failed after some frames",
        false => "failed",
    }
}

#[test]
fn every_file_is_unchanged_or_replaced_by_the_rule() {
    let mut kinds: BTreeMap<&str, usize> = BTreeMap::new();
    let seeds = std::env::var("POLICY_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        *kinds.entry(check(seed)).or_default() += 1;
    }
    assert_eq!(kinds.len(), 7, "the seeds do not reach every kind of case: {kinds:?}");
}
