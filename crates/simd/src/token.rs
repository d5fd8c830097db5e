//! A token for each back end in [`back_ends!`]. Only CPU detection makes one.

mod sealed {
    pub trait Sealed {}
}

/// Proof that the CPU has a back end's instructions.
pub trait Token: sealed::Sealed + Copy + Send + Sync + 'static {
    /// The back end.
    const ID: Id;
}

macro_rules! tokens {
    ([] $($folder:ident::$token:ident($target:meta) [$($feature:tt)*];)*) => {
        /// A back end, whether or not this CPU can run it.
        #[derive(Clone, Copy)]
        #[allow(missing_docs)]
        pub enum Id { $($token,)* }

        /// The token of any back end, which [`dispatch!`](crate::dispatch) matches on.
        #[derive(Clone, Copy, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Any { $(#[cfg($target)] $token($token),)* }

        /// The name of each [`Id`].
        pub(crate) const NAMES: &[&str] = &[$(stringify!($folder)),*];

        impl Any {
            /// The token of the back end with this number, if the CPU can run it.
            #[inline]
            pub(crate) fn detect(number: usize) -> Option<Self> {
                $(#[cfg($target)]
                if number == Id::$token as usize {
                    return cpu_has!($($feature)*).then_some(Self::$token($token(())));
                })*
                None
            }

            pub(crate) fn number(self) -> usize {
                match self { $(#[cfg($target)] Self::$token(_) => Id::$token as usize,)* }
            }
        }

        $(
            #[doc = concat!("The token of `", stringify!($folder), "`.")]
            #[derive(Clone, Copy, PartialEq, Eq)]
            pub struct $token(());

            impl sealed::Sealed for $token {}

            impl Token for $token {
                const ID: Id = Id::$token;
            }
        )*
    };
}

/// `cpufeatures` keeps its answer in an atomic, and takes no lock.
macro_rules! cpu_has {
    () => {
        true
    };
    ($($feature:tt)+) => {
        cfg_select! {
            target_arch = "x86_64" => {{
                cpufeatures::new!(cpu, $($feature),+);
                cpu::get()
            }}
            _ => true,
        }
    };
}

back_ends!([tokens]);
