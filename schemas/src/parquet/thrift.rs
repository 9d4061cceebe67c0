//! Skims Thrift's compact protocol, to check the sizes in a header before the parquet crate trusts them.

use std::io::BufRead;

use codec_runtime::{Error, Result};

/// Parquet's own structs are less than ten deep.
const MOST_LEVELS: usize = 32;

/// The type of a value, as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ThriftType {
    /// The boolean of a field, which has no bytes of its own.
    Flag(bool),
    Byte,
    Integer,
    Double,
    Binary,
    List,
    Struct,
}

impl ThriftType {
    fn of(header: u8) -> Result<Self> {
        Ok(match header & 0xf {
            code @ (1 | 2) => Self::Flag(code == 1),
            3 => Self::Byte,
            4..=6 => Self::Integer,
            7 => Self::Double,
            8 => Self::Binary,
            9 | 10 => Self::List,
            12 => Self::Struct,
            code => return Err(Error::invalid(format_args!("Parquet uses no Thrift type {code}"))),
        })
    }

    pub(super) fn flag(self) -> Result<bool> {
        let value = self == Self::Flag(true);
        self.expect(Self::Flag(value))?;
        Ok(value)
    }

    /// The crate reads a known field as its usual type, so with any other it would see what we have not checked.
    fn expect(self, expected: Self) -> Result<()> {
        if self != expected {
            return Err(Error::invalid(format_args!("expected the Thrift type {expected:?}, found {self:?}")));
        }
        Ok(())
    }
}

pub(super) struct Thrift<R> {
    reader: R,
    depth: usize,
    /// The bytes that have been passed.
    pub position: u64,
    /// The items of all lists so far.
    pub items: u64,
}

impl<R: BufRead> Thrift<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, depth: 0, position: 0, items: 0 }
    }

    /// Calls `visit` with the id and the kind of each field of a struct. It has to read or skip the value.
    pub(super) fn fields(
        &mut self,
        kind: ThriftType,
        visit: &mut dyn FnMut(&mut Self, i16, ThriftType) -> Result<()>,
    ) -> Result<()> {
        kind.expect(ThriftType::Struct)?;
        self.descend()?;
        let mut id = 0_i16;
        while let header @ 1.. = self.byte()? {
            // The upper half is the step from the last id, or 0 if the id follows in full.
            let next = match header >> 4 {
                0 => self.integer(ThriftType::Integer)?.try_into().ok(),
                step => id.checked_add(step.into()),
            };
            id = next.ok_or_else(|| Error::invalid("the id of a Thrift field overflows"))?;
            visit(self, id, ThriftType::of(header)?)?;
        }
        self.depth -= 1;
        Ok(())
    }

    /// Calls `visit` for each item of a list. It has to read or skip the item.
    pub(super) fn list(
        &mut self,
        kind: ThriftType,
        visit: &mut dyn FnMut(&mut Self, ThriftType) -> Result<()>,
    ) -> Result<()> {
        kind.expect(ThriftType::List)?;
        self.descend()?;
        let header = self.byte()?;
        let len = if header >> 4 == 0xf { self.varint()? } else { (header >> 4).into() };
        for _ in 0..len {
            let kind = ThriftType::of(header)?;
            self.items += 1;
            // In a list, a boolean takes a byte.
            visit(self, if matches!(kind, ThriftType::Flag(_)) { ThriftType::Byte } else { kind })?;
        }
        self.depth -= 1;
        Ok(())
    }

    pub(super) fn integer(&mut self, kind: ThriftType) -> Result<i64> {
        kind.expect(ThriftType::Integer)?;
        let zigzag = self.varint()?;
        Ok((zigzag >> 1).cast_signed() ^ -(zigzag & 1).cast_signed())
    }

    /// An `i32` that is a count or a length.
    pub(super) fn count(&mut self, kind: ThriftType) -> Result<u64> {
        match self.integer(kind)? {
            count @ 0..=0x7fff_ffff => Ok(count.cast_unsigned()),
            other => Err(Error::invalid(format_args!("{other} is no count or length"))),
        }
    }

    /// Skips a string, and returns its length.
    pub(super) fn binary(&mut self, kind: ThriftType) -> Result<u64> {
        kind.expect(ThriftType::Binary)?;
        let len = self.varint()?;
        self.pass(len)?;
        Ok(len)
    }

    pub(super) fn skip(&mut self, kind: ThriftType) -> Result<()> {
        match kind {
            ThriftType::Flag(_) => Ok(()),
            ThriftType::Byte => self.pass(1),
            ThriftType::Integer => self.varint().map(drop),
            ThriftType::Double => self.pass(8),
            ThriftType::Binary => self.binary(kind).map(drop),
            ThriftType::List => self.list(kind, &mut Self::skip),
            ThriftType::Struct => self.fields(kind, &mut |thrift, _, kind| thrift.skip(kind)),
        }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MOST_LEVELS { Err(Error::invalid("Thrift values are nested too deeply")) } else { Ok(()) }
    }

    fn varint(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Error::invalid("a Thrift integer has more than 64 bits"))
    }

    fn byte(&mut self) -> Result<u8> {
        let byte = self.buffered()?[0];
        self.pass(1)?;
        Ok(byte)
    }

    fn pass(&mut self, mut len: u64) -> Result<()> {
        while len > 0 {
            let step = len.min(self.buffered()?.len() as u64);
            self.reader.consume(step as usize);
            self.position += step;
            len -= step;
        }
        Ok(())
    }

    fn buffered(&mut self) -> Result<&[u8]> {
        match self.reader.fill_buf()? {
            [] => Err(Error::invalid("a Thrift value runs past the end of its place")),
            bytes => Ok(bytes),
        }
    }
}
