//! `bits`: the columns that share one stored number.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Expr, ExprLit, Ident, Lit, RangeLimits};

use crate::attribute::AttributeItem;
use crate::errors::Errors;

const EXAMPLE: &str = "bits(kind = 0..7, is_fixed = 7)";

/// The bits `start..end`, counted from the lowest.
pub struct BitField {
    name: Ident,
    start: u8,
    end: u8,
}

pub fn parse(item: &AttributeItem, errors: &mut Errors) -> Vec<BitField> {
    let mut fields = Vec::new();
    for field in item.list(EXAMPLE, errors) {
        let Some(bits) = field.value::<Expr>(EXAMPLE, errors) else { continue };
        match range_of(&bits).filter(|&(start, end)| start < end && end <= 64) {
            Some((start, end)) => fields.push(BitField { name: field.name, start, end }),
            None => errors.add(bits, format_args!("name one bit or more of at most 64, as in `{EXAMPLE}`")),
        }
    }
    check_no_bit_is_lost_or_shared(&fields, errors);
    fields
}

fn range_of(bits: &Expr) -> Option<(u8, u8)> {
    let number = |bound: &Expr| match bound {
        Expr::Lit(ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse::<u8>().ok(),
        _ => None,
    };
    let Expr::Range(range) = bits else {
        let bit = number(bits)?;
        return Some((bit, bit.checked_add(1)?));
    };
    let start = number(range.start.as_ref()?)?;
    let end = number(range.end.as_ref()?)?;
    match range.limits {
        RangeLimits::HalfOpen(_) => Some((start, end)),
        RangeLimits::Closed(_) => Some((start, end.checked_add(1)?)),
    }
}

fn check_no_bit_is_lost_or_shared(fields: &[BitField], errors: &mut Errors) {
    let mut sorted: Vec<&BitField> = fields.iter().collect();
    sorted.sort_by_key(|field| field.start);
    let mut reached = 0;
    for BitField { name, start, end } in sorted {
        if *start < reached {
            errors.add(name, format_args!("bit {start} belongs to another column already"));
        } else if *start > reached {
            let message = format!("no column has the bits {reached}..{start}; name spare bits too, to keep them");
            errors.add(name, message);
        }
        reached = reached.max(*end);
    }
}

pub fn constant(fields: &[BitField]) -> TokenStream {
    let fields = fields.iter().map(|BitField { name, start, end }| {
        let name = name.unraw().to_string();
        quote!(__codec::__private::BitField { name: #name, start: #start, end: #end })
    });
    quote!(&[#(#fields),*])
}
