// The last step of drawing: from Weber contrast to drive level, through the inverse of the display's calibration.
// This file is put before every fragment shader.

// One row for each colour channel and one column for each step of light. See DriveLookup.cs.
uniform sampler2D lookup;

// The background's light, as a share of full light.
uniform float background;

const int RED = 0;
const int GREEN = 1;
const int BLUE = 2;
const float MAX_DRIVE = 255.0;

// The share of full light for a contrast, clipped to what the display can give.
float lightOf(float weberContrast) {
  return clamp(background * (1.0 + weberContrast), 0.0, 1.0);
}

// The nearest whole drive level, scaled so that MAX_DRIVE is 1.
float drive(float weberContrast, int channel) {
  float position = lightOf(weberContrast) * LOOKUP_STEPS;
  vec2 entry = texelFetch(lookup, ivec2(int(position), channel), 0).rg;
  float levelAtStep = entry.x;
  float riseToNextStep = entry.y;
  float level = levelAtStep + riseToNextStep * fract(position);
  return floor(level + 0.5) / MAX_DRIVE;
}

// The drive levels for the same contrast in all three channels.
vec4 greyDrive(float weberContrast) {
#ifdef SHARED_CURVE
  return vec4(vec3(drive(weberContrast, GREEN)), 1.0);
#else
  return vec4(drive(weberContrast, RED), drive(weberContrast, GREEN), drive(weberContrast, BLUE), 1.0);
#endif
}
