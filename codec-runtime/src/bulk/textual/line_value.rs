//! What the words of a header line stand for.

use crate::text::{excerpt, parse_number, respell_declared_number, write_number};
use crate::{Element, Error, Half, Result};

/// What a [`Line`](crate::Line) can hold.
///
/// | Type | Takes |
/// | --- | --- |
/// | a number | one word |
/// | `String` | the rest of the line if it comes last, and otherwise one word |
/// | a tuple, an array | its members in order |
/// | `Vec<T>`, `Option<T>` | as many as the line has left |
/// | `()` | nothing |
///
/// A struct or an enum can [derive](macro@crate::LineValue) it. Implement it for words with a grammar of their own.
///
/// ```
/// use codec_runtime::{Error, LineValue, Result};
///
/// struct IsPeriodic(bool);
///
/// impl LineValue for IsPeriodic {
///     fn take(words: &mut &str) -> Result<Self> {
///         match String::take(words)?.as_str() {
///             "periodic" => Ok(Self(true)),
///             "open" => Ok(Self(false)),
///             other => Err(Error::invalid(format_args!("expected `periodic` or `open`, found {other:?}"))),
///         }
///     }
///
///     fn print(&self, words: &mut Vec<String>) -> Result<()> {
///         words.push(if self.0 { "periodic" } else { "open" }.into());
///         Ok(())
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a line of text",
    note = "use a number, `String`, or a tuple, array, `Vec` or `Option` of them; or derive `LineValue`"
)]
pub trait LineValue: Sized {
    /// Takes its words off the front of what is left of a line, which has no blanks at either end.
    fn take(words: &mut &str) -> Result<Self>;

    /// Appends its words. The line puts a blank between them.
    fn print(&self, words: &mut Vec<String>) -> Result<()>;

    /// Like [`take`](Self::take), where no other value follows on the line.
    fn take_last(words: &mut &str) -> Result<Self> {
        Self::take(words)
    }

    /// Like [`print`](Self::print), where no other value follows on the line.
    fn print_last(&self, words: &mut Vec<String>) -> Result<()> {
        self.print(words)
    }
}

fn is_blank(letter: char) -> bool {
    letter.is_ascii_whitespace()
}

fn next_word<'a>(words: &mut &'a str, expected: &str) -> Result<&'a str> {
    if words.is_empty() {
        return Err(Error::invalid(format_args!("expected {expected}, and the line ends")));
    }
    let (word, rest) = words.split_once(is_blank).unwrap_or((words, ""));
    *words = rest.trim_ascii_start();
    Ok(word)
}

fn take_number<T: Element>(words: &mut &str, expected: &str) -> Result<T> {
    let word = next_word(words, expected)?.as_bytes();
    let number = parse_number(word).or_else(|| parse_number(&respell_declared_number(word)));
    number.ok_or_else(|| Error::invalid(format_args!("expected {expected}, found {}", excerpt(word))))
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl LineValue for $number {
            fn take(words: &mut &str) -> Result<Self> {
                take_number(words, concat!("a number that ", stringify!($number), " can hold"))
            }

            fn print(&self, words: &mut Vec<String>) -> Result<()> {
                let mut digits = Vec::new();
                write_number(*self, &mut digits);
                words.push(digits.into_iter().map(char::from).collect());
                Ok(())
            }
        }
    )*};
}

numbers!(i8, u8, i16, u16, i32, u32, i64, u64, Half, f32, f64);

impl LineValue for usize {
    fn take(words: &mut &str) -> Result<Self> {
        Ok(take_number::<u64>(words, "a count")?.try_into()?)
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        words.push(self.to_string());
        Ok(())
    }
}

impl LineValue for String {
    fn take(words: &mut &str) -> Result<Self> {
        next_word(words, "a word").map(Self::from)
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        if self.is_empty() || self.contains(is_blank) {
            return Err(Error::invalid(format_args!("{} cannot be written as one word", excerpt(self.as_bytes()))));
        }
        self.print_last(words)
    }

    fn take_last(words: &mut &str) -> Result<Self> {
        Ok(std::mem::take(words).into())
    }

    fn print_last(&self, words: &mut Vec<String>) -> Result<()> {
        if !self.is_empty() {
            words.push(self.clone());
        }
        Ok(())
    }
}

impl LineValue for () {
    fn take(_: &mut &str) -> Result<Self> {
        Ok(())
    }

    fn print(&self, _: &mut Vec<String>) -> Result<()> {
        Ok(())
    }
}

impl<T: LineValue> LineValue for Option<T> {
    fn take(words: &mut &str) -> Result<Self> {
        if words.is_empty() { Ok(None) } else { T::take(words).map(Some) }
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        self.iter().try_for_each(|value| value.print(words))
    }
}

impl<T: LineValue> LineValue for Vec<T> {
    fn take(words: &mut &str) -> Result<Self> {
        let mut values = Self::new();
        while !words.is_empty() {
            let left = words.len();
            let value = T::take(words)?;
            // A value that takes no word would never reach the end of the line.
            if words.len() == left {
                break;
            }
            values.push(value);
        }
        Ok(values)
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        self.iter().try_for_each(|value| value.print(words))
    }
}

impl<T: LineValue, const N: usize> LineValue for [T; N] {
    fn take(words: &mut &str) -> Result<Self> {
        let values: Vec<T> = (0..N).map(|_| T::take(words)).collect::<Result<_>>()?;
        Ok(values.try_into().unwrap_or_else(|_| unreachable!("{N} values have been taken")))
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        self.iter().try_for_each(|value| value.print(words))
    }
}

macro_rules! tuple {
    ($($first:ident $index:tt),*; $last:tt) => {
        impl<$($first: LineValue,)* Last: LineValue> LineValue for ($($first,)* Last) {
            fn take(words: &mut &str) -> Result<Self> {
                Ok(($($first::take(words)?,)* Last::take(words)?))
            }

            fn print(&self, words: &mut Vec<String>) -> Result<()> {
                $(self.$index.print(words)?;)*
                self.$last.print(words)
            }

            fn take_last(words: &mut &str) -> Result<Self> {
                Ok(($($first::take(words)?,)* Last::take_last(words)?))
            }

            fn print_last(&self, words: &mut Vec<String>) -> Result<()> {
                $(self.$index.print(words)?;)*
                self.$last.print_last(words)
            }
        }
    };
}

tuple!(A 0; 1);
tuple!(A 0, B 1; 2);
tuple!(A 0, B 1, C 2; 3);
tuple!(A 0, B 1, C 2, D 3; 4);
tuple!(A 0, B 1, C 2, D 3, E 4; 5);
