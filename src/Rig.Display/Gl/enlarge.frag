// Enlarges a picture that has one texel for each check. Its values are drive levels already, so gamma is not applied.
uniform sampler2D texels;
in vec2 place;
out vec4 colour;

void main() {
  colour = texture(texels, place);
}
