// Draws one layer: a pattern seen through an aperture. ReferenceRasteriser.cs defines what this must give.
// It is compiled once for each kind of pattern, with or without an aperture, and for direct or blended drawing.
// Lengths are in pixels. A "point" is a pixel's centre in the layer's own axes, with the origin at the layer's centre.

// These are the members of LayerState.cs.
uniform vec3 toX;       // Maps a pixel (column, row from the top, 1) to the point's x.
uniform vec3 toY;       // The same for y.
uniform int shape;      // The aperture's shape.
uniform vec3 halfSize;  // Half the aperture's width and height, then the radius of its hole.
uniform bool inverted;  // The layer is outside the aperture, not inside it.
uniform vec3 contrast;  // The Weber contrast of red, green and blue where the pattern is 1.
uniform float opacity;  // From 0 to 1.
uniform bool adds;      // The layer adds to those below it, and does not hide them.
uniform vec3 values;    // Three numbers that each pattern below names for itself.
uniform vec3 scaling;   // An image's gain, offset and ceiling.

// The noise values or the image's pixels.
uniform sampler2D texels;

out vec4 colour;

const float PI = 3.14159265358979;

// The values of ApertureShape in Aperture.cs.
const int ELLIPSE = 1;
const int RECTANGLE = 2;
const int GAUSSIAN = 3;

// How much of a unit interval around "centre" lies between -halfWidth and halfWidth.
float overlap(float centre, float halfWidth) {
  float upperEnd = min(centre + 0.5, halfWidth);
  float lowerEnd = max(centre - 0.5, -halfWidth);
  return max(0.0, upperEnd - lowerEnd);
}

// The share of a pixel inside the ellipse. "scaled" is the point in units of the ellipse's half axes.
float ellipseCoverage(vec2 scaled) {
  float radius = length(scaled);
  float slope = length(scaled / halfSize.xy);
  float distanceInside = slope > 0.0 ? (1.0 - radius) * radius / slope : 1.0;

  // A ramp across a curved edge would add pi/12 of a pixel to the area, and this takes it back.
  float curvatureCorrection = 1.0 / (12.0 * (halfSize.x + halfSize.y));
  return clamp(distanceInside + 0.5 - curvatureCorrection, 0.0, 1.0);
}

// The share of a pixel inside the round hole of an annulus.
float holeCoverage(vec2 point) {
  float holeRadius = halfSize.z;
  float edgeRamp = clamp(holeRadius - length(point) + 0.5, 0.0, 1.0);

  // A hole smaller than a pixel fades away.
  return edgeRamp * min(1.0, holeRadius);
}

// The share of a pixel that the aperture lets the pattern cover, from 0 to 1.
float apertureCoverage(vec2 point) {
#ifdef EVERYWHERE
  return 1.0;
#else
  vec2 scaled = point / halfSize.xy;
  float coverage = 1.0;
  if (shape == ELLIPSE) {
    coverage = ellipseCoverage(scaled);
  } else if (shape == RECTANGLE) {
    coverage = overlap(point.x, halfSize.x) * overlap(point.y, halfSize.y);
  } else if (shape == GAUSSIAN) {
    // The half size is two standard deviations.
    coverage = exp(-2.0 * dot(scaled, scaled));
  }

  coverage = max(0.0, coverage - holeCoverage(point));
  return inverted ? 1.0 - coverage : coverage;
#endif
}

// Each version of pattern() gives the pattern's value at one pixel, which then multiplies the layer's contrast.
#if defined(GRATING)

float pattern(vec2 point) {
  float period = values.x;
  float phaseCycles = values.y;
  bool isSine = values.z == 0.0;

  float cycles = fract(point.x / period + phaseCycles);
  if (isSine) {
    // Taking the mean over a pixel's width scales a sine by sin(h) / h, where h is half that width in radians.
    float halfPixelRad = PI / period;
    return sin(2.0 * PI * cycles) * sin(halfPixelRad) / halfPixelRad;
  }

  // A bright bar reaches a quarter of a cycle either side of its middle, and its edges ramp over one pixel.
  float cyclesFromBrightMiddle = abs(fract(cycles + 0.25) - 0.5);
  return clamp(2.0 * period * (0.25 - cyclesFromBrightMiddle), -1.0, 1.0);
}

#elif defined(TILES)

float pattern(vec2 point) {
  float tileSize = values.x;
  float evenTileValue = values.y;
  float oddTileValue = values.z;

  vec2 tile = floor(point / tileSize);
  bool isEven = mod(tile.x + tile.y, 2.0) < 0.5;
  return isEven ? evenTileValue : oddTileValue;
}

#elif defined(NOISE)

float pattern(vec2 point) {
  float checkSize = values.x;
  vec2 columnsAndRows = values.yz;

  vec2 check = floor(point / checkSize + columnsAndRows / 2.0);
  vec2 nearestInGrid = clamp(check, vec2(0.0), columnsAndRows - 1.0);
  return check == nearestInGrid ? texelFetch(texels, ivec2(nearestInGrid), 0).r : 0.0;
}

#elif defined(IMAGE)

// The contrast of one of the image's own pixels.
float imageContrast(int column, int row) {
  float gain = scaling.x;
  float offset = scaling.y;
  float ceiling = scaling.z;

  float stored = texelFetch(texels, ivec2(column, row), 0).r;
  return clamp(stored * gain + offset, -1.0, ceiling);
}

// The mean of the image over the square that one display pixel covers. Lengths here are in the image's own pixels.
float pattern(vec2 point) {
  float side = values.x;
  vec2 layerOrigin = values.yz;

  // The image's rows run downwards.
  vec2 centre = layerOrigin + vec2(point.x, -point.y) * side;
  float halfSide = side / 2.0;
  vec2 imageSize = vec2(textureSize(texels, 0));
  ivec2 first = ivec2(max(vec2(0.0), centre - halfSide));
  ivec2 end = ivec2(ceil(min(imageSize, centre + halfSide)));

  float sum = 0.0;
  for (int row = first.y; row < end.y; row++) {
    for (int column = first.x; column < end.x; column++) {
      float columnWeight = overlap(float(column) + 0.5 - centre.x, halfSide);
      float rowWeight = overlap(float(row) + 0.5 - centre.y, halfSide);
      sum += imageContrast(column, row) * columnWeight * rowWeight;
    }
  }
  return sum / (side * side);
}

#else

// A uniform field.
float pattern(vec2 point) {
  return 1.0;
}

#endif

void main() {
  // OpenGL counts rows from the bottom, and Rig from the top.
  vec3 pixel = vec3(gl_FragCoord.x, HEIGHT - gl_FragCoord.y, 1.0);
  vec2 point = vec2(dot(toX, pixel), dot(toY, pixel));

  float coverage = apertureCoverage(point) * opacity;
  vec3 weberContrast = contrast * (coverage * pattern(point));
#ifdef DIRECT
  colour = greyDrive(weberContrast.g);
#else
  // Blending multiplies what lies below by 1 - alpha, and adds this layer.
  float alpha = adds ? 0.0 : coverage;
  colour = vec4(weberContrast, alpha);
#endif
}
