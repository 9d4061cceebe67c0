use codec_runtime::{Column, Table};

use crate::{Shell, text_of};

#[test]
fn each_command_prints_what_it_should() {
    let shell = Shell::new();
    let commands = [
        (0, "info run.pool"),
        (0, "info --json run.pool --frames 1"),
        (0, "dump run.pool --frames 1.. --rows ..1"),
        (0, "dump --json run.pool --frames 2"),
        (0, "stats run.pool"),
        (0, "stats --json run.pool --columns id"),
        (0, "convert run.pool flat.chpf"),
        (1, "convert run.pool flat.chpf"),
        (1, "convert run.pool strict.chpf --strict"),
        (0, "convert run.pool quiet.ptfx --quiet"),
        (0, "check flat_*.chpf quiet.ptfx"),
        (0, "layout flat_0001.chpf"),
        (0, "layout ptfx"),
    ];
    let transcript = commands.map(|(status, line)| format!("$ partcodec {line}\n{}", shell.run(status, line)));
    insta::assert_snapshot!(transcript.join("\n"));
}

#[test]
fn commands_show_labels_and_component_names() {
    let shell = Shell::new();
    let frame = |codes: [u32; 3], texts: [&str; 2]| {
        let element = Column::new("element", codes.to_vec()).with_labels(texts).unwrap();
        let spin = Column::new("spin", vec![[1_u8, 2]; 3]).with_component_names(["up", "down"]).unwrap();
        Table::new("particles", vec![element, spin]).unwrap().into()
    };
    shell.write("run.arrow", &[frame([0, 1, 1], ["O", "H"]), frame([0, 0, 1], ["H", "\u{1b}C"])]);
    let commands = ["info", "info --json", "dump", "dump --json", "stats", "stats --json --columns element"];
    let transcript = commands.map(|command| {
        let line = format!("{command} run.arrow");
        format!("$ partcodec {line}\n{}", shell.run(0, &line))
    });
    insta::assert_snapshot!(transcript.join("\n"));
}

#[test]
fn formats_come_from_the_registry() {
    insta::assert_snapshot!(Shell::new().run(0, "formats"));
}

#[test]
fn binpool_goes_through_pipes() {
    let shell = Shell::new();
    let stream = shell.pipe(&[], "convert run.pool - --to binpool -o changes-only=true").stdout;
    assert_eq!(text_of(0, shell.pipe(&stream, "dump --json -")), shell.run(0, "dump --json run.pool"));
    text_of(0, shell.pipe(&stream, "convert - piped.chpf"));
    assert_eq!(shell.names(), ["piped_0000.chpf", "piped_0001.chpf", "piped_0002.chpf", "run.pool"]);
}

#[test]
fn check_reports_every_fault() {
    let shell = Shell::new();
    shell.run(0, "convert run.pool a.chpf");
    for name in ["a_0000.chpf", "a_0002.chpf"] {
        std::fs::File::options().write(true).open(shell.path().join(name)).unwrap().set_len(530).unwrap();
    }
    let text = shell.run(1, "check a_*.chpf run.pool");
    assert!(
        text.contains("a_0000.chpf: byte 512") && text.contains("a_0002.chpf: byte 512") && text.contains("run.pool"),
        "{text}"
    );
}

#[test]
fn names_cannot_reach_the_terminal_or_break_json() {
    let shell = Shell::new();
    let name = "a\x1b[2J\"\n\u{9b}b";
    shell.write("odd.pool", &[Table::new(name, vec![Column::new(name, vec![1_u8, 2])]).unwrap().into()]);
    for (status, line) in [
        (0, "info odd.pool"),
        (0, "dump odd.pool"),
        (0, "stats odd.pool"),
        (0, "layout odd.pool"),
        (0, "convert odd.pool a.chpf"),
        (1, "convert odd.pool a.ssf"),
    ] {
        let text = shell.run(status, line);
        assert!(!text.contains(['\x1b', '\u{9b}']) && text.contains("[2J"), "{line}: {text:?}");
    }
    let json: serde_json::Value = serde_json::from_str(&shell.run(0, "dump --json odd.pool")).unwrap();
    assert_eq!(json["columns"][0]["name"], name);
}

#[test]
fn plot_puts_particles_where_they_are() {
    let shell = Shell::new();
    let columns = vec![Column::new("position", vec![[0.0, 0.0], [1.0, 1.0]]), Column::new("heat", vec![0.0, 1.0])];
    shell.write("two.pool", &[Table::new("particles", columns).unwrap().into()]);
    shell.run(0, "plot two.pool two.png --color heat --size 500x400 --radius 6");
    let file = std::io::BufReader::new(std::fs::File::open(shell.path().join("two.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    assert_eq!(reader.next_frame(&mut pixels).map(|info| (info.width, info.height)).unwrap(), (500, 400));
    // The leftmost pixel of each end of the colour scale belongs to a particle, not to the bar.
    let leftmost = |colour: colorous::Color| {
        let found = pixels.chunks(3).enumerate().filter(|(_, pixel)| **pixel == colour.as_array());
        found.map(|(index, _)| (index % 500, index / 500)).min().unwrap()
    };
    let cold = leftmost(colorous::VIRIDIS.eval_continuous(0.0));
    let hot = leftmost(colorous::VIRIDIS.eval_continuous(1.0));
    assert!(hot.0 - cold.0 > 100 && (hot.0 - cold.0).abs_diff(cold.1 - hot.1) <= 2, "{cold:?} {hot:?}");
}

#[test]
fn a_picture_of_several_batches_is_the_same_for_any_number_of_threads() {
    let shell = Shell::new();
    let mut random = fastrand::Rng::with_seed(1);
    // Few depths, so that the order of the rows often decides which particle is in front.
    let positions = (0..300_000).map(|_| [random.f64(), random.f64(), f64::from(random.u8(..3))]).collect();
    let columns = vec![Column::new("position", positions), Column::new("id", (0..300_000_u32).collect())];
    shell.write("many.pool", &[Table::new("particles", columns).unwrap().into()]);
    let picture = |threads: u8| {
        shell.run(0, &format!("plot many.pool {threads}.png --color id --size 400x400 --threads {threads}"));
        std::fs::read(shell.path().join(format!("{threads}.png"))).unwrap()
    };
    assert!(picture(1) == picture(3));
}
