//! The rows of the suites as pictures, in SVG.

use nieder_shell::Result;
use plotters::coord::{CoordTranslate, Shift};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde_json::Value;

use super::{data, published::title, scaling::WEIGHTS};
use crate::bench::view::{cell, rounded};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The field of each rate, its name and its colour.
const RATES: [(&str, &str, RGBColor); 4] = [
    ("paper_mbit_s", "the paper, on a 2.4 GHz Pentium 4", RGBColor(150, 150, 150)),
    ("plain_mbit_s", "the paper's method, on this machine", RGBColor(230, 159, 0)),
    ("encrypt_mbit_s", "nieder encrypt", RGBColor(0, 114, 178)),
    ("decrypt_mbit_s", "nieder decrypt", RGBColor(86, 180, 233)),
];
const EFFICIENCIES: [(&str, &str, RGBColor); 2] =
    [("paper_efficiency", "", RATES[0].2), ("efficiency", "", RATES[2].2)];

/// The paper suite: a column for each codec, with its rates above its efficiency.
pub(crate) fn paper(rows: &[Value]) -> Result<String> {
    let codecs = Vec::from_iter(rows.chunk_by(|a, b| a["codec"] == b["codec"]));
    // In pixels. A panel's caption, axis and margins take 95, and so does the heading.
    let [upper, lower] = [80, 44].map(|group| 95 + group * codecs[0].len() as u32);
    picture(95 + upper + lower, |page| {
        let machine = cell("{cpu}; back end: {backend}; threads: {threads}; ", &rows[0]);
        page.draw_text("Niederreiter's system, beside Sendrier's tables", &label(24), (15, 22))?;
        page.draw_text(&format!("{machine} {}", data(&rows[0])), &label(16), (15, 48))?;
        for (x, (_, name, colour)) in [20, 310, 610, 770].into_iter().zip(RATES) {
            dot(page, (x, 77), colour, name.into())?;
        }
        let columns = page.margin(95, 0, 0, 0).split_evenly((1, codecs.len()));
        for (column, own) in columns.iter().zip(&codecs) {
            let (above, below) = column.split_vertically(upper);
            panel(&above, &title(&own[0]), &RATES, true, own, rows)?;
            panel(&below, "Efficiency, on any machine", &EFFICIENCIES, false, own, rows)?;
        }
        Ok(())
    })
}

/// A group of dots for each of `rows`: not bars, because no axis starts at zero. The panels of
/// `all` the rows share one axis, with room for a figure after the last dot.
fn panel(
    area: &Area,
    caption: &str,
    series: &[(&str, &str, RGBColor)],
    is_rate: bool,
    rows: &[Value],
    all: &[Value],
) -> Result<()> {
    let place = |figure: f64| if is_rate { figure.log10() } else { figure };
    let figures = all.iter().flat_map(|row| series.iter().filter_map(|s| row[s.0].as_f64()));
    let (least, most) = span(figures.map(place));
    let room = (most - least).max(if is_rate { 1.0 } else { 0.01 });
    let (left, right) = (least - 0.1 * room, least + 1.4 * room);
    let mut chart =
        frame(area, caption).build_cartesian_2d(left..right, 0.5 - rows.len() as f64..0.5)?;
    let tick = |&x: &f64| if is_rate { rounded(10f64.powf(x)) } else { format!("{x:.3}") };
    let axis = if is_rate { "Mbit/s, logarithmic" } else { "mean bits per word / log2 C(n,t)" };
    (chart.configure_mesh().disable_y_mesh().y_labels(0).x_labels(5).x_max_light_lines(0))
        .x_label_formatter(&tick)
        .x_desc(axis)
        .label_style(("sans-serif", 14))
        .draw()?;
    // Group i stands around the height −i, so that the first is at the top.
    for (i, row) in rows.iter().enumerate() {
        let (plane, middle) = (chart.plotting_area(), -(i as f64));
        let size = Text::new(cell("{n}, {t}", row), (-85, 0), label(16));
        plane.draw(&(EmptyElement::at((left, middle)) + size))?;
        for (k, &(field, _, colour)) in series.iter().enumerate() {
            let Some(figure) = row[field].as_f64() else { continue };
            let y = middle + 0.5 - (k + 1) as f64 / (series.len() + 1) as f64;
            let text = if is_rate { rounded(figure) } else { format!("{figure:.4}") };
            dot(plane, (place(figure), y), colour, text)?;
        }
    }
    Ok(())
}

/// The scaling suite. Both axes are logarithmic, so an exponent is a slope.
pub(crate) fn scaling(rows: &[Value]) -> Result<String> {
    let point = |row: &Value| row["log2_binomial"].as_f64().zip(row["word_us"].as_f64());
    let (least, most) = span(rows.iter().filter_map(point).map(|(_, time)| time));
    picture(600, |page| {
        let (bits, times) = ((100.0..12_000.0).log_scale(), (least / 2.0..most * 2.0).log_scale());
        let caption = cell("The plain method on {cpu}", &rows[0]);
        let mut chart = frame(page, &caption).build_cartesian_2d(bits, times)?;
        (chart.configure_mesh())
            .x_desc("bits in a block, log2 C(n,t)")
            .y_desc("microseconds to code a word")
            .label_style(("sans-serif", 14))
            .draw()?;
        for (curve, (.., colour)) in rows.chunks(WEIGHTS.len()).zip(&RATES[1..]) {
            let line = Vec::from_iter(curve.iter().filter_map(point));
            let mut name = cell("{codec}: exponent {exponent:2}", &curve[0]);
            for point in line.iter().rev() {
                dot(chart.plotting_area(), *point, *colour, std::mem::take(&mut name))?;
            }
            chart.plotting_area().draw(&PathElement::new(line, colour.stroke_width(2)))?;
        }
        Ok(())
    })
}

fn picture(height: u32, draw: impl FnOnce(&Area) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, (1050, height)).into_drawing_area();
    page.fill(&WHITE)?;
    draw(&page)?;
    page.present()?;
    drop(page);
    Ok(svg)
}

fn frame<'a, 'b, 'c>(area: &'a Area<'c>, caption: &str) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut chart = ChartBuilder::on(area);
    chart.caption(caption, ("sans-serif", 19)).margin(10).margin_right(22);
    chart.x_label_area_size(45).y_label_area_size(80);
    chart
}

/// Draws a dot at a point of the plane, with `text` after it.
fn dot<C: CoordTranslate>(
    plane: &DrawingArea<SVGBackend, C>,
    point: C::From,
    colour: RGBColor,
    text: String,
) -> Result<()> {
    let dot = EmptyElement::at(point) + Circle::new((0, 0), 5, colour.filled());
    Ok(plane.draw(&(dot + Text::new(text, (9, 0), label(14))))?)
}

/// Text that starts at its point, and is centred on it in height.
fn label(size: u32) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", size).into_font()).pos(Pos::new(HPos::Left, VPos::Center))
}

/// The least and the greatest.
fn span(figures: impl Iterator<Item = f64>) -> (f64, f64) {
    figures.fold((f64::MAX, f64::MIN), |(least, most), x| (least.min(x), most.max(x)))
}
