package main

import (
	"fmt"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/nehpe/nehpe/examples/internal/axes"
)

// marks tells the curves apart by shape as well as by colour.
var marks = map[string]draw.GlyphStyle{
	plain.name:   {Color: color.RGBA{213, 94, 0, 255}, Radius: 2.5, Shape: draw.CircleGlyph{}},
	ergodic.name: {Color: color.RGBA{204, 121, 167, 255}, Radius: 3, Shape: draw.CrossGlyph{}},
	dynamic.name: {Color: color.RGBA{0, 114, 178, 255}, Radius: 2.5, Shape: draw.BoxGlyph{}},
	warm.name:    {Color: color.RGBA{0, 158, 115, 255}, Radius: 3, Shape: draw.PyramidGlyph{}},
}

func (s study) figure() image.Image {
	lines := panel("Worst case: two lines at an angle e·ρ", "1/ρ", 1e9)
	for _, c := range s.lines {
		add(lines, c, fmt.Sprintf("%s, slope %.2f", c.name, c.slope()))
	}
	easy := panel("Easy case: a 60 × 150 lasso", "1/ρ", 1e5)
	for _, c := range s.lasso {
		add(easy, c, c.name)
	}
	for _, p := range []*plot.Plot{lines, easy} {
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	}
	relaxation := panel("The same lasso, to ρ = 1e-6", "relaxation θ", 1e5)
	for _, c := range s.relaxation {
		add(relaxation, c, c.name)
	}
	var thetas plot.ConstantTicks
	for _, theta := range s.relaxation[0].x {
		thetas = append(thetas, plot.Tick{Value: theta, Label: fmt.Sprint(theta)})
	}
	relaxation.X.Tick.Marker = thetas

	canvas := vgimg.NewWith(vgimg.UseWH(11*vg.Inch, 4*vg.Inch), vgimg.UseDPI(120))
	panels := []*plot.Plot{lines, easy, relaxation}
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 18, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 10}
	for i, tile := range plot.Align([][]*plot.Plot{panels}, tiles, draw.New(canvas))[0] {
		panels[i].Draw(tile)
	}
	return canvas.Image()
}

// panel returns empty axes. The top must leave room for the legend.
func panel(title, x string, top float64) *plot.Plot {
	p := axes.New(title, x, "steps")
	p.Y.Scale, p.Y.Tick.Marker, p.Y.Min, p.Y.Max = plot.LogScale{}, plot.TickerFunc(decades), 10, top
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs = true, true, 6
	return p
}

func add(p *plot.Plot, c curve, label string) {
	points := make(plotter.XYs, len(c.x))
	for i := range points {
		points[i] = plotter.XY{X: c.x[i], Y: c.steps[i]}
	}
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Width: 1.2}}
	p.Add(line)
	if c.name == boundName {
		line.Color, line.Dashes = marks[dynamic.name].Color, []vg.Length{4, 3}
		p.Legend.Add(label, line)
		return
	}
	scatter := &plotter.Scatter{XYs: points, GlyphStyle: marks[c.name]}
	line.Color = scatter.Color
	p.Add(scatter)
	p.Legend.Add(label, line, scatter)
}

// decades puts a tick at each power of ten.
func decades(low, high float64) (ticks []plot.Tick) {
	const rounding = 1e-9
	for k := int(math.Ceil(math.Log10(low) - rounding)); float64(k) <= math.Log10(high)+rounding; k++ {
		ticks = append(ticks, plot.Tick{Value: min(max(math.Pow10(k), low), high), Label: fmt.Sprintf("1e%d", k)})
	}
	return ticks
}
