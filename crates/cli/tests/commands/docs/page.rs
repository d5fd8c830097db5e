//! As much of Markdown as the manual uses.

use std::fs;
use std::path::{Path, PathBuf};

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[derive(Default)]
pub(crate) struct Page {
    pub(crate) headings: Vec<String>,
    /// All that stands outside the blocks.
    pub(crate) prose: String,
    pub(crate) blocks: Vec<Block>,
}

/// A fenced block of code.
pub(crate) struct Block {
    pub(crate) line: usize,
    pub(crate) heading: String,
    pub(crate) language: String,
    pub(crate) text: String,
}

impl Page {
    pub(crate) fn read(path: &Path) -> Self {
        Self::parse(&fs::read_to_string(path).unwrap())
    }

    pub(crate) fn parse(text: &str) -> Self {
        let mut page = Self::default();
        let mut lines = text.lines().zip(1..);
        while let Some((text, line)) = lines.next() {
            if let Some(language) = text.strip_prefix("```") {
                let inside = lines.by_ref().take_while(|(text, _)| *text != "```");
                let text = inside.flat_map(|(text, _)| [text, "\n"]).collect();
                let heading = page.headings.last().cloned().unwrap_or_default();
                page.blocks.push(Block { line, heading, language: language.into(), text });
                continue;
            }
            if text.starts_with('#') {
                page.headings.push(text.trim_start_matches('#').trim().into());
            }
            page.prose.extend([text, "\n"]);
        }
        page
    }
}
