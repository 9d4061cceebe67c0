use crate::{Shell, frame};

#[test]
fn mistakes_get_their_status_and_the_near_miss() {
    let shell = Shell::new();
    let cases = [
        (2, "convert run.pool a --to chfp", "did you mean `chpf`?"),
        (2, "dump run.pool --from cvs", "did you mean `csv`?"),
        (2, "convert run.pool a.ptxf", "did you mean `ptfx`?"),
        (2, "convert run.pool a.chpf -o compresion=zstd", "did you mean `compression`?"),
        (2, "dump run.pool --frames 3..1", "it ends before it starts"),
        (2, "dump run.pool --limit frame-byte=1", "did you mean `frame-bytes`?"),
        (2, "convert run.pool", "expected an input and an output"),
        (2, "convert run.pool run.pool --force", "which is an input"),
        (1, "dump run.pool --columns postion", "did you mean `position`?"),
        (1, "dump run.pool --frames 3", "there is no frame 3"),
        (1, "dump run.pool --limit frame-bytes=8", "--limit frame-bytes=N"),
        (1, "info absent.chpf", "absent.chpf"),
    ];
    for (status, line, part) in cases {
        let text = shell.run(status, line);
        assert!(text.contains(part), "{line}: {text}");
    }
    assert_eq!(shell.names(), ["run.pool"]);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let shell = Shell::new();
    shell.write("long.pool", &vec![frame(0); 3000]);
    for line in ["dump long.pool", "convert long.pool - --to binpool"] {
        let mut child = shell.command(line).spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(crate::text_of(0, child.wait_with_output().unwrap()), "", "{line}");
    }
}

#[test]
fn completions_and_help_know_the_commands() {
    let shell = Shell::new();
    assert!(shell.run(0, "completions bash").contains("--salvage"));
    assert!(shell.run(0, "convert --help").contains("Examples:"));
    assert_eq!(shell.run(0, "--threads 1 stats run.pool"), shell.run(0, "stats run.pool"));
}

#[test]
fn every_nth_frame_counts_from_the_first_that_is_chosen() {
    let shell = Shell::new();
    shell.write("long.pool.gz", &(0..7).map(frame).collect::<Vec<_>>());
    let numbers = |line: &str| -> String {
        let text = shell.run(0, line);
        text.split("\"index\":").skip(1).map(|rest| &rest[..1]).collect()
    };
    for command in ["dump", "info"] {
        assert_eq!(numbers(&format!("{command} long.pool.gz --json --every 3")), "036");
        assert_eq!(numbers(&format!("{command} long.pool.gz --json --every 2 --frames 1..5")), "13");
    }
    assert!(shell.run(0, "check long.pool.gz --every 3").contains("3 sound frames"));
    shell.run(0, "convert long.pool.gz a.csv --every 4");
    assert_eq!(shell.names(), ["a_0000.csv", "a_0004.csv", "long.pool.gz", "run.pool"]);
    shell.run(2, "dump run.pool --every 0");
}

#[test]
fn a_flag_may_stand_between_the_paths() {
    let shell = Shell::new();
    shell.run(0, "convert run.pool --frames 0 a.csv");
    shell.run(0, "plot run.pool --frames 0 a.png");
    assert_eq!(shell.names(), ["a.csv", "a.png", "run.pool"]);
}
