//! The elements of a file, up to its appended data.

use std::ops::Range;

use codec_runtime::format::{Input, Source};
use codec_runtime::text::{Encoding, excerpt, to_utf8};
use codec_runtime::{Error, ErrorKind, Result};
use quick_xml::events::Event;

use super::markup::Markup;
use super::{Element, ROOT, XmlWindow, line_at};

pub struct Tree {
    /// What offsets refer to: the file, or its text as UTF-8 if it is in a wider encoding.
    pub source: Source,
    pub is_transcoded: bool,
    pub root: Element,
    /// The `AppendedData` element, and the offset after its tag. What follows is not XML.
    pub appended: Option<(Element, u64)>,
    /// The fault of a file that ends early. The tree then has the elements that were begun.
    pub cut: Option<Error>,
}

impl Tree {
    pub fn parse(input: &Input) -> Result<Self> {
        let mut source = input.source()?;
        let (encoding, mut start) = Encoding::of(&source.read_vec(0, source.len().min(4))?);
        let is_transcoded = encoding != Encoding::Bytes;
        if is_transcoded {
            input.limits().check_frame_bytes(source.len())?;
            let text = to_utf8(&source.read_vec(0, source.len())?, input)?.into_owned();
            source = source.with_bytes(text.into_bytes());
            start = 0;
        }
        let mut parser = Parser {
            input,
            source: &source,
            window: XmlWindow::new(&source, start as u64),
            markup: Markup::new(input, is_transcoded),
            place: 0,
            open: Vec::new(),
            follows_empty_array: false,
            root: None,
        };
        let ending = parser.run().map_err(|error| error.at_line(line_at(&source, parser.place)));
        while !parser.open.is_empty() {
            parser.close();
        }
        match (parser.root, ending) {
            (Some(root), Ok(appended)) => Ok(Self { source, is_transcoded, root, appended, cut: None }),
            (Some(root), Err(error)) if error.kind() == ErrorKind::Truncated => {
                Ok(Self { source, is_transcoded, root, appended: None, cut: Some(error) })
            }
            (_, Err(error)) => Err(error),
            (None, Ok(_)) => Err(Error::truncated(format_args!("the file ends before its {ROOT} element"))),
        }
    }

    /// Gives an error the line of an element.
    pub fn locate(&self, element: &Element) -> impl Fn(Error) -> Error {
        move |error| match (error.line(), error.offset()) {
            (None, None) => error.at_line(line_at(&self.source, element.offset)),
            _ => error,
        }
    }
}

struct Parser<'a> {
    input: &'a Input,
    source: &'a Source,
    window: XmlWindow,
    markup: Markup<'a>,
    /// The start of what is being read, for errors.
    place: u64,
    open: Vec<Element>,
    /// Whether the last markup was a `DataArray` that closes itself.
    follows_empty_array: bool,
    root: Option<Element>,
}

impl Parser<'_> {
    fn run(&mut self) -> Result<Option<(Element, u64)>> {
        loop {
            let text = self.window.skip_text()?;
            self.place = text.start;
            self.add_text(text)?;
            self.place = self.window.position();
            match self.markup.next(&mut self.window)? {
                Event::Start(tag) => {
                    let element = Element::new(tag, self.place)?;
                    if element.is("AppendedData") && self.open.len() == 1 {
                        return Ok(Some((element, self.window.position())));
                    }
                    self.begin(element)?;
                }
                Event::Empty(tag) => {
                    let element = Element::new(tag, self.place)?;
                    self.follows_empty_array = element.is("DataArray");
                    self.begin(element)?;
                    self.close();
                }
                Event::End(tag) => self.end(tag.name().0)?,
                Event::CData(_) => return Err(Error::unsupported("a CDATA section is no part of a VTK file")),
                Event::Eof => {
                    let Some(open) = self.open.last() else { return Ok(None) };
                    return Err(Error::truncated(format_args!("the file ends inside {}", open.label())));
                }
                _ => {}
            }
        }
    }

    fn add_text(&mut self, text: Range<u64>) -> Result<()> {
        let mut owner = self.open.last_mut();
        // VTK reads an array's values from the end of its first tag on, so some programs put them after `<DataArray/>`.
        if std::mem::take(&mut self.follows_empty_array) {
            owner = owner.and_then(|parent| parent.children.last_mut());
        }
        match owner {
            _ if text.is_empty() => {}
            Some(element) if element.text.is_empty() => element.text = text,
            Some(element) => element.has_more_text = true,
            None if self.root.is_some() => self.input.warn(format_args!("ignoring the text after the end of {ROOT}")),
            None => {
                let found = self.source.read_vec(text.start, (text.end - text.start).min(64))?;
                let message = format!("expected the XML element {ROOT}, found {}", excerpt(&found));
                if found.starts_with(b"# vtk") {
                    return Err(Error::unsupported(message).with_hint("this is the format vtk-legacy"));
                }
                return Err(Error::invalid(message));
            }
        }
        Ok(())
    }

    fn begin(&mut self, element: Element) -> Result<()> {
        let name = || element.label();
        if self.root.is_some() {
            return Err(Error::invalid(format_args!("the element {} follows the end of {ROOT}", name())));
        }
        if self.open.is_empty() && !element.is(ROOT) {
            return Err(Error::invalid(format_args!("expected the XML element {ROOT}, found {}", name())));
        }
        self.open.push(element);
        self.input.limits().check_nesting(self.open.len() as u64)
    }

    fn end(&mut self, name: &str) -> Result<()> {
        if !self.open.last().is_some_and(|open| open.is(name)) {
            let open = self.open.last().map_or("no element".into(), |open| open.label());
            return Err(Error::invalid(format_args!("{} is closed, but {open} is open", excerpt(name.as_bytes()))));
        }
        self.close();
        Ok(())
    }

    fn close(&mut self) {
        let Some(mut element) = self.open.pop() else { return };
        element.children.shrink_to_fit();
        match self.open.last_mut() {
            Some(parent) => parent.children.push(element),
            None => self.root = Some(element),
        }
    }
}
