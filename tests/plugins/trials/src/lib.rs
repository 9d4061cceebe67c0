//! Built-in formats under other names, so that what crosses the boundary can be compared with what does not.
//! And one format that misbehaves on request.

use std::ops::Range;

use codec_runtime::format::{
    Buffers, Description, Detection, Format, FormatReader, Input, StoredFrame, StoredTable, TableSource,
};
use codec_runtime::{Column, ColumnInfo, DType, Result, TableInfo};
use codec_schemas::{binpool, chpf, csv, opensph, ptfx, vtk};

macro_rules! twin {
    ($twin:ident, $name:literal, $format:ty) => {
        struct $twin;

        impl Format for $twin {
            type ReadOptions = <$format as Format>::ReadOptions;
            type WriteOptions = ();
            const DESCRIPTION: Description = {
                let mut description = <$format>::DESCRIPTION;
                description.name = $name;
                description
            };

            fn detect(head: &[u8]) -> Detection {
                <$format>::detect(head)
            }

            fn open(input: &Input, options: &Self::ReadOptions) -> Result<Box<dyn FormatReader>> {
                <$format>::open(input, options)
            }
        }
    };
}

twin!(Binpool, "twin-binpool", binpool::Binpool);
twin!(Chpf, "twin-chpf", chpf::File);
twin!(Csv, "twin-csv", csv::Csv);
twin!(Ptfx, "twin-ptfx", ptfx::Ptfx);
twin!(Pvd, "twin-pvd", vtk::Pvd);
twin!(Ssf, "twin-ssf", opensph::StateFile);
twin!(Vtp, "twin-vtp", vtk::Vtp);

/// Its file is one word, which names the step that panics.
struct Moody;

/// Enough for several of the batches in which a plugin decodes.
const ROWS: usize = 2_500_000;

impl Format for Moody {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description = Description::new("moody", "", &["moody"]);

    fn detect(head: &[u8]) -> Detection {
        assert_ne!(head, b"detect");
        Detection::No
    }

    fn open(input: &Input, (): &()) -> Result<Box<dyn FormatReader>> {
        let source = input.source()?;
        let mood = Mood(String::from_utf8_lossy(&source.read_vec(0, source.len())?).into());
        mood.pass("open");
        Ok(Box::new(mood))
    }
}

#[derive(Clone)]
struct Mood(String);

impl Mood {
    fn pass(&self, step: &str) {
        assert!(self.0 != step, "not in the mood to {step}");
    }
}

impl FormatReader for Mood {
    fn frame(&mut self, _: usize) -> Result<Option<StoredFrame>> {
        self.pass("describe");
        let spin = ColumnInfo::new("spin", DType::U8, 2).with_component_names(["up", "down"]);
        let info = TableInfo::new("particles", ROWS, vec![ColumnInfo::labelled("half"), spin]);
        Ok(Some(StoredFrame::new(None, vec![StoredTable::new(info, self.clone())?])))
    }
}

impl TableSource for Mood {
    fn load(&self, rows: Range<usize>, columns: &[usize], _: &mut Buffers) -> Result<Vec<Column>> {
        self.pass("load");
        let column = |&column: &usize| {
            if column == 1 {
                return Ok(Column::new("spin", vec![[1_u8, 2]; rows.len()]));
            }
            // Each batch numbers its labels as they come, so the same code means different texts.
            let is_late = |row: usize| row >= ROWS / 2;
            let codes = rows.clone().map(|row| u32::from(is_late(row) != is_late(rows.start)));
            let labels = if is_late(rows.start) { ["late", "early"] } else { ["early", "late"] };
            Column::new("half", codes.collect()).with_labels(labels)
        };
        columns.iter().map(column).collect()
    }
}

codec_runtime::export_plugin!(Binpool, Chpf, Csv, Ptfx, Pvd, Ssf, Vtp, Moody);
