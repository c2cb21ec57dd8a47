//! Maps stacked above one another, with axes and one colour bar.

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use colorous::Gradient;
use maud::{Html, html};
use plotters::prelude::*;
use trifid_core::analysis::{Frame, Map, View};
use trifid_core::units::{KPC, PC};

use super::axis::Axis;
use super::chart::{Canvas, Drawing, draw_axes, draw_svg};
use super::table::Table;

// The layout, in the units of the drawing.
const WIDTH: u32 = 1600;
const MAP_WIDTH: u32 = 1380;
const LEFT_MARGIN: u32 = 165;
const GAP: u32 = 56;
const LABEL_HEIGHT: u32 = 125;
const BAR_HEIGHT: u32 = 40;

/// The palette's last entry is for pixels without a value.
const SHADE_COUNT: u8 = 255;
const MISSING_VALUE_COLOUR: [u8; 3] = [0x14, 0x16, 0x1c];

/// The mapping from values to colours.
pub(super) struct ColourMap {
    pub gradient: Gradient,
    pub scale: Axis,
    /// The unit of the scale, in code units.
    pub unit: f64,
}

/// One picture in the stack, with its axes.
struct Strip {
    png_uri: String,
    height: u32,
    /// The x axis, which is drawn with labels only if `is_labelled` is set.
    x: Axis,
    is_labelled: bool,
    y: Option<Axis>,
}

/// Like [`draw_map_panel`], with a table of the maps' values: a row for each row of pixels, and a column for each x.
pub(super) fn draw_map_panel_with_table(maps: &[Map], colour_map: &ColourMap) -> Result<Drawing> {
    let Frame { columns, pixel_size, .. } = maps[0].frame;
    let compute_offset = |index: usize, count: usize| (index as f64 + 0.5 - 0.5 * count as f64) * pixel_size / KPC;
    let titles = [colour_map.scale.title.clone(), "y or z (kpc)".into()];
    let mut table =
        Table::new(titles.into_iter().chain((0..columns).map(|x| format!("x = {:.5e}", compute_offset(x, columns)))));
    for Map { frame, values, .. } in maps {
        let view = if frame.view == View::EdgeOn { "edge-on" } else { "face-on" };
        for (row, values) in values.chunks(columns).enumerate() {
            table.add_row(
                view,
                [compute_offset(row, frame.rows)].into_iter().chain(values.iter().map(|value| value / colour_map.unit)),
            );
        }
    }
    Ok(Drawing { markup: draw_map_panel(maps, colour_map)?, table })
}

/// Draws maps of one width, the first at the top.
pub(super) fn draw_map_panel(maps: &[Map], colour_map: &ColourMap) -> Result<Html> {
    let mut strips = Vec::new();
    for (index, map) in maps.iter().enumerate() {
        strips.push(Strip { is_labelled: index + 1 == maps.len(), ..Strip::from_map(map, colour_map)? });
    }
    strips.push(Strip::from_colour_map(colour_map)?);

    let (mut tops, mut height) = (Vec::new(), 0);
    for strip in &strips {
        tops.push(height + GAP);
        height += GAP + strip.height + strip.label_height();
    }
    let iterate_strips = || strips.iter().zip(tops.iter().copied());
    let axes =
        draw_svg((WIDTH, height), |canvas| iterate_strips().try_for_each(|(strip, top)| strip.draw_axes(canvas, top)))?;
    Ok(html! {
        svg viewBox=(format!("0 0 {WIDTH} {height}")) {
            @for (strip, top) in iterate_strips() {
                image x=(LEFT_MARGIN) y=(top) width=(MAP_WIDTH) height=(strip.height) preserveAspectRatio="none"
                    href=(strip.png_uri) {}
            }
            (axes)
        }
    })
}

/// The size and the name of the unit in which the lengths of `frame` are labelled.
pub(super) fn choose_length_unit(frame: &Frame) -> (f64, &'static str) {
    if frame.pixel_size * (frame.columns as f64) < KPC { (PC, "pc") } else { (KPC, "kpc") }
}

