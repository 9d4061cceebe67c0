//! Pins the code that the derives generate.

use proc_macro2::TokenStream;
use syn::parse_quote;

fn pretty(code: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(code).unwrap())
}

#[test]
fn row_struct() {
    insta::assert_snapshot!(pretty(crate::row::columnar(&parse_quote! {
        #[brw(big)]
        pub struct Body {
            #[brw(pad_after = 4)]
            id: u32,
            /// In parsecs.
            position: [f32; 3],
            #[codec(rename = "m", default = 1.0)]
            mass: f64,
        }
    })));
}

#[test]
fn file_struct() {
    insta::assert_snapshot!(pretty(crate::file::codec(&parse_quote! {
        /// An N-body snapshot.
        #[codec(name = "nbody", extensions = ["nbd"])]
        struct Snapshot {
            #[codec(time)]
            time: f64,
            #[codec(box = Cube)]
            size: f32,
            #[codec(meta)]
            title: Text<16>,
            count: u32,
            #[codec(table, rows = count)]
            particles: Rows<Body>,
        }
    })));
}
