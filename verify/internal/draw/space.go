package draw

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// space returns Rⁿ, in the drawer's precision and under its watch.
func (d Drawer) space(n int) space.Space[vector] {
	if !d.Single && d.Watch == nil {
		return space.Real[float64](n)
	}
	return &storage{space.Real[float64](n), d}
}

// watch calls Watch, if there is one.
func (d Drawer) watch() {
	if d.Watch != nil {
		d.Watch()
	}
}

// store follows every write to x, and returns x.
func (d Drawer) store(x vector) vector {
	if d.Single {
		for i, c := range x {
			x[i] = float64(float32(c))
		}
	}
	d.watch()
	return x
}

// A storage is Rⁿ with the drawer's Single and Watch. Its vectors stay []float64,
// which spares compiling the engine and the kit for three more vector types.
type storage struct {
	space.Space[vector]
	d Drawer
}

func (s *storage) Roundoff() float64 {
	if s.d.Single {
		return 0x1p-24
	}
	return s.Space.Roundoff()
}

func (s *storage) Copy(dst, x vector) {
	s.d.watch()
	s.Space.Copy(dst, x)
	s.d.store(dst)
}

func (s *storage) Combine(dst vector, a float64, x vector, b float64, y vector) {
	s.d.watch()
	s.Space.Combine(dst, a, x, b, y)
	s.d.store(dst)
}

func (s *storage) Dot(x, y vector) float64 {
	s.d.watch()
	return s.Space.Dot(x, y)
}

func (s *storage) Coordinates(dst []float64, x vector) {
	s.d.watch()
	s.Space.Coordinates(dst, x)
	s.d.watch()
}

func (s *storage) SetCoordinates(dst vector, coordinates []float64) {
	s.d.watch()
	s.Space.SetCoordinates(dst, coordinates)
	s.d.store(dst)
}

// asMap returns x ↦ Mx between the drawer's spaces.
func (d Drawer) asMap(m *mat.Dense) linear.Map[vector, vector] {
	exact := must(linear.Dense[float64](m))
	k := exact
	k.Domain, k.Range = d.space(exact.Domain.Dim()), d.space(exact.Range.Dim())
	k.Apply = func(dst, x vector) {
		exact.Apply(dst, x)
		d.store(dst)
	}
	k.Adjoint = func(dst, y vector) {
		exact.Adjoint(dst, y)
		d.store(dst)
	}
	k.Both = func(kx, x, ky, y vector) {
		exact.Both(kx, x, ky, y)
		d.store(kx)
		d.store(ky)
	}
	return k
}
