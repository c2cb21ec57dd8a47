//! Charts as inline SVG, and the common style of all axes.

use anyhow::Result;
use maud::{Html, html};
use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::Axis;
use super::table::Table;

/// `plotters` rounds to integer coordinates, so a drawing has about three units per screen pixel.
const SIZE: (u32, u32) = (1600, 900);
const TEXT_COLOUR: RGBColor = RGBColor(0x4a, 0x52, 0x60);
const GRID_COLOUR: RGBColor = RGBColor(0xe8, 0xea, 0xee);

/// From Okabe and Ito's palette, whose colours are distinguishable for colour-blind readers.
pub(super) const ORANGE: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
pub(super) const TEAL: RGBColor = RGBColor(0x00, 0x9e, 0x73);
pub(super) const NAVY: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub(super) const RUST: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
pub(super) const PLUM: RGBColor = RGBColor(0xcc, 0x79, 0xa7);
pub(super) const SKY: RGBColor = RGBColor(0x56, 0xb4, 0xe9);
pub(super) const SLATE: RGBColor = TEXT_COLOUR;
pub(crate) const COLOURS: [RGBColor; 7] = [NAVY, RUST, TEAL, ORANGE, PLUM, SKY, SLATE];

/// The maximum number of points that are drawn for one line. The CSV table has all points.
const MAX_POINTS: usize = 2500;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Plot<'a, 'svg> = ChartContext<'a, SVGBackend<'svg>, Cartesian2d<Axis, Axis>>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Solid,
    Dashed,
    /// A solid line with the area below it shaded.
    Filled,
    Dots,
}

pub(crate) struct Line {
    label: String,
    colour: RGBColor,
    points: Vec<(f64, f64)>,
    style: Style,
}

impl Line {
    /// Non-finite points are dropped.
    pub fn new(label: impl Into<String>, colour: RGBColor, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        Self { label: label.into(), colour, points, style: Style::Solid }
    }

    pub fn with_style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// About `MAX_POINTS` evenly spaced points at most, including the first and the last.
    fn downsample(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let earlier = self.points[..self.points.len() - 1].iter().step_by(self.points.len().div_ceil(MAX_POINTS));
        earlier.chain(self.points.last()).copied()
    }
}

/// An axis's title, and how its range follows from the values.
#[derive(Clone, Copy)]
pub(crate) enum Scale<'a> {
    /// The range of the values.
    Tight(&'a str),
    /// The range of the values, with a margin.
    Loose(&'a str),
    /// The range of the values, extended to zero.
    FromZero(&'a str),
    /// The positive values, down to this many decades below the largest.
    Logarithmic(&'a str, i32),
}

impl Scale<'_> {
    fn fit_axis(self, values: impl Iterator<Item = f64>) -> Axis {
        let values = values.filter(|value| self.can_show(*value));
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let margin = 0.06 * (high - low);
        match self {
            Self::Tight(title) => Axis::linear(title, low, high),
            Self::Loose(title) => Axis::linear(title, low - margin, high + margin),
            Self::FromZero(title) => Axis::linear(title, 1.1 * low.min(0.0), 1.1 * high.max(0.0)),
            Self::Logarithmic(title, decades) => {
                Axis::logarithmic(title, low.max(high / 10_f64.powi(decades)) / 1.5, 1.5 * high)
            }
        }
    }

    fn can_show(self, value: f64) -> bool {
        value > 0.0 || !matches!(self, Self::Logarithmic(..))
    }
}

/// A figure's markup, and the numbers that it shows.
pub(crate) struct Drawing {
    pub markup: Html,
    pub table: Table,
}

/// Draws `lines` with a legend. Returns `None` if no line has two points.
pub(crate) fn draw_chart(x: Scale, y: Scale, lines: impl IntoIterator<Item = Line>) -> Result<Option<Drawing>> {
    let mut lines: Vec<_> = lines.into_iter().collect();
    lines.iter_mut().for_each(|line| line.points.retain(|point| x.can_show(point.0) && y.can_show(point.1)));
    lines.retain(|line| line.points.len() > 1);
    if lines.is_empty() {
        return Ok(None);
    }
    let iterate_points = || lines.iter().flat_map(|line| &line.points);
    let (x, y) = (x.fit_axis(iterate_points().map(|point| point.0)), y.fit_axis(iterate_points().map(|point| point.1)));
    let mut table = Table::new(["Series", &x.title, &y.title]);
    for line in &lines {
        line.points.iter().for_each(|&(x, y)| table.add_row(&line.label, [x, y]));
    }
    let drawing = draw_svg(SIZE, |canvas| {
        let mut builder = ChartBuilder::on(canvas);
        builder.margin_top(25).margin_right(55).x_label_area_size(125).y_label_area_size(235);
        let mut plot = builder.build_cartesian_2d(x.clone(), y.clone())?;
        draw_axes(&mut plot, &x.title, &y.title, GRID_COLOUR.into())?;
        let is_shown = |point: &(f64, f64)| x.contains(point.0) && y.contains(point.1);
        lines.iter().try_for_each(|line| draw_line(&mut plot, line, line.downsample().filter(is_shown)))
    })?;
    let markup = html! {
        ul.legend {
            @for Line { label, colour: RGBColor(red, green, blue), style, .. } in &lines {
                li.dashed[*style == Style::Dashed].dots[*style == Style::Dots]
                    style=(format!("--colour: rgb({red} {green} {blue})")) { (label) }
            }
        }
        svg viewBox=(format!("0 0 {} {}", SIZE.0, SIZE.1)) { (drawing) }
    };
    Ok(Some(Drawing { markup, table }))
}

fn draw_line(plot: &mut Plot, line: &Line, points: impl Iterator<Item = (f64, f64)> + Clone) -> Result<()> {
    let stroke = line.colour.stroke_width(5);
    if line.style == Style::Filled {
        plot.draw_series(AreaSeries::new(points.clone(), 0.0, line.colour.mix(0.15)))?;
    }
    match line.style {
        Style::Solid | Style::Filled => plot.draw_series(LineSeries::new(points, stroke))?,
        Style::Dashed => plot.draw_series(DashedLineSeries::new(points, 22, 16, stroke))?,
        Style::Dots => {
            let (radius, opacity) = if line.points.len() > 500 { (5, 0.4) } else { (8, 0.7) };
            plot.draw_series(points.map(|point| Circle::new(point, radius, line.colour.mix(opacity).filled())))?
        }
    };
    Ok(())
}

/// Returns the SVG that `paint` draws on a canvas of this `size`.
pub(super) fn draw_svg(size: (u32, u32), paint: impl FnOnce(&Canvas) -> Result<()>) -> Result<Html> {
    let mut svg = String::new();
    {
        let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        paint(&canvas)?;
        canvas.present()?;
    }
    Ok(Html::from_already_escaped(svg))
}

/// Draws ticks, labels and titles on the sides where the plot has a label area.
pub(super) fn draw_axes(plot: &mut Plot, x_title: &str, y_title: &str, grid: RGBAColor) -> Result<()> {
    let text = ("sans-serif", 48).into_font().color(&TEXT_COLOUR);
    let mut mesh = plot.configure_mesh();
    mesh.x_desc(x_title).y_desc(y_title).label_style(text.clone()).axis_desc_style(text);
    mesh.x_labels(8).y_labels(7).max_light_lines(0).set_all_tick_mark_size(12);
    Ok(mesh.axis_style(TEXT_COLOUR.stroke_width(2)).bold_line_style(grid.stroke_width(2)).draw()?)
}
