// Draws one triangle that covers the whole viewport. The scissor rectangle then picks the pixels that are shaded.
// ShaderLibrary.cs defines the names in capitals that no shader declares.

// Each maps a pixel (column, row from the top, 1) to one coordinate of "place".
uniform vec3 toX;
uniform vec3 toY;

// Only enlarge.frag reads this, as its position in the texture.
out vec2 place;

void main() {
  // The corners are (0, 0), (2, 0) and (0, 2), in viewports from the bottom left.
  vec2 corner = vec2((gl_VertexID & 1) * 2, gl_VertexID & 2);
  vec3 pixel = vec3(corner.x * WIDTH, (1.0 - corner.y) * HEIGHT, 1.0);
  place = vec2(dot(toX, pixel), dot(toY, pixel));
  gl_Position = vec4(2.0 * corner - 1.0, 0.0, 1.0);
}
