//! Tells a comment from what a spreadsheet leaves in a failed cell. Both begin with `#`.

/// The length of the spreadsheet's error, such as `#N/A` or `#ЗНАЧ!`, that `text` begins with.
///
/// In every language that is one word with no small letters, which fills its cell. Most end in `!`
/// or `?`. The others are told from a comment such as `#TODO` by their punctuation, a letter
/// beyond ASCII, or their names.
pub(super) fn failed_cell(text: &str) -> Option<usize> {
    const PLAIN_WORDS: [&str; 6] = ["NV", "NB", "ND", "NA", "YOK", "BRAK"];
    let rest = text.strip_prefix('#')?;
    let ends_word = |c: char| c.is_whitespace() || "!?,;\"])}".contains(c);
    let (word, rest) = rest.split_at(rest.find(ends_word).unwrap_or(rest.len()));
    // French sets a space before the mark.
    let after_mark = rest.trim_start().strip_prefix(['!', '?']);
    let rest = after_mark.unwrap_or(rest);

    // A legacy code page's letters arrive as replacement characters.
    let has_letter = word.contains(|c: char| c.is_alphabetic() || c == char::REPLACEMENT_CHARACTER);
    let is_error = after_mark.is_some()
        || word.trim_end_matches('.').contains(['/', '_', '.'])
        || !word.is_ascii() && word.contains(char::is_uppercase)
        || PLAIN_WORDS.contains(&word);
    let goes_on = rest.trim_start_matches(' ').starts_with(char::is_alphabetic);
    (has_letter && !word.contains(char::is_lowercase) && is_error && !goes_on)
        .then_some(text.len() - rest.len())
}

#[cfg(test)]
mod tests {
    use super::failed_cell;

    #[test]
    fn errors_of_any_language_are_cells() {
        let cells = "#N/A #SPILL! #NAME? #DIV/0! #NV #YOK #N/B #¡VALOR! #¿NOMBRE? #Н/Д #ЗНАЧ! #Δ/Υ \
                     #HIÁNYZIK #HI\u{fffd}NYZIK #\u{fffd}/\u{fffd} #NENÍ_K_DISPOZICI #GETTING_DATA \
                     #GEGEVENS.OPHALEN #溢出! #VALEUR\u{a0}!";
        for cell in cells.split(' ').chain(["#NOM ?"]) {
            for rest in ["", " ", " 7", ";label", "\",\"7\"", "\t#N/A", " # a comment"] {
                assert_eq!(failed_cell(&format!("{cell}{rest}")), Some(cell.len()), "{cell}{rest}");
            }
        }
    }

    #[test]
    fn ordinary_comments_are_not() {
        let comments = "#|########|# N/A|# WHY?|#why?|#TODO|#END.|#NOTE: 5|#1|#1/2|#!/bin/sh|#---|\
                        #WARNING! Do not edit|#I/O test|#注释|#заметка|#caf\u{fffd}|## RANKS!";
        for comment in comments.split('|') {
            assert_eq!(failed_cell(comment), None, "{comment}");
        }
    }
}
