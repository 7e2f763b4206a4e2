package main

import (
	"fmt"
	"image"
	"image/color"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/nehpe/nehpe/examples/internal/axes"
	"github.com/nehpe/nehpe/verify"
)

// shades are for a least σ up to a quarter, a half, three quarters and 1.
var shades = []color.RGBA{{8, 69, 148, 255}, {66, 146, 198, 255}, {158, 202, 225, 255}, {215, 230, 245, 255}}

func figure(cells []cell, width float64) image.Image {
	p := axes.New("Tseng's method with two step sizes", "γL, for the trial point", "λL, for the update")
	proved := make([]plotter.Polygon, len(shades))
	refuted := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.RGBA{213, 94, 0, 255}, Radius: 2, Shape: draw.CrossGlyph{}}}
	for _, c := range cells {
		left, right, low, high := c.gamma-width/2, c.gamma+width/2, c.lambda-width/2, c.lambda+width/2
		switch c.Verdict {
		case verify.Proved:
			shade := &proved[int(*c.LeastSigma*float64(len(shades)))]
			shade.XYs = append(shade.XYs, plotter.XYs{{X: left, Y: low}, {X: right, Y: low}, {X: right, Y: high}, {X: left, Y: high}})
		case verify.Refuted:
			refuted.XYs = append(refuted.XYs, plotter.XY{X: c.gamma, Y: c.lambda})
		}
	}
	for i := range proved {
		proved[i].Color = shades[i]
		p.Add(&proved[i])
		p.Legend.Add(fmt.Sprintf("proved, σ < %g", float64(i+1)/float64(len(shades))), &proved[i])
	}
	own := &plotter.Line{XYs: plotter.XYs{{}, {X: 1, Y: 1}}, LineStyle: draw.LineStyle{Color: color.Black, Width: 1, Dashes: []vg.Length{4, 3}}}
	p.Add(refuted, own)
	p.Legend.Add("refuted", refuted)
	p.Legend.Add("Tseng's: λ = γ", own)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, largest, 0, largest
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs, p.Legend.YOffs = true, true, 3.85*vg.Inch, -6

	canvas := vgimg.NewWith(vgimg.UseWH(6*vg.Inch, 4.3*vg.Inch), vgimg.UseDPI(120))
	p.Draw(draw.Crop(draw.New(canvas), 6, -1.6*vg.Inch, 6, -6))
	return canvas.Image()
}
