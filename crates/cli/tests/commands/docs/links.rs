//! Each link within the project leads to a file, and to a heading in it.

use std::fs;
use std::path::{Path, PathBuf};

use super::page::{Page, root};

fn entries(folder: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path())
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

fn resolves(from: &Path, link: &str) -> bool {
    let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { from.into() } else { from.with_file_name(file) };
    let has_anchor = || Page::read(&target).headings.iter().any(|text| anchor(text) == fragment);
    target.exists() && (fragment.is_empty() || has_anchor())
}

#[test]
fn every_link_resolves() {
    let folders = [root(), root().join("kat")].into_iter();
    let folders = folders.chain(entries("crates")).chain(entries("kat"));
    let readmes = folders.map(|folder| folder.join("README.md")).filter(|path| path.exists());
    let mut broken = Vec::new();
    for path in readmes.chain(entries("docs").filter(|path| path.extension().unwrap() == "md")) {
        for rest in Page::read(&path).prose.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if !link.contains("://") && !resolves(&path, link) {
                broken.push(format!("{}: {link}", path.strip_prefix(root()).unwrap().display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_links_every_page() {
    let readme = Page::read(&root().join("README.md")).prose;
    for path in entries("docs") {
        let link = format!("](docs/{}", path.file_name().unwrap().display());
        assert!(readme.contains(&link), "the README lacks {link}");
    }
}
