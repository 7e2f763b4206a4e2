package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	lineColumns = 400 // a curve keeps two points for each
	markColumns = 60  // and one mark
	fewPoints   = 30  // a curve of so few steps shows each
)

// palette starts with the colours of Okabe and Ito, which colour-blind readers
// can tell apart, and has one for every built-in instance.
var palette = []uint32{
	0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000,
	0x6a3d9a, 0x8c510a, 0x9acd32, 0xe7298a, 0x808080, 0x004d40, 0x99000d,
}

var neutral = color.Gray{Y: 0x40}

func colorOf(index int) color.Color {
	rgb := palette[index%len(palette)]
	return color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff}
}

// A style is a way to draw a quantity, in any colour.
type style struct {
	label    string
	width    vg.Length // 0 for marks alone
	widening vg.Length // added in the panel, but not in the legend
	dashes   []vg.Length
	// mayFallOff leaves the quantity out of the choice of the axis's lower end.
	mayFallOff bool
}

var (
	residualStyle    = style{label: "residual", width: 1.3}
	regularizedStyle = style{label: "regularized residual", width: 0.9, dashes: []vg.Length{1, 1.5}}
	boundStyle       = style{label: "the paper's bound", width: 1.1, dashes: []vg.Length{5, 2.5}, mayFallOff: true}
	changeStyle      = style{label: "μ changes"}
	leftStyle        = style{label: "left side", width: 1}
	rightStyle       = style{label: "right side, with rounding", width: 1.3, dashes: []vg.Length{5, 2.5}}
	modulusStyle     = style{width: 1.3}
)

// A line is a quantity of one run, ready to draw.
type line struct {
	style
	color  color.Color
	points []point
}

// A panel is one plot of the figure.
type panel struct {
	label  string
	height vg.Length
	lines  []line
}

func panelsOf(runs []*Run, steps stepAxis) []panel {
	residuals := panel{label: "residual", height: 220}
	sides := panel{label: "error condition (17)", height: 180}
	moduli := panel{label: "μ", height: 120}
	for i, run := range runs {
		add := func(p *panel, s style, quantity int) {
			points := run.curves[quantity].thinned(func(step int) int { return steps.column(step, lineColumns) })
			if len(points) > 0 {
				p.lines = append(p.lines, line{s, colorOf(i), points})
			}
		}
		add(&residuals, widened(residualStyle, run, runs[i+1:]), residual)
		if run.regularizes && len(run.curves[bound].pools) > 0 {
			add(&residuals, regularizedStyle, regularized) // it is this that the bound is on
		}
		add(&residuals, boundStyle, bound)
		if marks := spaced(run.changes, steps); len(marks) > 0 {
			residuals.lines = append(residuals.lines, line{changeStyle, colorOf(i), marks})
		}
		add(&sides, leftStyle, left)
		add(&sides, rightStyle, right)
		if run.regularizes {
			add(&moduli, modulusStyle, modulus)
		}
	}
	if len(moduli.lines) == 0 {
		return []panel{residuals, sides}
	}
	return []panel{residuals, sides, moduli}
}

// widened makes a run's line show from under those of later runs that follow it
// exactly, as when one method reduces to another.
func widened(s style, run *Run, later []*Run) style {
	alike := func(a, b envelope) bool { return math.Abs(a.high.value-b.high.value) <= 0.01*a.high.value }
	own := run.curves[residual].pools
	own = own[:len(own)-len(own)/10] // the end is rounding
	for _, other := range later {
		if pools := other.curves[residual].pools; len(pools) >= len(own) && slices.EqualFunc(own, pools[:len(own)], alike) {
			s.widening = min(s.widening+2, 6)
		}
	}
	return s
}

// spaced leaves out the marks that would lie on top of one another.
func spaced(marks []point, steps stepAxis) []point {
	return slices.CompactFunc(slices.Clone(marks), func(a, b point) bool {
		return steps.column(a.step, markColumns) == steps.column(b.step, markColumns)
	})
}

func (p panel) plot(steps stepAxis) *plot.Plot {
	chart, values := plot.New(), newValueAxis(p.lines)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe8}, color.Gray{Y: 0xe8}
	chart.Add(grid)
	for _, l := range p.lines {
		xys := make(plotter.XYs, len(l.points))
		for i, at := range l.points {
			xys[i] = plotter.XY{X: steps.at(at.step), Y: values.at(at.value)}
		}
		if l.width > 0 {
			chart.Add(&plotter.Line{XYs: xys, LineStyle: l.stroke(l.color)})
		}
		if l.width == 0 || len(xys) == 1 || steps.last <= fewPoints && l.dashes == nil {
			chart.Add(unpadded{&plotter.Scatter{XYs: xys, GlyphStyle: l.glyph(l.color)}})
		}
	}
	steps.apply(&chart.X)
	values.apply(&chart.Y)
	chart.Y.Label.Text = p.label
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = typeface(11), typeface(9)
		axis.Label.Padding, axis.Tick.Length, axis.Padding = 4, 4, 0
	}
	return chart
}

// unpadded hides a plotter's glyph boxes, which would move the axes to make room.
type unpadded struct{ plot.Plotter }

func (s style) stroke(c color.Color) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: s.width + s.widening, Dashes: s.dashes}
}

func (s style) glyph(c color.Color) draw.GlyphStyle {
	switch {
	case s.width == 0:
		return draw.GlyphStyle{Color: c, Radius: 3, Shape: draw.RingGlyph{}}
	case s.dashes != nil:
		return draw.GlyphStyle{Color: c, Radius: 3, Shape: draw.PlusGlyph{}}
	}
	return draw.GlyphStyle{Color: c, Radius: 1.6, Shape: draw.CircleGlyph{}}
}

// keys explains the panel's styles, where it has more than one.
func (p panel) keys(c color.Color) []line {
	var keys []line
	for _, l := range p.lines {
		if !slices.ContainsFunc(keys, func(key line) bool { return key.label == l.label }) {
			l.widening, l.color = 0, c
			keys = append(keys, l)
		}
	}
	if len(keys) == 1 {
		return nil
	}
	return keys
}

// runKeys explains the colours. A lone run needs that only if it has a name.
func runKeys(runs []*Run) []line {
	if len(runs) == 1 && runs[0].Name == "" {
		return nil
	}
	keys := make([]line, len(runs))
	for i, run := range runs {
		name := cmp.Or(run.Name, fmt.Sprintf("run %d", i+1))
		if run.last.Step == 0 {
			name += " (no steps)"
		}
		keys[i] = line{style: style{label: name, width: 3}, color: colorOf(i)}
	}
	return keys
}
