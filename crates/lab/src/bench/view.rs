//! A suite's figures stand once, in its JSON rows. Its tables and pictures are views of those.

use serde_json::Value;

use crate::table::table;

/// A table of `rows`. Each column has a heading, and a template for [`cell`].
pub(super) fn view<const N: usize>(columns: [(&str, &str); N], rows: &[Value]) -> String {
    let cells = |row| columns.map(|(_, template)| cell(template, row));
    table(columns.map(|(heading, _)| heading), 1, rows.iter().map(cells))
}

/// Puts the row's fields in a template. A word with a null field is left out.
///
/// `{name}` is the field as it is, `{name:2}` has two decimals, and `{name:~}` is [`rounded`].
/// `{name:range}` is `name_min` to `name_max`, and counts as null if they are equal.
pub(super) fn cell(template: &str, row: &Value) -> String {
    let field = |name: &str| row.get(name).expect("every row has the fields of its tables");
    let fill = |place: &str| match place.split_once(':') {
        None if field(place).is_string() => field(place).as_str().map(String::from),
        None => Some(field(place).as_f64()?.to_string()),
        Some((name, "~")) => field(name).as_f64().map(rounded),
        Some((name, "range")) => {
            let [low, high] = ["min", "max"].map(|end| field(&format!("{name}_{end}")).as_f64());
            (low != high).then_some([low?, high?].map(rounded).join("-"))
        }
        Some((name, digits)) => Some(format!("{:.*}", digits.parse().ok()?, field(name).as_f64()?)),
    };
    let part = |(i, part): (usize, &str)| if i % 2 == 0 { Some(part.into()) } else { fill(part) };
    let word =
        |word: &str| word.split(['{', '}']).enumerate().map(part).collect::<Option<String>>();
    let text: String = template.split_inclusive([' ', '\n']).filter_map(word).collect();
    if text.is_empty() { "-".into() } else { text.trim_end().into() }
}

/// A rate or a ratio, with decimals while they still tell something.
pub(super) fn rounded(figure: f64) -> String {
    let decimals = [99.95, 0.995, 0.0995].into_iter().filter(|&bound| figure < bound).count();
    format!("{figure:.decimals$}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_small_figure_is_not_rounded_to_zero() {
        let figures = [1306.2, 99.96, 17.34, 0.996, 0.456, 0.0161].map(super::rounded);
        assert_eq!(figures, ["1306", "100", "17.3", "1.0", "0.46", "0.016"]);
    }
}
