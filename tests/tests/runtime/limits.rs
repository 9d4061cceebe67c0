use codec_runtime::{Column, CreateOptions, ErrorKind, Frame, Limits, OpenOptions, Select, Table};
use codec_tests::support::{assert_says, frame_of, frames, sample};

fn limited(change: impl FnOnce(&mut Limits)) -> OpenOptions {
    let mut limits = Limits::default();
    change(&mut limits);
    OpenOptions::new().limits(limits)
}

#[test]
fn each_limit_refuses_and_says_how_to_raise_it() {
    let cases = [
        ("chpf/v3-named.chpf", limited(|limits| limits.columns = 2), "columns"),
        ("opensph/attractors.ssf", limited(|limits| limits.columns = 2), "columns"),
        ("opensph/attractors.ssf", limited(|limits| limits.header_bytes = 300), "header-bytes"),
        ("opensph/rle.sdf", limited(|limits| limits.frame_bytes = 100), "frame-bytes"),
        ("chpf/v2-zlib.chpf", limited(|limits| limits.frame_bytes = 100), "frame-bytes"),
        ("binpool/every-type.pool", limited(|limits| limits.frame_bytes = 4000), "frame-bytes"),
        ("ptfx/run.ptfx", limited(|limits| limits.header_bytes = 100), "header-bytes"),
    ];
    for (name, options, limit) in cases {
        let error = codec_schemas::registry()
            .open_with([sample(name)], &options)
            .and_then(|dataset| frames(&dataset))
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        let file_name = name.rsplit('/').next().unwrap();
        assert_says(error, &[file_name, &format!("--limit {limit}=N")]);
    }
}

#[test]
fn a_frame_beyond_the_limit_can_be_read_in_batches() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.chpf");
    codec_schemas::registry()
        .write_with(&path, &frame_of([Column::new("a", vec![1_u64; 1000])]), &CreateOptions::new())
        .unwrap();
    let dataset = codec_schemas::registry().open_with([path], &limited(|limits| limits.frame_bytes = 4000)).unwrap();
    assert_eq!(dataset.read::<Frame>(0).unwrap_err().kind(), ErrorKind::Limit);
    let batches = dataset.batches::<Table>(0, &Select::new(), 400).unwrap();
    assert_eq!(batches.map(|batch| batch.unwrap().len()).collect::<Vec<_>>(), [400, 400, 200]);
    let mut lens = Vec::new();
    let note_len = |_, batch: &Table| {
        lens.push(batch.len());
        Ok(())
    };
    dataset.frame(0).unwrap().tables[0].for_each_batch(note_len).unwrap();
    assert_eq!(lens, [500, 500]);
}
