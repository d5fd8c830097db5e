//! The library, through its public API.

mod adapters;
mod arrangements;
mod causes;
mod edges;
mod files;
mod format;
mod keys;
mod kinds;
mod lists;
mod locks;
mod mail;
mod paper;
mod salvage;
mod support;
