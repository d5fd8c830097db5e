//! Plain text tables.

/// Columns as wide as their contents: the first `labels` to the left, and figures to the right. A
/// cell may have several lines, which keeps its column narrow. No line feed follows the last row.
pub(crate) fn table<const N: usize>(
    headings: [&str; N],
    labels: usize,
    body: impl Iterator<Item = [String; N]>,
) -> String {
    let mut rows = Vec::from_iter([headings.map(String::from)].into_iter().chain(body));
    let widths: [usize; N] = std::array::from_fn(|j| {
        rows.iter().flat_map(|row| row[j].lines()).fold(0, |w, line| line.chars().count().max(w))
    });
    rows.insert(1, widths.map(|width| "-".repeat(width)));
    let mut lines = Vec::new();
    for row in &rows {
        for i in 0..row.iter().map(|cell| cell.lines().count()).fold(1, usize::max) {
            let cells = (0..N).map(|j| match (row[j].lines().nth(i).unwrap_or(""), widths[j]) {
                (text, width) if j < labels => format!("{text:<width$}  "),
                (text, width) => format!("{text:>width$}  "),
            });
            lines.push(String::from_iter(cells).trim_end().to_owned());
        }
    }
    lines.join("\n")
}
