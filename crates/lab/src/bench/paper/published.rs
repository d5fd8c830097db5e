//! The figures that the paper gives, from one 2.4 GHz Pentium 4.

use nieder_constant_weight::Kind;
use serde_json::{Value, json};

/// The n and t of the paper's rows.
pub(crate) const SIZES: [(usize, usize); 4] = [(1024, 50), (2048, 29), (4096, 9), (65536, 9)];

/// Each table's codec and number, and its Mbit/s at each of [`SIZES`].
const TABLES: [(Kind, &str, [f64; 4]); 3] = [
    (Kind::Combinatorial, "I", [2.0, 4.1, 9.5, 10.6]),
    (Kind::Linear, "II", [14.0, 17.3, 20.5, 18.3]),
    (Kind::Pow2, "III", [25.4, 33.0, 39.5, 22.0]),
];

/// Sets the fields that begin with `paper_`. What the paper does not give is null.
pub(super) fn record(codec: Kind, size: (usize, usize), row: &mut Value) {
    let place = SIZES.iter().position(|&other| other == size);
    let table = TABLES.iter().find(|table| table.0 == codec);
    row["paper_mbit_s"] = json!(table.zip(place).map(|(table, i)| table.2[i]));
    let bits = match (codec, place) {
        (Kind::Linear, Some(0)) => json!([272, 294, 282.4, 0.9941]),
        (Kind::Linear, Some(1)) => json!([208, 223, 215.0, 0.9957]),
        (Kind::Linear, Some(2)) => json!([86, 94, 89.2, 0.9967]),
        (Kind::Linear, Some(3)) => json!([122, 129, 125.2, 0.9976]),
        (Kind::Pow2, Some(0)) => json!([262, 294, 280.4, 0.9874]),
        (Kind::Pow2, Some(1)) => json!([202, 224, 213.7, 0.9897]),
        (Kind::Pow2, Some(2)) => json!([82, 94, 89.1, 0.9950]),
        (Kind::Pow2, Some(3)) => json!([119, 131, 125.1, 0.9964]),
        _ => Value::Null,
    };
    for (i, name) in ["bits_min", "bits_max", "bits_mean", "efficiency"].iter().enumerate() {
        row[format!("paper_{name}")] = bits[i].clone();
    }
}

/// The name of the row's codec, after that of its table in the paper.
pub(super) fn title(row: &Value) -> String {
    let name = row["codec"].as_str().unwrap_or_default();
    let table = TABLES.iter().find(|table| table.0.name() == name);
    table.map_or(name.into(), |table| format!("Table {}: {name}", table.1))
}
