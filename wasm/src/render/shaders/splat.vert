#version 300 es
// Makes a triangle around each splat. Lengths on the image are in the pixels of its level.

uniform highp sampler2D splats;
uniform float lag, kpcPerPixel;
uniform vec2 centre, size;

// In units of the splat's radius.
out vec2 offset;
flat out vec4 frontPeak, behindPeak;

// The triangle clips the outer 10% of the radius, which holds under 0.1% of the light.
const vec2 CORNERS[3] = vec2[](vec2(-1.56, -0.9), vec2(1.56, -0.9), vec2(0.0, 1.8));
// Far above white, and far below the maximum of a half float.
const float MAX_BRIGHTNESS = 1e4;

vec4 fetchTexel(int component) {
  int index = 4 * (gl_VertexID / 3) + component, width = textureSize(splats, 0).x;
  return texelFetch(splats, ivec2(index % width, index / width), 0);
}

void main() {
  vec4 motion = fetchTexel(0), accelerationAndRadius = fetchTexel(1), front = fetchTexel(2), behind = fetchTexel(3);
  // The reversed leapfrog drift interpolates to the previous state.
  vec2 position = motion.xy - lag * (motion.zw - 0.5 * lag * accelerationAndRadius.xy);
  vec3 sum = abs(front.rgb + behind.rgb);
  float limit = MAX_BRIGHTNESS / max(max(sum.r, sum.g), max(sum.b, MAX_BRIGHTNESS));
  frontPeak = limit * front;
  behindPeak = limit * behind;
  offset = CORNERS[gl_VertexID % 3];
  gl_Position = vec4(2.0 * (centre + position / kpcPerPixel + accelerationAndRadius.z * offset) / size - 1.0, 0.0, 1.0);
}
