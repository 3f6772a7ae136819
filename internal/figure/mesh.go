package figure

import (
	"image"
	"image/color"
	"math"
)

// meshPicture draws lines as a picture of the frame's size, which does not
// grow with their number. Where they crowd, it darkens gradually.
func (fr frame) meshPicture(xs, ys []float64, ink color.Color) image.Image {
	const shades = 8
	width, height := fr.pixels()
	cover := make([]float64, width*height)
	for i := 1; i < len(xs); i++ {
		x0, y0 := fr.x.share(xs[i-1])*float64(width), (1-fr.y.share(ys[i-1]))*float64(height)
		dx, dy := fr.x.share(xs[i])*float64(width)-x0, (1-fr.y.share(ys[i]))*float64(height)-y0
		length := math.Hypot(dx, dy)
		if !finite(length) {
			continue
		}
		steps := math.Ceil(min(3*length, 1e4))
		for step := 0.5; step < steps; step++ {
			if x, y := x0+step/steps*dx, y0+step/steps*dy; x >= 0 && x < float64(width) && y >= 0 && y < float64(height) {
				cover[int(y)*width+int(x)] += length / steps
			}
		}
	}
	ramp := ColorMap{hexColor(0xffffff), color.NRGBAModel.Convert(ink).(color.NRGBA)}
	var palette color.Palette
	for i := range shades {
		palette = append(palette, ramp.At(float64(i)/(shades-1)))
	}
	picture := image.NewPaletted(image.Rect(0, 0, width, height), palette)
	for i, c := range cover {
		picture.Pix[i] = uint8((shades-1)*(1-math.Exp(-c)) + 0.5)
	}
	return picture
}

func (fr frame) pixels() (width, height int) {
	return max(1, int(fr.Size().X*pixelsPerPoint)), max(1, int(fr.Size().Y*pixelsPerPoint))
}
