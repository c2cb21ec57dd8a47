#version 300 es
// The profile of trifid_picture::Splat.
precision highp float;

in vec2 offset;
flat in vec4 frontPeak, behindPeak;
layout(location = 0) out vec4 front;
layout(location = 1) out vec4 behind;

void main() {
  float base = max(1.0 - dot(offset, offset), 0.0), weight = (base * base) * (base * base);
  front = weight * frontPeak;
  behind = weight * behindPeak;
}
