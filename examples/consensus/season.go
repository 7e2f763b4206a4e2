package main

import (
	"errors"
	"math"
)

// A season is a model of the temperature through a year. It is this program's
// vector type.
type season struct{ Mean, Cos, Sin float64 }

// features returns the f for which a season s predicts ⟨f, s⟩ on that day.
func features(day float64) *season {
	sin, cos := math.Sincos(2 * math.Pi * day / 365)
	return &season{1, cos, sin}
}

// seasons implements space.Space[*season], which is all that the library needs
// to know of the type.
type seasons struct{}

func (seasons) Dim() int            { return 3 }
func (seasons) New() *season        { return new(season) }
func (seasons) Copy(dst, x *season) { *dst = *x }
func (seasons) Roundoff() float64   { return 0x1p-53 }

func (seasons) Check(x *season) error {
	if x == nil {
		return errors.New("the season is nil")
	}
	return nil
}

func (seasons) Combine(dst *season, a float64, x *season, b float64, y *season) {
	*dst = season{a*x.Mean + b*y.Mean, a*x.Cos + b*y.Cos, a*x.Sin + b*y.Sin}
}

func (seasons) Dot(x, y *season) float64 { return x.Mean*y.Mean + x.Cos*y.Cos + x.Sin*y.Sin }

func (seasons) Coordinates(dst []float64, x *season)    { dst[0], dst[1], dst[2] = x.Mean, x.Cos, x.Sin }
func (seasons) SetCoordinates(dst *season, c []float64) { *dst = season{c[0], c[1], c[2]} }
