#version 300 es
// Doubles the size of a level, by bilinear interpolation.
precision highp float;

uniform highp sampler2D frontSums, behindSums;
layout(location = 0) out vec4 front;
layout(location = 1) out vec4 behind;

void main() {
  vec2 position = 0.5 * gl_FragCoord.xy / vec2(textureSize(frontSums, 0));
  front = texture(frontSums, position);
  behind = texture(behindSums, position);
}
