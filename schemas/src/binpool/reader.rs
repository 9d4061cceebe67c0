//! Replays a stream, a frame at a time.

use std::collections::HashSet;

use codec_runtime::format::{FormatReader, Input, ReplayedColumn, StoredFrame};
use codec_runtime::{DType, Error, Hint, Result, Setting};

use super::crate_tags::{GuessedTypes, find_types};
use super::metadata::{CustomBlock, CustomData, CustomProperty, MANIFEST_TAG, Manifest};
use super::schema::{Item, Tag};
use super::state::{ReplayState, unset};
use super::stream::Stream;
use super::{ReadOptions, TimeProperty};

/// What a custom block takes in a frame's metadata besides its bytes.
const CUSTOM_BLOCK_BYTES: u64 = 256;

pub(super) struct StreamReader {
    stream: Stream,
    options: ReadOptions,
    state: ReplayState,
    /// The frames that `state` has taken in.
    replayed: usize,
    count: Option<usize>,
    /// The frame that could not be replayed, and why. The state is then of no use.
    fault: Option<(usize, Error)>,
    guessed: Option<GuessedTypes>,
}

impl StreamReader {
    pub(super) fn new(input: &Input, options: &ReadOptions) -> Self {
        Self {
            stream: Stream { input: input.clone(), position: 0 },
            options: options.clone(),
            state: ReplayState::default(),
            replayed: 0,
            count: None,
            fault: None,
            guessed: None,
        }
    }

    /// Takes in the next frame, if there is one.
    fn replay(&mut self) -> Result<bool> {
        let mut ids = HashSet::new();
        // The ids up to that of the time. Later ones may recur, since piston-binpool takes one range at a time.
        let mut opening_ids = HashSet::new();
        // The properties that our own writer has announced and that have not come yet.
        let mut announced: Option<usize> = None;
        let mut custom_bytes = 0;
        self.stream.input.release_before(self.stream.position);
        while announced != Some(0) {
            let Some(tag) = self.stream.peek_tag()? else {
                // Our writer puts nothing but the time before its announcement.
                let has_only_time = self.state.time.is_some_and(|time| ids == HashSet::from([time]));
                let awaits_announcement = self.state.contents.is_some() && has_only_time;
                if announced.is_some() || (awaits_announcement && self.stream.is_exhausted()?) {
                    return Err(Error::truncated("the stream ends inside a frame").at_offset(self.stream.position));
                }
                break;
            };
            if ids.is_empty() {
                self.state.custom = CustomData::default();
            }
            if opening_ids.contains(&tag.id) && announced.is_none() {
                break;
            }
            let has_passed_time = self.state.time.is_some_and(|time| opening_ids.contains(&time));
            if !has_passed_time {
                opening_ids.insert(tag.id);
            }
            let is_repeated = !ids.insert(tag.id);
            announced = announced.map(|count| count - 1);
            if let Some(item) = tag.item() {
                self.take_values(tag.id, item, is_repeated)?;
            } else if let Some(following) = self.take_custom(tag, &mut custom_bytes)? {
                announced = Some(following);
            }
        }
        Ok(!ids.is_empty())
    }

    fn take_values(&mut self, id: u16, tagged: Item, is_repeated: bool) -> Result<()> {
        let item = self.real_item(id, tagged)?;
        let start = self.stream.position;
        let may_be_crate = self.state.contents.as_ref().is_none_or(|contents| contents.crate_tags);
        let limits = *self.stream.input.limits();
        let is_first = self.state.values.is_empty() && self.replayed == 0;
        let (known, values) = self.state.values.entry(id).or_insert_with(|| unset(item));
        let is_retyped = *known != item;
        if is_retyped {
            *known = item;
            *values = ReplayedColumn::new(item.dtype, item.width());
        }
        let mut is_replaced = false;
        self.stream.property(item, may_be_crate, |update| {
            if is_retyped && update.offset > values.len() as u64 {
                return Err(Error::invalid("the property changes its type, but not all its values").at_offset(start));
            }
            is_replaced |= !values.is_empty() && update.offset == 0 && update.rows.len() >= values.len();
            values.update(update.offset, update.rows, &limits).map_err(|error| error.in_field("offset"))
        })?;
        if is_repeated && is_replaced {
            let message = format!(
                "all of p{id} is set again before the time recurs, and only its last values are read; \
                 {{}} starts a frame wherever a property recurs"
            );
            self.stream.input.advise(Hint::new(message, [Setting::option("time", "none")]));
        }
        match self.options.time {
            TimeProperty::First if is_first && self.state.contents.is_none() => {
                self.state.time = (values.len() == 1 && item.width() == 1).then_some(id);
            }
            TimeProperty::Id(time) => self.state.time = Some(time),
            _ => {}
        }
        Ok(())
    }

