package figure

import "image/color"

// Colors tells series apart. It is Okabe and Ito's set, made for readers with
// any common form of color blindness.
var Colors = hexColors(0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000)

// The colors of text and of guides.
var (
	Ink   = hexColor(0x1c2330)
	Gray  = hexColor(0x8a919c)
	faint = hexColor(0xe6e8ec)
)

// A ColorMap is a list of equally spaced colors.
type ColorMap []color.NRGBA

// These maps keep their order for color-blind readers: Viridis and Blues by
// their lightness, and BlueRed by avoiding green. The last two follow ColorBrewer.
var (
	Viridis ColorMap = hexColors(0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725)
	BlueRed ColorMap = hexColors(0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf4f1ec, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b)
	Blues   ColorMap = hexColors(0xf3f7fc, 0xdeebf7, 0xc6dbef, 0x9ecae1, 0x6baed6, 0x4292c6, 0x2171b5, 0x08519c, 0x08306b)
)

// At returns the color at t, which is clipped to [0, 1].
func (m ColorMap) At(t float64) color.NRGBA {
	if !(t > 0) {
		return m[0]
	}
	t = min(t, 1) * float64(len(m)-1)
	i := min(int(t), len(m)-2)
	t -= float64(i)
	mix := func(a, b uint8) uint8 { return uint8((1-t)*float64(a) + t*float64(b) + 0.5) }
	a, b := m[i], m[i+1]
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// Faded returns c with an opacity between 0 and 1.
func Faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

func hexColor(rgb uint32) color.NRGBA {
	return color.NRGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 255}
}

func hexColors(rgb ...uint32) []color.NRGBA {
	colors := make([]color.NRGBA, len(rgb))
	for i, c := range rgb {
		colors[i] = hexColor(c)
	}
	return colors
}
