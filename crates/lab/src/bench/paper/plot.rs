//! The suites as pictures.

use nieder_simd::Backend;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::published::title;
use super::results::{Results, Row, rounded};
use super::scaling::Curve;
use crate::Result;
use crate::bench::{cpu, sample::Sample};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The bars of a group, from the top.
const BARS: [(&str, RGBColor); 4] = [
    ("the paper, on a 2.4 GHz Pentium 4", RGBColor(150, 150, 150)),
    ("the paper's method, on this machine", RGBColor(230, 159, 0)),
    ("nieder encrypt", RGBColor(0, 114, 178)),
    ("nieder decrypt", RGBColor(86, 180, 233)),
];

// Sizes in pixels.
const WIDTH: u32 = 1050;
const HEADING: u32 = 95;
const GROUP: u32 = 80;
const PAIR: u32 = 44;
/// A panel's caption, axis and margins.
const FRAME: u32 = 95;

fn rates(row: &Row) -> [Option<f64>; 4] {
    let [encrypt, plain, decrypt] = row.rates().map(|(_, rate)| Some(rate.median));
    [row.published().mbit_s, plain, encrypt, decrypt]
}

/// The paper's and ours, in the colours of the first bar and the third.
fn efficiencies(row: &Row) -> [Option<f64>; 2] {
    [row.published().bits.map(|bits| bits.efficiency), Some(row.fast.bits.efficiency)]
}

/// The paper suite in SVG: a column for each codec, with its rates above its efficiency.
pub fn plot(results: &Results) -> Result<String> {
    let panels: Vec<_> = results.by_codec().collect();
    let all = || results.rows.iter().flat_map(rates).flatten();
    // The panels share one logarithmic axis, with room for a figure after the longest bar.
    let left = 10f64.powf((all().fold(f64::MAX, f64::min) / 1.5).log10().floor());
    let right = left * (all().fold(0.0, f64::max) / left).powf(1.2).max(11.0);

    let all = || results.rows.iter().flat_map(efficiencies).flatten();
    let (least, most) = (all().fold(0.99, f64::min), all().fold(1.0, f64::max));
    let span = (least - 0.1 * (most - least), most + 0.35 * (most - least));

    let mut svg = String::new();
    {
        let [upper, lower] = [GROUP, PAIR].map(|size| FRAME + size * panels[0].len() as u32);
        let height = HEADING + upper + lower;
        let page = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        page.fill(&WHITE)?;
        let (top, body) = page.split_vertically(HEADING);
        heading(&top, results)?;
        for (column, rows) in body.split_evenly((1, panels.len())).iter().zip(panels) {
            let (above, below) = column.split_vertically(upper);
            panel(&above, rows, (left, right))?;
            efficiency_panel(&below, rows, span)?;
        }
        page.present()?;
    }
    Ok(svg)
}

/// The scaling suite in SVG. Both axes are logarithmic, so an exponent is a slope.
pub fn plot_scaling(curves: &[Curve]) -> Result<String> {
    let points =
        |curve: &Curve| Vec::from_iter(curve.points.iter().map(|p| (p.bits, p.time.median)));
    let times: Sample = curves.iter().flat_map(points).map(|(_, time)| time).collect();
    let (times, mut svg) = (times.quartile(0) / 2.0..times.quartile(4) * 2.0, String::new());
    {
        let page = SVGBackend::with_string(&mut svg, (WIDTH, 600)).into_drawing_area();
        page.fill(&WHITE)?;
        let mut chart = frame(&page, &format!("The plain method on {}", cpu()))
            .build_cartesian_2d((100.0..12_000.0).log_scale(), times.log_scale())?;
        (chart.configure_mesh())
            .x_desc("bits in a block, log2 C(n,t)")
            .y_desc("microseconds to code a word")
            .label_style(("sans-serif", 14))
            .draw()?;
        for (curve, (_, colour)) in curves.iter().zip(&BARS[1..]) {
            let (plane, line) = (chart.plotting_area(), points(curve));
            let name = format!("{}: exponent {:.2}", curve.codec, curve.exponent().median);
            plane.draw(
                &(EmptyElement::at(line[line.len() - 1]) + Text::new(name, (9, 0), label(14))),
            )?;
            line.iter()
                .try_for_each(|&point| plane.draw(&Circle::new(point, 4, colour.filled())))?;
            plane.draw(&PathElement::new(line, colour.stroke_width(2)))?;
        }
        page.present()?;
    }
    Ok(svg)
}

fn frame<'a, 'b, 'c>(area: &'a Area<'c>, caption: &str) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut chart = ChartBuilder::on(area);
    chart
        .caption(caption, ("sans-serif", 19))
        .margin(10)
        .x_label_area_size(45)
        .y_label_area_size(80);
    chart
}

