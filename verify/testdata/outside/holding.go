// Package outside uses the library as a stranger would: from another module, with
// a vector type and methods of its own, none of which says anything of rounding.
package outside

import "errors"

// A Holding is a vector that the library has never seen.
type Holding struct{ Cash, Bonds, Shares float64 }

// Holdings is the space of *Holding.
type Holdings struct{}

// Dim implements space.Space.
func (Holdings) Dim() int { return 3 }

// New implements space.Space.
func (Holdings) New() *Holding { return new(Holding) }

// Copy implements space.Space.
func (Holdings) Copy(dst, x *Holding) { *dst = *x }

// Roundoff implements space.Space.
func (Holdings) Roundoff() float64 { return 0x1p-53 }

// Check implements space.Space.
func (Holdings) Check(x *Holding) error {
	if x == nil {
		return errors.New("the holding is nil")
	}
	return nil
}

// Combine implements space.Space.
func (Holdings) Combine(dst *Holding, a float64, x *Holding, b float64, y *Holding) {
	*dst = Holding{a*x.Cash + b*y.Cash, a*x.Bonds + b*y.Bonds, a*x.Shares + b*y.Shares}
}

// Dot implements space.Space.
func (Holdings) Dot(x, y *Holding) float64 {
	return x.Cash*y.Cash + x.Bonds*y.Bonds + x.Shares*y.Shares
}

// Coordinates implements space.Space.
func (Holdings) Coordinates(dst []float64, x *Holding) {
	dst[0], dst[1], dst[2] = x.Cash, x.Bonds, x.Shares
}

// SetCoordinates implements space.Space.
func (Holdings) SetCoordinates(dst *Holding, c []float64) { *dst = Holding{c[0], c[1], c[2]} }
