//! One tag, comment or declaration at a time, in the file's encoding.

use std::io::{BufRead, Read};

use codec_runtime::format::{Input, OptionValue};
use codec_runtime::text::CodePage;
use codec_runtime::{Error, Result};
use quick_xml::Reader;
use quick_xml::errors::SyntaxError;
use quick_xml::events::Event;

use super::{Element, XmlWindow};

pub struct Markup<'a> {
    input: &'a Input,
    /// The legacy encoding that the XML declaration names.
    declared: Option<CodePage>,
    is_transcoded: bool,
    /// The memory that the tags so far take as elements.
    spent: u64,
}

impl<'a> Markup<'a> {
    pub fn new(input: &'a Input, is_transcoded: bool) -> Self {
        Self { input, declared: None, is_transcoded, spent: 0 }
    }

    /// Reads the markup that starts at the window's `<`.
    pub fn next(&mut self, window: &mut XmlWindow) -> Result<Event<'static>> {
        let limits = self.input.limits();
        let mut bytes = Vec::new();
        let allowed = limits.header_bytes.saturating_sub(self.spent).saturating_add(1);
        let start = window.position();
        let mut event = read_event(window.by_ref().take(allowed), &mut bytes);
        self.spent += window.position() - start + size_of::<Element>() as u64;
        limits.check_header_bytes(self.spent)?;
        // quick-xml knows UTF-8 only.
        if !bytes.is_ascii() && matches!(event, Ok(_) | Err(quick_xml::Error::Encoding(_))) {
            event = read_event(self.decode(&bytes)?.as_bytes(), &mut Vec::new());
        }
        let event = event.map_err(explain)?;
        // Transcoded text is UTF-8, whatever it declares.
        if let Event::Decl(declaration) = &event
            && !self.is_transcoded
        {
            let label = declaration.encoding().and_then(Result::ok);
            let page = label.and_then(|label| CodePage::parse(&label));
            self.declared = if page == CodePage::parse("utf-8") { None } else { page };
        }
        Ok(event)
    }

    fn decode(&self, bytes: &[u8]) -> Result<String> {
        match (self.declared, std::str::from_utf8(bytes)) {
            (Some(code_page), _) => code_page.decode(bytes),
            (None, Ok(text)) => Ok(text.into()),
            (None, Err(_)) => {
                if !bytes.starts_with(b"<!") {
                    self.input.warn("a tag is neither UTF-8 nor in a declared encoding; reading it as Windows-1252");
                }
                CodePage::default().decode(bytes)
            }
        }
    }
}

/// A reader of its own for each event, since the text between events is not for it to see.
fn read_event(from: impl BufRead, bytes: &mut Vec<u8>) -> quick_xml::Result<Event<'static>> {
    let mut reader = Reader::from_reader(from);
    reader.config_mut().allow_unmatched_ends = true;
    reader.read_event_into(bytes).map(Event::into_owned)
}

fn explain(error: quick_xml::Error) -> Error {
    match error {
        quick_xml::Error::Io(cause) => match cause.get_ref().and_then(|inner| inner.downcast_ref::<Error>()) {
            Some(ours) => ours.clone(),
            None => std::io::Error::from(cause.kind()).into(),
        },
        quick_xml::Error::Syntax(cause) if cause != SyntaxError::InvalidBangMarkup => Error::truncated(cause),
        cause => Error::invalid(format_args!("malformed XML: {cause}")),
    }
}
