//! One error for a field of the wrong type, and not one for each use of it in the generated code.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, Type, parse_quote, parse_quote_spanned};

/// What the generated code needs of the fields' types.
pub struct Bounds {
    /// The struct's own, with each need taken for granted.
    pub generics: Generics,
    /// Checks each need once, on the field's type.
    pub checks: TokenStream,
}

impl Bounds {
    pub fn new<'a>(own: &Generics, needs: impl IntoIterator<Item = (&'a Type, TokenStream)>) -> Self {
        let mut generics = own.clone();
        let mut checks = TokenStream::new();
        if !own.params.is_empty() {
            // Only serde's are added, as its own derive does. Others would hide what the struct's own bounds lead to.
            for (ty, bound) in needs.into_iter().filter(|(_, bound)| bound.to_string().ends_with("MetaField")) {
                generics.make_where_clause().predicates.push(parse_quote_spanned!(ty.span()=> #ty: #bound));
            }
            return Self { generics, checks };
        }
        let mut seen = Vec::new();
        for (ty, bound) in needs {
            let need = (ty.to_token_stream().to_string(), bound.to_string());
            if !seen.contains(&need) {
                seen.push(need);
                // The unused lifetime keeps the compiler from refusing a false bound here.
                generics.make_where_clause().predicates.push(parse_quote!(for<'__any> #ty: #bound));
                let call = quote_spanned!(ty.span()=> field::<#ty>);
                checks.extend(quote!(const _: fn() = { fn field<T: #bound>() {} #call };));
            }
        }
        Self { generics, checks }
    }
}
