//! Readers in shared libraries, behind the C interface of `include/partcodec_plugin.h`.
//!
//! `abi` declares that interface. `host` is the side that loads a library, and `guest` the side that
//! [`export_plugin!`](crate::export_plugin) compiles into one. Each keeps all its `unsafe` code in `boundary`.

mod abi;
mod guest;
mod host;

pub use guest::{Exported, ExportedFormat};

/// Makes a crate of type `cdylib` a plugin that reads these formats. Use it once in a crate.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(little)]
/// struct Grain {
///     position: [f32; 3],
/// }
///
/// #[binrw]
/// #[brw(little, magic = b"PILE")]
/// #[derive(Codec)]
/// #[codec(name = "pile", extensions = ["pile"])]
/// struct Pile {
///     #[br(parse_with = Rows::until_eof)]
///     #[codec(table)]
///     particles: Rows<Grain>,
/// }
///
/// codec_runtime::export_plugin!(Pile);
/// # fn main() {}
/// ```
///
/// [`Registry::load_plugins`](crate::Registry::load_plugins) finds the library. A panic in it becomes an error,
/// unless it was built with `panic = "abort"`.
#[macro_export]
macro_rules! export_plugin {
    ($($format:ty),+ $(,)?) => {
        const _: () = {
            // The host looks for this name, and nothing else in a library has a reason to use it.
            #[unsafe(no_mangle)]
            extern "C" fn partcodec_plugin_entry() -> *const ::core::ffi::c_void {
                static EXPORTED: $crate::__private::Exported = $crate::__private::Exported::new();
                EXPORTED.get(&[$($crate::__private::ExportedFormat::of::<$format>),+])
            }
        };
    };
}
