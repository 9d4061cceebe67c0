//! The checked pages of a column chunk, as the parquet crate's decoders take them.

use std::iter::Peekable;
use std::sync::{Arc, OnceLock};

use codec_runtime::format::{Source, zeroed};
use codec_runtime::{Error, Result};
use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result as ParquetResult};

use super::expansion::read_body;
use super::pages::{PageHeader, PageHeaders, PageKind};

/// The first error of a page, since the crate passes errors on as text.
pub(super) type PageFailure = Arc<OnceLock<Error>>;

pub(super) struct Pages {
    source: Source,
    headers: Peekable<PageHeaders>,
    failure: PageFailure,
}

impl Pages {
    pub(super) fn new(headers: PageHeaders, failure: PageFailure) -> Self {
        Self { source: headers.source().clone(), headers: headers.peekable(), failure }
    }

    fn keep(&self, error: Error) -> ParquetError {
        ParquetError::External(Box::new(self.failure.get_or_init(|| error).clone()))
    }

    fn read(&self, page: &PageHeader) -> Result<Page> {
        let mut body = zeroed(page.body_len()?)?;
        read_body(&self.source, page, &mut body)?;
        let buf = body.into();
        let num_values = page.values.try_into()?;
        let encoding = encoding_of(page.encoding)?;
        Ok(match page.kind {
            PageKind::Dictionary => Page::DictionaryPage { buf, num_values, encoding, is_sorted: false },
            PageKind::Data => Page::DataPage {
                buf,
                num_values,
                encoding,
                def_level_encoding: encoding_of(page.definition_encoding)?,
                rep_level_encoding: encoding_of(page.repetition_encoding)?,
                statistics: None,
            },
            PageKind::DataV2 => Page::DataPageV2 {
                buf,
                num_values,
                encoding,
                num_nulls: page.nulls.try_into()?,
                num_rows: page.rows.try_into()?,
                def_levels_byte_len: page.definition_len.try_into()?,
                rep_levels_byte_len: page.repetition_len.try_into()?,
                is_compressed: false,
                statistics: None,
            },
        })
    }
}

fn encoding_of(code: u64) -> Result<Encoding> {
    let known = Encoding::VARIANTS.iter().copied().find(|&encoding| encoding as u64 == code);
    known.ok_or_else(|| Error::unsupported(format_args!("a page has the unknown encoding {code}")))
}

impl Iterator for Pages {
    type Item = ParquetResult<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        let page = self.headers.next()?.and_then(|header| self.read(&header));
        Some(page.map_err(|error| self.keep(error)))
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> ParquetResult<Option<Page>> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> ParquetResult<Option<PageMetadata>> {
        let header = self.headers.peek().cloned().transpose().map_err(|error| self.keep(error))?;
        Ok(header.map(|page| PageMetadata {
            num_rows: (page.kind == PageKind::DataV2).then_some(page.rows as usize),
            num_levels: (page.kind != PageKind::Dictionary).then_some(page.values as usize),
            is_dict: page.kind == PageKind::Dictionary,
        }))
    }

    fn skip_next_page(&mut self) -> ParquetResult<()> {
        self.headers.next().transpose().map(drop).map_err(|error| self.keep(error))
    }
}
