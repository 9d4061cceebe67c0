//! The XML around the data: a tree of tags that knows where its text lies, and the quoting of names.

mod element;
mod markup;
mod quote;
mod tree;
mod window;

use codec_runtime::text::Encoding;
pub use element::Element;
use quick_xml::Reader;
use quick_xml::events::Event;
pub use quote::quoted;
pub use tree::Tree;
pub use window::{XmlWindow, line_at};

const ROOT: &str = "VTKFile";

/// The `type` of the `VTKFile` that starts in `head`.
pub fn root_type(head: &[u8]) -> Option<String> {
    let text = Encoding::preview(head);
    let mut reader = Reader::from_str(&text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                let root = Element::new(tag.into_owned(), 0).ok().filter(|root| root.is(ROOT))?;
                return root.word("type");
            }
            Event::Text(text) if !text.trim_ascii().is_empty() => return None,
            Event::Eof => return None,
            _ => {}
        }
    }
}
