//! A film as H.264 in MP4, in the Constrained Baseline profile, which all presentation programs play.

mod parameter_set;

use std::io::Write;

use anyhow::Result;
use muxide::api::{MuxerBuilder, VideoCodec};
use rusty_h264_common::nal::split_annex_b;
use rusty_h264_common::{NalUnit, NalUnitType, YuvFrame};
use rusty_h264_encoder::{Encoder, EncoderConfig, Sps};

use super::pixels::Picture;
use super::video::Video;

/// The quantisation parameter, which is low enough to preserve single stars.
const QUANTISER: u8 = 20;
/// The number of frames from one key frame to the next.
const KEY_FRAME_INTERVAL: usize = 25;

pub fn write(Video { frames, size, frame_rate }: Video, file: &mut dyn Write) -> Result<()> {
    let mut config = EncoderConfig::baseline(size[0], size[1]);
    (config.qp, config.framerate) = (QUANTISER, frame_rate as f32);
    (config.gop_size, config.min_keyint) = (KEY_FRAME_INTERVAL as u32, KEY_FRAME_INTERVAL as u32);
    let mut sps = Sps::from_config(&config);
    let mut encoder = Encoder::new(config)?;
    // The level depends on the bit rate, which is known only when all frames are encoded.
    let encode = |picture: Result<Picture>| Ok(encoder.try_encode(&convert_to_yuv(&picture?))?);
    let coded_frames = frames.map(encode).collect::<Result<Vec<_>>>()?;
    sps.level_idc = parameter_set::choose_level(size, frame_rate, compute_peak_bit_rate(&coded_frames, frame_rate));
    let sps = parameter_set::encode_with_colour_space(&sps)?;

    let track = MuxerBuilder::new(file).video(VideoCodec::H264, size[0].try_into()?, size[1].try_into()?, frame_rate);
    let mut muxer = track.with_fast_start(true).build()?;
    for (index, frame) in coded_frames.into_iter().enumerate() {
        muxer.write_video(index as f64 / frame_rate, &replace_sps(&frame, &sps), index % KEY_FRAME_INTERVAL == 0)?;
    }
    Ok(muxer.finish()?)
}

/// The highest mean over the frames of one second, in bits per second.
fn compute_peak_bit_rate(frames: &[Vec<u8>], frame_rate: f64) -> f64 {
    let window = frame_rate.ceil() as usize;
    let byte_counts = (0..frames.len()).map(|first| frames[first..].iter().take(window).map(Vec::len).sum::<usize>());
    8.0 * byte_counts.max().unwrap_or(0) as f64 * frame_rate / window as f64
}

/// `frame` with `sps` instead of the encoder's sequence parameter set, which precedes each key frame.
fn replace_sps(frame: &[u8], sps: &NalUnit) -> Vec<u8> {
    let mut stream = Vec::with_capacity(frame.len());
    for unit in split_annex_b(frame) {
        if unit.first().is_some_and(|header| header & 0x1f == NalUnitType::Sps.id()) {
            sps.write_annex_b(&mut stream);
        } else {
            stream.extend([0, 0, 0, 1].iter().chain(unit));
        }
    }
    stream
}

/// Converts `picture` to YUV 4:2:0 by ITU-R BT.709, in the limited range from 16 to 235.
fn convert_to_yuv(picture: &Picture) -> YuvFrame {
    let (width, height) = (picture.columns, picture.rows());
    let compute_luma = |[red, green, blue]: [f32; 3]| 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    let get_rgb = |index: usize| picture.pixels[index].map(|level| f32::from(level) / 255.0);
    let compute_chroma = |channel: usize, range: f32| {
        let corners = (0..height / 2).flat_map(|row| (0..width / 2).map(move |column| 2 * (row * width + column)));
        let compute_differences = |corner: usize| {
            [0, 1, width, width + 1]
                .map(|offset| get_rgb(corner + offset)[channel] - compute_luma(get_rgb(corner + offset)))
        };
        corners
            .map(|corner| (128.5 + 224.0 * compute_differences(corner).iter().sum::<f32>() / (4.0 * range)) as u8)
            .collect()
    };
    let y = (0..width * height).map(|index| (16.5 + 219.0 * compute_luma(get_rgb(index))) as u8).collect();
    YuvFrame { width, height, y, u: compute_chroma(2, 1.8556), v: compute_chroma(0, 1.5748) }
}
