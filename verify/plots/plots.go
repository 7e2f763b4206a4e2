// Package plots draws the convergence of runs, as SVG or PNG.
//
// A [Run] collects steps as they are taken, or from a stored trace, and [Write]
// draws one run or several overlaid. The figure has these panels, against steps:
//
//   - the residual ‖r̃ₖ‖*, with a ring where μ changes; and, given a Bound, that
//     bound and the regularized residual ‖rₖ‖* that it limits;
//   - the two sides of the error condition (17), the right one with the
//     allowance for rounding, so that the left never lies above it;
//   - μ, if any run regularizes.
//
// Values are on logarithmic axes, where an exact zero has a place of its own,
// labelled 0. Steps are on a linear axis, unless that would crowd the shortest
// run or most changes of μ into its first twentieth.
package plots

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/nehpe/nehpe/internal/visible"
)

// A Format is a kind of image file, named by its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
)

// The layout, in points.
const (
	figureWidth = 660
	legendWidth = 160
	titleHeight = 24
	margin      = 10
	keyHeight   = 14
	keyWidth    = 22
	pngDensity  = 144 // dots per inch
)

// Write draws the runs, which it does not change. The title may be empty. It and
// the runs' names are plain text, and are shortened if they do not fit.
func Write(w io.Writer, format Format, title string, runs ...*Run) error {
	switch {
	case format != SVG && format != PNG:
		return fmt.Errorf("plots: unknown format %q; the formats are svg and png", string(format))
	case len(runs) == 0:
		return errors.New("plots: there is no run to draw")
	case slices.Contains(runs, nil):
		return fmt.Errorf("plots: run %d is nil", slices.Index(runs, nil)+1)
	}
	f := figure{format: format, title: title, runs: runs, steps: newStepAxis(runs)}
	f.panels = panelsOf(runs, f.steps)
	var canvas vg.CanvasWriterTo
	if format == SVG {
		canvas = vgsvg.New(figureWidth, f.height())
	} else {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(figureWidth, f.height()), vgimg.UseDPI(pngDensity))}
	}
	f.draw(draw.New(canvas))
	var image bytes.Buffer
	_, err := canvas.WriteTo(&image)
	if err == nil {
		_, err = w.Write(withFallbackFonts(format, image.Bytes()))
	}
	if err != nil {
		return fmt.Errorf("plots: %w", err)
	}
	return nil
}

// withFallbackFonts lets a viewer without Liberation Sans use a font with the same widths.
func withFallbackFonts(format Format, image []byte) []byte {
	if format != SVG {
		return image
	}
	const family = `style="font-family:Liberation Sans`
	return bytes.ReplaceAll(image, []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
}

type figure struct {
	format Format
	title  string
	runs   []*Run
	steps  stepAxis
	panels []panel
}

func (f *figure) height() vg.Length {
	height := vg.Length(2*margin + titleHeight)
	for i := range f.panels {
		height += f.panelHeight(i)
	}
	return height
}

// panelHeight makes room for the panel's legend.
func (f *figure) panelHeight(index int) vg.Length {
	return max(f.panels[index].height, vg.Length(len(f.legend(index))+1)*keyHeight)
}

// legend has the runs beside the first panel, and beside each its own styles.
func (f *figure) legend(index int) []line {
	keyColor := color.Color(neutral)
	if len(f.runs) == 1 {
		keyColor = colorOf(0)
	}
	keys := f.panels[index].keys(keyColor)
	if names := runKeys(f.runs); index == 0 && len(names) > 0 {
		return slices.Concat(names, []line{{}}, keys)
	}
	return keys
}

func (f *figure) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)
	f.write(c, f.title, 12, vg.Point{X: c.Min.X, Y: c.Max.Y - 6})

	charts, areas := make([]*plot.Plot, len(f.panels)), make([]draw.Canvas, len(f.panels))
	top, dataLeft := c.Max.Y-titleHeight, vg.Length(0)
	for i, p := range f.panels {
		charts[i], areas[i] = p.plot(f.steps), draw.Crop(c, 0, -legendWidth, 0, 0)
		areas[i].Max.Y, areas[i].Min.Y = top, top-f.panelHeight(i)+margin
		top -= f.panelHeight(i)
		dataLeft = max(dataLeft, charts[i].DataCanvas(areas[i]).Min.X)
	}
	charts[len(charts)-1].X.Label.Text = "step"
	areas[len(areas)-1].Min.Y -= margin
	for i, chart := range charts {
		chart.Y.Label.Padding += dataLeft - chart.DataCanvas(areas[i]).Min.X // aligns the panels' steps
		chart.Draw(areas[i])
		f.drawLegend(c, f.legend(i), vg.Point{X: areas[i].Max.X + margin, Y: areas[i].Max.Y - keyHeight/2})
	}
}

func (f *figure) drawLegend(c draw.Canvas, keys []line, at vg.Point) {
	for _, key := range keys {
		switch {
		case key.label == "":
		case key.width == 0 || len(key.points) == 1:
			c.DrawGlyph(key.glyph(key.color), vg.Point{X: at.X + keyWidth/2, Y: at.Y})
		default:
			c.StrokeLine2(key.stroke(key.color), at.X, at.Y, at.X+keyWidth, at.Y)
		}
		f.write(c, key.label, 9, vg.Point{X: at.X + keyWidth + 5, Y: at.Y})
		at.Y -= keyHeight
	}
}

// write draws one line of text from a point to the right, as much as fits.
func (f *figure) write(c draw.Canvas, words string, size vg.Length, at vg.Point) {
	const longest = 200
	s := text.Style{Color: color.Black, Font: typeface(size), YAlign: text.YCenter, Handler: text.Plain{Fonts: font.DefaultCache}}
	face := font.DefaultCache.Lookup(s.Font, size)
	words = visible.Escape(visible.Cut(words, longest), func(r rune) bool {
		glyph, _ := face.Face.GlyphIndex(nil, r)
		return visible.Hidden(r) || f.format == PNG && glyph == 0 // an SVG's viewer has other fonts
	})
	for limit := longest; limit > 1 && s.Width(words) > c.Max.X-at.X; limit-- {
		words = visible.Cut(words, limit)
	}
	c.FillText(s, at, words)
}

func typeface(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}
