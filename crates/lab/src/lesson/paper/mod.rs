//! One word's way through Niederreiter's scheme or McEliece's, on any binary Goppa code.

mod json;
mod key;
mod own_code;
mod text;
mod trace;

pub use self::json::json;
pub use self::key::{Key, check_size};
pub use self::own_code::OwnCode;
pub use self::text::text;
pub use self::trace::{Message, Scheme, Trace};
