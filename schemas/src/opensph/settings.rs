//! The settings of a material or an attractor. `I` and `F` are the file's integer and float types.

use binrw::NullString;
use codec_runtime::prelude::*;
use codec_runtime::{Element, Error, Result};
use serde::{Deserialize, Serialize};

/// `i64` in state files, `i32` in data files.
pub trait Integer: Element + Into<i64> + TryFrom<i64> {}

impl Integer for i32 {}
impl Integer for i64 {}

fn integer<I: Integer>(value: impl TryInto<i64>) -> Result<I> {
    let too_many = || Error::invalid("there are too many settings");
    let wide = value.try_into().map_err(|_| too_many())?;
    I::try_from(wide).map_err(|_| too_many())
}

/// A list of settings.
#[binrw]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Settings<I: Integer, F: Element> {
    #[br(temp)]
    #[bw(try_calc = integer(entries.len()))]
    count: I,
    /// In the file's order.
    #[br(parse_with = counted(Into::<i64>::into(count)))]
    pub entries: Vec<Setting<I, F>>,
}

/// One setting.
#[binrw]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting<I: Integer, F: Element> {
    /// OpenSPH's `BodySettingsId` or `AttractorSettingsId`.
    pub id: I,
    #[br(temp, try_map = known_type)]
    #[bw(try_calc = integer(value.type_code()))]
    value_type: I,
    /// The value.
    #[br(args(value_type.into()))]
    pub value: SettingValue<I, F>,
}

/// The value of a setting, in the order of the type codes.
#[binrw]
#[br(import(code: i64))]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SettingValue<I: Integer, F: Element> {
    /// 0 or 1.
    #[br(pre_assert(code == 0))]
    Bool(I),
    /// An integer.
    #[br(pre_assert(code == 1))]
    Int(I),
    /// A float.
    #[br(pre_assert(code == 2))]
    Float(F),
    /// The lower and the upper end.
    #[br(pre_assert(code == 3))]
    Interval([F; 2]),
    /// UTF-8, ended by a NUL.
    #[br(pre_assert(code == 4))]
    Text(
        #[br(try_map = |text: NullString| String::try_from(text))]
        #[bw(try_map = without_nul)]
        String,
    ),
    /// x, y, z, h.
    #[br(pre_assert(code == 5))]
    Vector([F; 4]),
    /// xx, yy, zz, xy, xz, yz.
    #[br(pre_assert(code == 6))]
    SymmetricTensor([F; 6]),
    /// xx, yy, xy, xz, yz.
    #[br(pre_assert(code == 7))]
    TracelessTensor([F; 5]),
    /// The value, and a word that identifies the enum.
    #[br(pre_assert(code == 8))]
    Enum(I, I),
    /// Text that is not UTF-8, as in a Windows code page. Its type code is that of `Text`.
    #[br(pre_assert(code == 4))]
    RawText(
        #[br(map = |text: NullString| text.0)]
        #[bw(try_map = without_nul)]
        Vec<u8>,
    ),
}

impl<I: Integer, F: Element> SettingValue<I, F> {
    fn type_code(&self) -> i64 {
        match self {
            Self::Bool(_) => 0,
            Self::Int(_) => 1,
            Self::Float(_) => 2,
            Self::Interval(_) => 3,
            Self::Text(_) | Self::RawText(_) => 4,
            Self::Vector(_) => 5,
            Self::SymmetricTensor(_) => 6,
            Self::TracelessTensor(_) => 7,
            Self::Enum(..) => 8,
        }
    }
}

fn known_type<I: Integer>(code: I) -> Result<I> {
    if !(0..=8).contains(&code.into()) {
        return Err(Error::invalid(format!("expected 0 to 8, found {code}")));
    }
    Ok(code)
}

fn without_nul(text: &impl AsRef<[u8]>) -> Result<NullString> {
    let text = text.as_ref();
    if text.contains(&0) {
        return Err(Error::invalid("a setting's text cannot hold NUL"));
    }
    Ok(NullString(text.into()))
}