    /// What a property really holds, which for a tag of `i8` may be wider numbers.
    fn real_item(&mut self, id: u16, tagged: Item) -> Result<Item> {
        if tagged.dtype != DType::I8 {
            return Ok(tagged);
        }
        if let Some(contents) = &self.state.contents {
            return Ok(match self.state.stated.get(&id) {
                Some(&stated) if contents.crate_tags && stated.as_crate_tags_it() == tagged => stated,
                _ => tagged,
            });
        }
        if self.guessed.is_none() && !self.options.trust_tags {
            self.guessed = Some(find_types(&self.stream, &self.options)?);
        }
        let dtype = self.guessed.as_ref().and_then(|types| types.get(&id).copied());
        Ok(Item { dtype: dtype.unwrap_or(DType::I8), ..tagged })
    }

    /// Keeps somebody else's custom property. Of our own, it returns the count of properties that follow.
    fn take_custom(&mut self, tag: Tag, total_bytes: &mut u64) -> Result<Option<usize>> {
        let limits = *self.stream.input.limits();
        let mut blocks = Vec::new();
        let mut manifest = None;
        self.stream.property(Item::BYTE, false, |update| {
            *total_bytes += update.rows.len() as u64 + CUSTOM_BLOCK_BYTES;
            limits.check_header_bytes(*total_bytes)?;
            let table = update.rows.load()?;
            let bytes = table.columns()[0].values().as_bytes();
            if tag == MANIFEST_TAG
                && let Some(ours) = Manifest::parse(bytes)?
            {
                manifest = Some(ours);
            } else {
                blocks.push(CustomBlock::new(update.offset, bytes));
            }
            Ok(())
        })?;
        let Some(Manifest { follow, contents, .. }) = manifest else {
            self.state.custom.custom.push(CustomProperty { tag, blocks });
            return Ok(None);
        };
        if let Some(contents) = contents {
            if self.options.time == TimeProperty::First {
                self.state.time = contents.time.map(|time| time.id);
            }
            self.state.restrict_to(contents);
        }
        Ok(Some(follow))
    }
}

impl FormatReader for StreamReader {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        if let Some((failed, fault)) = &self.fault
            && index >= *failed
        {
            return Err(fault.clone());
        }
        if self.count.is_some_and(|count| index >= count) {
            return Ok(None);
        }
        if index.saturating_add(1) < self.replayed {
            // Values persist, so an earlier frame needs a new start. A pipe refuses that here, and stays as it is.
            Stream { position: 0, ..self.stream.clone() }.peek_tag()?;
            self.stream.position = 0;
            self.state = ReplayState::default();
            self.replayed = 0;
        }
        while self.replayed <= index {
            match self.replay() {
                Ok(true) => self.replayed += 1,
                Ok(false) => {
                    self.count = Some(self.replayed);
                    return Ok(None);
                }
                Err(fault) => {
                    let fault = fault.in_field(format_args!("frames[{}]", self.replayed));
                    self.fault = Some((self.replayed, fault.clone()));
                    // The state is half updated, so any earlier frame has to start anew.
                    self.replayed = usize::MAX;
                    return Err(fault);
                }
            }
        }
        if let TimeProperty::Id(id) = self.options.time
            && !self.state.values.contains_key(&id)
        {
            self.stream.input.warn(format_args!("a frame has no property {id}, and so no time"));
        }
        self.state.frame().map(Some)
    }

    fn known_len(&self) -> Option<usize> {
        self.count
    }
}