/// Text that starts at its point, and is centred on it in height.
fn label(size: u32) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", size).into_font()).pos(Pos::new(HPos::Left, VPos::Center))
}

/// A power of ten, short enough to stand beside the next.
fn tick(rate: f64) -> String {
    match rate.log10().round() as i32 {
        power @ 4.. => format!("{}k", 10f64.powi(power - 3)),
        power => format!("{rate:.*}", power.min(0).unsigned_abs() as usize),
    }
}

fn heading(area: &Area, results: &Results) -> Result<()> {
    let (backend, threads, data) = (Backend::current().name(), results.threads, results.data());
    area.draw_text("Niederreiter's system, beside Sendrier's tables", &label(24), (15, 22))?;
    let machine = format!("{}; back end: {backend}; threads: {threads}; {data}", cpu());
    area.draw_text(&machine, &label(16), (15, 48))?;
    let mut x = 15;
    let is_drawn = |bar: usize| results.rows.iter().any(|row| rates(row)[bar].is_some());
    for (name, colour) in (0..BARS.len()).filter(|&bar| is_drawn(bar)).map(|bar| BARS[bar]) {
        area.draw(&Rectangle::new([(x, 71), (x + 12, 83)], colour.filled()))?;
        area.draw_text(name, &label(16), (x + 18, 78))?;
        x += 40 + 7 * name.len() as i32;
    }
    Ok(())
}

/// Group i stands around the height −i, so that the first is at the top.
fn panel(area: &Area, rows: &[Row], (left, right): (f64, f64)) -> Result<()> {
    const BAR: f64 = 1.0 / (BARS.len() + 1) as f64;
    let mut chart = frame(area, &title(rows[0].codec))
        .build_cartesian_2d((left..right).log_scale(), 0.5 - rows.len() as f64..0.5)?;
    (chart.configure_mesh())
        .disable_y_mesh()
        .y_labels(0)
        .x_labels(8)
        .x_max_light_lines(0)
        .x_label_formatter(&|&rate| tick(rate))
        .x_desc("Mbit/s of plaintext, logarithmic")
        .label_style(("sans-serif", 14))
        .draw()?;

    let plane = chart.plotting_area();
    for (i, row) in rows.iter().enumerate() {
        let middle = -(i as f64);
        name_row(area, row, chart.backend_coord(&(left, middle)))?;
        for (place, (rate, (_, colour))) in rates(row).into_iter().zip(BARS).enumerate() {
            let Some(rate) = rate else { continue };
            let y = middle + BAR * ((BARS.len() - 1) as f64 / 2.0 - place as f64);
            let corners = [(left, y + 0.45 * BAR), (rate, y - 0.45 * BAR)];
            plane.draw(&Rectangle::new(corners, colour.filled()))?;
            let figure = Text::new(rounded(rate), (4, 0), label(14));
            plane.draw(&(EmptyElement::at((rate, y)) + figure))?;
        }
    }
    Ok(())
}

/// The axis does not start at zero, so these are dots and not bars.
fn efficiency_panel(area: &Area, rows: &[Row], (left, right): (f64, f64)) -> Result<()> {
    let mut chart = frame(area, "Efficiency, on any machine")
        .build_cartesian_2d(left..right, 0.5 - rows.len() as f64..0.5)?;
    (chart.configure_mesh())
        .disable_y_mesh()
        .y_labels(0)
        .x_labels(5)
        .x_max_light_lines(0)
        .x_desc("mean bits per word / log2 C(n,t)")
        .label_style(("sans-serif", 14))
        .draw()?;

    for (i, row) in rows.iter().enumerate() {
        let middle = -(i as f64);
        name_row(area, row, chart.backend_coord(&(left, middle)))?;
        for (efficiency, (bar, offset)) in
            efficiencies(row).into_iter().zip([(0, 0.18), (2, -0.18)])
        {
            let Some(efficiency) = efficiency else { continue };
            let dot = Circle::new((0, 0), 5, BARS[bar].1.filled());
            let figure = Text::new(format!("{efficiency:.4}"), (9, 0), label(14));
            chart
                .plotting_area()
                .draw(&(EmptyElement::at((efficiency, middle + offset)) + dot + figure))?;
        }
    }
    Ok(())
}

/// Writes the row's size to the left of a point of the page.
fn name_row(area: &Area, row: &Row, (x, y): (i32, i32)) -> Result<()> {
    let (base, style) = (area.get_base_pixel(), Pos::new(HPos::Right, VPos::Center));
    Ok(area.draw_text(&row.size(), &label(16).pos(style), (x - base.0 - 6, y - base.1))?)
}
