package report

import (
	"bytes"
	"image"
	"image/png"
	"strings"
	"testing"
)

// surveyPage asks the browser what it made of the page.
const surveyPage = `(async () => ({
	Width: document.documentElement.scrollWidth,
	Height: document.documentElement.scrollHeight,
	Active: document.querySelectorAll("script, img, iframe, a").length,
	Text: document.body.textContent,
	Figures: await Promise.all([...document.querySelectorAll("figure")].map(async figure => {
		const svg = figure.querySelector("svg"), box = svg.getBoundingClientRect();
		const outside = r => r.left < box.left - 1 || r.right > box.right + 1 || r.top < box.top - 1 || r.bottom > box.bottom + 1;
		await Promise.all([...svg.querySelectorAll("image")].map(picture => picture.decode()));
		return {
			Name: figure.id,
			Box: [box.left, box.top, box.right, box.bottom].map(Math.round),
			Cut: [...svg.querySelectorAll("text")].filter(t => outside(t.getBoundingClientRect())).map(t => t.textContent),
		};
	})),
}))()`

type pageSurvey struct {
	Width, Height, Active int
	Text                  string
	Figures               []struct {
		Name string
		Box  [4]int
		Cut  []string
	}
}

// colored counts the pixels that are not grey. Axes and text have none.
func colored(picture image.Image, box [4]int) (count int) {
	for y := box[1]; y < box[3]; y++ {
		// The color bar, at the right, would count even if the map were missing.
		for x := box[0]; x < box[0]+(box[2]-box[0])*3/4; x++ {
			if r, g, b, _ := picture.At(x, y).RGBA(); max(r, g, b)-min(r, g, b) > 0x3000 {
				count++
			}
		}
	}
	return count
}

func TestPagesInChromium(t *testing.T) {
	b := startBrowser(t)
	var done bool
	b.open(`<img src="missing.png"><script>console.error("a test")</script>`, 400)
	b.evaluate("true", &done)
	if len(b.messages) == 0 || len(b.requests) != 1 {
		t.Fatalf("a faulty page went unnoticed: messages %q, requests %q", b.messages, b.requests)
	}

	odd := must(oddModel())(t)
	odd.Truth = truthAt(t, odd.Committor, freeDiffusion(300, len(oddNames)), 300)
	for _, in := range []Input{odd, {Committor: must(tripleWell())(t), Name: "reference.npz"}} {
		page := must(New(t.Context(), in))(t)
		text := html(t, page)
		for _, width := range []int{1280, 360} {
			b.open(text, width)
			var survey pageSurvey
			b.evaluate(surveyPage, &survey)
			var shot struct{ Data []byte }
			b.call("Page.captureScreenshot", object{
				"captureBeyondViewport": true, "optimizeForSpeed": true,
				"clip": object{"x": 0, "y": 0, "width": width, "height": survey.Height, "scale": 1},
			}, &shot)
			picture := must(png.Decode(bytes.NewReader(shot.Data)))(t)

			if len(b.messages)+len(b.requests)+survey.Active > 0 {
				t.Errorf("%s: console %q, requests %q, %d active elements", in.Name, b.messages, b.requests, survey.Active)
			}
			if survey.Width > width {
				t.Errorf("%s is %d pixels wide in a window of %d", in.Name, survey.Width, width)
			}
			for _, name := range append([]string{in.Name}, in.Over...) {
				if !strings.Contains(survey.Text, name) {
					t.Errorf("%s does not show the name %q", in.Name, name)
				}
			}
			if len(survey.Figures) != len(page.Plots()) {
				t.Errorf("%s shows %d of %d plots", in.Name, len(survey.Figures), len(page.Plots()))
			}
			for _, f := range survey.Figures {
				if n := colored(picture, f.Box); n < 50 || f.Box[2]-f.Box[0] < 320 || len(f.Cut) > 0 {
					t.Errorf("%s at width %d: %s lies at %v, has %d colored pixels, and cuts off %q", in.Name, width, f.Name, f.Box, n, f.Cut)
				}
			}
		}
	}
}
