#version 300 es
// Maps the sums to sRGB, as trifid_picture::Stretch does at exposure 1. A test compares the two.
precision highp float;

uniform highp sampler2D frontSums, behindSums;
uniform bool isLight, isDensity;
uniform float depth;
uniform vec3 extinction, whiteBalance, levels, saturations;
uniform vec2 decades;
uniform vec3 ramp[5];

out vec4 colour;

// Just below the maximum of a half float.
const float MAX_HALF_FLOAT = 65000.0;

float mean(vec3 bands) {
  return (bands.r + bands.g + bands.b) / 3.0;
}

vec3 mapLight(vec3 front, vec3 behind, float opticalDepth) {
  float softening = levels.x / depth, white = levels.y, dustContrast = levels.z;
  vec3 light = front + behind * exp(-extinction * opticalDepth);
  float observed = mean(light), emitted = mean(front + behind);
  if (observed < 1e-4) return vec3(0.0);
  float reference = min(emitted, observed * (1.0 + (dustContrast - 1.0) / (1.0 + pow(observed / white, 2.0))));
  float gain = asinh(reference / softening) / asinh(white / softening) / reference;
  float strength = max(max(light.r, light.g), light.b) / observed;
  float saturation = mix(saturations.x, saturations.y, observed / emitted) / pow(strength, 1.3);
  vec3 bands = gain * max(observed + saturation * (light - observed), 0.0);
  float maxBand = max(max(bands.r, bands.g), max(bands.b, 1e-9));
  float compressed = maxBand / pow(1.0 + pow(maxBand, 3.0), 1.0 / 3.0);
  return compressed * mix(bands / maxBand, vec3(1.0), pow(max(1.0 - compressed / maxBand, 1e-9), 2.0));
}

vec3 sampleRamp(float logarithm) {
  float position = clamp(4.0 * (logarithm - decades.x) / (decades.y - decades.x), 0.0, 3.999);
  return mix(ramp[int(position)], ramp[int(position) + 1], fract(position));
}

vec3 mapFalseColours(vec3 sums) {
  float density = max(sums.x, 1e-6);
  if (isDensity) return sampleRamp(log(density) / log(10.0));
  return sampleRamp(sums.y / density) * min(asinh(depth * density / 0.03) / 5.0, 1.0);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 front = min(texelFetch(frontSums, pixel, 0), MAX_HALF_FLOAT), behind = min(texelFetch(behindSums, pixel, 0), MAX_HALF_FLOAT);
  vec3 srgb = isLight ? mapLight(whiteBalance * front.rgb, whiteBalance * behind.rgb, behind.a) : mapFalseColours(front.rgb);
  // Dithering prevents banding in faint gradients.
  float dither = fract(52.98 * fract(dot(gl_FragCoord.xy, vec2(0.0671, 0.00584)))) - 0.5;
  colour = vec4(srgb + dither / 255.0, 1.0);
}
