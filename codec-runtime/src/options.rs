//! A format's options: typed in the library, `key=value` on the command line.

use crate::{Error, Result};

/// A struct of options. Make one with [`options!`](crate::options); `()` has none.
pub trait Options: Clone + Default + Send + Sync + 'static {
    /// The keys, for listings.
    fn list() -> Vec<OptionInfo>;

    /// Sets one of the listed keys from text.
    fn set(&mut self, key: &str, value: &str) -> Result<()>;

    /// The field of this name, for the options that the runtime itself knows.
    #[doc(hidden)]
    fn field_named(&self, _name: &str) -> Option<&dyn std::any::Any> {
        None
    }
}

impl Options for () {
    fn list() -> Vec<OptionInfo> {
        Vec::new()
    }

    fn set(&mut self, key: &str, _: &str) -> Result<()> {
        Err(Error::usage(format_args!("there is no option `{key}`")))
    }
}

/// One option, for listings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The key.
    pub key: String,
    /// What the value can be: `none|zlib|zstd`, `N`.
    pub values: String,
    /// What it does.
    pub help: String,
}

impl OptionInfo {
    /// Describes the field `name` of type `T`, whose doc comment has these lines.
    pub fn new<T: OptionValue>(name: &str, doc: &[&str]) -> Self {
        let help: Vec<&str> = doc.iter().map(|line| line.trim()).take_while(|line| !line.is_empty()).collect();
        Self { key: name.replace('_', "-"), values: T::values(), help: help.join(" ") }
    }
}

/// A type that an option can have. Make an enum of this kind with [`choices!`](crate::choices).
pub trait OptionValue: Sized {
    /// What the text can be, for listings and errors.
    fn values() -> String;

    /// The value that this text stands for.
    fn parse(text: &str) -> Option<Self>;
}

impl OptionValue for bool {
    fn values() -> String {
        "true|false".into()
    }

    fn parse(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        }
    }
}

impl OptionValue for binrw::Endian {
    fn values() -> String {
        "little|big".into()
    }

    fn parse(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().as_str() {
            "little" => Some(Self::Little),
            "big" => Some(Self::Big),
            _ => None,
        }
    }
}

impl<T: OptionValue> OptionValue for Option<T> {
    fn values() -> String {
        T::values()
    }

    fn parse(text: &str) -> Option<Self> {
        T::parse(text).map(Some)
    }
}

macro_rules! parsed {
    ($($values:literal: $($type:ty)*;)*) => {$($(
        impl OptionValue for $type {
            fn values() -> String {
                $values.into()
            }

            fn parse(text: &str) -> Option<Self> {
                text.parse().ok()
            }
        }
    )*)*};
}

parsed! { "N": u8 u16 u32 u64 usize i32 i64; "NUMBER": f64; "TEXT": String; }

/// Declares a struct of options, with a public field and a builder method for each. Doc comments are the help text.
///
/// ```
/// codec_runtime::options! {
///     /// How to write.
///     pub struct WriteOptions {
///         /// Rows in a block. The default is 4096.
///         block_rows: u32 = 4096,
///     }
/// }
///
/// use codec_runtime::format::Options;
/// let mut options = WriteOptions::default();
/// options.set("block-rows", "16")?;
/// assert_eq!(options, WriteOptions::default().block_rows(16));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[macro_export]
macro_rules! options {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident {
        $($(#[doc = $doc:literal])* $field:ident: $type:ty = $default:expr),* $(,)?
    }) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        $visibility struct $name {
            $($(#[doc = $doc])* pub $field: $type,)*
        }

        impl $name {
            $(
                $(#[doc = $doc])*
                #[must_use]
                pub fn $field(mut self, $field: $type) -> Self {
                    self.$field = $field;
                    self
                }
            )*
        }

        impl ::core::default::Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::format::Options for $name {
            fn list() -> ::std::vec::Vec<$crate::format::OptionInfo> {
                ::std::vec![$($crate::format::OptionInfo::new::<$type>(stringify!($field), &[$($doc),*])),*]
            }

            fn set(&mut self, key: &str, value: &str) -> $crate::Result<()> {
                $(if key.replace('-', "_") == stringify!($field) {
                    return $crate::__private::parse_option(key, value).map(|value| self.$field = value);
                })*
                $crate::format::Options::set(&mut (), key, value)
            }

            fn field_named(&self, name: &str) -> ::core::option::Option<&dyn ::core::any::Any> {
                match name {
                    $(stringify!($field) => ::core::option::Option::Some(&self.$field),)*
                    _ => ::core::option::Option::None,
                }
            }
        }
    };
}

/// Declares an enum that an option can have, with the text of each variant.
///
/// ```
/// codec_runtime::choices! {
///     /// How numbers are stored.
///     pub enum Encoding {
///         /// As text.
///         Ascii = "ascii",
///         /// As they are in memory.
///         Raw = "raw",
///     }
/// }
///
/// use codec_runtime::format::OptionValue;
/// assert_eq!(Encoding::parse("RAW"), Some(Encoding::Raw));
/// ```
#[macro_export]
macro_rules! choices {
    ($(#[$attribute:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_attribute:meta])* $variant:ident = $text:literal),* $(,)?
    }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        $visibility enum $name {
            $($(#[$variant_attribute])* $variant,)*
        }

        impl $crate::view::Stores<$name> for $name {
            fn get(&self) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(*self)
            }

            fn set(&mut self, choice: Self) -> $crate::Result<()> {
                *self = choice;
                ::core::result::Result::Ok(())
            }
        }

        impl $crate::format::OptionValue for $name {
            fn values() -> ::std::string::String {
                [$($text),*].join("|")
            }

            fn parse(text: &str) -> ::core::option::Option<Self> {
                [$(($text, Self::$variant)),*].into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|(_, value)| value)
            }
        }
    };
}