impl Strip {
    fn from_map(map: &Map, colour_map: &ColourMap) -> Result<Self> {
        let frame = &map.frame;
        let (unit, unit_name) = choose_length_unit(frame);
        let create_axis = |name: &str, pixels: usize| {
            let half_extent = 0.5 * pixels as f64 * frame.pixel_size / unit;
            Axis::linear(format!("{name} ({unit_name})"), -half_extent, half_extent)
        };
        let top_down = map.values.chunks(frame.columns).rev().flatten();
        let shades: Vec<u8> = top_down.map(|value| colour_map.to_shade(*value)).collect();
        Ok(Self {
            png_uri: encode_png_uri(&shades, frame.columns, colour_map.gradient)?,
            height: MAP_WIDTH * frame.rows as u32 / frame.columns as u32,
            x: create_axis("x", frame.columns),
            is_labelled: true,
            y: Some(create_axis(if frame.view == View::EdgeOn { "z" } else { "y" }, frame.rows)),
        })
    }

    fn from_colour_map(colour_map: &ColourMap) -> Result<Self> {
        let png_uri = encode_png_uri(&Vec::from_iter(0..SHADE_COUNT), SHADE_COUNT.into(), colour_map.gradient)?;
        Ok(Self { png_uri, height: BAR_HEIGHT, x: colour_map.scale.clone(), is_labelled: true, y: None })
    }

    fn label_height(&self) -> u32 {
        if self.is_labelled { LABEL_HEIGHT } else { 0 }
    }

    fn draw_axes(&self, canvas: &Canvas, top: u32) -> Result<()> {
        let area = canvas.clone().shrink((0, top), (LEFT_MARGIN + MAP_WIDTH, self.height + self.label_height()));
        let mut builder = ChartBuilder::on(&area);
        builder.x_label_area_size(self.label_height());
        match self.y {
            Some(_) => builder.y_label_area_size(LEFT_MARGIN),
            None => builder.margin_left(LEFT_MARGIN),
        };
        let y = self.y.clone().unwrap_or(Axis::linear("", 0.0, 1.0));
        draw_axes(&mut builder.build_cartesian_2d(self.x.clone(), y.clone())?, &self.x.title, &y.title, TRANSPARENT)
    }
}

impl ColourMap {
    fn to_shade(&self, value: f64) -> u8 {
        if value.is_nan() {
            return SHADE_COUNT;
        }
        ((self.scale.normalise(value / self.unit) * f64::from(SHADE_COUNT)) as u8).min(SHADE_COUNT - 1)
    }
}

fn encode_png_uri(shades: &[u8], columns: usize, gradient: Gradient) -> Result<String> {
    let palette =
        (0..SHADE_COUNT).flat_map(|shade| gradient.eval_rational(shade.into(), SHADE_COUNT.into()).as_array());
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns.try_into()?, (shades.len() / columns).try_into()?);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.chain(MISSING_VALUE_COLOUR).collect::<Vec<_>>());
    let mut writer = encoder.write_header()?;
    writer.write_image_data(shades)?;
    writer.finish()?;
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(bytes)))
}

#[cfg(test)]
mod tests {
    use trifid_core::Vec3;
    use trifid_core::particles::{Bodies, Body};

    use super::*;

    #[test]
    fn larger_x_and_y_are_drawn_right_and_up() {
        let bodies = Bodies::from_iter([Body::new(0, 1.0, Vec3::new(1.0, 0.5, 0.0), Vec3::ZERO)]);
        let mut map = Map::surface_density(&bodies, Frame::new(View::FaceOn, Vec3::ZERO, 1.0, 3, 2), 0.0);
        map.values[0] = f64::NAN;
        let colour_map = ColourMap { gradient: colorous::VIRIDIS, scale: Axis::linear("", 0.0, 4.0), unit: 0.5 };
        let uri = Strip::from_map(&map, &colour_map).unwrap().png_uri;

        let png = BASE64_STANDARD.decode(uri.split_once(',').unwrap().1).unwrap();
        let mut shades = [0; 6];
        png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap().next_frame(&mut shades).unwrap();
        assert_eq!(shades, [0, 0, SHADE_COUNT / 2, SHADE_COUNT, 0, 0]);
    }
}
