// Turns the blended contrast on the canvas into the display's own pixels and drive levels.
// ReferenceRasteriser.cs defines what this must give.

// The canvas, in Weber contrast.
uniform sampler2D texels;

// In pattern mode, values.x is the factor that moves a level into the bits of the patterns being drawn.
uniform vec3 values;

out vec4 colour;

// The contrast of one canvas pixel, with y counted from the bottom. Beyond an edge, the edge's pixel is repeated.
vec3 canvasAt(int x, int y) {
  ivec2 lastPixel = ivec2(WIDTH, HEIGHT) - 1;
  return texelFetch(texels, clamp(ivec2(x, y), ivec2(0), lastPixel), 0).rgb;
}

// The mean contrast over one of the display's own pixels.
vec3 displayContrast(int column, int y) {
#if DIAMOND
  // The canvas has two columns for each mirror, and every other row of mirrors is shifted by one of them.
  int rowFromTop = int(HEIGHT) - 1 - y;
  int shift = (rowFromTop + TOP_ROW_SHIFT) & 1;
  int x = 2 * column + shift;

  // Half of a mirror's area is the canvas pixel under its centre, and an eighth lies on each of the four beside that.
  vec3 beside = canvasAt(x - 1, y) + canvasAt(x + 1, y) + canvasAt(x, y + 1) + canvasAt(x, y - 1);
  return 0.5 * canvasAt(x, y) + 0.125 * beside;
#else
  return canvasAt(column, y);
#endif
}

// Packs a grey level into the bits of its patterns, as PatternPacking.cs describes.
vec4 packPatterns(float weberContrast) {
  int level = int(lightOf(weberContrast) * float(TOP_LEVEL) + 0.5);
  int word = level * int(values.x);
  int green = word & 0xFF;
  int red = (word >> 8) & 0xFF;
  int blue = word >> 16;

  // An alpha of 0 makes blending add these bits to those of the other patterns.
  return vec4(red, green, blue, 0.0) / MAX_DRIVE;
}

void main() {
  vec3 weberContrast = displayContrast(int(gl_FragCoord.x), int(gl_FragCoord.y));

  // TOP_LEVEL is 0 unless the display is in pattern mode.
#if TOP_LEVEL > 0
  colour = packPatterns(weberContrast.g);
#else
  colour = vec4(drive(weberContrast.r, RED), drive(weberContrast.g, GREEN), drive(weberContrast.b, BLUE), 1.0);
#endif
}
